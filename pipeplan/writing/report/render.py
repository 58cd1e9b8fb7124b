"""A page as one HTML file, with its styles, scripts and data inside."""

import base64
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipeplan.language import shown, spoken, tr, tr_in, tr_n
from pipeplan.version import __version__
from pipeplan.writing.report.blocks import Atlas, Block, Chart, LongTable, Page, filled

if TYPE_CHECKING:
    from jinja2 import Environment

_OWN = files(__package__) / "page"
_QUICK = 3  # of zlib's levels; the highest saves a tenth, in five times as long


def write_page(page: Page, path: Path) -> None:
    from pipeplan.language.messages import for_scripts

    sources = scripts()
    template = _templates().get_template("page.html")
    html = template.render(
        page=page,
        version=__version__,
        data=_Data(),
        style=style(),
        plotly=plotly_script(),
        modules={f"report/{name}": _embedded(source) for name, source in sources.items()},
        language=for_scripts("\n".join(sources.values()), spoken()),
    )
    path.write_bytes(html.encode(errors="replace"))


def fragment(blocks: Sequence[Block]) -> dict[str, str]:
    """The `html` and the packed `data` of some blocks, for a page that has the scripts."""
    macros, data = _templates().get_template("blocks.html").module, _Data()
    html = "".join(getattr(macros, _kind(block))(block, data) for block in blocks)
    return {"html": html, "data": data.packed()}


def scripts() -> dict[str, str]:
    """The source of each module, by its file's name."""
    names = sorted(file.name for file in _OWN.iterdir() if file.name.endswith(".js"))
    return {name: (_OWN / name).read_text("utf-8") for name in names}


def _embedded(source: str) -> str:
    """A module as an address. It has no folder, so it finds the others by the page's import map."""
    linked = source.replace(' from "./', ' from "report/')
    return f"data:text/javascript;base64,{base64.b64encode(linked.encode()).decode()}"


def style() -> str:
    return (_OWN / "page.css").read_text("utf-8")


def plotly_script() -> str:
    return (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = _kind
    templates.globals.update(tr=tr, tr_n=tr_n, tr_in=tr_in, shown=shown)
    return templates


def _kind(block: Block) -> str:
    return type(block).__name__.lower()


@dataclass
class _Data:
    """What the scripts draw. A column is stored once, however many plans share it."""

    blocks: list[Any] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)

    def add(self, block: Chart | LongTable | Atlas) -> int:
        """The number by which the page's element finds the block."""
        self.blocks.append(self._plain(block))
        return len(self.blocks) - 1

    def packed(self) -> str:
        """Deflated JSON in base 64, in which no text of the user's can end the element."""
        deflate, deflated = zlib.compressobj(_QUICK), []
        parts = [part for column in self.columns for part in (",", column)][1:]
        for part in ('{"columns":[', *parts, '],"blocks":', json.dumps(self.blocks), "}"):
            deflated.append(deflate.compress(part.encode()))
        return base64.b64encode(b"".join([*deflated, deflate.flush()])).decode()

    def _plain(self, value: Any) -> Any:
        match value:
            case pd.Series():
                text = value.to_json(orient="values", double_precision=6)
                return {"$column": self.columns.setdefault(text, len(self.columns))}
            case pd.DataFrame():
                return {name: self._plain(column) for name, column in value.items()}
            case LongTable(table, layout, file):
                kept = filled(table, layout)
                return self._plain({"table": table[list(kept)], "layout": kept, "file": file})
            case tuple() if hasattr(value, "_asdict"):
                return self._plain(value._asdict())
            case dict():
                return {key: self._plain(part) for key, part in value.items()}
            case list() | tuple():
                return [self._plain(part) for part in value]
        if is_dataclass(value):
            return {part.name: self._plain(getattr(value, part.name)) for part in fields(value)}
        return value
