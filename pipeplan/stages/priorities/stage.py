"""Each pipe's class of priority and its score (Large and Tomasian, III.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats, Ints
from optim.priorities.electre import ClassLimit, Sorter
from optim.priorities.shares import share_below
from pipeplan.case.sections.priorities import PRIORITY_COLUMNS, Priorities, selects_by_priority
from pipeplan.case.selection import Where
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.values.names import match_names
from pipeplan.remarks import Remarks
from pipeplan.stages.priorities.criteria import SortingCriterion, chosen_criteria
from pipeplan.stages.priorities.figures import PriorityInputs
from pipeplan.stages.priorities.ratings import Rater
from pipeplan.stages.selection import Selector

NO_CLASS = -1
_CLASS_RATIO = 10.0


@dataclass(frozen=True)
class PipePriorities:
    """By pipe in service. A class is a place in `classes`, or `NO_CLASS`.

    values: by (pipe, criterion), turned so that higher is more urgent, as `sorter` takes them.
    selected: whether the case asks for the pipe to be sorted.
    score: NaN where there is none. `points` has its terms, where the case defines it.
    standing: 0 to 100, the weighted share of length that is less urgent on each criterion.
    """

    classes: tuple[str, ...]
    criteria: list[SortingCriterion]
    sorter: Sorter
    values: Floats
    selected: Bools
    pessimistic: Ints
    optimistic: Ints
    score: Floats
    points: pd.DataFrame
    standing: Floats
    remarks: Remarks

    @property
    def columns(self) -> pd.DataFrame:
        classes = (
            pd.Categorical.from_codes(codes, list(self.classes), ordered=True)
            for codes in (self.pessimistic, self.optimistic)
        )
        return pd.DataFrame(dict(zip(PRIORITY_COLUMNS, [*classes, self.score], strict=True)))

    @property
    def orders(self) -> dict[str, Floats]:
        """By baseline: higher goes first, and 0 never. Ties go by score, then by standing."""
        by_class = _places(self.pessimistic, self.score, self.standing)
        return {
            "highest_priority": np.where(self.pessimistic == NO_CLASS, 0, by_class),
            "highest_score": np.where(np.isnan(self.score), 0, _places(self.score, self.standing)),
        }

    @property
    def class_weight(self) -> Floats:
        """1 in the top class, a tenth in the next, and so on down to 0 in the lowest."""
        below_top = self.pessimistic - (len(self.classes) - 1)
        return np.where(self.pessimistic > 0, _CLASS_RATIO**below_top, 0)


def _places(*keys: Floats | Ints) -> Floats:
    """From 1, in the order of the first key, then of the next. Equals share a place."""
    table = pd.DataFrame(dict(enumerate(keys))).fillna(-np.inf)
    return table.groupby(list(table)).ngroup().to_numpy() + 1.0


def sort_pipes(settings: Priorities, evidence: PriorityInputs) -> PipePriorities:
    inventory, select = evidence.inventory, Selector(evidence.inventory)
    if selects_by_priority(settings.model_copy(update={"score": None}), inventory.table):
        raise CaseError(
            tr(
                "priorities.where picks the pipes to sort, so it cannot name their class or "
                "score. Select by a column of the pipes."
            )
        )
    selected = _selection(select, "priorities", settings.where)
    criteria, remarks = chosen_criteria(Rater(settings, evidence, selected))
    values = np.column_stack([one.sign * one.values for one in criteria])
    weights = np.array([one.weight for one in criteria])
    is_own = bool(settings.criteria) and not settings.preset
    sorter = Sorter(_limits(criteria), weights, settings.cut or (0.75 if is_own else 0.6))

    usual = "no_class" if settings.criteria or settings.preset else "skip"
    skips, known = (settings.if_empty or usual) == "skip", ~np.isnan(values)
    classed = selected & (known @ weights > 0 if skips else known.all(axis=1))
    empty = {one.name: selected & np.isnan(one.values) for one in criteria}
    remarks += _listed(inventory, empty, classed)

    length = inventory.active["length"].to_numpy()
    below = [share_below(np.where(selected, one, np.nan), length) for one in values.T]
    counted = np.where(classed, known @ weights, np.nan)
    standing = 100 * np.nan_to_num(np.column_stack(below)) @ weights / counted
    pessimistic, notes = np.where(classed, sorter.pessimistic(values), NO_CLASS), _hidden(inventory)
    if not (pessimistic == len(sorter.limits)).any():
        notes.append(
            tr(
                'No pipe is "{name}": none reaches its limits on criteria that hold {cut:.0%} of '
                "the weight, with no veto. Lower the limits, or priorities.cut.",
                name=settings.classes[-1],
                cut=sorter.cut,
            )
        )
    found = PipePriorities(
        classes=settings.classes,
        criteria=criteria,
        sorter=sorter,
        values=values,
        selected=selected,
        pessimistic=pessimistic,
        optimistic=np.where(classed, sorter.optimistic(values), NO_CLASS),
        score=standing,
        points=pd.DataFrame(),
        standing=standing,
        remarks=remarks + select.remarks + Remarks.of(notes),
    )
    return _with_score(found, settings, evidence) if settings.score else found


def with_priorities(inventory: Inventory, priorities: PipePriorities) -> Inventory:
    """With the classes and the score as columns, for any `where`. The file's own go first."""
    columns = priorities.columns.set_axis(inventory.pipes.index[inventory.in_service])
    columns = columns.reindex(inventory.pipes.index)
    for name in ("priority", "priority_optimistic"):
        columns[name] = columns[name].astype(object).fillna("").astype(str)
    added = [name for name in columns if name not in inventory.table]
    return replace(inventory, pipes=inventory.pipes.join(columns[added]))


