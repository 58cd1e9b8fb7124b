"""A pipe's renewal tree as an SVG, after Werey (2000, chapter 6).

Years run across and further failures run down. As in her figures, a box is a decision and a circle
is chance. The picture has no script, style sheet or id, so any number can share a page.
"""

import textwrap
from collections.abc import Iterator
from html import escape
from itertools import accumulate

from pipeplan.analysis.reasons.tree_states import LEAST_SHOWN, RENEW, WAIT, TreeStates
from pipeplan.language import spoken, tr
from pipeplan.writing.tree import wording

_INK, _LINE, _WHITE, _PLANNED = "#1d2733", "#66727f", "#ffffff", "#fdf0cf"
_RENEWAL, _ACTION = "#b34700", "#00639b"  # dark enough for white text
_MARGIN, _LEFT, _LEAST_WIDTH = 16, 96, 720
_BOX_WIDTH, _BOX_HEIGHT, _COLUMN, _ROW_GAP, _LINE_HEIGHT = 68, 34, 104, 22, 19
_LETTER_WIDTH, _LETTERS_IN_A_BOX = 7.2, 10


def draw_tree(tree: TreeStates, reason: str) -> str:
    """`reason` is why the plan gives the pipe its date, or none."""
    planned = tree.planned_year if tree.planned_year in tree.years else None
    years = range(tree.years[0], max(tree.shown["year"].max(), planned or 0) + 1)
    width = max(_LEFT + len(years) * _COLUMN, _LEAST_WIDTH)
    lefts = {year: _LEFT + column * _COLUMN for column, year in enumerate(years)}
    lead = f"{wording.what_it_says(tree)} {wording.beside_the_plan(tree)}"
    heading, y = _paragraph(wording.title(tree), _MARGIN, width, font_weight="bold")
    introduction, top = _paragraph(lead, y + 6, width)
    *tops, bottom = accumulate(_row_heights(tree), initial=top + 62)

    key = tr(
        "A circle is the year's chance: the line runs level if the pipe holds, and down if it "
        "fails. The thicker the line, the likelier."
    )
    for name in map(wording.decision_name, tree.shown["decision"].unique()):
        if _shortened(name) != name:
            key += " " + tr("“{short}” stands for “{name}”.", short=_shortened(name), name=name)
    why, y = _paragraph(tr("In the plan: {reason}", reason=reason), bottom, width)
    legend, y = _paragraph(f"{wording.how_to_read(tree)} {key}", y + 6, width)
    parts = [
        _tag("title", escape(wording.title(tree))),
        _tag("desc", escape(" ".join([lead, *_read_aloud(tree)]))),
        _tag("rect", width=width, height=y + _MARGIN, fill=_WHITE),
        heading,
        introduction,
        *_axes(tree, lefts, tops, top + 12, bottom - 10),
        *_branches(tree, lefts, tops),
        *_boxes(tree, lefts, tops),
        why,
        legend,
    ]
    return _tag(
        "svg",
        "\n".join(["", *parts, ""]),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {y + _MARGIN}",
        width=width,
        height=y + _MARGIN,
        role="img",
        lang=spoken(),
        font_family="Arial, Helvetica, sans-serif",
        font_size=14,
        fill=_INK,
    )


def _row_heights(tree: TreeStates) -> list[int]:
    """A row is as high as its state with the most decisions."""
    stacked = tree.shown.groupby(["failures", "year"]).size().groupby("failures").max()
    rows = range(stacked.index.max() + 1)
    return [int(stacked.get(row, 1)) * _BOX_HEIGHT + _ROW_GAP for row in rows]


def _axes(
    tree: TreeStates, lefts: dict[int, int], tops: list[int], top: int, bottom: int
) -> Iterator[str]:
    for year, left in lefts.items():
        middle = left + _BOX_WIDTH / 2
        if year == tree.planned_year:
            size = {"width": _BOX_WIDTH + 16, "height": bottom - top}
            yield _tag("rect", "", x=left - 8, y=top, rx=6, fill=_PLANNED, **size)
            yield _text(tr("in the plan"), middle, top + 17, font_size=12)
        yield _text(str(year), middle, top + 38, font_weight="bold")
    for line, words in enumerate(textwrap.wrap(tr("Further failures"), 12, break_long_words=False)):
        yield _text(words, 6 + _LEFT / 2 - 8, top + 24 + 14 * line, font_size=12)
    for failures, row in enumerate(tops):
        yield _text(wording.count_name(tree, failures), _LEFT / 2 - 2, row + 22, font_weight="bold")


