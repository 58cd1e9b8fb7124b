"""The debt and the savings that the last round passes to this one."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from optim.model.financing import EarlierLoan, Loan
from pipeplan.language import tr
from pipeplan.remarks import Remarks
from pipeplan.stages.programme.round.delivery import Delivery
from pipeplan.stages.programme.settings import ProgrammeSettings


@dataclass(frozen=True)
class CarriedIn:
    savings: float = 0.0
    loans: tuple[EarlierLoan, ...] = ()
    remarks: Remarks = field(default_factory=Remarks)


def carried_in(settings: ProgrammeSettings, delivery: Delivery | None, start: int) -> CarriedIn:
    """What the case states replaces what the last plan's folder gives."""
    finance, notes, alerts = settings.finance, list[str](), list[str]()
    stated = [one.model_dump() for one in finance.earlier_loans or ()]
    if finance.earlier_loans is None and delivery:
        stated = list(_issued_loans(settings, delivery, alerts))
    loans = tuple(
        EarlierLoan(one["year"] - start, one["amount"], Loan(one["rate"], one["term"], 0))
        for one in stated
        if one["year"] < start <= one["year"] + one["term"]
    )
    if late := [one.year for one in finance.earlier_loans or () if one.year >= start]:
        alerts.append(
            tr(
                "finance.earlier_loans has a loan of {year}, which is not before the programme. "
                "It is left out.",
                year=late[0],
            )
        )
    if loans and finance.earlier_loans is None:
        notes.append(
            tr(
                "The loans that earlier plans drew before {year} are taken as drawn: {amount:,.0f}"
                " in all. Their annuities come out of the budget. If they differ, list them in "
                "finance.earlier_loans.",
                year=start,
                amount=sum(loan.amount for loan in loans),
            )
        )
    savings = finance.savings
    if savings is None and delivery and settings.budget.carry_over:
        savings = _savings(settings, delivery, notes)
    is_unstated = finance.savings is None and finance.earlier_loans is None
    matters = is_unstated and (settings.budget.carry_over or finance.loan)
    if matters and delivery and delivery.issued.years is None:
        alerts.append(
            tr(
                "{file} does not say what was borrowed or saved, so neither is carried in. "
                "Name the whole result folder in replan.previous, or set finance.savings and "
                "finance.earlier_loans.",
                file=delivery.issued.name,
            )
        )
    return CarriedIn(savings or 0.0, loans, Remarks.of(notes, alerts=alerts))


def _issued_loans(
    settings: ProgrammeSettings, delivery: Delivery, alerts: list[str]
) -> Iterator[dict[str, Any]]:
    """Results that do not record their loans' terms are taken to have had today's."""
    issued, terms = delivery.issued, settings.finance.loan
    if (recorded := issued.summary.get("finance", {}).get("loans")) is not None:
        yield from recorded
    elif issued.years is not None:
        drawn = issued.years[
            (issued.years["borrowed"] > 0) & (issued.years["year"] < delivery.start)
        ]
        if terms:
            for year, amount in zip(drawn["year"], drawn["borrowed"], strict=True):
                yield {"year": int(year), "amount": amount, "rate": terms.rate, "term": terms.term}
        elif len(drawn):
            alerts.append(
                tr(
                    "The last plan borrowed {amount:,.0f} on terms that are not known, so no "
                    "annuity is counted. List its loans in finance.earlier_loans.",
                    amount=drawn["borrowed"].sum(),
                )
            )


def _savings(settings: ProgrammeSettings, delivery: Delivery, notes: list[str]) -> float:
    """What the plan was to leave, plus what its works were to cost, less what was built cost."""
    years, start = delivery.issued.years, delivery.start
    if years is None or years.empty or start < years["year"].min():
        return 0.0
    past = years[years["year"] < start]
    left = past["left"].iloc[-1] if len(past) else years["carried_in"].iloc[0]
    actions = settings.priced_actions.offered if settings.priced_actions else ()
    own_budget = [one.section.name for one in actions if one.section.budget is not None]
    works = delivery.this_round[~delivery.this_round["action"].isin(own_budget)]
    built = works[works["status"] == "built"]
    due, paid = (
        works[works["planned_year"] < start],
        built["actual_cost"].fillna(built["planned_cost"]),
    )
    balance = float(
        left + (due["planned_cost"] * _own_share(due)).sum() - (paid * _own_share(built)).sum()
    )
    if np.isnan(balance):
        return 0.0
    if balance < 0:
        notes.append(
            tr(
                "The works built cost {amount:,.0f} more than the past years' money, so nothing is "
                "carried in. If {year} must pay for that, lower its budget.",
                amount=-balance,
                year=start,
            )
        )
    elif balance:
        notes.append(
            tr(
                "{amount:,.0f} is carried into {year}: what the last plan left, corrected for the "
                "works not built and for final costs. If the accounts differ, set finance.savings.",
                amount=balance,
                year=start,
            )
        )
    if unknown := paid.isna().sum():
        notes.append(
            tr(
                "{count:,} pipe(s) were renewed outside the plan at no known cost, which the "
                "savings leave out.",
                count=unknown,
            )
        )
    return max(balance, 0.0)


def _own_share(works: pd.DataFrame) -> pd.Series:
    """The part of the cost that no grant pays."""
    return 1 - (works["grant"] / works["planned_cost"]).fillna(0)