def check_class_names(key: str, column: str, wanted: object, classes: Sequence[str]) -> None:
    """Try a `where` on a class without sorting the pipes."""
    if column == "score":
        return
    if not isinstance(wanted, tuple):
        raise CaseError(
            tr(
                "{key}.where.{column}: {column} is text. List its values instead.",
                key=key,
                column=column,
            )
        )
    if unmatched := match_names(pd.Series(classes), wanted).unmatched:
        raise CaseError(*(one.sentence(f"{key}.where.{column}", column) for one in unmatched))


def _hidden(inventory: Inventory) -> list[str]:
    return [
        tr(
            'The pipes have a column "{name}" of their own, so a where means that one. To select '
            "by pipeplan's, rename the column.",
            name=name,
        )
        for name in PRIORITY_COLUMNS
        if name in inventory.table
    ]


def _selection(select: Selector, key: str, where: Where) -> Bools:
    if not (rows := select(key, where)).any():
        raise CaseError(
            tr("{key}.where matches no pipe in service. Widen it, or remove it.", key=key)
        )
    return rows


def _limits(criteria: Sequence[SortingCriterion]) -> tuple[ClassLimit, ...]:
    parts = [[c.sign * c.limits, c.indifference, c.preference, c.veto] for c in criteria]
    return tuple(ClassLimit(*border) for border in np.transpose(parts))  # (limit, part, criterion)


def _listed(inventory: Inventory, empty: dict[str, Bools], classed: Bools) -> Remarks:
    table, notes, issues = inventory.active_table, [], []
    for name, rows in empty.items():
        problem = tr("empty criterion {name}", name=name)
        issues += table.issues(rows & ~classed, inventory.id_column, problem, tr("given no class"))
        issues += table.issues(
            rows & classed, inventory.id_column, problem, tr("sorted on the others")
        )
    lacking = np.any(list(empty.values()), axis=0)
    if count := (lacking & ~classed).sum():
        notes.append(
            tr(
                "{count:,} pipe(s) have an empty criterion, so they have no class, and no rule on "
                'classes takes them in. Fill the cells in, or set priorities.if_empty = "skip".',
                count=count,
            )
        )
    if count := (lacking & classed).sum():
        notes.append(
            tr(
                "{count:,} pipe(s) have an empty criterion, and are sorted on the others.",
                count=count,
            )
        )
    return Remarks.of(notes, issues)


def _with_score(
    found: PipePriorities, settings: Priorities, evidence: PriorityInputs
) -> PipePriorities:
    """The case's own score, in place of the standing. Its `where` may name a class."""
    inventory, score, issues = evidence.inventory, settings.score, []
    assert score
    if "score" in score.where and "score" not in inventory.table:
        raise CaseError(
            tr("priorities.score.where cannot name the score itself. Remove that part.")
        )
    select = Selector(with_priorities(inventory, found))
    rater = Rater(settings, evidence, _selection(select, "priorities.score", score.where))
    terms: dict[str, Floats] = {}
    for number, term in enumerate(score.criteria, start=1):
        points = rater.rate(f"priorities.score.criteria[{number}]", term).values
        weighted = np.where(rater.rows, term.weight * points, np.nan)
        terms[term.column] = terms.get(term.column, 0) + weighted
        issues += inventory.active_table.issues(
            rater.rows & np.isnan(points),
            inventory.id_column,
            tr("empty criterion {name}", name=term.column),
            tr("given no score"),
        )
    table = pd.DataFrame(terms)
    total = table.sum(axis=1, skipna=False).to_numpy()
    count = (rater.rows & np.isnan(total)).sum()
    note = tr("{count:,} pipe(s) have no score, as one of its criteria is empty.", count=count)
    remarks = found.remarks + select.remarks + Remarks.of([note] if count else [], issues)
    return replace(found, score=total, points=table, remarks=remarks)
