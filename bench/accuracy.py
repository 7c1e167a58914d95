"""How well clusters and homogeneous outbreaks are found."""

import json
import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from harness import Bench, Epidemic, print_table, read_table, timed
from peers import peers

PROFILES = ("chains", "dense")
KEEP_ALL = ("--set", "window.retention=off")


def ari(bench: Bench, epidemic: Epidemic, partition: Path) -> float:
    summary = bench.call("score", epidemic.records, "--partition", partition, "--truth", epidemic.truth)
    return float(json.loads(summary)["accuracy"]["ari"])


def contenders(bench: Bench, epidemic: Epidemic, cases: int) -> Iterator[tuple[object, ...]]:
    partition = bench.scratch / "found.csv"
    for name, interval in (("outbreakd, local updates alone", "off"), ("outbreakd", "60s")):
        command = ("replay", epidemic.records, "--partition", partition, *KEEP_ALL)
        arguments = (*command, "--set", f"detect.global_interval={interval}")
        seconds = bench.measure(*arguments).seconds
        moves = sum(len(json.loads(line).get("removed", ())) for line in bench.call(*arguments).splitlines())
        yield name, ari(bench, epidemic, partition), seconds, moves / cases
    for name, peer in peers(epidemic.links()).items():
        labels, seconds = timed(peer)
        given = bench.write_partition((f"P{case:07}", label) for case, label in enumerate(labels))
        yield name, ari(bench, epidemic, given), seconds, None


def accuracy(bench: Bench) -> None:
    """the true clusters, beside NetworKit and igraph"""
    cases = bench.cases // 5
    for profile in PROFILES:
        rows = contenders(bench, bench.simulate(profile, cases), cases)
        print_table(f"Accuracy on {cases:,} cases, {profile}", ("", "ARI", "Seconds", "Moves per case"), rows)


def alerted(bench: Bench, records: Path, level: str) -> tuple[list[set[str]], int]:
    """The cases of each alert, and how many clusters ever had five."""
    members: dict[str, set[str]] = defaultdict(set)
    alerts, large = [], set()
    for line in bench.call("replay", records, "--set", f"alert.significance={level}").splitlines():
        event = json.loads(line)
        cases = members[event["cluster"]]
        cases.difference_update(event.get("removed", ()))
        cases.update(event.get("added", ()))
        if len(cases) >= 5:
            large.add(event["cluster"])
        if event["type"] == "alert":
            alerts.append(set(event["case_ids"]))
    return alerts, len(large)


def shuffled(bench: Bench, epidemic: Epidemic) -> Path:
    records: list[dict[str, Any]] = [json.loads(line) for line in epidemic.records.read_text().splitlines()]
    cases = [record for record in records if record["type"] == "case"]
    drawn = random.Random(bench.seed).sample([case["attributes"] for case in cases], len(cases))
    for case, attributes in zip(cases, drawn, strict=True):
        case["attributes"] = attributes
    return bench.write_records(records)


def alert_rows(bench: Bench, cases: int) -> Iterator[tuple[object, ...]]:
    for profile in PROFILES:
        epidemic = bench.simulate(profile, cases)
        truth = read_table(epidemic.truth)
        outbreak = {row["id"]: row["truth"] for row in truth}
        planted = {row["truth"] for row in truth if row["homogeneous"] == "true"}
        noise = shuffled(bench, epidemic)
        for level in ("0.005", "0.02", "0.05", "off"):
            alerts, _ = alerted(bench, epidemic.records, level)
            mains = [
                (Counter(outbreak[case] for case in members).most_common(1)[0][0], len(members))
                for members in alerts
            ]
            hits = [(main, size) for main, size in mains if main in planted]
            first_size = dict(reversed(hits))
            false, large = alerted(bench, noise, level)
            shares = (len(first_size) / len(planted), len(hits) / len(alerts), len(false) / large)
            yield (
                profile,
                level,
                *(f"{share:.1%}" for share in shares),
                round(median(first_size.values())),
                len(hits) / len(first_size),
            )


def alerts(bench: Bench) -> None:
    """planted outbreaks found, and false alarms after shuffling the attributes"""
    cases = bench.cases // 20
    header = (
        "Profile",
        "Significance",
        "Found",
        "Precision",
        "False alarms",
        "Median size",
        "Alerts per outbreak",
    )
    print_table(f"Alerts on {cases:,} cases", header, alert_rows(bench, cases))
