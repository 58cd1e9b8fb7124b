"""A model stopped at one hour of its simulation, so that every closure starts alike."""

from dataclasses import dataclass

from hydraulics.epanet.inp import Inp
from hydraulics.epanet.toolkit import Code, Toolkit, opened, solves

PRESSURE_EXPONENT = 0.5
_ACCURACY, _TRIALS = 1e-3, 200
_CLOSED, _OPEN = 2, 3  # EPANET's inner states; lower ones are closed only for the moment


@dataclass(frozen=True)
class Conditions:
    """Pressures are in metres. A tank that cannot keep up its outflow for `tank_hours` is empty."""

    hour: float = 0.0
    minimum_pressure: float = 0.0
    required_pressure: float = 20.0
    tank_hours: float = 0.25

    def impose(self, toolkit: Toolkit) -> None:
        """Let pressure drive demand. The toolkit's pressures must be in metres."""
        low, high = self.minimum_pressure, self.required_pressure
        toolkit.setdemandmodel(Code.EN_PDA, low, high, PRESSURE_EXPONENT)


@dataclass(frozen=True)
class Snapshot:
    """Tank levels, and (link, property, value) for what controls and rules have set by then.

    Indices and units are the toolkit's.
    """

    inp: Inp
    conditions: Conditions
    levels: dict[int, float]
    link_states: tuple[tuple[int, int, float], ...]
    converged: bool

    def restore(self, toolkit: Toolkit) -> None:
        """Make this hour the start of the model. The tank levels are left to the solver."""
        _drive_by_pressure(toolkit, self.conditions)
        start = toolkit.gettimeparam(Code.EN_PATTERNSTART) + round(self.conditions.hour * 3600)
        toolkit.settimeparam(Code.EN_PATTERNSTART, start)
        for state in self.link_states:
            toolkit.setlinkvalue(*state)


def take_snapshot(inp: Inp, conditions: Conditions) -> Snapshot:
    """Simulate the intact network up to the hour. A model of no duration keeps its first state."""
    with opened(inp) as toolkit:
        _drive_by_pressure(toolkit, conditions)
        nodes = range(1, toolkit.getcount(Code.EN_NODECOUNT) + 1)
        tanks = [node for node in nodes if toolkit.getnodetype(node) == Code.EN_TANK]
        switched = _switched_links(toolkit)
        evolves = (tanks or switched) and toolkit.gettimeparam(Code.EN_DURATION)
        toolkit.openH()
        toolkit.initH(Code.EN_INITFLOW)
        converged = _run_to(toolkit, round(conditions.hour * 3600) if evolves else 0)
        value = toolkit.getnodevalue
        levels = {
            tank: value(tank, Code.EN_HEAD) - value(tank, Code.EN_ELEVATION) for tank in tanks
        }
        states = tuple(state for link in switched for state in _link_state(toolkit, link))
    return Snapshot(inp, conditions, levels, states, converged)


def _drive_by_pressure(toolkit: Toolkit, conditions: Conditions) -> None:
    toolkit.setoption(Code.EN_PRESS_UNITS, Code.EN_METERS)
    conditions.impose(toolkit)
    toolkit.setoption(Code.EN_EMITBACKFLOW, 0)
    toolkit.setoption(Code.EN_ACCURACY, min(toolkit.getoption(Code.EN_ACCURACY), _ACCURACY))
    toolkit.setoption(Code.EN_TRIALS, _TRIALS)
    toolkit.setoption(Code.EN_UNBALANCED, 0)


def _switched_links(toolkit: Toolkit) -> list[int]:
    controls = range(1, toolkit.getcount(Code.EN_CONTROLCOUNT) + 1)
    links = {toolkit.getcontrol(control)[1] for control in controls}
    for rule in range(1, toolkit.getcount(Code.EN_RULECOUNT) + 1):
        _, thens, elses, _ = toolkit.getrule(rule)
        links |= {toolkit.getthenaction(rule, at + 1)[0] for at in range(thens)}
        links |= {toolkit.getelseaction(rule, at + 1)[0] for at in range(elses)}
    return sorted(links)


def _run_to(toolkit: Toolkit, second: int) -> bool:
    """Whether every step on the way converged."""
    toolkit.settimeparam(Code.EN_DURATION, second)
    converged = solves(toolkit)
    while (left := second - toolkit.gettimeparam(Code.EN_HTIME)) > 0:
        if left < toolkit.gettimeparam(Code.EN_HYDSTEP):
            toolkit.settimeparam(Code.EN_HYDSTEP, left)
        toolkit.nextH()
        converged &= solves(toolkit)
    return converged


def _link_state(toolkit: Toolkit, link: int) -> list[tuple[int, int, float]]:
    kind, state = toolkit.getlinktype(link), toolkit.getlinkvalue(link, Code.EN_PUMP_STATE)
    setting = (link, Code.EN_INITSETTING, toolkit.getlinkvalue(link, Code.EN_SETTING))
    status = (link, Code.EN_INITSTATUS, float(state != _CLOSED))
    if kind == Code.EN_PUMP:
        return [setting, status]
    is_valve = kind > Code.EN_PUMP and kind != Code.EN_GPV
    return [setting if is_valve and (setting[2] or state > _OPEN) else status]
