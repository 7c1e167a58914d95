"""An epidemic that Covasim spreads and diagnoses, as a tracing programme would report it.

Covasim is by the Institute for Disease Modeling (Kerr et al. 2021, PLoS Comput Biol 17: e1009149).
The town is ours, but nothing is planted in it: outbreaks are whatever Covasim's own log shows.
"""

import datetime
import os
import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import networkx

PEOPLE = 150_000
DAYS = 100
FIRST_DAY = datetime.date(2020, 1, 1)
TRADES = ("care", "catering", "clerical", "delivery", "factory", "fishing", "shop", "textiles")
# For each context: Covasim's layer, and the chance that a case names each person they met there.
CONTEXTS = {"household": ("h", 0.9), "school": ("s", 0.45), "work": ("w", 0.45), "community": ("c", 0.15)}
VALUE_KNOWN = 0.85
SITE_KNOWN = 0.5


@dataclass
class Town:
    rng: random.Random
    attributes: list[dict[str, object]] = field(default_factory=list)
    site: dict[int, str] = field(default_factory=dict)
    # For each context, pairs of people with how risky their meeting is.
    pairs: dict[str, list[tuple[int, int, float]]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        pupils, workers, neighbours = defaultdict(list), defaultdict(list), defaultdict(list)
        while len(self.attributes) < PEOPLE:
            district = self.rng.randrange(15)
            ages = [self.rng.randint(20, 80) for _ in range(self.rng.choice((1, 2, 2)))]
            ages += [self.rng.randint(0, 17) for _ in range(self.rng.choice((0, 0, 1, 2, 3)))]
            family = range(len(self.attributes), len(self.attributes) + len(ages))
            self.pairs["household"] += [(a, b, 1.0) for a, b in combinations(family, 2)]
            for person, age in zip(family, ages, strict=True):
                self.attributes.append({"age": age, "sex": self.rng.choice("fm"), "district": f"D{district}"})
                neighbours[district].append(person)
                if 6 <= age < 18:
                    pupils[district, age // 2].append(person)
                elif 18 <= age < 66 and self.rng.random() < 0.75:
                    workers[district // 3].append(person)
        for people in pupils.values():
            self.found_sites(people, "school", (22, 30))
        for people in workers.values():
            self.found_sites(people, "work", (5, 50))
        for people in neighbours.values():
            self.mix(people, "community", 12, 1.0)

    def found_sites(self, people: list[int], context: str, sizes: tuple[int, int]) -> None:
        self.rng.shuffle(people)
        while people:
            size, trade = self.rng.randint(*sizes), self.rng.choice(TRADES)
            members, people = people[:size], people[size:]
            for person in members:
                self.site[person] = f"{context} {members[0]}"
                own_trade = trade if self.rng.random() < 0.8 else self.rng.choice(TRADES)
                self.attributes[person]["occupation"] = "pupil" if context == "school" else own_trade
            self.mix(members, context, 16, self.rng.lognormvariate(-0.3, 1.1))

    def mix(self, people: list[int], context: str, contacts: int, risk: float) -> None:
        drawn = len(people) * min(contacts, len(people) - 1) // 2
        met = {tuple(sorted(self.rng.sample(people, 2))) for _ in range(drawn)}
        self.pairs[context] += [(a, b, risk) for a, b in sorted(met)]


@dataclass
class Programme:
    records: list[dict[str, Any]]
    # The diagnosed cases of each chain of infections within one school, workplace or venue.
    chains: list[set[str]]


def spread(town: Town, seed: int) -> Any:  # noqa: ANN401
    os.environ.setdefault("COVASIM_VERBOSE", "0")
    import covasim

    def layer(context: str) -> object:
        first, second, risk = map(list, zip(*town.pairs[context], strict=True))
        key = CONTEXTS[context][0]
        return covasim.Layer(p1=first, p2=second, beta=risk, name=key, label=key)

    simulation = covasim.Sim(
        pop_size=len(town.attributes),
        pop_type="hybrid",
        networks=[layer(context) for context in CONTEXTS],
        n_days=DAYS,
        n_imports=20,
        beta=0.011,
        use_waning=False,
        interventions=[
            covasim.test_prob(symp_prob=0.3, symp_quar_prob=0.8, asymp_quar_prob=0.6, quar_policy=[2, 7]),
            covasim.contact_tracing(trace_probs=dict(CONTEXTS.values())),
        ],
        rand_seed=seed,
        verbose=0,
    )
    simulation.run()
    return simulation.people


def report(town: Town, diagnosed: dict[int, str]) -> Iterator[dict[str, Any]]:
    met = defaultdict(list)
    for context, pairs in town.pairs.items():
        for a, b, _ in pairs:
            met[a].append((b, context))
            met[b].append((a, context))
    for case, day in sorted(diagnosed.items(), key=lambda pair: pair[1]):
        known = {
            name: value for name, value in town.attributes[case].items() if town.rng.random() < VALUE_KNOWN
        }
        yield {"type": "case", "id": str(case), "time": day, "status": "confirmed", "attributes": known}
        if case in town.site and town.rng.random() < SITE_KNOWN:
            yield {"type": "exposure", "case": str(case), "setting": town.site[case], "time": day}
        for other, context in met[case]:
            if town.rng.random() < CONTEXTS[context][1]:
                ends = {"source": str(case), "target": str(other), "target_status": "contact"}
                yield {**ends, "time": day, "context": context}


def simulate(seed: int) -> Programme:
    town = Town(random.Random(seed))
    people = spread(town, seed)
    # Only `raw` still has those who died, and so keeps everyone at their own number.
    days = {person: int(day) for person, day in enumerate(people.date_diagnosed.raw) if day < DAYS}
    diagnosed = {person: str(FIRST_DAY + datetime.timedelta(day)) for person, day in days.items()}
    at_sites = networkx.Graph(
        (int(infection["source"]), int(infection["target"]))
        for infection in people.infection_log
        if infection["layer"] in ("s", "w")
    )
    chains = [
        {str(case) for case in chain & diagnosed.keys()} for chain in networkx.connected_components(at_sites)
    ]
    return Programme(list(report(town, diagnosed)), chains)
