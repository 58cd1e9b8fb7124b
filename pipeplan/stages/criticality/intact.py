"""What is wrong with the network before any pipe is shut, in words."""

from collections.abc import Sequence

from hydraulics.faults import WORTH_TELLING, Cause, Fault
from pipeplan.language import marked, tr
from pipeplan.remarks import Remarks

_NAMES_SHOWN = 5
_SENTENCES = {
    Cause.ISLAND: (
        marked(
            "With nothing shut, {count:,} node(s) with {share:.1%} of demand are linked to no "
            "source: {names}. No closure counts against them. Join this island, or open a link "
            "to it."
        )
    ),
    Cause.EMPTY_TANK: (
        marked(
            "With nothing shut, {share:.1%} of demand already goes unmet, because a tank is "
            "empty: {names}. Closures count only what they add. Check its level, or set "
            "network.hour."
        )
    ),
    Cause.SHUT_LINKS: (
        marked(
            "With nothing shut, {share:.1%} of demand already goes unmet, because the links "
            "that would supply it are closed or face the other way: {names}. Closures count "
            "only what they add. Check their controls, or set network.hour."
        )
    ),
    Cause.SMALL_INFLOW: (
        marked(
            "With nothing shut, {share:.1%} of demand already goes unmet, because its only "
            "supply is too small an inflow: {names}. Closures count only what they add."
        )
    ),
    Cause.LOW_PRESSURE: (
        marked(
            "With nothing shut, {share:.1%} of demand already lacks pressure, at {count:,} "
            "node(s): {names}. The lowest has {figure:,.1f} m. Closures count only what they "
            "add. Check those nodes, and network.required_pressure."
        )
    ),
    Cause.RUNS_DRY: (
        marked(
            "With nothing shut, a tank runs dry after {figure:.2g} h: {names}. A further "
            "{share:.1%} of demand then goes unmet over the length of an outage, and "
            "unserved_m3 counts only what a closure adds. Check its level and what refills it."
        )
    ),
    Cause.NO_SOLUTION: (
        marked(
            "EPANET finds no solution even with nothing shut, so closures count only the demand "
            "that they cut off. Check the links that do not settle: {names}."
        )
    ),
    Cause.PINNED: (
        marked(
            "With nothing shut, EPANET finds a solution only with some links held open or closed, "
            "and they stay so in every closure: {names}. Check their settings and controls."
        )
    ),
    Cause.UNSURE_STATE: (
        marked(
            "EPANET did not converge at every step up to the hour studied with nothing shut, so "
            "tank levels and pump states may be off. Check the model in EPANET."
        )
    ),
    Cause.NOT_FOLLOWED: (
        marked(
            "EPANET cannot follow the network through the length of an outage even with nothing "
            "shut, so unserved_m3 takes the tanks to last, and may be too low. Check the model in "
            "EPANET."
        )
    ),
}


def fault_remarks(faults: Sequence[Fault]) -> Remarks:
    """All go above the results, but for an island that has next to no demand."""
    notes, alerts = list[str](), list[str]()
    for cause, names, share, figure in faults:
        shown = ", ".join([*names[:_NAMES_SHOWN], *["…"] * (len(names) > _NAMES_SHOWN)])
        text = tr(_SENTENCES[cause], names=shown, count=len(names), share=share, figure=figure)
        (notes if cause is Cause.ISLAND and share <= WORTH_TELLING else alerts).append(text)
    return Remarks.of(notes, alerts=alerts)
