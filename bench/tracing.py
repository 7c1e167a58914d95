"""Alerts on simulated tracing programmes, beside the rules that the field uses."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import field_rules
import outside
from field_rules import Records
from harness import Bench, print_table, read_table
from outside import Programme

SEEDS = 3
TOWN_CASES = 12_000
TOWN_DAYS = 120
CASES_OF_AN_OUTBREAK = 5
# An alert is true if its cases include this many of one chain.
CASES_OF_A_TRUE_ALERT = 4


def own_town(bench: Bench, profile: str, seed: int) -> Programme:
    epidemic = replace(bench, seed=seed).simulate(profile, TOWN_CASES, TOWN_DAYS)
    chains = defaultdict(set)
    for row in read_table(epidemic.truth):
        chains[row["truth"]].add(row["id"])
    with epidemic.records.open() as lines:
        return Programme([*map(json.loads, lines)], [*chains.values()])


def ours(bench: Bench, records: Records) -> Iterator[set[str]]:
    events = map(json.loads, bench.call("replay", bench.write_records(records)).splitlines())
    return (set(event["case_ids"]) for event in events if event["type"] == "alert")


def ours_without_settings(bench: Bench, records: Records) -> Iterator[set[str]]:
    return ours(bench, (record for record in records if record.get("type") != "exposure"))


def tally(programme: Programme, alerts: Iterable[set[str]]) -> Counter[str]:
    counts, found = Counter[str](), set[int]()
    chain_of = {case: number for number, chain in enumerate(programme.chains) for case in chain}
    for alert in alerts:
        shares = Counter(chain_of[case] for case in alert if case in chain_of)
        about = {chain for chain, cases in shares.items() if cases >= CASES_OF_A_TRUE_ALERT}
        counts.update(alerts=1, true=bool(about), repeats=bool(about) and about <= found)
        found |= about
    for number, chain in enumerate(programme.chains):
        for size in (CASES_OF_AN_OUTBREAK, 8):
            counts.update(
                {f"of {size}": len(chain) >= size, f"found {size}": len(chain) >= size and number in found}
            )
    return counts


def compare(bench: Bench, title: str, simulate: Callable[[int], Programme]) -> None:
    contenders: dict[str, Callable[[Records], Iterator[set[str]]]] = {
        "outbreakd": partial(ours, bench),
        "outbreakd, without settings": partial(ours_without_settings, bench),
        "Five cases linked outside the household": field_rules.linked_cases,
        "Five cases at one setting in 14 days": field_rules.cases_at_a_setting,
    }
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    cases = 0
    for programme in map(simulate, range(bench.seed, bench.seed + SEEDS)):
        cases += sum(record.get("type") == "case" for record in programme.records)
        for name, alerts_on in contenders.items():
            totals[name] += tally(programme, alerts_on(programme.records))
    shares = (("true", "alerts"), ("found 5", "of 5"), ("found 8", "of 8"), ("repeats", "alerts"))
    rows = (
        (name, it["alerts"], *(f"{it[part] / it[whole]:.0%}" for part, whole in shares))
        for name, it in totals.items()
    )
    print_table(
        f"{title}: {SEEDS} epidemics with {cases:,} cases and {totals['outbreakd']['of 5']} outbreaks",
        ("", "Alerts", "True", "Outbreaks of 5 or more found", "Of 8 or more", "Repeats"),
        rows,
    )


def tracing(bench: Bench) -> None:
    """alerts on Covasim, in a calm town, in a wave and with backward tracing, beside the field's rules"""
    compare(bench, "Covasim", outside.simulate)
    for profile, title in (("calm", "A calm town"), ("wave", "A wave"), ("backward", "Backward tracing")):
        compare(bench, title, partial(own_town, bench, profile))
