// Step 1: the files, how they are read, and what is wrong with them.

import { distance } from "../../../writing/report/page/basics.js";
import { formatter, tr, tr_n } from "../../../writing/report/page/language.js";
import { blocks, figureList, outdatedIf } from "../controls/blocks.js";
import { action, download, progressLine } from "../controls/buttons.js";
import { focusOn, h } from "../controls/dom.js";
import {
  checkProblems,
  doubtNotes,
  errorNote,
  findings,
  inPageWords,
  otherWarnings,
  problemList,
  problemsOfJob,
  warningList,
} from "../controls/messages.js";
import { change } from "../state/edits.js";
import { ended, isBusy, want } from "../state/jobs.js";
import { app } from "../state/store.js";
import { dropZone, fileTable } from "./files.js";
import { guessOutcome } from "./guessing.js";
import { homeScreen } from "./home.js";
import { tableSection } from "./tables.js";

function readSummary(summary) {
  const whole = formatter(",.0f");
  const years =
    summary.observed_from &&
    `${summary.observed_from.slice(0, 4)}–${summary.observed_to.slice(0, 4)}`;
  return (
    "pipes" in summary &&
    figureList([
      [whole(summary.pipes), tr("pipes in service"), ""],
      [distance(summary.length), tr("of network"), tr("A wrong unit shows here")],
      [whole(summary.failures_used), tr("failures used"), years],
    ])
  );
}

function filesSection(...more) {
  return h(
    "section",
    { id: "files:section" },
    h("h2", {}, tr("Your files")),
    h("div.doors", {}, h("div", {}, fileTable()), dropZone()),
    more,
  );
}

// Where the files cannot be read at all, the fields that may mend that are still shown.
function tableSections(job) {
  const view =
    job.view ?? (job.state === "failed" && { tables: [], sheets: {}, read: {}, keys: {} });
  return (
    view &&
    h(
      "div",
      { id: "tables", ...outdatedIf(isBusy(job)) },
      ["pipes", "failures"].map((section) => tableSection(section, view)),
    )
  );
}

// The files are read again after each correction, and the case is made from that last reading.
async function accept() {
  const { state, view } = await ended("draft");
  const refused = Object.keys(app.errors).find((id) => /^(pipes|failures)\./.test(id));
  if (refused) return focusOn(refused);
  if (state !== "done" || !view.text || app.case.exists) return;
  if (!(await change("accept", "/text", () => ({ text: view.text, seen: "" }))).problems)
    scrollTo(0, 0);
}

function draftScreen() {
  if (!app.case.draft["pipes.file"])
    return filesSection(h("p.warning", { role: "note" }, tr("Say which file holds the pipes.")));
  const job = want("draft");
  const view = job.state === "done" ? job.view : null;
  findings.problems = [...problemsOfJob(job), ...(view?.problems ?? [])];
  const next = (id) =>
    h(
      "p.next",
      {},
      action(tr("Use these files, and check the data"), accept, {
        id,
        class: "main",
        disabled: !isBusy(job) && !view?.text,
      }),
    );
  const noLog =
    !app.case.draft["failures.file"] &&
    warningList([tr("No file is marked as the failure log. Without one, risks are assumed.")]);
  return [
    filesSection(
      noLog,
      progressLine(job),
      problemList(findings.problems),
      view?.summary && [
        readSummary(view.summary),
        warningList(view.alerts),
        h(
          "p",
          {},
          tr(
            "Below is how your files are read. Look at each guess, and correct any that is wrong.",
          ),
        ),
      ],
      next("accept"),
      errorNote("accept"),
    ),
    tableSections(job),
    job.view && next("accept:again"),
  ];
}

function checkSection(job) {
  const { view } = job;
  return h(
    "section",
    { id: "check" },
    h("h2", {}, tr("Your data")),
    progressLine(job),
    problemList(findings.problems),
    view &&
      h(
        "div",
        outdatedIf(job.state !== "done"),
        readSummary(view.summary),
        doubtNotes().filter((_, n) => app.case.doubts[n].field === "start_year"),
        warningList(otherWarnings(view.alerts)),
        h(
          "h3",
          {},
          view.rows
            ? tr_n(
                "{n:,.0f} remark on the rows of your files",
                "{n:,.0f} remarks on the rows of your files",
                view.rows,
              )
            : tr("No row was changed or left out"),
        ),
        blocks("check:blocks", view.problems),
        view.notes.length > 0 &&
          h(
            "details",
            {},
            h("summary", {}, tr("Notes")),
            h(
              "ul.notes",
              {},
              view.notes.map((note) => h("li", {}, inPageWords(note))),
            ),
          ),
        h(
          "p.next",
          {},
          view.rows > 0 &&
            download(job.answer, "data_issues.csv", tr("Download every row concerned")),
          h("a.button.main", { href: "#price" }, tr("Next: prices and budget")),
        ),
      ),
  );
}

export function startScreen() {
  if (!app.case?.exists) return app.case?.files.length ? draftScreen() : homeScreen();
  const [check, tables] = [want("check"), want("tables")];
  findings.problems = [
    ...checkProblems(check),
    ...(tables.state === "done" ? tables.view.problems : []),
  ];
  return [
    guessOutcome(),
    checkSection(check),
    filesSection(tables.state === "cancelled" && progressLine(tables)),
    tableSections(tables),
  ];
}
