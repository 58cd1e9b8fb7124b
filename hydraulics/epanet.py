"""The one file that talks to EPANET."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as Code

from hydraulics.network import Floats, Network, NetworkError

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
_DAY = 86400


@contextmanager
def opened(path: Path) -> Iterator[EpanetAPI]:
    """The toolkit on a clean UTF-8 copy of the file: it crashes on other encodings."""
    content = path.read_bytes().rstrip(b"\0")
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    with tempfile.TemporaryDirectory() as folder:
        copy, report = Path(folder, "network.inp"), Path(folder, "network.rpt")
        copy.write_bytes(text.encode())
        toolkit = EpanetAPI(use_project=True)
        toolkit.createproject()
        try:
            try:
                toolkit.open(str(copy), str(report), "")
            except RuntimeError as error:
                toolkit.close()
                raise NetworkError(
                    f"EPANET rejects the file: {_complaint(report, error)}"
                ) from None
            yield toolkit
        finally:
            toolkit.deleteproject()


def read_network(path: Path, hour: float | None = None) -> Network:
    """The network with its demand at `hour`, or else at the first day's peak."""
    with opened(path) as toolkit:
        nodes = range(1, toolkit.getcount(Code.EN_NODECOUNT) + 1)
        links = range(1, toolkit.getcount(Code.EN_LINKCOUNT) + 1)
        step = toolkit.gettimeparam(Code.EN_PATTERNSTEP)
        day = _demand(toolkit, nodes, range(0, _DAY, step))
        if hour is None:
            demand = day[day.sum(axis=1).argmax()]
        else:
            (demand,) = _demand(toolkit, nodes, range(round(hour * 3600), round(hour * 3600) + 1))
        return Network(
            node_ids=tuple(toolkit.getnodeid(node) for node in nodes),
            demand=demand,
            mean_demand=float(day.sum(axis=1).mean()),
            is_source=np.array([toolkit.getnodetype(node) != Code.EN_JUNCTION for node in nodes]),
            link_ids=tuple(toolkit.getlinkid(link) for link in links),
            ends=np.array([toolkit.getlinknodes(link) for link in links], int).reshape(-1, 2) - 1,
            is_open=np.array([_can_carry(toolkit, link) for link in links], dtype=bool),
        )


def _demand(toolkit: EpanetAPI, nodes: range, seconds: range) -> Floats:
    """m³/h by (time, node). A negative demand is an inflow, not a consumer, and counts as 0."""
    start = toolkit.gettimeparam(Code.EN_PATTERNSTART)
    periods = (np.array(seconds) + start) // toolkit.gettimeparam(Code.EN_PATTERNSTEP)
    factors = [np.ones(len(periods))]
    for pattern in range(1, toolkit.getcount(Code.EN_PATCOUNT) + 1):
        wrapped = (periods % toolkit.getpatternlen(pattern) + 1).tolist()
        factors.append(np.array([toolkit.getpatternvalue(pattern, at) for at in wrapped]))
    default = int(toolkit.getoption(Code.EN_DEMANDPATTERN))
    demand = np.zeros((len(periods), len(nodes)))
    for node in nodes:
        for category in range(1, toolkit.getnumdemands(node) + 1):
            pattern = toolkit.getdemandpattern(node, category) or default
            demand[:, node - 1] += toolkit.getbasedemand(node, category) * factors[pattern]
    unit = _M3_PER_HOUR[toolkit.getflowunits()] * toolkit.getoption(Code.EN_DEMANDMULT)
    return demand.clip(0) * unit


def _can_carry(toolkit: EpanetAPI, link: int) -> bool:
    """A closed link still counts if it is a pump or if a control can open it."""
    return bool(
        toolkit.getlinkvalue(link, Code.EN_INITSTATUS)
        or toolkit.getlinktype(link) == Code.EN_PUMP
        or toolkit.getlinkvalue(link, Code.EN_LINK_INCONTROL)
    )


def _complaint(report: Path, error: Exception) -> str:
    text = report.read_text(encoding="utf-8", errors="replace") if report.exists() else ""
    _, found, rest = text.partition("Error")
    return " ".join((found + rest).split())[:500] or str(error)
