"""The shape of a run's summary, which is a plain dictionary and is written as `summary.json`.

docs/reference/results.md says what each key holds.
"""

from typing import Any, Literal, NotRequired, TypedDict

from pipeplan.analysis.provenance import Provenance

LaterBudget = float | Literal["unlimited"]


class PlanTotals(TypedDict):
    spend: float
    length_renewed: float
    pipes_renewed: int
    worksites: int
    jobs: int
    expected_cost: float
    expected_failures: float
    length_treated: NotRequired[float]
    expected_unserved: NotRequired[float]


class BaselineTotals(PlanTotals):
    at_equal_spend: NotRequired[PlanTotals]
    spending_all: NotRequired[PlanTotals]


class DrawnLoan(TypedDict):
    year: int
    amount: float
    rate: float
    term: int


class FinanceTotals(TypedDict):
    loans: list[DrawnLoan]
    borrowed: float
    annuities_after_programme: float
    borrowing_cost: float
    grants: float


class ConsequenceTotals(TypedDict):
    repair_cost: float
    leakage_cost: float
    social_cost: float
    failure_cost_parts: dict[str, float]
    network: NotRequired[dict[str, Any]]


class ModelSummary(TypedDict):
    kind: str
    given: bool
    replacement_material: str | None
    parameters: list[dict[str, Any]]


class TreeSummary(TypedDict):
    convention: str
    horizon: int
    renew_now: int


class SolvedSummary(PlanTotals, ConsequenceTotals, Provenance):
    """What is known once the plan is solved, before any analysis of it."""

    name: str
    status: str
    objective: str
    currency: str
    start_year: int
    years: int
    discount_rate: float
    pipes: int
    length: float
    failures_used: int
    data_issues: int
    deferral_cost: float
    deferral_failures: float
    benefit: float
    benefit_bound: float
    gap: float
    gap_covers: str
    rules: list[str]
    finance: FinanceTotals
    baselines: dict[str, BaselineTotals]
    model: ModelSummary
    tree: TreeSummary


class ActionTotals(TypedDict):
    jobs: int
    pipes: int
    length: float
    spend: float


class RuleCost(TypedDict):
    cost: float
    cost_low: float
    cost_high: float


class JobRulesCost(RuleCost):
    rules: list[str]
    jobs_without: int


class StabilityCost(RuleCost):
    threshold: float
    pipes_published: int
    pipes_moved: int
    pipes_moved_without: int


class LastRoundSummary(TypedDict):
    start_year: int
    planned_length: float
    planned_cost: float | None
    built_length: float
    early_length: float
    unplanned_length: float
    slipped_length: float
    actual_cost: float | None
    compared_planned_cost: float
    compared_actual_cost: float
    overrun: float
    costed_jobs: int
    costed_jobs_needed: int | None


class ImposedWorks(TypedDict):
    rules: list[str]
    pipes: int
    length: float
    spend: float
    cost: float | None
    cost_low: float | None
    cost_high: float | None
    spend_without: float | None


class BudgetMisfit(TypedDict, total=False):
    """Given only where the budget keeps works out."""

    smallest_job: float | None
    most_left: float
    carry_over_helps: bool


class UnspentMoney(BudgetMisfit):
    reason: str
    funds: float
    share_spent: float
    rules: list[str]
    held_back: float


class CapacitySummary(TypedDict):
    minimum_pressure: float | None
    nodes_below: int
    first_year_below: int | None
    pipes_required: int
    length_required: float
    length_enlarged: float
    cost: float


class DrawnRange(TypedDict):
    mean: float
    low: float
    high: float


class SimulationSummary(TypedDict):
    runs: int
    quantiles: list[float]
    failures: DrawnRange
    failures_if_nothing_renewed: DrawnRange
    total_cost: DrawnRange
    total_cost_if_nothing_renewed: DrawnRange
    failures_avoided: DrawnRange
    overrun_chance: float | None
    reserve: float | None
    leaves_out: str


class WorksTotals(TypedDict):
    pipes: int
    length: float
    spend: float
    failures_avoided: float


class FirmnessSummary(TypedDict):
    versions: int
    models: list[str]
    price_variation: float
    firm_from: float
    firm: WorksTotals
    marginal: WorksTotals


class RatioInterval(TypedDict):
    value: float
    low: float
    high: float | None


class ReplayedRule(TypedDict):
    rule: str
    observed: int
    plan_over_rule: RatioInterval | None
    lead_verdict: str


class QuickReplaySummary(TypedDict):
    starts: list[int]
    claimed: float
    observed: int
    observed_over_claimed: RatioInterval
    verdict: str
    observed_most_past_failures: int
    toughest_rule: ReplayedRule


class ReplayedLead(TypedDict):
    verdict: str
    rule: str | None


class OutlookNeed(TypedDict):
    level_financing: float
    programme_investment: float
    mean_renewal_rate: float
    until: int
    assumed: bool


class InspectionSummary(TypedDict):
    candidates: int
    paying: int
    chosen: int
    budget: float | None
    length: float
    cost: float
    value: float
    net_saving: float


class RunSummary(SolvedSummary):
    """With the entries that each of `run_data.ANALYSES` adds. A new entry is declared here."""

    actions: NotRequired[dict[str, ActionTotals]]
    job_rules: JobRulesCost | None
    imposed: ImposedWorks | None
    last_round: NotRequired[LastRoundSummary]
    stability: NotRequired[StabilityCost]
    unspent: UnspentMoney | None
    capacity: NotRequired[CapacitySummary]
    simulation: SimulationSummary
    firmness: FirmnessSummary
    quick_replay: QuickReplaySummary | None
    replayed_lead: ReplayedLead
    never_renew_cost: float
    budget_after: LaterBudget
    replanned_spend: float
    replanned_spend_low: float
    replanned_spend_high: float
    replanned_rules_left_out: list[str]
    break_even_factor: float | None
    break_even_failure_cost: float | None
    inspections: NotRequired[InspectionSummary]
    outlook_need: NotRequired[OutlookNeed]
    risk_matrix: NotRequired[dict[str, Any]]
