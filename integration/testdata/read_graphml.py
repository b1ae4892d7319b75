"""Checks that igraph and NetworkX find in a result's network.graphml just what its TSV tables hold."""

import csv
import sys
from collections.abc import Mapping
from pathlib import Path

import igraph
import networkx

Attributes = Mapping[str, str | int | float]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        table = csv.DictReader(file, delimiter="\t")
        # The one name here that a spreadsheet would run as a formula has an apostrophe before it.
        return [{column: text.replace("'=", "=") for column, text in row.items()} for row in table]


def compare(reader: str, got: Attributes, row: dict[str, str]) -> None:
    for column, text in row.items():
        if column not in ("from", "to") and text != "":
            want = text if column == "name" else float(text)
            assert got[column] == want, f"{reader}: {column} is {got[column]!r}, want {want!r}"


def main(folder: Path) -> None:
    nodes, edges = rows(folder / "nodes.tsv"), rows(folder / "edges.tsv")
    first = networkx.read_graphml(folder / "network.graphml")
    second = igraph.Graph.Read_GraphML(str(folder / "network.graphml"))
    assert not first.is_directed() and not second.is_directed()
    assert first.number_of_nodes() == second.vcount() == len(nodes)
    assert first.number_of_edges() == second.ecount() == len(edges)
    for node in nodes:
        compare("NetworkX", first.nodes[node["name"]], node)
        compare("igraph", second.vs.find(name=node["name"]).attributes(), node)
    for edge in edges:
        compare("NetworkX", first.edges[edge["from"], edge["to"]], edge)
        compare("igraph", second.es[second.get_eid(edge["from"], edge["to"])].attributes(), edge)
    assert second.is_weighted() and networkx.is_weighted(first)
    print(len(nodes), "nodes and", len(edges), "edges")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
