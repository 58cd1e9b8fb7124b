// Step 5: the plan's files.

import { tr } from "../../../writing/report/page/language.js";
import { reportFrame } from "../controls/blocks.js";
import { download, progressLine } from "../controls/buttons.js";
import { h } from "../controls/dom.js";
import {
  assumedWarning,
  doubtNotes,
  otherWarnings,
  problemList,
  problemsOfJob,
  unsavedWarning,
  warningList,
} from "../controls/messages.js";
import { fileSize } from "../controls/numbers.js";
import { want } from "../state/jobs.js";
import { app } from "../state/store.js";
import { handBackSection } from "./edits.js";

function deliverables() {
  return [
    [
      "report.html",
      tr("Report"),
      tr("For the board. One file, which opens in any browser, offline, and prints."),
      tr("Download the report"),
    ],
    [
      "programme.xlsx",
      tr("Workbook"),
      tr("For the works team: a sheet a year, ready to print."),
      tr("Download the workbook"),
    ],
    [
      "plan.gpkg",
      tr("GIS layer"),
      tr("Every pipe with its year, risk and reason, as a GeoPackage."),
      tr("Download the layer"),
    ],
    [
      "results.zip",
      tr("Everything"),
      tr("These, and every table as CSV."),
      tr("Download everything"),
    ],
  ];
}

export function handoverScreen() {
  const job = want("handover");
  const view = job.state === "done" && job.view;
  const cards =
    view &&
    deliverables().map(([file, title, purpose, label]) =>
      h(
        "li",
        {},
        h("h3", {}, title),
        h(
          "p",
          {},
          file in view.files ? purpose : tr("The pipes have no geometry, so there is no layer."),
        ),
        file in view.files && [
          download(job.answer, file, label, { class: "main" }),
          h("small", {}, `${file}, ${fileSize(view.files[file])}`),
        ],
      ),
    );
  return [
    h(
      "section",
      { id: "handover" },
      h("h2", {}, view ? view.lead.headline : tr("Preparing the files")),
      progressLine(job),
      problemList([...app.case.faults, ...problemsOfJob(job)]),
      view && [
        unsavedWarning(),
        doubtNotes(),
        assumedWarning(),
        warningList(otherWarnings(view.lead.warnings)),
        h("ul.cards", {}, cards),
      ],
      h(
        "p",
        {},
        tr("The case itself is saved in {path}. To give it to a colleague, copy that folder.", {
          path: app.case.path,
        }),
      ),
    ),
    handBackSection(),
    view &&
      h(
        "section",
        { id: "preview" },
        h("h2", {}, tr("The report")),
        reportFrame(job.answer, tr("The report")),
      ),
  ];
}
