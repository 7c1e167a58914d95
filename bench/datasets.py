"""Our methods and the papers' baselines on a folder of data sets, all measured by `outbreakd score`.

Each data set is a folder with links.csv (source, target) and, if it has attributes or a `truth`
column, cases.csv (id, ...).
"""

import json
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import igraph
import networkx
from scipy.cluster.vq import kmeans2, whiten
from scipy.linalg import eigh

from harness import Bench, print_table, read_table, timed
from speed import METHODS

# Girvan-Newman and dense spectral clustering take hours on larger graphs.
MOST_LINKS_FOR_SLOW_BASELINES = 1000
ORDERS = 40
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


@dataclass
class DataSet:
    folder: Path

    def __post_init__(self) -> None:
        self.links, cases = self.folder / "links.csv", self.folder / "cases.csv"
        table = read_table(cases) if cases.exists() else []
        columns = list(table[0]) if table else []
        self.cases: list[object] = ["--cases", cases] if table else []
        self.truth: list[object] = ["--truth", cases] if "truth" in columns else []
        labelled = [row for row in table if row.get("truth")]
        self.copies_of_truth = [
            name
            for name in columns
            if labelled and name != "truth" and all(row[name] == row["truth"] for row in labelled)
        ]


def rows(bench: Bench, data: DataSet) -> Iterator[list[object]]:
    inputs = ["--links", data.links, *data.cases]

    def scored(name: str, partition: Path, seconds: float) -> list[object]:
        summary: dict[str, Any] = json.loads(
            bench.call("score", *inputs, *data.truth, "--partition", partition)
        )
        accuracy = summary.get("accuracy", {})
        measures = (summary[measure] for measure in MEASURES)
        return [name, *measures, accuracy.get("nmi"), accuracy.get("ari"), seconds]

    def detected(name: str, *arguments: object) -> list[object]:
        found = bench.scratch / "found.csv"
        _, seconds = timed(
            partial(bench.call, "detect", *arguments, "--seed", bench.seed, "--partition", found)
        )
        return scored(name, found, seconds)

    for method in METHODS:
        yield detected(f"`{method}`", *inputs, "--method", method)
    if data.copies_of_truth:
        yield detected(f"`{METHODS[0]}`, links alone", "--links", data.links)
    random.seed(bench.seed)
    graph = igraph.Graph.TupleList(
        (row["source"], row["target"]) for row in read_table(data.links)
    ).simplify()
    for name, baseline in baselines(graph, bench.seed).items():
        labels, seconds = timed(baseline)
        yield scored(name, bench.write_partition(zip(graph.vs["name"], labels, strict=True)), seconds)


def pareto_by_order(bench: Bench, data: DataSet) -> tuple[str, float, float]:
    """The method depends on the order of the links, which each seed shuffles anew."""
    command = ("detect", "--links", data.links, "--method", "pareto", *data.truth)
    scores = [json.loads(bench.call(*command, "--seed", seed))["accuracy"]["nmi"] for seed in range(ORDERS)]
    return data.folder.name, fmean(scores), max(scores)


def compare(bench: Bench, folder: Path) -> None:
    data_sets = [DataSet(links.parent) for links in sorted(folder.glob("**/links.csv"))]
    header = ("Method", "Clusters", "Q", "Hd", "PHd", "Purity", "Constrained Q", "NMI", "ARI", "Seconds")
    for data in data_sets:
        copies = "".join(f"; the attribute {name} is also the truth" for name in data.copies_of_truth)
        print_table(data.folder.name + copies, header, rows(bench, data))
    orders = (pareto_by_order(bench, data) for data in data_sets if data.truth)
    print_table(f"`pareto` over {ORDERS} random orders of the links", ("", "Mean NMI", "Best NMI"), orders)
