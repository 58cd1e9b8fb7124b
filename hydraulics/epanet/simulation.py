"""A model in the toolkit, with demand driven by pressure: solving one moment, and moving on."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydraulics.epanet.controls import Controls
from hydraulics.epanet.demands import Demands
from hydraulics.epanet.inp import Inp
from hydraulics.epanet.outlets import add_outlets
from hydraulics.epanet.tanks import Tanks
from hydraulics.epanet.toolkit import Code, Toolkit, Verdict, m3_per_hour, opened, run
from hydraulics.network import Floats, Ints, Network

PRESSURE_EXPONENT = 0.5
_ACCURACY, _TRIALS, _FEW_TRIALS = 1e-3, 200, 40
_FLOW_TOLERANCE = 0.05  # m³/h at a node; five times EPANET's own
_RUNAWAY = 20_000  # metres
_UPHILL = 100  # metres or feet: far more than any rounding
_BARRIER_LEAK = 1e-6  # m³/h for each metre of pressure: three times what EPANET's limits let by

Options = Mapping[int, float]
_CAUTIOUS = {Code.EN_DAMPLIMIT: 0.1, Code.EN_CHECKFREQ: 10, Code.EN_MAXCHECK: 100}
_LOOSE = {Code.EN_ACCURACY: _ACCURACY, Code.EN_HEADERROR: 0, Code.EN_FLOWCHANGE: 0}
_FROZEN = {**_LOOSE, Code.EN_TRIALS: 40, Code.EN_UNBALANCED: 40}


def _watchful(trials: int) -> Options:
    """Statuses are checked to the last but one of an odd number of trials, whatever else holds.

    A constant-power pump on a dead end raises any head. Past some 30 km EPANET's own test of
    pressure-driven demand can never pass, and it would neither stop nor check them.
    """
    return {**_LOOSE, Code.EN_TRIALS: trials, Code.EN_MAXCHECK: trials, Code.EN_CHECKFREQ: 2}


@dataclass(frozen=True)
class Conditions:
    """Pressures are in metres. A tank that a closure drains within `tank_hours` counts as empty."""

    hour: float = 0.0
    minimum_pressure: float = 0.0
    required_pressure: float = 20.0
    tank_hours: float = 0.25
    outage_hours: float = 8.0

    def served(self, pressure: Floats) -> Floats:
        """The fraction of its demand that a node gets at a pressure."""
        low, high = self.minimum_pressure, self.required_pressure
        return ((pressure - low) / (high - low)).clip(0, 1) ** PRESSURE_EXPONENT

    def pressure(self, served: Floats) -> Floats:
        """The pressure at which a node gets a fraction of its demand."""
        low, high = self.minimum_pressure, self.required_pressure
        return low + (high - low) * served ** (1 / PRESSURE_EXPONENT)


class Simulation:
    """Arrays are by node and link of `network`, from 0. Single links count from 1, as in EPANET."""

    def __init__(
        self, toolkit: Toolkit, inp: Inp, network: Network, conditions: Conditions
    ) -> None:
        self.toolkit, self.network, self.conditions = toolkit, network, conditions
        toolkit.setoption(Code.EN_PRESS_UNITS, Code.EN_METERS)
        toolkit.setoption(Code.EN_EMITBACKFLOW, 0)
        toolkit.setoption(Code.EN_ACCURACY, min(toolkit.getoption(Code.EN_ACCURACY), _ACCURACY))
        toolkit.setoption(Code.EN_TRIALS, _TRIALS)
        toolkit.setoption(Code.EN_UNBALANCED, 0)
        self._drive_by_pressure()
        self.demands, self.controls = Demands.of(toolkit), Controls(toolkit, inp)
        self.m3_per_hour, self.inflow = m3_per_hour(toolkit), self.demands.ever_inflow()
        self.tanks = Tanks(toolkit)
        self._has_constant_power = max(toolkit.getlinkvalues(Code.EN_PUMP_POWER), default=0) > 0
        self._is_solving = False
        for link in np.flatnonzero(add_outlets(toolkit, network, self.inflow)).tolist():
            self.pin(link + 1, is_open=False)
        toolkit.openH()
        self._is_solving = True

    def pin(self, link: int, *, is_open: bool) -> None:
        """Fix a link's state for good."""
        self.release(link, ExitStack())
        self.toolkit.setlinkvalue(link, Code.EN_INITSTATUS, is_open)

    def release(self, link: int, undo: ExitStack) -> None:
        """Remove whatever would refuse a change of state or reverse it, until `undo` closes."""
        self.controls.release(link, undo)
        if self.toolkit.getlinktype(link) == Code.EN_CVPIPE:
            self._retype(link, Code.EN_PIPE)
            undo.callback(self._retype, link, Code.EN_CVPIPE)

    def solve_afresh(self, restart: Callable[[], None]) -> Floats | None:
        """Pressures, from the state that `restart` sets. None if EPANET finds no solution."""
        return self._solve(restart, self._attempts(13, 41))

    def solve_next(self) -> Floats | None:
        """The same from the last step's flows. At worst, links that flap are left as they lie."""
        return self._solve(lambda: None, [*self._attempts(7, 21), _FROZEN])

    def solve_in_full(self, restart: Callable[[], None]) -> Floats | None:
        """Pressures if every demand were met, however low they must fall."""
        with self._fixed_demands():
            return self._solve(restart, [{}, _CAUTIOUS, _LOOSE], check_flows=False)

    def solve_if_ample(self, restart: Callable[[], None], demand: Floats) -> Floats | None:
        """Fixed demands solve faster, and to the same answer if no node is left short.

        None if one with a `demand` is, or if EPANET finds no solution.
        """
        brief: Options = {Code.EN_TRIALS: min(_TRIALS, _FEW_TRIALS)}
        with self._fixed_demands():
            pressure = self._solve(restart, [brief, _CAUTIOUS, _LOOSE], check_flows=False)
        return pressure if pressure is not None and self.is_ample(pressure, demand) else None

    def is_ample(self, pressure: Floats, demand: Floats) -> bool:
        return not ((pressure < self.conditions.required_pressure) & (demand > 0)).any()

    def advance(self, longest: float) -> int:
        """Move to the next moment at which anything changes. Returns the seconds gone by."""
        step = self.toolkit.gettimeparam(Code.EN_HYDSTEP)
        self.toolkit.settimeparam(Code.EN_HYDSTEP, max(int(min(step, longest)), 1))
        seconds = int(self.toolkit.nextH())
        self.toolkit.settimeparam(Code.EN_HYDSTEP, step)
        self.tanks.round_to_limits()
        return seconds

    def by_node(self, code: int) -> Floats:
        return np.fromiter(self.toolkit.getnodevalues(code), float, len(self.network.node_ids))

    def by_link(self, code: int) -> Floats:
        return np.fromiter(self.toolkit.getlinkvalues(code), float, len(self.network.link_ids))

    def link_kinds(self) -> Ints:
        links = range(1, len(self.network.link_ids) + 1)
        return np.fromiter(map(self.toolkit.getlinktype, links), np.int64)

    def served(self, pressure: Floats) -> Floats:
        """By node: the fraction of its demand that it gets, or would get if it had any."""
        return np.where(self.network.is_source, 1, self.conditions.served(pressure))

    @contextmanager
    def options(self, options: Options) -> Iterator[None]:
        with ExitStack() as undo:
            for option, value in options.items():
                undo.callback(self.toolkit.setoption, option, self.toolkit.getoption(option))
                self.toolkit.setoption(option, value)
            yield

    def _attempts(self, *few_trials: int) -> list[Options]:
        """The model's own settings, then damped steps, then EPANET's usual accuracy."""
        brief = self._has_constant_power and not self.controls.has_switches
        first = [_watchful(trials) for trials in few_trials if brief]
        return [*first, {}, _CAUTIOUS, _LOOSE, _watchful(_TRIALS + 1)]

    def _solve(
        self, restart: Callable[[], None], attempts: list[Options], *, check_flows: bool = True
    ) -> Floats | None:
        for options in attempts:
            with self.options(options):
                verdict = self._run(restart)
            if verdict is Verdict.FAILED:
                continue
            pressure = self.by_node(Code.EN_PRESSURE)
            runaway = check_flows and Code.EN_TRIALS in options and pressure.max() > _RUNAWAY
            if verdict is Verdict.UNSTABLE and not (runaway or options is _FROZEN):
                continue
            trusted = verdict is Verdict.SOLVED or not check_flows
            if np.isfinite(pressure).all() and (trusted or self._flows_agree(pressure)):
                return pressure
        return None

    def _run(self, restart: Callable[[], None]) -> Verdict:
        """A flow control valve that cannot get its setting is opened, for this solution alone."""
        toolkit = self.toolkit
        restart()
        if (verdict := run(toolkit)) is Verdict.SOLVED:
            return verdict
        starved = filter(self._lifts, self._flow_valves)
        if not (settings := {one: toolkit.getlinkvalue(one, Code.EN_SETTING) for one in starved}):
            return verdict
        restart()
        for valve in settings:
            toolkit.setlinkvalue(valve, Code.EN_STATUS, 1)
        verdict = run(toolkit)
        for valve, setting in settings.items():
            excess = (toolkit.getlinkvalue(valve, Code.EN_FLOW) - setting) * self.m3_per_hour
            if excess > _FLOW_TOLERANCE or self._lifts(valve):
                verdict = Verdict.FAILED
            toolkit.setlinkvalue(valve, Code.EN_SETTING, setting)
        return verdict

    def _lifts(self, valve: int) -> bool:
        """Whether a flow control valve forces its setting uphill, and so sucks its own side dry.

        EPANET may leave it so, since it checks such a valve only once the rest has converged.
        """
        toolkit = self.toolkit
        start, end = (
            toolkit.getnodevalue(node, Code.EN_HEAD) for node in toolkit.getlinknodes(valve)
        )
        return bool(
            toolkit.getlinkvalue(valve, Code.EN_STATUS) > 1
            and end - start > _UPHILL
            and toolkit.getlinkvalue(valve, Code.EN_FLOW) * self.m3_per_hour > _FLOW_TOLERANCE
        )

    @cached_property
    def _flow_valves(self) -> list[int]:
        return (np.flatnonzero(self.link_kinds() == Code.EN_FCV) + 1).tolist()

    def _flows_agree(self, pressure: Floats) -> bool:
        demand = self.by_node(Code.EN_FULLDEMAND)
        error = np.abs(self.by_node(Code.EN_DEMANDFLOW) - self.served(pressure) * demand)
        allowed = _FLOW_TOLERANCE + _BARRIER_LEAK * np.abs(pressure)
        return bool((error * self.m3_per_hour < allowed)[demand > 0].all())

    @contextmanager
    def _fixed_demands(self) -> Iterator[None]:
        self.toolkit.setdemandmodel(Code.EN_DDA, 0, 0, PRESSURE_EXPONENT)
        yield
        self._drive_by_pressure()

    def _drive_by_pressure(self) -> None:
        low, high = self.conditions.minimum_pressure, self.conditions.required_pressure
        self.toolkit.setdemandmodel(Code.EN_PDA, low, high, PRESSURE_EXPONENT)

    def _retype(self, link: int, kind: int) -> None:
        self.toolkit.closeH()
        self.toolkit.setlinktype(link, kind, Code.EN_UNCONDITIONAL)
        if self._is_solving:
            self.toolkit.openH()


@contextmanager
def simulating(inp: Inp, network: Network, conditions: Conditions) -> Iterator[Simulation]:
    with opened(inp) as toolkit:
        yield Simulation(toolkit, inp, network, conditions)