def _branches(tree: TreeStates, lefts: dict[int, int], tops: list[int]) -> Iterator[str]:
    """The likely moves between the states shown, and the likeliest one into each."""
    drawn = set(zip(tree.shown["year"], tree.shown["failures"], strict=True))
    waits = tree.shown[tree.shown["decision"] == WAIT]
    moves = tree.moves.merge(waits[["year", "failures"]])
    likeliest = moves.groupby(["year", "then"])["probability"].transform("max")
    half = _BOX_HEIGHT / 2
    for move in moves[moves["probability"] >= likeliest.clip(upper=LEAST_SHOWN)].itertuples():
        if (move.year + 1, move.then) in drawn:
            start = f"{lefts[move.year] + _BOX_WIDTH + 8} {tops[move.failures] + half}"
            end = f"{lefts[move.year + 1]} {tops[move.then] + half}"
            thickness = round(0.6 + 3.4 * move.probability**0.5, 1)
            yield _tag("path", d=f"M{start}L{end}", stroke=_LINE, stroke_width=thickness)
    for state in waits.itertuples():
        x, y = lefts[state.year] + _BOX_WIDTH + 6, tops[state.failures] + half
        yield _tag("circle", cx=x, cy=y, r=5, fill=_WHITE, stroke=_INK)


def _boxes(tree: TreeStates, lefts: dict[int, int], tops: list[int]) -> Iterator[str]:
    """Waiting comes first in its state, on the line of the branches."""
    for (year, failures), rows in tree.shown.groupby(["year", "failures"]):
        in_order = rows.sort_values("decision", key=lambda names: names != WAIT, kind="stable")
        for place, state in enumerate(in_order.itertuples()):
            x, y = lefts[year], tops[failures] + place * _BOX_HEIGHT
            fill = {WAIT: _WHITE, RENEW: _RENEWAL}.get(state.decision, _ACTION)
            ink = _INK if state.decision == WAIT else _WHITE
            name, middle = wording.decision_name(state.decision), x + _BOX_WIDTH / 2
            odds = wording.chance(state.probability)
            size = {"width": _BOX_WIDTH, "height": _BOX_HEIGHT}
            box = [
                _tag("title", escape(name)),
                _tag("rect", "", x=x, y=y, fill=fill, stroke=_INK, **size),
                _text(_shortened(name), middle, y + 14, font_size=12, fill=ink),
                _text(odds, middle, y + 29, font_size=13, font_weight="bold", fill=ink),
            ]
            yield _tag("g", "".join(box))


def _shortened(name: str) -> str:
    return name if len(name) <= _LETTERS_IN_A_BOX else f"{name[: _LETTERS_IN_A_BOX - 1].rstrip()}…"


def _read_aloud(tree: TreeStates) -> Iterator[str]:
    """Every box, for a screen reader."""
    for year, cells in wording.entries(tree).items():
        for failures, entry in cells.items():
            count = wording.count_name(tree, failures)
            yield tr(
                "{year}, further failures {count}: {entry}.", year=year, count=count, entry=entry
            )


def _paragraph(words: str, top: int, width: int, **style: object) -> tuple[str, int]:
    """Its markup, and where it ends."""
    letters = min(int((width - 2 * _MARGIN) / _LETTER_WIDTH), 140)
    lines = [
        _tag("text", escape(line), x=_MARGIN, y=top + 14 + number * _LINE_HEIGHT, **style)
        for number, line in enumerate(textwrap.wrap(words, letters))
    ]
    return "\n".join(lines), top + len(lines) * _LINE_HEIGHT


def _text(words: str, middle: float, baseline: float, **style: object) -> str:
    return _tag("text", escape(words), x=middle, y=baseline, text_anchor="middle", **style)


def _tag(name: str, markup: str = "", /, **attributes: object) -> str:
    pairs = (f' {key.replace("_", "-")}="{escape(str(one))}"' for key, one in attributes.items())
    return f"<{name}{''.join(pairs)}>{markup}</{name}>"
