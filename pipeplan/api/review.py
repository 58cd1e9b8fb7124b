"""`pipeplan.review`: what the planner's edits to a programme cost, and the plan around them."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from pipeplan.analysis.plan.assumptions import assumptions_of
from pipeplan.analysis.plan.review import ReviewSummary, review_edits, totals
from pipeplan.analysis.provenance import provenance
from pipeplan.api.run import RunResult, result_of
from pipeplan.case import Case, CaseSource, Overrides
from pipeplan.errors import InfeasibleError
from pipeplan.executor import open_executor
from pipeplan.language import keeps_language, own_language, tr
from pipeplan.pipeline import Chain, Study
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.reading.frames import copy_frame
from pipeplan.reading.programme.listing import Listing
from pipeplan.reading.programme.workbook import read_programme
from pipeplan.remarks import Remarks
from pipeplan.stage_cache import StageCache
from pipeplan.stages.programme.edits import held_edits
from pipeplan.writing.files import csv_file, json_file
from pipeplan.writing.folder import publish
from pipeplan.writing.notebook import Displayed
from pipeplan.writing.outputs import run_files
from pipeplan.writing.text.review import describe_review

_REPLANNED = "replanned"


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class ReviewResult(Displayed):
    """`summary` is `review.json`, and `years` is `review_years.csv`.

    `run` is the plan made around the edits, if that was asked for.
    """

    summary: ReviewSummary
    edits: pd.DataFrame
    breaches: pd.DataFrame
    years: pd.DataFrame
    run: RunResult | None
    _inputs: tuple[Path, ...] = field(kw_only=True)

    def __str__(self) -> str:
        return describe_review(self.summary, self.edits, self.breaches, self.years)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, whole or not at all. The run's go in a folder, `replanned`."""
        run = run_files(self.run._data) if self.run else {}
        files = {
            **{f"{_REPLANNED}/{name}": writer for name, writer in run.items()},
            "edits.csv": csv_file(self.edits),
            "breaches.csv": csv_file(self.breaches),
            "review_years.csv": csv_file(self.years),
            "review.json": json_file(self.summary),
        }
        return publish(folder, files, self._inputs)


@own_language
def review(
    case: CaseSource,
    programme: str | os.PathLike[str] | pd.DataFrame,
    *,
    replan: bool = False,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> ReviewResult:
    """Price and audit an edited `programme.xlsx`. With `replan`, plan the rest around the edits."""
    loaded = read_case(case, scenario, overrides)
    is_frame = isinstance(programme, pd.DataFrame)
    path = copy_frame(programme, "programme") if is_frame else Path(programme).resolve()
    with open_executor(workers, scheduler) as executor:
        chain = Chain(_with_edits(loaded, None), progress, executor, StageCache(reads_once=True))
        listing = read_programme(path, chain.inventory)  # fail before the long steps, not after
        if replan:
            held_edits(listing, path)
        study = _study_as_issued(chain, listing, path)
        found = review_edits(study, listing)
        figures, run = found.figures, None
        if replan:
            try:
                around = chain.for_case(_with_edits(loaded, path)).study()
            except InfeasibleError as error:
                raise InfeasibleError(
                    tr(
                        "No plan keeps all the edits in {file}. {why} Review it without "
                        "replanning to see which edit breaks which rule.",
                        file=path.name,
                        why=error,
                    )
                ) from None
            run = result_of(around)
            figures = {**figures, "replanned": totals(around.programme.solution)}
    assumptions = assumptions_of(study)
    remarks = study.remarks.files + Remarks.of(
        [*listing.notes, *found.notes], alerts=assumptions["alerts"], reads=listing.reads
    )
    summary: ReviewSummary = {
        "name": loaded.title,
        "programme": path.name,
        **assumptions,
        **figures,
        **provenance(loaded, remarks),
    }
    return ReviewResult(
        summary, found.edits, found.breaches, found.years, run, _inputs=remarks.inputs
    )


def _study_as_issued(chain: Chain, listing: Listing, path: Path) -> Study:
    """A workbook that was planned around earlier edits, and has no new one, is held against that
    same plan: a least budget and the sizes of pipes depend on the edits.
    """
    if listing.held and listing.issued and not listing.edits(listing.issued):
        with suppress(InfeasibleError):
            return chain.for_case(_with_edits(chain.case, path)).study()
    return chain.study()


def _with_edits(case: Case, path: Path | None) -> Case:
    return case.model_copy(update={"replan": case.replan.model_copy(update={"edits": path})})
