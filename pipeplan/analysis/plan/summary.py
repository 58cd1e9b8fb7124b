"""A run in figures, for `summary.json`."""

from optim.model.solution import Solution
from pipeplan.analysis.plan.consequences import consequence_summary
from pipeplan.analysis.plan.summary_types import (
    BaselineTotals,
    DrawnLoan,
    PlanTotals,
    SolvedSummary,
)
from pipeplan.analysis.plan.works.actions import length_treated
from pipeplan.analysis.provenance import provenance
from pipeplan.language import tr
from pipeplan.pipeline import Study
from pipeplan.stages.programme.notes import gap_covers


def summarise(study: Study) -> SolvedSummary:
    case, programme, solution = study.case, study.programme, study.programme.solution
    return {
        "name": case.title,
        "status": programme.status,
        "objective": case.plan.objective,
        "currency": case.currency,
        "start_year": study.inventory.start_year,
        "years": case.years,
        "discount_rate": case.discount_rate,
        "pipes": solution.problem.pipes,
        "length": float(solution.problem.length.sum()),
        "failures_used": len(study.inventory.failure_pipe),
        "data_issues": len(study.remarks.issues),
        **_figures(study, solution),
        "deferral_cost": solution.problem.deferral_cost,
        "deferral_failures": float(solution.problem.expectations.failures.sum()),
        "benefit": programme.schedule.benefit,
        "benefit_bound": programme.schedule.bound,
        "gap": programme.schedule.gap,
        "gap_covers": _gap_covers(study),
        "rules": ["one_opening"] * (not solution.problem.layout.reopens)
        + [rule.name for rule in programme.instance.rules],
        "finance": {
            "borrowed": float(solution.borrowed.sum()),
            "annuities_after_programme": float(programme.ledger.annuities[case.years :].sum()),
            "borrowing_cost": float(solution.borrowed @ solution.problem.borrowing_cost),
            "grants": float(programme.ledger.grants.sum()),
            "loans": _loans(study),
        },
        "baselines": {name: _baseline(study, name) for name in programme.baselines},
        **consequence_summary(study),
        "model": {
            "kind": study.forecast.kind,
            "given": study.forecast.is_given,
            "replacement_material": study.forecast.replacement_material,
            "parameters": study.forecast.parameters.to_dict("records"),
        },
        "tree": {
            "convention": case.tree.convention,
            "horizon": study.trees.result.horizon,
            "renew_now": int(study.trees.result.renew_now.sum()),
        },
        **provenance(case, study.remarks),
    }


def _loans(study: Study) -> list[DrawnLoan]:
    """Those still running at the start, and the plan's own. The next round reads them."""
    financing, start = study.programme.instance.financing, study.inventory.start_year
    drawn = [(old.year, old.amount, old.terms) for old in financing.earlier_loans]
    drawn += [
        (n, amount, financing.loan) for n, amount in enumerate(study.programme.solution.borrowed)
    ]
    return [
        {"year": start + year, "amount": float(amount), "rate": terms.rate, "term": terms.term}
        for year, amount, terms in drawn
        if amount > 0
    ]


def _gap_covers(study: Study) -> str:
    programme = study.programme
    text = gap_covers(programme.solution.problem.layout, programme.schedule.cover)
    if programme.pressure is None or programme.pressure.sizing is None:
        return text
    sizes = tr(
        "It takes as given the sizes and deadlines chosen for the pressure. Those come from a "
        "search that proves nothing, so cheaper ones may exist."
    )
    return f"{text} {sizes}"


def _baseline(study: Study, name: str) -> BaselineTotals:
    """With the whole budget, and with only what the plan spends."""
    programme = study.programme
    totals: BaselineTotals = {**_figures(study, programme.baselines[name])}
    if name in programme.compared_baselines:
        totals["at_equal_spend"] = _figures(study, programme.compared_baselines[name])
    if name in programme.comparison.spending_all:
        totals["spending_all"] = _figures(study, programme.comparison.spending_all[name])
    return totals


def _figures(study: Study, solution: Solution) -> PlanTotals:
    figures: PlanTotals = {
        "spend": float(solution.spend.sum()),
        "length_renewed": float(solution.length_renewed.sum()),
        "pipes_renewed": len(solution.renewed),
        "worksites": solution.worksites_opened,
        "jobs": solution.jobs,
        "expected_cost": solution.expected_cost,
        "expected_failures": solution.expected_failures,
    }
    if solution.problem.actions:
        figures["length_treated"] = length_treated(solution)
    if study.costs.unserved_m3 is not None:
        figures["expected_unserved"] = float(
            study.costs.unserved_m3 @ solution.failures.sum(axis=1)
        )
    return figures
