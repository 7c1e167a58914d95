"""Measures outbreakd on simulated epidemics, each time beside a peer in the same run."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

import datasets
from accuracy import accuracy, alerts
from daemon import daemon
from footprint import footprint
from harness import ROOT, Bench
from speed import growth, methods, programme, scale, shapes, speed
from tracing import tracing

PARTS = {
    part.__name__: part
    for part in (
        tracing,
        accuracy,
        alerts,
        speed,
        programme,
        scale,
        shapes,
        growth,
        methods,
        daemon,
        footprint,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description=__doc__,
        epilog="\n".join(f"{name:10}{part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="the parts to run (default: all)")
    parser.add_argument(
        "--cases", type=int, default=1_000_000, help="the largest size; the others scale with it"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--bin", type=Path, default=ROOT / "target/release/outbreakd")
    parser.add_argument(
        "--datasets", type=Path, metavar="DIR", help="instead, compare all methods on these data sets"
    )
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"unknown parts {sorted(unknown)}; choose from {list(PARTS)}")
    print(f"# {platform.machine()}, {os.cpu_count()} cores, seed {args.seed}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.bin, Path(scratch), args.cases, args.seed)
        if args.datasets:
            datasets.compare(bench, args.datasets)
        for name in args.parts or ([] if args.datasets else PARTS):
            PARTS[name](bench)


if __name__ == "__main__":
    main()
