"""What changed since the last round's programme, and why."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from optim.model.problem import DEFERRED
from optim.model.rules.rule import Rule
from pipeplan.analysis.plan.works.jobs import worksite_names
from pipeplan.case.selection import in_words
from pipeplan.language import tr, tr_n
from pipeplan.pipeline import Study
from pipeplan.stages.programme.round.delivery import Delivery

_COLUMNS = [
    *("id", "worksite", "length", "previous_year", "year", "change"),
    *("street", "cost", "reason", "previous_id"),
]
_PRICE_MOVED, _FORECAST_MOVED = 0.02, 0.2  # less than this is not given as a reason
Change = dict[Any, Any]


def change_table(study: Study, delivery: Delivery) -> pd.DataFrame:
    """A row for each pipe of either programme, the slipped ones first.

    `cost` is this plan's; for other pipes, the final cost, or else that of the last plan.
    """
    works = delivery.this_round[delivery.this_round["planned_year"].notna()]
    is_twin = (works["pipe"] >= 0) & ~works.index.isin(delivery.by_pipe.index)
    before = works[~is_twin].rename(columns={"planned_year": "previous_year"})
    before = before.assign(cost=before["actual_cost"].fillna(before["planned_cost"]))
    solution, pipes = study.programme.solution, study.inventory.active
    now = pipes.filter(["id", "street", "length"]).assign(
        pipe=pipes.index, worksite=worksite_names(study), year=np.nan, cost=np.nan
    )
    now.loc[solution.planned, "year"] = solution.plan[solution.planned] + delivery.start
    now.loc[solution.planned, "cost"] = solution.cost
    added = now.iloc[np.setdiff1d(solution.planned, before["pipe"])]
    table = pd.concat([before.rename(columns={"year": "built_year"}), added], ignore_index=True)
    today = now.reindex(table["pipe"]).set_axis(table.index)
    table = table.assign(
        year=today["year"], **{n: today[n].fillna(table[n]) for n in ("cost", "worksite", "length")}
    )
    old, new = table["previous_year"], table["year"]
    verdicts = {
        "added": old.isna(),
        "done": table["status"] == "built",
        "slipped": (old < delivery.start) & (table["status"] != "gone"),
        "dropped": new.isna(),
        "earlier": new < old,
        "later": new > old,
    }
    table["change"] = np.select(list(verdicts.values()), list(verdicts), "same")
    table[["street", "previous_id"]] = table[["street", "previous_id"]].fillna("")
    why = _Reasons(study, delivery, table)
    table["reason"] = [why.of(change) for change in table.to_dict("records")]
    table["is_later"] = table["change"] != "slipped"
    table = table.sort_values(["is_later", "change", "worksite", "id"], ignore_index=True)
    return table[_COLUMNS].astype({"previous_year": "Int64", "year": "Int64"})


@dataclass(frozen=True)
class _Reasons:
    """A rule that settles the date is the reason. Otherwise it is what has changed for the pipe
    in the direction of its move, or else for the whole plan.
    """

    study: Study
    delivery: Delivery
    table: pd.DataFrame

    def of(self, change: Change) -> str:
        if change["change"] == "done":
            return self._built(change)
        if change["status"] == "gone":
            return tr("It has left the inventory, and no new pipe shows in its place.")
        if change["change"] == "slipped":
            return self._slipped(change)
        if change["change"] == "same":
            return ""
        is_sooner = change["change"] in ("added", "earlier")
        for reasons in (self._imposed(change), self._own(change, is_sooner)):
            if text := " ".join(reasons):
                return text
        return self._general(change, is_sooner)

    def _built(self, change: Change) -> str:
        if change["source"] == "assumed":
            return tr("Taken as built, as the case assumes that past works were.")
        if change["source"] == "register":
            return tr("The register shows it built.")
        if change["pipe"] < 0 and pd.isna(change["built_year"]):
            return tr("It was due and has left the inventory, so it is taken as built.")
        return tr("The inventory shows it built.")

    def _slipped(self, change: Change) -> str:
        year = int(change["previous_year"])
        if change["status"] == "under_way":
            return tr("Due in {year}, and still under way.", year=year)
        text = (
            tr("Due in {year}, and the register says that it was not built.", year=year)
            if change["source"] == "register"
            else tr("Due in {year}, and nothing shows that it was built.", year=year)
        )
        if pd.notna(change["year"]):
            return f"{text} " + tr("It is planned again for {year}.", year=int(change["year"]))
        return f"{text} " + tr("It competed again, and is not in this programme.")

    def _imposed(self, change: Change) -> Iterator[str]:
        pipe, was = change["pipe"], change["previous_year"] - self.delivery.start
        if change["status"] in ("postponed", "cancelled"):
            yield tr("The register withdraws it from its year.")
        for rule, required, allowed in self._rules:
            if required[pipe]:
                yield tr("Required by {rule}.", rule=in_words(rule.name))
            elif 0 <= was < allowed.shape[1] and not allowed[pipe, int(was)]:
                yield tr("{rule} no longer allows its year.", rule=in_words(rule.name))

    def _own(self, change: Change, is_sooner: bool) -> Iterator[str]:
        pipe, sign = change["pipe"], 1 if is_sooner else -1
        job, solution = self.study.programme.solution.job, self.study.programme.solution
        beside = (
            self._new_failures[job == job[pipe]].sum() if solution.plan[pipe] != DEFERRED else 0
        )
        if is_sooner and (count := self._new_failures[pipe]):
            yield tr_n(
                "{n} new failure since the last plan.",
                "{n} new failures since the last plan.",
                count,
            )
        elif is_sooner and beside:
            yield tr_n("{n} new failure on its job.", "{n} new failures on its job.", beside)
        elif sign * (rise := self._rise["failures"][pipe]) > _FORECAST_MOVED:
            yield tr("Its forecast of failures has changed by {rise:+.0%}.", rise=rise)
        if -sign * (rise := self._rise["price"][pipe]) > _PRICE_MOVED:
            yield tr("Its price has changed by {rise:+.0%}.", rise=rise)
        if sign * (rise := self._rise["failure_cost"][pipe]) > _FORECAST_MOVED:
            yield tr("The cost of its failures has changed by {rise:+.0%}.", rise=rise)

    def _general(self, change: Change, is_sooner: bool) -> str:
        issued, table = self.delivery.issued, self.table
        year = int(change["year" if is_sooner else "previous_year"])
        was, budget = self._old_budgets.get(year), self.study.programme.budget
        if year - self.delivery.start >= len(budget):
            return tr("The programme now ends before {year}.", year=year)
        if (
            is_sooner
            and year > (issued.works if issued.years is None else issued.years)["year"].max()
        ):
            return tr("The last plan had no works as late as {year}.", year=year)
        rise = budget[year - self.delivery.start] / was - 1 if was else 0
        if rise * (1 if is_sooner else -1) > _PRICE_MOVED:
            return tr("The budget of {year} has changed by {rise:+.0%}.", year=year, rise=rise)
        if is_sooner:
            return tr("It is now among the best uses of the money of {year}.", year=year)
        takers = table[table["year"] == year]
        if (takers["change"] == "slipped").any():
            return tr("Works that slipped now take money from {year}.", year=year)
        if self._new_failures[takers["pipe"][takers["change"] != "same"]].any():
            return tr("Pipes with new failures now take money from {year}.", year=year)
        return tr("It is no longer among the best uses of the money of {year}.", year=year)

    @cached_property
    def _rules(self) -> list[tuple[Rule, np.ndarray, np.ndarray]]:
        instance = self.study.programme.instance
        problem = instance.problem
        return [(one, one.required(problem), one.allowed(problem)) for one in instance.works_rules]

    @cached_property
    def _old_budgets(self) -> dict[int, float]:
        years = self.delivery.issued.years
        return {} if years is None else dict(zip(years["year"], years["budget"], strict=True))

    @cached_property
    def _new_failures(self) -> np.ndarray:
        """By pipe: those dated since the last plan began, or that it did not yet count."""
        inventory, since = self.study.inventory, f"{self.delivery.issued.start:04d}-01-01"
        recent = inventory.failure_pipe[inventory.failure_date >= np.datetime64(since)]
        logged = np.bincount(recent, minlength=len(inventory.pipes))[inventory.in_service]
        counted = self.study.forecast.past_failures - self._as_issued["past_failures"].to_numpy()
        return np.asarray(np.fmax(logged, counted).astype(int))

    @cached_property
    def _as_issued(self) -> pd.DataFrame:
        """By pipe in service, its row of the last plan's `pipes.csv`. NaN where there is none."""
        old, ids = self.delivery.issued.pipes, self.study.inventory.active["id"]
        columns = ["length", "past_failures", "failures_next_year", "renewal_cost", "failure_cost"]
        if old is None:
            return pd.DataFrame(np.nan, ids.index, columns)
        return old.drop_duplicates("id").set_index("id")[columns].reindex(ids).set_axis(ids.index)

    @cached_property
    def _rise(self) -> dict[str, np.ndarray]:
        """By pipe. Failures and prices are by the metre, and money is net of inflation."""
        study, old = self.study, self._as_issued
        shrunk = old["length"] / study.inventory.active["length"]
        index = (1 + study.case.finance.inflation) ** (
            self.delivery.start - self.delivery.issued.start
        )
        ratios = {
            "failures": shrunk * study.trees.result.failures[:, 0] / old["failures_next_year"],
            "price": shrunk * study.costs.renewal / old["renewal_cost"] / index,
            "failure_cost": study.costs.failure / old["failure_cost"] / index,
        }
        return {name: (one.where(np.isfinite(one)) - 1).to_numpy() for name, one in ratios.items()}
