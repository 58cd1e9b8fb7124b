// Problems and warnings, in the page's own words.

import { tr } from "../../../writing/report/page/language.js";
import { app } from "../state/store.js";
import { typed } from "../state/typed.js";
import { h } from "./dom.js";

// What the case or a job finds wrong, set by the screen being drawn. A field also shows those that
// name its key.
export const findings = { problems: [], warnings: [] };

// Without the name of the file, and without advice for the command line.
function forThePage(problem) {
  const text = problem.replace(/^(\S+\.toml|--set)\s?: /, "");
  const sentences = text.split(/(?<=\.) /);
  const at = sentences.findIndex((sentence) => sentence.includes("--set "));
  return at < 0 ? text : [...sentences.slice(0, at), tr("Choose it in the form.")].join(" ");
}

// A key that has a field goes by that field's label.
export function withLabels(text) {
  const labels = {
    "budget.annual": tr("Budget for works"),
    "costs.renewal_per_m": tr("Renewing a pipe"),
    "costs.repair": tr("Repairing a failure"),
    "costs.worksite": tr("Setting up a job"),
    "costs.social": tr("Social cost of a failure"),
    "costs.consumers": tr("An outage, for one consumer"),
    "budget.carry_over": tr("Carry unspent money over"),
    "worksites.min_job": tr("Shortest job"),
    "worksites.street_moratorium": tr("Before a street is dug again"),
    "works.min_length": tr("Least renewed each year"),
    "works.max_length": tr("Most renewed each year"),
    "works.roadworks": tr("Roadworks"),
    "works.deadline": tr("Deadlines"),
    "works.force": tr("Must be in the programme"),
    "works.limit": tr("Limits on the works"),
    "works.exclude": tr("Must stay out of the programme"),
    "condition.factors": tr("If the results are grades"),
    "condition.bands": tr("If the results are a measure"),
    "inspection.per_m": tr("Price of the survey"),
    "inspection.setup": tr("Price for each worksite surveyed"),
    "inspection.results": tr("What it can find"),
    "replan.built": tr("Works register"),
    "replan.assume_built": tr("Count past works as built"),
    "replan.committed_until": tr("Works are committed until"),
    "replan.stability": tr("Least saving to move a job"),
    "failures.observed_from": tr("Records start on"),
    "failures.observed_to": tr("Records end on"),
    "pipes.length_unit": tr("Unit of lengths"),
    "pipes.diameter_unit": tr("Unit of diameters"),
  };
  return text.replace(
    /\b(\w+\.\w+)\b(?:\[([^\]]+)\](?:\.where\.\w+)?)?(?!\.?\w)/g,
    (all, key, entry) => {
      const name = [labels[key], entry].filter(Boolean).join(", ");
      return Object.hasOwn(labels, key) ? tr("“{name}”", { name }) : all;
    },
  );
}

export function problemsOf(id) {
  const names = (text) =>
    text
      .split(/[^\w.[\]]+/)
      .some((word) => word.replace(/\.$/, "").replace(/\.where\b.*/, "") === id);
  return app.errors[id] ?? (/[.[]/.test(id) ? findings.problems.filter(names) : []);
}

export function errorNote(id) {
  const problems = problemsOf(id).map((text) =>
    forThePage(text).replace(new RegExp(`^${id.replace(/\W/g, "\\$&")}(\\s?: | = )`), ""),
  );
  return (
    problems.length > 0 &&
    h("p.error", { id: `${id}:error`, role: "alert" }, withLabels(problems.join("\n")))
  );
}

export function problemList(problems) {
  const shown = [...new Set(problems.map(forThePage))];
  return (
    shown.length > 0 &&
    h(
      "div.problems",
      { role: "alert" },
      shown.map((text) => h("p", {}, withLabels(text))),
    )
  );
}

// "For illustration only" is left out: the app shows it apart, with a link to the fields.
export function otherWarnings(warnings = []) {
  return warnings.filter(
    (text) => !app.case.illustration || !text.startsWith(app.case.illustration),
  );
}

export function warningList(warnings = []) {
  return warnings.map((text) => h("p.warning", { role: "note" }, withLabels(text)));
}

export function problemsOfJob(job) {
  return job.state === "failed" ? job.problems : [];
}

// Values that were refused, and rows that were begun but not added.
export function unsavedWarning() {
  const ids = typed.ids();
  const isValue = (id) =>
    !/^(scenario|new-case)|:(seen|form:kept|new:kept|column:kept)$/.test(id) &&
    id !== document.activeElement?.id;
  const told = tr(
    "Some of what you typed is not saved, and does not count here: a value that was refused, or a row that was not added.",
  );
  return (
    ids.some(isValue) &&
    h(
      "p.warning.unsaved",
      { role: "note" },
      told,
      " ",
      h("a", { href: "#price" }, tr("Go to the prices")),
    )
  );
}

export function assumedCount() {
  return Object.values(app.case.marks).filter(({ kind }) => kind === "assumed").length;
}

// The same sentence as heads the report and the workbook.
export function assumedWarning() {
  const told = app.case.illustration;
  const link = assumedCount() > 0 && h("a", { href: "#price" }, tr("Go to the prices"));
  return Boolean(told) && h("p.warning.assumed", { role: "note" }, withLabels(told), " ", link);
}

export function checkProblems(job) {
  return [
    ...app.case.faults,
    ...problemsOfJob(job),
    ...(job.state === "done" ? job.view.errors : []),
  ];
}
