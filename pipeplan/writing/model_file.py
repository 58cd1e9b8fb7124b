"""The plain model as an LP or MPS file."""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.writing.files import Writer

_FORMATS = {".lp": "lp", ".mps": "mps"}
_LONGEST_NAME = 200  # LP readers take 255 characters, and Pyomo adds a few


def check_model_format(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(tr("{file}: the model's file must end in .lp or .mps.", file=path.name))


def model_file(model: Any) -> Writer:
    def write(path: Path) -> None:
        options = {"labeler": _Labels()}
        model.write(str(path), format=_FORMATS[path.suffix.lower()], io_options=options)

    return write


class _Labels:
    """Such as `work(P12,2027,renew)`, in the characters that every reader takes.

    Two ids that then read alike are told apart by a number.
    """

    def __init__(self) -> None:
        self._uses = Counter[str]()

    def __call__(self, item: Any) -> str:
        name, index = item.parent_component().local_name, item.index()
        if index is not None:
            name += f"({','.join(map(str, index if isinstance(index, tuple) else [index]))})"
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        label = re.sub(r"[^\w(),]", "_", plain)[:_LONGEST_NAME]
        self._uses[label] += 1
        return label if self._uses[label] == 1 else f"{label}.{self._uses[label]}"
