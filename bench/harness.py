"""Runs the program, makes its input, and prints tables."""

import csv
import json
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[1]
T = TypeVar("T")


@dataclass
class Usage:
    seconds: float
    peak_bytes: int


@dataclass
class Epidemic:
    records: Path
    truth: Path

    def links(self) -> list[tuple[int, int]]:
        """By the numbers in the cases' ids."""
        with self.records.open() as lines:
            links = (json.loads(line) for line in lines if line.startswith('{"type":"link"'))
            return [(int(link["source"][1:]), int(link["target"][1:])) for link in links]


@dataclass
class Bench:
    binary: Path
    scratch: Path
    cases: int
    seed: int

    def call(self, *arguments: object) -> str:
        done = subprocess.run(
            [self.binary, *map(str, arguments)], capture_output=True, text=True, check=False
        )
        if done.returncode:
            raise SystemExit(done.stderr)
        return done.stdout

    def measure(self, *arguments: object) -> Usage:
        """Of the whole process. GNU time is between us, or our own memory would count as its peak."""
        report = self.scratch / "usage"
        command = ["time", "-f", "%e %M", "-o", str(report), str(self.binary), *map(str, arguments)]
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        seconds, kilobytes = report.read_text().split()
        return Usage(float(seconds), int(kilobytes) * 1024)

    def simulate(self, profile: str, cases: int, days: int = 60) -> Epidemic:
        name = f"{profile}-{cases}-{days}-{self.seed}"
        made = Epidemic(self.scratch / f"{name}.jsonl", self.scratch / f"{name}.csv")
        if not made.records.exists():
            shape = ["--profile", profile, "--cases", cases, "--days", days, "--seed", self.seed]
            command = [self.binary, "simulate", *shape, "--start", "2020-01-01", "--truth", made.truth]
            with made.records.open("w") as out:
                subprocess.run(list(map(str, command)), stdout=out, check=True)
        return made

    def write_records(self, records: Iterable[dict[str, Any]]) -> Path:
        path = self.scratch / "records.jsonl"
        with path.open("w") as out:
            out.writelines(json.dumps(record) + "\n" for record in records)
        return path

    def write_partition(self, clusters: Iterable[tuple[str, object]]) -> Path:
        path = self.scratch / "partition.csv"
        with path.open("w", newline="") as out:
            csv.writer(out).writerows([("id", "cluster"), *clusters])
        return path


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as table:
        return list(csv.DictReader(table))


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, each row as soon as it is known."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return (
                f"{value:.3f}" if abs(value) < 1 else f"{value:.2f}" if abs(value) < 100 else f"{value:,.0f}"
            )
        return "-" if value is None else str(value)

    print(f"\n## {title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |", flush=True)
