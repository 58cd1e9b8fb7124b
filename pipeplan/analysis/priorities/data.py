"""All that is written of the priorities, as plain data."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.analysis.materials import MaterialNames, material_names
from pipeplan.analysis.plan.facts import Geometry, geometry_of
from pipeplan.analysis.priorities.matrix import risk_matrix
from pipeplan.analysis.priorities.other_weights import DRAWS, try_other_weights
from pipeplan.analysis.priorities.reasons import class_reasons
from pipeplan.analysis.provenance import provenance
from pipeplan.case.assumed import illustration
from pipeplan.language import tr
from pipeplan.pipeline import Chain
from pipeplan.remarks import Remarks
from pipeplan.stages.priorities import PipePriorities, PriorityInputs
from survival.arrays import calendar_year


@dataclass(frozen=True, eq=False)
class PrioritiesData:
    """Each table is the file of its name. `priorities` is by pipe in service, as `geometry` is."""

    summary: dict[str, Any]
    priorities: pd.DataFrame
    classes: pd.DataFrame
    criteria: pd.DataFrame
    risk_matrix: pd.DataFrame
    geometry: Geometry | None
    remarks: Remarks
    materials: MaterialNames

    def with_material_names(self) -> "PrioritiesData":
        return replace(self, priorities=self.materials.in_table(self.priorities))


def priorities_data(chain: Chain) -> PrioritiesData:
    case, evidence, found = chain.case, chain.evidence, chain.sorted_pipes
    inventory, settings = evidence.inventory, case.priorities
    pipes, length = inventory.active, inventory.active["length"].to_numpy()
    chain.progress(tr("Trying other weights"), None)
    others = try_other_weights(found, length, case.seed)
    with case.named_in_errors():
        matrix = risk_matrix(settings, evidence)
    grades = {"likelihood": matrix.likelihood.grade, "consequence": matrix.consequence.grade}
    table = pd.concat([pipes["id"], found.columns], axis=1).assign(
        top_share=others.top_share,
        **{name: pd.arrays.IntegerArray(grade, grade == 0) for name, grade in grades.items()},
        **dict(pipes.filter(["street", "zone", "material", "diameter", "length"])),
        laid=calendar_year(pipes["laid"].to_numpy()),
        **dict(zip(_columns(found), (one.values for one in found.criteria), strict=True)),
        **dict(found.points.add_prefix("points_")),
        reason=class_reasons(found),
    )
    assumed = illustration(
        case, uses_prices=evidence.costs is not None, uses_model=evidence.forecast is not None
    )
    remarks, geometry = (
        assumed.remarks + found.remarks + _evidence_remarks(evidence) + case.remarks,
        geometry_of(inventory),
    )
    summary = {
        "name": case.title,
        "start_year": inventory.start_year,
        "pipes": len(pipes),
        "length": float(length.sum()),
        "classes": list(found.classes),
        "criteria": settings.preset or ("own" if settings.criteria else "default"),
        "cut": found.sorter.cut,
        "own_score": settings.score is not None,
        "failure_model": evidence.forecast.kind if evidence.forecast else None,
        "failure_model_given": bool(evidence.forecast and evidence.forecast.is_given),
        "other_weights": {
            "draws": DRAWS,
            "top_kept_mean": others.kept_mean,
            "top_kept_least": others.kept_least,
            "top_kept_firmly": others.kept_firmly,
        },
        "risk_matrix": matrix.summary(),
        **provenance(case, remarks),
    }
    return PrioritiesData(
        summary=summary,
        priorities=table.iloc[inventory.file_order].reset_index(drop=True),
        classes=_class_table(found, evidence),
        criteria=_criterion_table(found).join(others.by_criterion),
        risk_matrix=matrix.table(),
        geometry=geometry and geometry.take(inventory.file_order),
        remarks=remarks,
        materials=material_names(inventory),
    )


def _columns(found: PipePriorities) -> list[str]:
    """Each criterion's column in `priorities.csv`. A case may use one pipe column twice."""
    names = [one.name for one in found.criteria]
    return [
        f"criterion_{name}" if names.count(name) == 1 else f"criterion_{name}_{number}"
        for number, name in enumerate(names, start=1)
    ]


def _class_table(found: PipePriorities, evidence: PriorityInputs) -> pd.DataFrame:
    """The most urgent first. Shares are of the whole network."""
    length = evidence.inventory.active["length"].to_numpy()

    def total(classes: np.ndarray, amounts: np.ndarray | None) -> np.ndarray:
        return np.bincount(classes + 1, amounts, len(found.classes) + 1)[:0:-1]

    table = pd.DataFrame(
        {
            "priority": found.classes[::-1],
            "pipes": total(found.pessimistic, None),
            "length": total(found.pessimistic, length),
            "length_share": total(found.pessimistic, length) / length.sum(),
            "length_optimistic": total(found.optimistic, length),
        }
    )
    if evidence.forecast is None or not (failures := evidence.next_year.expected).any():
        return table
    return table.assign(failure_share=total(found.pessimistic, failures) / failures.sum())


def _criterion_table(found: PipePriorities) -> pd.DataFrame:
    """Thresholds are those at the top class's limit."""
    rows = [
        {
            "column": column,
            "label": one.label,
            "weight": one.weight / found.sorter.weights.sum(),
            "more_urgent": "higher" if one.sign > 0 else "lower",
            **{f"limit_{n}": at for n, at in zip(found.classes[1:], one.limits, strict=True)},
            "indifference": one.indifference[-1],
            "preference": one.preference[-1],
            "veto": one.veto[-1] if np.isfinite(one.veto[-1]) else np.nan,
        }
        for column, one in zip(_columns(found), found.criteria, strict=True)
    ]
    return pd.DataFrame(rows)


def _evidence_remarks(evidence: PriorityInputs) -> Remarks:
    """With no network, its stage only warns of a cost that the priorities leave out anyway."""
    criticality = evidence.criticality
    is_used = criticality.impact or len(criticality.consumers.columns)
    stages = (evidence.forecast, criticality if is_used else None, evidence.costs, evidence.trees)
    note = tr("The priorities use no forecast of failures. {why}", why=evidence.no_forecast)
    remarks = Remarks.of(alerts=[] if evidence.forecast else [note]) + evidence.inventory.remarks
    return sum((stage.remarks for stage in stages if stage), remarks)
