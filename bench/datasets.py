"""Our methods and the papers' baselines on a folder of data sets, all measured by `outbreakd score`.

Each data set is a folder with links.csv (source, target) and, if it has attributes or a `truth`
column, cases.csv (id, ...).
"""

import json
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import igraph
import networkx
from scipy.cluster.vq import kmeans2, whiten
from scipy.linalg import eigh

from harness import Bench, print_table, read_table, timed
from speed import METHODS

# Girvan-Newman and dense spectral clustering take hours on larger graphs.
MOST_LINKS_FOR_SLOW_BASELINES = 1000
MEASURES = ("clusters", "modularity", "hd", "mawphd", "purity", "constrained_modularity")


def labels_of(groups: Iterable[Iterable[int]]) -> list[int]:
    return [
        label for _, label in sorted((node, label) for label, group in enumerate(groups) for node in group)
    ]


def spectral(graph: igraph.Graph, seed: int) -> Sequence[int]:
    """With as many clusters as Leiden finds, since the method must be told."""
    count = max(2, len(graph.community_leiden("modularity")))
    _, vectors = eigh(graph.laplacian(normalized="symmetric"), subset_by_index=(0, count - 1))
    return list(kmeans2(whiten(vectors), count, minit="++", seed=seed)[1])


def baselines(graph: igraph.Graph, seed: int) -> dict[str, Callable[[], Sequence[int]]]:
    bisect = partial(
        networkx.community.kernighan_lin_bisection, networkx.Graph(graph.get_edgelist()), seed=seed
    )
    quick: dict[str, Callable[[], Sequence[int]]] = {
        "igraph label propagation": lambda: graph.community_label_propagation().membership,
        "igraph Louvain": lambda: graph.community_multilevel().membership,
        "igraph Leiden": lambda: graph.community_leiden("modularity", n_iterations=-1).membership,
        "igraph greedy modularity": lambda: graph.community_fastgreedy().as_clustering().membership,
        "igraph Infomap": lambda: graph.community_infomap().membership,
        "igraph Walktrap": lambda: graph.community_walktrap().as_clustering().membership,
        "NetworkX Kernighan-Lin": lambda: labels_of(bisect()),
    }
    slow: dict[str, Callable[[], Sequence[int]]] = {
        "igraph Girvan-Newman": lambda: graph.community_edge_betweenness().as_clustering().membership,
        "SciPy spectral": partial(spectral, graph, seed),
    }
    return quick | slow if graph.ecount() <= MOST_LINKS_FOR_SLOW_BASELINES else quick


def rows(bench: Bench, folder: Path, inputs: list[object], truth: list[object]) -> Iterator[list[object]]:
    def scored(name: str, partition: Path, seconds: float) -> list[object]:
        summary: dict[str, Any] = json.loads(bench.call("score", *inputs, *truth, "--partition", partition))
        accuracy = summary.get("accuracy", {})
        return [
            name,
            *(summary[measure] for measure in MEASURES),
            accuracy.get("nmi"),
            accuracy.get("ari"),
            seconds,
        ]

    found = bench.scratch / "found.csv"
    for method in METHODS:
        _, seconds = timed(
            partial(
                bench.call, "detect", *inputs, "--method", method, "--seed", bench.seed, "--partition", found
            )
        )
        yield scored(f"`{method}`", found, seconds)
    random.seed(bench.seed)
    graph = igraph.Graph.TupleList(
        (row["source"], row["target"]) for row in read_table(folder / "links.csv")
    ).simplify()
    for name, baseline in baselines(graph, bench.seed).items():
        labels, seconds = timed(baseline)
        yield scored(name, bench.write_partition(zip(graph.vs["name"], labels, strict=True)), seconds)


def compare(bench: Bench, data: Path) -> None:
    for folder in sorted(links.parent for links in data.glob("**/links.csv")):
        cases = folder / "cases.csv"
        table = read_table(cases) if cases.exists() else []
        columns = [name for name in (table[0] if table else ()) if name != "truth"]
        has_truth = bool(table) and "truth" in table[0]
        inputs: list[object] = ["--links", folder / "links.csv", *(["--cases", cases] if table else [])]
        copies = [
            name
            for name in columns
            if has_truth and all(row[name] == row["truth"] for row in table if row["truth"])
        ]
        title = folder.name + "".join(f"; the attribute {name} is also the truth" for name in copies)
        header = ("Method", "Clusters", "Q", "Hd", "PHd", "Purity", "Constrained Q", "NMI", "ARI", "Seconds")
        print_table(title, header, rows(bench, folder, inputs, ["--truth", cases] if has_truth else []))
