"""Five-year plans on Kitchener's own history: today's, and those of an earlier release."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.commands import RELEASE, release
from benchmarks.measure import SHARED_DATA, Figure
from pipeplan.analysis.replay.ratio import Ratio, observed_over_baseline, observed_over_claimed
from pipeplan.analysis.replay.record import Record
from pipeplan.analysis.replay.study import ReplayData, replay_case
from pipeplan.case import load_case
from pipeplan.executor import open_executor
from pipeplan.pipeline import Chain

KITCHENER = SHARED_DATA / "kitchener"
STARTS, YEARS, BUDGETS = (2012, 2015, 2017), 5, (1_500_000, 5_000_000)


def replayed(budget: int, *, replanned: bool = False) -> ReplayData:
    keys = {"years": YEARS, "budget.annual": budget, "plan.objective": "failures"}
    keys |= {"replay.starts": list(STARTS), "replay.replanned": replanned}
    with open_executor() as executor:
        return replay_case(Chain(load_case(KITCHENER, overrides=keys), executor=executor))


def released(record: Record) -> pd.DataFrame:
    """A row a plan: the release's `run` on the records cut at its start. Empty without git."""
    rows = []
    with release() as old:
        for start, budget in product(STARTS, BUDGETS) if old else ():
            keys = [f"start_year={start}", f"failures.observed_to={start - 1}-12-31"]
            keys += [f"years={YEARS}", f"budget.annual={budget}", "plan.objective=failures"]
            out = old.run("run", KITCHENER, *(f"--set={key}" for key in keys)).out
            rows.append(_scored(out, range(start, start + YEARS), record))
    return pd.DataFrame(rows)


def _scored(out: Path, window: range, record: Record) -> dict[str, float]:
    works, pipes, years = (
        pd.read_csv(out / f"{name}.csv", dtype={"id": str})
        for name in ("programme", "pipes", "years")
    )
    after = np.array(window) >= works[["year"]].to_numpy()
    low, high = (years[f"failures_if_nothing_renewed_{end}"] for end in ("low", "high"))
    return {
        "claimed": works["failures_avoided"].sum(),
        "observed": record.failures(works["id"], window)[after].sum(),
        "held": pd.Series(record.failures(pipes["id"], window).sum(0)).between(low, high).mean(),
    }


def _range(ratio: Ratio | None) -> str:
    return "none" if ratio is None else f"{ratio.low:.2f} to {ratio.high:.2f}"


def measure() -> Iterator[Figure]:
    if not KITCHENER.is_dir():
        return
    replays = [replayed(budget) for budget in BUDGETS]
    cells = pd.concat([one.cells for one in replays], ignore_index=True)
    plan, baseline = (cells[cells["rule"] == rule] for rule in ("plan", "most_past_failures"))
    claimed, observed = plan["claimed"].sum(), plan["observed"].sum()
    ranges = replays[0].summary["yearly_ranges"]
    old = released(Record(Chain(load_case(KITCHENER)).inventory))

    def before(figure: str) -> str:
        if old.empty:
            return f"{RELEASE} is not in this checkout"
        totals = old.sum()
        ratio, held = totals["observed"] / totals["claimed"], old["held"].mean()
        return f"{RELEASE}: {figure.format(**totals, ratio=ratio, share=held)}"

    yield Figure(
        "Real over claimed, six five-year plans on Kitchener",
        f"{observed / claimed:.2f}",
        "0.85 to 1.15",
        f"{observed} of {claimed:.1f}; 90 % interval {_range(observed_over_claimed(plan))}. "
        + before("{ratio:.2f}, {observed:.0f} of {claimed:.1f}"),
    )
    yield Figure(
        "Real years within their 90 % range",
        f"{ranges['held'] / ranges['of']:.0%}",
        "80% or more",
        f"{ranges['held']} of {ranges['of']}. " + before("{share:.0%}"),
    )
    yield Figure(
        "Real failures avoided",
        f"{observed}",
        "no fewer than the release",
        before("{observed:.0f}"),
    )
    yield Figure(
        "Real lead over the most failed first",
        f"{observed / baseline['observed'].sum() - 1:+.0%}",
        "+10%",
        f"{observed} against {baseline['observed'].sum()}; 90 % interval of their ratio "
        f"{_range(observed_over_baseline(plan, baseline))}; claimed "
        f"{claimed / baseline['claimed'].sum() - 1:+.0%}",
    )
