"""Batch tools, each run once on the final graph."""

import os
from collections.abc import Callable

import igraph
import networkit
import numpy

HORIZON = 1200

Peer = Callable[[], list[int]]


def networkit_graph(links: list[tuple[int, int]]) -> networkit.Graph:
    networkit.setNumberOfThreads(os.cpu_count())
    ends = numpy.array(sorted(links), dtype=numpy.uint64)
    graph = networkit.Graph(int(ends.max()) + 1)
    graph.addEdges((ends[:, 0].copy(), ends[:, 1].copy()))
    return graph


def louvain(graph: networkit.Graph, resolution: float = 1) -> list[int]:
    return list(
        networkit.community.PLM(graph, refine=True, gamma=resolution).run().getPartition().getVector()
    )


def peers(links: list[tuple[int, int]]) -> dict[str, Peer]:
    """ "Tuned" scales the resolution with the graph, so that clusters are judged against our horizon."""
    fast, graph = networkit_graph(links), igraph.Graph(edges=links)
    tuned = max(1, graph.vcount() / HORIZON)
    return {
        "Connected components": lambda: graph.connected_components().membership,
        "igraph Leiden": lambda: graph.community_leiden("modularity").membership,
        "igraph Leiden, tuned": lambda: graph.community_leiden("modularity", resolution=tuned).membership,
        "NetworKit Louvain": lambda: louvain(fast),
        "NetworKit Louvain, tuned": lambda: louvain(fast, tuned),
        "NetworKit label propagation": lambda: networkit.community.PLP(fast).run().getPartition().getVector(),
    }
