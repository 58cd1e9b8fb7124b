"""Results as the command line writes them, to show or to download."""

import zipfile
from pathlib import Path

import pipeplan
from pipeplan.app.views.plan import lead
from pipeplan.app.views.planning import planned
from pipeplan.app.views.task import Task, View
from pipeplan.language import tr
from pipeplan.writing.csv_style import csv_style

ARCHIVE = "results.zip"


def handover(task: Task) -> View:
    result = planned(task)
    task.progress(tr("Writing results"), None)
    with csv_style("excel"):
        return {"lead": lead(result), "files": _archived(result.write(task.job.answer))}


def study(task: Task) -> View:
    """The job's kind names a function of the API."""
    result = getattr(pipeplan, task.job.kind)(task.job.folder.file, progress=task.progress)
    task.progress(tr("Writing results"), None)
    with csv_style("excel"):
        return {"files": _archived(result.write(task.job.answer))}


def _archived(folder: Path) -> dict[str, int]:
    """Adds an archive of all the files. Returns the size of each in the folder itself."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    files = [path for path in files if path != folder / ARCHIVE]  # one that could not be deleted
    with zipfile.ZipFile(folder / ARCHIVE, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in files:
            archive.write(path, path.relative_to(folder))
    return {path.name: path.stat().st_size for path in folder.iterdir() if path.is_file()}
