"""`pipeplan.load`: a case held in memory, to try one budget or rule after another."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from optim.solver.schedule import Schedule
from pipeplan.analysis.plan.tables import sketch_tables
from pipeplan.api.run import RunResult, result_of
from pipeplan.case import CaseSource, Overrides
from pipeplan.executor import local_workers, open_executor
from pipeplan.language import own_language, tr
from pipeplan.pipeline import Chain
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.stage_cache import StageCache
from pipeplan.writing.notebook import Displayed

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel

_SKETCH_GAP = 0.02


@dataclass(frozen=True, repr=False, eq=False)
class Sketch(Displayed):
    """An audited plan, with no reasons, ranges or firmness. The tables have the main columns of
    those of a run. Its gain is proven to be within `gap` of the best.
    """

    programme: pd.DataFrame
    years: pd.DataFrame
    gap: float


class LoadedCase:
    """Each call reads the case file again, and repeats only the stages whose inputs have changed.

    Its `overrides` are laid over those given to `load`, and hold for that call alone.
    """

    def __init__(
        self, case: CaseSource, scenario: str | None, overrides: Overrides, workers: int | None
    ) -> None:
        self._case, self._scenario, self._overrides = case, scenario, dict(overrides)
        self._workers, self._stages = workers, StageCache()

    @own_language
    def sketch(self, overrides: Overrides | None = None, *, progress: Progress = silent) -> Sketch:
        """The first plan proven within 2 %, unless `overrides` sets `plan.gap`."""
        chain = self._chain({"plan.gap": _SKETCH_GAP, **(overrides or {})}, progress)
        return _sketch(chain, chain.study(compared=False).programme.schedule)

    @own_language
    def run(
        self,
        overrides: Overrides | None = None,
        *,
        progress: Progress = silent,
        on_plan: Callable[[Sketch], object] | None = None,
    ) -> RunResult:
        """As `pipeplan.run`. `on_plan` gets the best plan so far as the search goes on, and the
        final one before it is analysed.
        """
        chain = self._chain(overrides or {}, progress)

        def show(best: Schedule) -> None:
            if on_plan:
                on_plan(_sketch(chain, best))

        study = chain.study(show)
        show(study.programme.schedule)
        progress(tr("Weighing the plan against other futures"), None)
        return result_of(study, chain.executor.workers)

    @own_language
    def model(
        self, overrides: Overrides | None = None, *, progress: Progress = silent
    ) -> "ConcreteModel":
        """The whole problem as a plain Pyomo model, to read, change and solve with any solver."""
        from pipeplan.api.model import build_model  # Pyomo is slow to import

        return build_model(self._chain(overrides or {}, progress))

    def result(self, model: "ConcreteModel", *, progress: Progress = silent) -> RunResult:
        """The audited results of the plan in a `model` that has been solved."""
        from pipeplan.api.model import result_from

        return result_from(model, progress, local_workers(self._workers))

    def _chain(self, overrides: Overrides, progress: Progress) -> Chain:
        kept = {key: value for key, value in self._overrides.items() if key not in overrides}
        case = read_case(self._case, self._scenario, {**kept, **overrides})
        with open_executor(self._workers) as processes:
            return Chain(case, progress, processes, self._stages)


@own_language
def load(
    case: CaseSource,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
) -> LoadedCase:
    """Do all that comes before the scheduling, and keep it."""
    loaded = LoadedCase(case, scenario, overrides or {}, workers)
    loaded._chain({}, progress).prepare()
    return loaded


def _sketch(chain: Chain, best: Schedule) -> Sketch:
    return Sketch(*sketch_tables(chain.inventory, best.solution), best.gap)
