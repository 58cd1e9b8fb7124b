"""The ways to colour a map. Lightness and width carry the order, so hue is never needed."""

import math
from collections.abc import Mapping
from itertools import cycle, pairwise

import numpy as np
import pandas as pd

from pipeplan.language import shown, tr
from pipeplan.writing.report.blocks import BLUE, INK, PURPLE, SKY, VERMILION, Shade, Theme
from pipeplan.writing.sentences import names, words

FAINT, _UNKNOWN = "#c9d0d8", "#8793a0"
_VIRIDIS = (  # van der Walt and Smith's scale, short of its palest yellow
    *("#440154", "#482475", "#414487", "#355f8d", "#2a788e"),
    *("#21918c", "#22a884", "#44bf70", "#7ad151", "#bddf26"),
)
_HEAT = (FAINT, "#f6c35b", "#ec7f2b", "#bc3754", "#57106e")
_ACTIONS = (BLUE, VERMILION, PURPLE, SKY, INK)
_FAILURES_PER_KM = (0.1, 0.25, 0.5, 1.0)
_UNSERVED = (0.0001, 0.001, 0.01, 0.05)
_DEAREST = (0.5, 0.75, 0.9, 0.98)


def by_year(pipes: pd.DataFrame, first: int, years: int) -> Theme:
    """A long programme has several years to a colour."""
    span = math.ceil(years / len(_VIRIDIS))
    starts = range(first, first + years, span)
    colours = np.linspace(0, len(_VIRIDIS) - 1, len(starts)).round().astype(int)
    shades = [
        Shade(words.period(start, min(span, first + years - start)), _VIRIDIS[n], 3.2 - n / 50)
        for start, n in zip(starts, colours.tolist(), strict=True)
    ]
    classes = ((pipes["year"] - first) // span).fillna(len(shades)).astype(int)
    if "verdict" in pipes:  # not all of the works are renewals
        return Theme(tr("Year"), tr("Year of the works"), [*shades, _no_works()], classes)
    kept = Shade(tr("Not renewed"), FAINT, 1)
    return Theme(tr("Renewal year"), tr("Renewed in"), [*shades, kept], classes)


def _no_works() -> Shade:
    return Shade(tr("No works"), FAINT, 1)


def by_action(pipes: pd.DataFrame, actions: Mapping[str, str]) -> Theme:
    """`actions` gives the label of each."""
    shades = [
        Shade(actions[action], colour, max(3.4 - 0.6 * n, 1.4))
        for n, (action, colour) in enumerate(zip(actions, cycle(_ACTIONS), strict=False))
    ]
    classes = pipes["action"].map({action: n for n, action in enumerate(actions)})
    return Theme(
        tr("Action"),
        tr("What is done"),
        [*shades, _no_works()],
        classes.fillna(len(shades)).astype(int),
    )


def by_risk(pipes: pd.DataFrame, first: int) -> Theme:
    title = tr("Failures per km expected in {year}, if not renewed", year=first)
    labels = [shown(edge, "g") for edge in _FAILURES_PER_KM]
    return _graded(tr("Risk"), title, pipes["failures_per_km"], _FAILURES_PER_KM, labels)


def by_criticality(pipes: pd.DataFrame, reference: pd.DataFrame, currency: str) -> Theme | None:
    """With no network, the cost of a failure stands in, graded as in `reference`, if it varies."""
    if "unserved_share" in pipes:
        title = tr("Share of demand unserved while the pipe is shut")
        labels = [words.percent(edge) for edge in _UNSERVED]
        return _graded(tr("Criticality"), title, pipes["unserved_share"], _UNSERVED, labels)
    costs = reference["failure_cost"]
    if not len(dearer := costs[costs > costs.min()]):
        return None
    tops = [*costs.quantile(_DEAREST, interpolation="lower").clip(lower=dearer.min())]
    edges = tuple(sorted(set(tops)))
    title = words.in_currency(tr("Cost of one failure"), currency)
    labels = [shown(edge, ",.0f") for edge in edges]
    return _graded(tr("Criticality"), title, pipes["failure_cost"], edges, labels)


def by_inspection(worksite: pd.Series) -> Theme:
    """`worksite` is empty for a pipe that is not on the list."""
    shades = [Shade(tr("Worth surveying"), VERMILION, 3.4), Shade(tr("Other pipes"), FAINT, 1)]
    return Theme(tr("To survey"), tr("Surveys worth making"), shades, worksite.isna().astype(int))


def by_survey_result(pipes: pd.DataFrame) -> Theme:
    """The worst result comes first."""
    results = pipes.groupby("survey_result")["survey_factor"].first().sort_values(kind="stable")
    labels = [tr("Not surveyed"), *map(str, results.index)]
    grades = results.index.get_indexer(pd.Index(pipes["survey_result"])) + 1
    return _ordered(tr("Condition"), tr("Survey result"), labels, grades, "")


def by_priority(classes: pd.Series) -> Theme:
    """`classes` is a categorical, least urgent first."""
    labels, grades = list(classes.cat.categories), classes.cat.codes.to_numpy()
    return _ordered(tr("Class"), tr("Class of priority"), labels, grades, tr("No class"))


def by_score(scores: pd.Series) -> Theme | None:
    if not len(higher := scores[scores > scores.min()]):
        return None
    tops = scores.quantile(_DEAREST, interpolation="lower").clip(lower=higher.min())
    edges = tuple(sorted({float(f"{top:.3g}") for top in tops}))
    return _graded(tr("Score"), tr("Score"), scores, edges, [shown(edge, "g") for edge in edges])


def by_change(pipes: pd.DataFrame, base: pd.DataFrame, name: str) -> Theme:
    before = pipes["id"].map(base.set_index("id")["year"]).to_numpy(float)
    after = pipes["year"].to_numpy(float)
    kinds = {
        Shade(names.change("added").capitalize(), BLUE, 3.4): np.isnan(before) & ~np.isnan(after),
        Shade(names.change("dropped").capitalize(), VERMILION, 3.3): np.isnan(after)
        & ~np.isnan(before),
        Shade(names.change("earlier").capitalize(), SKY, 2.6): after < before,
        Shade(names.change("later").capitalize(), PURPLE, 2.5): after > before,
        Shade(tr("Same year"), INK, 1.6): after == before,
    }
    classes = np.select(list(kinds.values()), list(range(len(kinds))), len(kinds))
    shades = [*kinds, Shade(tr("In neither plan"), FAINT, 1)]
    return Theme(tr("Change"), tr("Against {plan}", plan=name), shades, pd.Series(classes))


def _graded(
    name: str, title: str, values: pd.Series, edges: tuple[float, ...], labels: list[str]
) -> Theme:
    """The worst class comes first. A value on an edge goes in the class above it."""
    between = (tr("{low} to {high}", low=low, high=high) for low, high in pairwise(labels))
    texts = [
        tr("Under {limit}", limit=labels[0]),
        *between,
        tr("{limit} or more", limit=labels[-1]),
    ]
    grades = np.searchsorted(edges, values.to_numpy(float), side="right")
    return _ordered(name, title, texts, np.where(values.isna(), -1, grades), tr("Not known"))


def _ordered(name: str, title: str, texts: list[str], grades: np.ndarray, unknown: str) -> Theme:
    """`grades` are places in `texts`, from the mildest; -1 is `unknown`."""
    heats = np.linspace(0, len(_HEAT) - 1, len(texts)).round().astype(int).tolist()
    shades = [Shade(text, _HEAT[n], 1 + n * 0.55) for text, n in zip(texts, heats, strict=True)]
    shades = shades[::-1] + [Shade(unknown, _UNKNOWN, 1.0)] * bool((grades < 0).any())
    return Theme(name, title, shades, pd.Series(len(texts) - 1 - grades.astype(int)))
