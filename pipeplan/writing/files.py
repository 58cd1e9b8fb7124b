"""Result files, each as a function that writes it to a given path."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from pipeplan.csv_text import csv_blocks
from pipeplan.writing.csv_style import current_style

Writer = Callable[[Path], object]
Data = TypeVar("Data")


def csv_file(table: pd.DataFrame) -> Writer:
    def write(path: Path) -> None:
        style = current_style()
        with path.open("w", encoding=style.encoding, newline="") as file:
            file.writelines(csv_blocks(table, style.separator, style.decimal, style.line_end))

    return write


def json_file(content: Mapping[str, Any]) -> Writer:
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False, default=str)
    return text_file(text + "\n")


def text_file(text: str) -> Writer:
    return lambda path: path.write_bytes(text.encode())


def bytes_file(content: Callable[[Data], bytes], data: Data) -> Writer:
    """The content is made only when it is written, so that a comparison holds one at a time."""
    return lambda path: path.write_bytes(content(data))
