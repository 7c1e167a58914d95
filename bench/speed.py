"""Time and memory of the commands that work on files."""

import json
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from statistics import median
from typing import Any

from harness import Bench, print_table, timed
from peers import louvain, networkit_graph

DAY = 86_400
START = 1_577_836_800
METHODS = (
    "local-leiden",
    "ablp",
    "ablp-constrained",
    "pareto",
    "extended-louvain",
    "gravity",
    "lpa",
    "louvain",
    "leiden",
)


def speed(bench: Bench) -> None:
    """a whole replay, beside one run of NetworKit's parallel Louvain on the final graph"""
    large, small = bench.simulate("dense", bench.cases), bench.simulate("dense", bench.cases // 10)
    links = large.links()
    graph = networkit_graph(links)

    def run() -> tuple[float, ...]:
        _, peer = timed(partial(louvain, graph))
        ours, tenth = bench.measure("replay", large.records), bench.measure("replay", small.records)
        return (
            ours.seconds,
            peer,
            ours.seconds / peer,
            ours.seconds / tenth.seconds,
            ours.peak_bytes / len(links),
        )

    runs = [run() for _ in range(3)]
    header = ("Replay, s", "NetworKit, s", "Ratio", "Over a tenth of the data", "Peak bytes per link")
    print_table(
        f"Speed on {bench.cases:,} cases and {len(links):,} links; the median of three",
        header,
        [[*map(median, zip(*runs, strict=True))]],
    )


def programme(bench: Bench) -> None:
    """a feed shaped like a tracing programme's, beside one in which everyone is a case"""

    def row(profile: str, cases: int) -> tuple[object, ...]:
        records, summary = bench.simulate(profile, cases).records, bench.scratch / "summary.json"
        usage = bench.measure("replay", records, "--summary", summary)
        lines, people = records.read_bytes().count(b"\n"), json.loads(summary.read_text())["people"]
        return (
            profile,
            f"{people:,}",
            f"{lines:,}",
            usage.seconds,
            lines / usage.seconds,
            usage.peak_bytes // 2**20,
        )

    header = ("Profile", "People", "Records", "Seconds", "Records a second", "Peak MiB")
    print_table(
        "A replay of each shape of feed",
        header,
        [row("programme", bench.cases // 7), row("dense", bench.cases)],
    )


def scale(bench: Bench) -> None:
    """a replay of ten times as many people (needs 6 GiB of memory and as much disk)"""
    sizes = (bench.cases // 10, bench.cases, bench.cases * 10)
    usages = [bench.measure("replay", bench.simulate("dense", size).records) for size in sizes]
    bench.simulate("dense", sizes[-1]).records.unlink()
    rows = (
        (f"{size:,}", usage.seconds, usage.seconds / usages[1].seconds, usage.peak_bytes / 2**30)
        for size, usage in zip(sizes, usages, strict=True)
    )
    print_table("A replay at each size", ("People", "Seconds", "Over the middle size", "Peak GiB"), rows)


def bad_shapes(n: int) -> dict[str, Iterable[dict[str, Any]]]:
    def chain(length: int, **more: object) -> Iterator[dict[str, Any]]:
        return ({"source": case, "target": case + 1, **more} for case in range(length))

    def half_expires() -> Iterator[dict[str, Any]]:
        for case in range(n):
            day = 0 if case < n // 2 else 80 if case < n - 10 else 91
            yield {"source": case - case % 8, "target": case + 1, "time": START + day * DAY + case % 10}

    return {
        f"A setting with {n // 10:,} exposures": (
            {"type": "exposure", "case": case, "setting": "Hall"} for case in range(n // 10)
        ),
        f"A hub with {n // 10:,} links": ({"source": "hub", "target": case} for case in range(n // 10)),
        f"A chain of {n:,}": chain(n),
        f"One pair meeting {n:,} times": (
            {"source": "a", "target": "b", "time": START + second} for second in range(n)
        ),
        f"An attribute with {n:,} values": (
            {"source": f"s{case // 4}", "target": case, "target_attributes": {"code": case}}
            for case in range(n)
        ),
        f"Half of {n:,} links expire on one day": half_expires(),
    }


def shapes(bench: Bench) -> None:
    """awkward graphs, beside an ordinary one; and memory over a stream ten windows long"""

    def cost(records: Iterable[dict[str, Any]]) -> tuple[float, float]:
        path = bench.write_records(records)
        usage = bench.measure("replay", path)
        return usage.seconds, usage.seconds / path.read_bytes().count(b"\n")

    ordinary = bench.simulate("chains", bench.cases // 2).records
    usual = bench.measure("replay", ordinary).seconds / ordinary.read_bytes().count(b"\n")
    costs = ((name, cost(records)) for name, records in bad_shapes(bench.cases).items())
    rows = ((name, seconds, each / usual) for name, (seconds, each) in costs)
    print_table("Bad shapes", ("", "Seconds", "Time per record, over that of chains"), rows)
    window = ("--set", "window.retention=30d")
    streams = (
        (count, bench.simulate("dense", count * bench.cases // 10, count * 30)) for count in (2, 10, 20, 40)
    )
    peaks = (
        (count, bench.measure("replay", stream.records, *window).peak_bytes // 2**20)
        for count, stream in streams
    )
    print_table("Memory over a long stream", ("Windows", "Peak MiB"), peaks)


def one_setting(cases: int) -> Iterator[dict[str, Any]]:
    for case in range(cases):
        time = START + case * 60 * DAY // cases
        yield {"type": "exposure", "case": case, "setting": "Hall", "time": time}


def many_contexts(cases: int) -> Iterator[dict[str, Any]]:
    """Around one hub, every five cases have a context of their own, and so an alert."""
    for case in range(cases):
        time = START + case * 60 * DAY // cases
        for source in ["hub", case - 1] if case % 5 else ["hub"]:
            yield {"source": source, "target": case, "context": f"ward {case // 5}", "time": time}


def growth(bench: Bench) -> None:
    """ten times the cases in one setting, and ten times the contexts around one hub"""

    def row(name: str, feed: Callable[[int], Iterator[dict[str, Any]]], cases: int) -> tuple[object, ...]:
        tenth, whole = (
            bench.measure("replay", bench.write_records(feed(size))).seconds for size in (cases // 10, cases)
        )
        return name, f"{cases:,}", whole, whole / tenth

    rows = (
        row("One setting", one_setting, bench.cases // 2),
        row("Around one hub, with a context for every five cases", many_contexts, bench.cases // 20),
    )
    print_table("Time as one outbreak grows", ("", "Cases", "Seconds", "Over a tenth of the cases"), rows)


def methods(bench: Bench) -> None:
    """`detect` with each method, beside the default"""
    records = bench.simulate("dense", bench.cases).records

    def seconds(method: str) -> float:
        return bench.measure("detect", records, "--method", method, "--set", "ablp.runs=1").seconds

    default = seconds(METHODS[0])
    times = ((method, default if method == METHODS[0] else seconds(method)) for method in METHODS)
    rows = ((method, took, took / default) for method, took in times)
    print_table(
        f"detect on {bench.cases:,} cases; ABLP makes one run",
        ("Method", "Seconds", "Over the default"),
        rows,
    )
