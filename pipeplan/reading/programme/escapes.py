"""Text that a workbook holds in code: a control character is written as `_x0001_`, and a text
that looks like such a code has its first underscore written as `_x005F_` (ECMA-376, ST_Xstring).
"""

from collections.abc import Container
from typing import IO, Any


def open_with_escapes(file: IO[bytes]) -> Any:
    """A read-only openpyxl workbook whose texts are as stored. openpyxl itself would drop each
    `x005F_` and decode nothing else, after which a code cannot be told from a text like it.
    """
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
    from openpyxl.xml.functions import iterparse

    class Reader(ExcelReader):
        def read_strings(self) -> None:
            if (part := self.package.find(SHARED_STRINGS)) is None:
                return
            with self.archive.open(part.PartName[1:]) as strings:
                for _, node in iterparse(strings):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(Text.from_tree(node).content)
                        node.clear()

    reader = Reader(file, read_only=True, data_only=True)
    reader.read()
    return reader.wb


def unescaped(stored: str, ids: Container[str]) -> str:
    """The text of a cell. Some programs save a text that looks like a code without guarding it,
    so one that is a pipe's id only as it stands is left so.
    """
    if "_x" not in stored:
        return stored
    from openpyxl.utils.escape import unescape

    decoded = str(unescape(stored))
    readings = (decoded, stored, stored.replace("_x005F_", "_"))
    return next((text for text in readings if text in ids), decoded)
