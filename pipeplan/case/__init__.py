"""The case file: its sections, one to a file, and how it is loaded."""

from pipeplan.case.load import CaseSource, Overrides, load_case
from pipeplan.case.root import Case

__all__ = ["Case", "CaseSource", "Overrides", "load_case"]
