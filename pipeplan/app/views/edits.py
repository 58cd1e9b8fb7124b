"""An edited workbook that is handed back: what its edits cost, and which rules they break."""

import pipeplan
from pipeplan.app.views.task import Task, View
from pipeplan.language import tr
from pipeplan.writing.report.blocks import Block, Column, ShortTable, Text
from pipeplan.writing.report.render import fragment
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.long_run import after_programme
from pipeplan.writing.text.review import edit_in_words, verdict


def handed_back(task: Task) -> View:
    folder = task.job.folder
    workbook = folder.inside(str(task.job.asked.get("file")))
    result = pipeplan.review(folder.file, workbook, progress=task.progress, workers=1)
    task.check_current()
    edits, breaches = result.edits, result.breaches
    blocks: list[Block] = []
    if len(edits):
        layout = {
            "edit": Column(tr("Each edit, if it were the only one")),
            "length": Column(tr("Length, m"), ",.0f"),
            "extra_spend": Column(tr("Spend"), "+z,.0f"),
            "extra_cost": Column(tr("Long-run cost"), "+z,.0f"),
            "extra_failures": Column(tr("Failures"), "+z,.1f"),
        }
        told = edits.assign(edit=[edit_in_words(row) for row in edits.to_dict("records")])
        blocks += [ShortTable.of(told, layout), Text(after_programme(result.summary))]
    return {
        "verdict": " ".join(verdict(result.summary, edits, breaches)),
        "edits": len(edits),
        "breaches": [
            tr("{name}: {problem}", name=words.rule(rule), problem=breach)
            for rule, breach in zip(breaches["rule"], breaches["breach"], strict=True)
        ],
        "table": fragment(blocks),
    }
