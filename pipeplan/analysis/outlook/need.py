"""The outlook's need beside a programme, without the rest of the outlook."""

from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.summary_types import OutlookNeed
from pipeplan.errors import InputError
from pipeplan.pipeline import Study


def outlook_need(study: Study) -> Findings:
    """Nothing where the case gives no service life. `pipeplan outlook` then says what it lacks."""
    try:
        assets = study.priced_assets()
    except InputError:
        return Findings()
    projection = assets.status_quo()
    need: OutlookNeed = {
        "level_financing": assets.financing(projection).level,
        "programme_investment": float(projection.investment[: study.case.years].mean()),
        "mean_renewal_rate": float(projection.renewal_rate.mean()),
        "until": study.inventory.start_year + assets.years - 1,
        "assumed": assets.life.is_assumed,
    }
    return Findings(summary={"outlook_need": need})
