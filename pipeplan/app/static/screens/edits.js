// Handing back a workbook that the works team has edited.

import { tr } from "../../../writing/report/page/language.js";
import { blocks } from "../controls/blocks.js";
import { action, fileButton, progressLine } from "../controls/buttons.js";
import { h } from "../controls/dom.js";
import { errorNote, problemList, problemsOfJob, warningList } from "../controls/messages.js";
import { newGesture, saveKeys } from "../state/edits.js";
import { want } from "../state/jobs.js";
import { app } from "../state/store.js";
import { scratch } from "../state/typed.js";
import { uploadFiles } from "../state/uploads.js";

const KEY = "replan.edits";

export async function handBack(files) {
  const [name] = await uploadFiles("handed-back", files, newGesture());
  if (name) scratch("handed-back").save(name);
}

function reviewOf(file) {
  const job = want("edits", { file });
  const view = job.state === "done" && job.view;
  async function planAround() {
    if ((await saveKeys("handed-back", { [KEY]: () => file })).problems) return;
    scratch("handed-back").save(null);
    location.hash = "plan";
  }
  return [
    h("h3", {}, file),
    progressLine(job),
    problemList(problemsOfJob(job)),
    view && [
      h("p", { id: "edits:verdict" }, view.verdict),
      warningList(view.breaches),
      blocks("edits:edits", view.table),
      view.edits > 0 &&
        h(
          "p.next",
          {},
          action(tr("Plan the rest around these edits"), planAround, {
            id: "edits:plan",
            class: "main",
          }),
        ),
    ],
  ];
}

export function handBackSection() {
  const file = scratch("handed-back").value;
  return h(
    "section",
    { id: "edits" },
    h("h2", {}, tr("Hand back an edited workbook")),
    h(
      "p",
      {},
      tr(
        "Move, strike out or add jobs in the workbook, then bring it back to see what your edits cost.",
      ),
    ),
    fileButton("handed-back", tr("Choose the workbook…"), handBack, { accept: ".xlsx" }),
    errorNote("handed-back"),
    app.case.files.some(({ name }) => name === file) && reviewOf(file),
  );
}
