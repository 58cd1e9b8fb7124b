"""How every result shows at a prompt and in a notebook."""

from dataclasses import fields, is_dataclass
from html import escape

import pandas as pd

from pipeplan.language import speaking, spoken, tr_n

_ROWS = 10


class Displayed:
    """`repr` names a result's tables. A notebook shows its text, then each table, folded."""

    def __repr__(self) -> str:
        attributes = _attributes(self)
        summary = attributes.get("summary")
        name = summary.get("name") if isinstance(summary, dict) else attributes.get("name")
        parts = [repr(name)] if name else []
        for key, value in attributes.items():
            if isinstance(value, pd.DataFrame):
                parts.append(f"{key} ({_size(self, value)})")
            elif isinstance(value, float):
                parts.append(f"{key}={value:.3g}")
            elif key in ("errors", "reason") and value:
                parts.append(f"{key}={value!r}")
        return f"<{type(self).__name__}: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        blocks = [f'<pre style="overflow-x: auto">{escape(str(self))}</pre>']
        for key, value in _attributes(self).items():
            if isinstance(value, pd.DataFrame):
                title = f"<code>.{key}</code> ({escape(_size(self, value))})"
                table = value.to_html(max_rows=_ROWS, index=False, na_rep="", notebook=True)
                blocks.append(f"<details><summary>{title}</summary>{table}</details>")
        # The classes keep MathJax from reading the text between two $ as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'


def _attributes(result: object) -> dict[str, object]:
    """Its public fields and properties."""
    names = [one.name for one in fields(result)] if is_dataclass(result) else []
    names += [name for name, one in vars(type(result)).items() if isinstance(one, property)]
    return {name: getattr(result, name) for name in names if not name.startswith("_")}


def _size(result: object, table: pd.DataFrame) -> str:
    with speaking(getattr(result, "language", spoken())):
        return tr_n("{n:,} row", "{n:,} rows", len(table))
