"""The adapter to EPANET: opening a model, its units, and its complaints."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager, nullcontext
from enum import Enum, auto
from pathlib import Path
from typing import Literal

from epanet_plus import EpanetAPI as Toolkit
from epanet_plus import EpanetConstants as Code

from hydraulics.epanet.inp import Inp
from hydraulics.message import Message, marked
from hydraulics.network import NetworkError
from hydraulics.sizing.friction import Friction

__all__ = ["Code", "Toolkit"]

_CUBIC_FOOT, _US_GALLON = 0.3048**3, 3.785411784e-3
_M3_PER_HOUR = {
    Code.EN_CFS: _CUBIC_FOOT * 3600,
    Code.EN_GPM: _US_GALLON * 60,
    Code.EN_MGD: _US_GALLON * 1e6 / 24,
    Code.EN_IMGD: 4546.09 / 24,
    Code.EN_AFD: _CUBIC_FOOT * 43560 / 24,
    Code.EN_LPS: 3.6,
    Code.EN_LPM: 0.06,
    Code.EN_MLD: 1000 / 24,
    Code.EN_CMH: 1.0,
    Code.EN_CMD: 1 / 24,
    Code.EN_CMS: 3600.0,
}
_FORMULAS: tuple[Literal["H-W", "D-W", "C-M"], ...] = ("H-W", "D-W", "C-M")
_UNSTABLE = 2
_HARMLESS = (3, 4, 5, 6)  # warnings of cut-off nodes, and of pumps and valves at their limits
_COMPLAINTS_SHOWN = 5
_COMPLAINT = re.compile(r"(Error (?!200)\d+:.*?)(?: in (\S+) section:\n(.*)|:\n(.*))?$", re.M)


class Verdict(Enum):
    """EPANET's word on a solution. Unstable flows balance, but some other test of its never passed.

    A warning about a pump or a valve replaces that word, so it may hide the same.
    """

    SOLVED = auto()
    WARNED = auto()
    UNSTABLE = auto()
    FAILED = auto()


@contextmanager
def opened(inp: Inp) -> Iterator[Toolkit]:
    """The toolkit on a model. An EPANET error that gets out becomes a `NetworkError`.

    A user's file must first pass `probe.check_readable`.
    """
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "network.inp").write_bytes(inp.text)
        toolkit = Toolkit(use_project=True)
        toolkit.createproject()
        try:
            try:
                _open(toolkit, folder)
                yield toolkit
                toolkit.closeH()  # closing the project would leak the solver's memory
            finally:
                toolkit.close()  # which flushes the report
                toolkit.deleteproject()
        except RuntimeError as error:
            if not str(error).startswith("Error "):
                raise
            if str(error).startswith("Error 101"):
                raise MemoryError(str(error)) from None
            raise rejection(inp, folder, str(error)) from None


def rejection(inp: Inp, folder: str, otherwise: str | Message) -> NetworkError:
    """The complaints in the report that EPANET left in `folder`."""
    complaint = _complaint(inp, Path(folder, "network.rpt"))
    return NetworkError(
        marked("EPANET rejects the file: {complaint}", complaint=complaint or otherwise)
    )


def run(toolkit: Toolkit) -> Verdict:
    """Solve the present moment."""
    try:
        toolkit.runH()
    except RuntimeError:
        if (code := toolkit.get_last_error_code()) == _UNSTABLE:
            return Verdict.UNSTABLE
        return Verdict.WARNED if code in _HARMLESS else Verdict.FAILED
    return Verdict.SOLVED


def m3_per_hour(toolkit: Toolkit) -> float:
    """The model's unit of flow."""
    return _M3_PER_HOUR[toolkit.getflowunits()]


def metres_per_length(toolkit: Toolkit) -> float:
    """The model's unit of length and height."""
    return 0.3048 if toolkit.getflowunits() <= Code.EN_AFD else 1.0


def millimetres_per_diameter(toolkit: Toolkit) -> float:
    return 25.4 if toolkit.getflowunits() <= Code.EN_AFD else 1.0


def friction_of(toolkit: Toolkit) -> Friction:
    formula = _FORMULAS[int(toolkit.getoption(Code.EN_HEADLOSSFORM))]
    return Friction(formula, metres_per_length(toolkit))


def _open(toolkit: Toolkit, folder: str) -> None:
    # On Windows the toolkit cannot spell an accented folder, such as a user's own.
    named = folder if folder.isascii() else ""
    with nullcontext() if named else chdir(folder):
        toolkit.open(str(Path(named, "network.inp")), str(Path(named, "network.rpt")), "")
    toolkit.setreport("MESSAGES NO")


def _complaint(inp: Inp, report: Path) -> str:
    text = report.read_text(encoding="ascii", errors="replace") if report.exists() else ""
    complaints = []
    for error, section, line, rule_line in _COMPLAINT.findall(text)[:_COMPLAINTS_SHOWN]:
        if line := line or rule_line:
            number = inp.line_number(line, section or "[RULES]")
            error += f" , {f'line {number}' if number else section}: {line}"
        complaints.append(" ".join(map(inp.original, error.split())))
    return "; ".join(complaints).replace(" ,", ",")
