"""A graph as GraphML. It is written in blocks: networkx would hold the whole document."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape

import pandas as pd

from pipeplan.analysis.graph import ENDS, GraphTables
from pipeplan.writing.files import Writer

_BLOCK = 20_000
_TYPES = {"b": "boolean", "i": "long", "f": "double"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ENTITIES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}


def graphml_file(graph: GraphTables) -> Writer:
    def write(path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as file:
            file.writelines(_lines(graph))

    return write


def _lines(graph: GraphTables) -> Iterator[str]:
    nodes, edges = graph.nodes, graph.edges.drop(columns=ENDS)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for tag, table in (("node", nodes), ("edge", edges)):
        for at, (name, column) in enumerate(table.items()):
            kind = _TYPES.get(column.dtype.kind, "string")
            described = f'attr.name="{_text(name)}" attr.type="{kind}"'
            yield f'<key id="{tag[0]}{at}" for="{tag}" {described}/>\n'
    yield '<graph edgedefault="undirected">\n'
    for name, data in zip(nodes.index, _data(nodes, "n"), strict=True):
        yield f'<node id="{_text(name)}">{data}</node>\n'
    names = (map(_text, graph.edges[column]) for column in ("id", *ENDS))
    for name, start, end, data in zip(*names, _data(edges, "e"), strict=True):
        yield f'<edge id="{name}" source="{start}" target="{end}">{data}</edge>\n'
    yield "</graph>\n</graphml>\n"


def _data(table: pd.DataFrame, prefix: str) -> Iterator[str]:
    for first in range(0, len(table), _BLOCK):
        block = table.iloc[first : first + _BLOCK].items()
        columns = (_cells(column, f"{prefix}{at}") for at, (_, column) in enumerate(block))
        yield from map("".join, zip(*columns, strict=True))


def _cells(column: pd.Series, key: str) -> list[str]:
    codes, values = pd.factorize(column)
    spell = (lambda value: str(value).lower()) if column.dtype.kind in _TYPES else _text
    cells = [*(f'<data key="{key}">{spell(value)}</data>' for value in values.tolist()), ""]
    return [cells[code] for code in codes.tolist()]


def _text(value: object) -> str:
    return escape(_NOT_XML.sub("\ufffd", str(value)), _ENTITIES)
