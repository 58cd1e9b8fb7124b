// Problems and warnings, in the page's own words.

import { tr, tr_in } from "../../../writing/report/page/language.js";
import { saveKeys } from "../state/edits.js";
import { ABOUT, app } from "../state/store.js";
import { typed } from "../state/typed.js";
import { action } from "./buttons.js";
import { h } from "./dom.js";

// What the case or a job finds wrong, set by the screen being drawn. A field also shows those that
// name its key.
export const findings = { problems: [], warnings: [] };

export function labelOf(key) {
  return ABOUT.labels[key];
}

// A key goes by the label of its control, and a command by that of its screen. Advice for the command
// line is left out. A key with no control stays, since it is typed in the case file.
export function inPageWords(message) {
  const sentences = message.replace(/^(\S+\.toml|--set)\s?: /, "").split(/(?<=\.) /);
  const at = sentences.findIndex((sentence) => sentence.includes("--set "));
  const kept = at < 0 ? sentences : [...sentences.slice(0, at), tr("Choose it in the form.")];
  return withLabels(
    kept.filter((sentence) => !/(^|\s)--[a-z]/.test(sentence)).join(" ") || message,
  );
}

export function withLabels(text) {
  const screens = {
    check: tr("Your data"),
    init: tr("Your files"),
    run: tr_in("step", "Plan"),
    forecast: tr_in("step", "Plan"),
    compare: tr("Scenarios"),
    frontier: tr("Budget and results"),
    replay: tr("Replay of the past"),
    priorities: tr("Priorities"),
    outlook: tr("Long-term outlook"),
  };
  const commands = new RegExp(
    `(?:${tr("the command")} )?\`?pipeplan (${Object.keys(screens).join("|")})\\b\`?`,
    "gi",
  );
  const quoted = (name) => tr("“{name}”", { name });
  return text
    .replace(commands, (_, name) => quoted(screens[name.toLowerCase()]))
    .replace(/(?<![\w/\\.-])[a-z_]+(?:\.\w+|\[[^\]]+\])*/g, (key) => {
      const label = /[._[]/.test(key) && labelWithin(key);
      return label ? quoted(label) : key;
    });
}

// Of the control that holds a key such as `works.force[2].year`, with the row or the entry.
function labelWithin(key) {
  const [, path, row] = /^([^[]*)(?:\[([^\]]+)\])?/.exec(key);
  const names = path.split(".");
  if (/\.(csv|xlsx|json|toml|zip)$/.test(path)) return null;
  const whole =
    !path.includes(".") && Object.keys(ABOUT.labels).find((one) => one.endsWith(`.${path}`));
  const depth =
    names.findLastIndex((_, n) => Object.hasOwn(ABOUT.labels, names.slice(0, n + 1).join("."))) + 1;
  if (!depth) return whole && labelOf(whole);
  const entry = /^\d+$/.test(row) ? tr("row {row}", { row }) : row;
  return [labelOf(names.slice(0, depth).join(".")), ...names.slice(depth), entry]
    .filter(Boolean)
    .join(", ");
}

// A word on a value that is accepted, but seldom meant. It may offer a better one.
export function doubtNotes(id = null) {
  const doubts = (app.case?.doubts ?? []).filter(({ field }) => id === null || field === id);
  return doubts.map(({ field, text, better }) => {
    const take = () => saveKeys(field, { [field]: () => better });
    const told =
      id === null ? tr("{name}: {problem}", { name: labelWithin(field), problem: text }) : text;
    return h(
      "p.warning.doubt",
      { role: "note" },
      told,
      " ",
      better && action(tr("Make it {value}", { value: better }), take, { class: "link" }),
    );
  });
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
    inPageWords(
      text.replace(new RegExp(`^(\\S+\\.toml\\s?: )?${id.replace(/\W/g, "\\$&")}(\\s?: | = )`), ""),
    ),
  );
  return (
    problems.length > 0 && h("p.error", { id: `${id}:error`, role: "alert" }, problems.join("\n"))
  );
}

export function problemList(problems) {
  const shown = [...new Set(problems.map(inPageWords))];
  return (
    shown.length > 0 &&
    h(
      "div.problems",
      { role: "alert" },
      shown.map((text) => h("p", {}, text)),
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
  return warnings.map((text) => h("p.warning", { role: "note" }, inPageWords(text)));
}

export function problemsOfJob(job) {
  return job.state === "failed" ? job.problems : [];
}

// Values that were refused, and rows that were begun but not added.
export function unsavedWarning() {
  const ids = typed.ids();
  const isValue = (id) =>
    !/^(scenario|new-case|handed-back|case:)|:(seen|form:kept|new:kept|column:kept)$/.test(id) &&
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
