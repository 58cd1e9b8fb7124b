"""Controls, rules and pump patterns: what they can open, and how to keep them off a link."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import NamedTuple

import numpy as np

from hydraulics.epanet.inp import Inp
from hydraulics.epanet.toolkit import Code, Toolkit
from hydraulics.network import Bools


class _Control(NamedTuple):
    """In the order of the toolkit's arguments. `level` is a time where there is no `node`."""

    number: int
    kind: int
    link: int
    setting: float
    node: int
    level: float


class _Action(NamedTuple):
    """A rule's action, and the toolkit's function that rewrites it."""

    rewrite: Callable[..., object]
    rule: int
    number: int
    link: int
    status: int
    setting: float
    responds: bool


class Controls:
    """Links count from 1, as in the toolkit. Disabled controls were dropped with the comments."""

    def __init__(self, toolkit: Toolkit, inp: Inp) -> None:
        self._toolkit, self._opening = toolkit, inp.opening_controls()
        self._junctions = toolkit.getcount(Code.EN_NODECOUNT) - toolkit.getcount(Code.EN_TANKCOUNT)
        self._controls: dict[int, list[_Control]] = defaultdict(list)
        self._actions: dict[int, list[_Action]] = defaultdict(list)
        for number in range(1, toolkit.getcount(Code.EN_CONTROLCOUNT) + 1):
            control = _Control(number, *toolkit.getcontrol(number))
            self._controls[control.link].append(control)
            if self._is_switch(control):
                toolkit.setcontrol(*control)  # rounded now as it will be when put back
        for action in _actions(toolkit):
            self._actions[action.link].append(action)
        self.links = sorted({*self._controls, *self._actions})
        self.has_switches = any(self._is_switch(c) for on in self._controls.values() for c in on)

    def can_open(self, links: int, *, in_response: bool) -> Bools:
        """By link. `in_response` leaves out what goes by the clock alone: no closure moves it."""
        toolkit, can = self._toolkit, np.zeros(links, dtype=bool)
        for link in self.links:
            kind = toolkit.getlinktype(link)
            by_control = any(
                (control.number in self._opening or _opens(kind, control.setting))
                and (control.node or not in_response)
                for control in self._controls.get(link, ())
            )
            by_rule = any(
                (action.status == Code.EN_R_IS_OPEN or _opens(kind, action.setting))
                and (action.responds or not in_response)
                for action in self._actions.get(link, ())
            )
            can[link - 1] = by_control or by_rule
        return can

    def watched(self, kind: int) -> list[int]:
        """The nodes (`EN_R_NODE`) or the links (`EN_R_LINK`) that a control or a rule looks at."""
        toolkit = self._toolkit
        seen = [(Code.EN_R_NODE, one.node) for on in self._controls.values() for one in on]
        for rule in range(1, toolkit.getcount(Code.EN_RULECOUNT) + 1):
            premises = range(1, toolkit.getrule(rule)[0] + 1)
            seen += [tuple(toolkit.getpremise(rule, at)[1:3]) for at in premises]
        return [number for its_kind, number in seen if its_kind == kind and number > 0]

    def release(self, link: int, undo: ExitStack) -> None:
        """Leave a link in whatever state it is given, until `undo` closes."""
        toolkit = self._toolkit
        for control in self._controls.get(link, ()):
            if self._is_switch(control):  # merely disabled, it would still act
                toolkit.setcontrol(*control._replace(link=0))
                undo.callback(partial(toolkit.setcontrol, *control))
            else:
                toolkit.setcontrolenabled(control.number, 0)
                undo.callback(toolkit.setcontrolenabled, control.number, 1)
        for rewrite, rule, number, _, status, setting, _ in self._actions.get(link, ()):
            rewrite(rule, number, link, -1, Code.EN_MISSING)
            undo.callback(rewrite, rule, number, link, status, setting)
        if pattern := toolkit.getlinkvalue(link, Code.EN_LINKPATTERN):
            toolkit.setlinkvalue(link, Code.EN_LINKPATTERN, 0)
            undo.callback(toolkit.setlinkvalue, link, Code.EN_LINKPATTERN, pattern)

    def _is_switch(self, control: _Control) -> bool:
        """A control on a junction's pressure, which acts within a solution.

        On a general-purpose valve it never acts, and the toolkit could not put it back.
        """
        on_pressure = 0 < control.node <= self._junctions
        return on_pressure and self._toolkit.getlinktype(control.link) != Code.EN_GPV


def _opens(kind: int, setting: float) -> bool:
    """Whether a link given this setting lets water through.

    A control on a general-purpose valve reads as its curve's index, whatever it does.
    """
    if kind == Code.EN_GPV:
        return False
    return setting > 0 or (setting == 0 and kind in (Code.EN_PSV, Code.EN_PBV, Code.EN_TCV))


def _actions(toolkit: Toolkit) -> Iterator[_Action]:
    for rule in range(1, toolkit.getcount(Code.EN_RULECOUNT) + 1):
        if not toolkit.getruleenabled(rule):
            continue
        premises, thens, elses, _ = toolkit.getrule(rule)
        variables = {toolkit.getpremise(rule, at + 1)[3] for at in range(premises)}
        responds = bool(variables - {Code.EN_R_TIME, Code.EN_R_CLOCKTIME})
        for count, read, rewrite in (
            (thens, toolkit.getthenaction, toolkit.setthenaction),
            (elses, toolkit.getelseaction, toolkit.setelseaction),
        ):
            for number in range(1, count + 1):
                link, status, setting = read(rule, number)
                yield _Action(rewrite, rule, number, link, status, setting, responds)
