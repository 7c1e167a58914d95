// Where a cluster's people are, to scale. There are no tiles, since fetching one would tell a stranger where.

import { count, counted, h, remark } from "./dom.js";
import { t } from "./language.js";

const HEIGHT = 260;
const PADDING = 30;
const KM_PER_DEGREE = 111.2;
const LEAST_KM = 1;

/** @param {Member[]} located @param {number} width @param {(id: string) => void} pick */
export function map(located, width, pick) {
  const [latitude, longitude] = located[0].location ?? [0, 0];
  const places = d3
    .groups(located, (person) => String(person.location))
    .map(([, people]) => {
      const [north, east] = people[0].location ?? [0, 0];
      const degreesEast = ((east - longitude + 540) % 360) - 180;
      return {
        people,
        cases: people.filter((person) => person.is_case),
        x: degreesEast * KM_PER_DEGREE * Math.cos((latitude * Math.PI) / 180),
        y: (latitude - north) * KM_PER_DEGREE,
      };
    });
  const [[left = 0, right = 0], [top = 0, bottom = 0]] = [
    d3.extent(places, (place) => place.x),
    d3.extent(places, (place) => place.y),
  ];
  const pixelsPerKm = Math.min(
    (width - 2 * PADDING) / Math.max(LEAST_KM, right - left),
    (HEIGHT - 2 * PADDING) / Math.max(LEAST_KM, bottom - top),
  );
  const svg = d3.create("svg").attr("class", "chart map").attr("viewBox", [0, 0, width, HEIGHT]);
  svg
    .attr("role", "img")
    .attr(
      "aria-label",
      t("map-label", { people: counted(located.length, "people"), places: counted(places.length, "places") }),
    );
  svg
    .append("g")
    .selectAll("circle")
    .data(
      d3.sort(
        places,
        (place) => place.cases.length > 0,
        (place) => -place.people.length,
      ),
    )
    .join("circle")
    .attr("class", (place) => (place.cases.length > 0 ? "case" : "contact"))
    .attr("cx", (place) => width / 2 + (place.x - (left + right) / 2) * pixelsPerKm)
    .attr("cy", (place) => HEIGHT / 2 + (place.y - (top + bottom) / 2) * pixelsPerKm)
    .attr("r", (place) => Math.min(22, 4 * Math.sqrt(place.cases.length || 1)))
    .on("click", (_, place) => pick((place.cases[0] ?? place.people[0]).id))
    .append("title")
    .text(({ people, cases }) =>
      t("map-mark", {
        cases: counted(cases.length, "cases"),
        people: counted(people.length, "people"),
        place: people[0].location?.join(", ") ?? "",
      }),
    );
  const km = d3.tickStep(0, width / pixelsPerKm, 5);
  svg
    .append("path")
    .attr("class", "scale")
    .attr("d", `M8,${HEIGHT - 12}v4h${km * pixelsPerKm}v-4`);
  svg
    .append("text")
    .attr("x", 12)
    .attr("y", HEIGHT - 13)
    .text(km < 1 ? `${count(km * 1000)} m` : `${count(km)} km`);
  return [h("div", {}, svg.node()), remark(t("map-key", { people: counted(located.length, "people") }))];
}
