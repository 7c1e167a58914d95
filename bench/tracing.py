"""Alerts on an outside simulator's epidemic, beside the rule that the field uses."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from networkx.utils import UnionFind

from harness import Bench, print_table
from outside import Programme, simulate

SEEDS = 3
FIELD_RULE_CASES = 5
# An alert is true if its cases include this many of one chain.
CASES_OF_A_TRUE_ALERT = 4

# The cases that an alert is about, when it is raised.
Alert = set[str]


def field_rule(programme: Programme) -> Iterator[Alert]:
    """Five cases joined by links outside the household. A group alerts once."""
    groups, cases = UnionFind(), set()
    named: dict[str, set[str]] = defaultdict(set)
    members: dict[str, set[str]] = {}

    def join(a: str, b: str) -> Iterator[Alert]:
        if groups[a] != groups[b]:
            parts = [members.pop(groups[end], {end}) for end in (a, b)]
            groups.union(a, b)
            members[groups[a]] = parts[0] | parts[1]
            if max(map(len, parts)) < FIELD_RULE_CASES <= len(members[groups[a]]):
                yield members[groups[a]]

    for record in programme.records:
        if record.get("type") == "case":
            cases.add(record["id"])
            for namer in sorted(named[record["id"]]):
                yield from join(namer, record["id"])
        elif record.get("context", "household") != "household":
            named[record["target"]].add(record["source"])
            if record["target"] in cases:
                yield from join(record["source"], record["target"])


def ours(bench: Bench, programme: Programme, records: Iterable[dict[str, Any]]) -> Iterator[Alert]:
    members: dict[str, set[str]] = defaultdict(set)
    for event in map(json.loads, bench.call("replay", bench.write_records(records)).splitlines()):
        people = members[event["cluster"]]
        people.difference_update(event.get("removed", ()))
        people.update(event.get("added", ()))
        if event["type"] == "alert":
            yield {case for case in people if programme.diagnosed.get(case, "never") <= event["time"][:10]}


def tally(programme: Programme, alerts: Iterable[Alert]) -> Counter[str]:
    counts, found = Counter[str](), set()
    chain_of = {case: number for number, chain in enumerate(programme.chains) for case in chain}
    for alert in alerts:
        shares = Counter(chain_of[case] for case in alert if case in chain_of)
        about = {chain for chain, cases in shares.items() if cases >= CASES_OF_A_TRUE_ALERT}
        counts.update(alerts=1, true=bool(about))
        found |= about
    for number, chain in enumerate(programme.chains):
        for size in (5, 8):
            counts.update(
                {f"of {size}": len(chain) >= size, f"found {size}": len(chain) >= size and number in found}
            )
    return counts


def tracing(bench: Bench) -> None:
    """alerts on an epidemic from Covasim, beside the field's rule of five linked cases"""
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for seed in range(bench.seed, bench.seed + SEEDS):
        programme = simulate(seed)
        links_only = [record for record in programme.records if record.get("type") != "exposure"]
        contenders = {
            "outbreakd": ours(bench, programme, programme.records),
            "outbreakd, without settings": ours(bench, programme, links_only),
            "Five cases linked outside the household": field_rule(programme),
        }
        for name, alerts in contenders.items():
            totals[name] += tally(programme, alerts) + Counter(cases=len(programme.diagnosed))
    shares = (("true", "alerts"), ("found 5", "of 5"), ("found 8", "of 8"))
    rows = (
        (name, it["alerts"], *(f"{it[part] / it[whole]:.0%}" for part, whole in shares))
        for name, it in totals.items()
    )
    whole = totals["outbreakd"]
    print_table(
        f"Alerts on {SEEDS} epidemics with {whole['cases']:,} cases and {whole['of 5']} outbreaks",
        ("", "Alerts", "True", "Outbreaks of 5 or more found", "Of 8 or more"),
        rows,
    )
