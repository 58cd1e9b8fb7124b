// Fields. A binding is { id, value, save(value) }, and perhaps a `fallback` and a `mark`.
// A field is saved when it is left. Until then its text is kept through a reload.
"use strict";

const typed = {
  key: (id) => `${app.name}/${id}`,
  get: (id) => sessionStorage.getItem(typed.key(id)),
  set: (id, text) => sessionStorage.setItem(typed.key(id), text),
  clear: (id) => [id, `${id}:seen`].forEach((one) => sessionStorage.removeItem(typed.key(one))),
  // `seen` is the saved text that the typing began from.
  begin: (id, text, saved) => [typed.set(`${id}:seen`, typed.get(`${id}:seen`) ?? saved), typed.set(id, text)],
};

// Values that were refused, and rows that were begun but not added.
function unsavedWarning() {
  const ids = Object.keys(sessionStorage).filter((key) => key.startsWith(typed.key(""))).map((key) => key.slice(typed.key("").length));
  const isValue = (id) => !/^(scenario|new-case)|:(seen|form:kept|new:kept|column:kept)$/.test(id) && id !== document.activeElement?.id;
  const told = tr("Some of what you typed is not saved, and does not count here: a value that was refused, or a row that was not added.");
  return ids.some(isValue) && h("p.warning.unsaved", { role: "note" }, told, " ", h("a", { href: "#price" }, tr("Go to the prices")));
}

// By field, the text last refused. Leaving the field does not offer it again.
const refused = new Map();

// What the case or a job finds wrong. A field also shows those that name its key.
let looseProblems = [];
let looseWarnings = [];

function inCase(key) {
  return {
    id: key,
    value: caseValue(key),
    fallback: valueAt(app.case.defaults, key.split(".")),
    mark: app.case.marks[key],
    save: (value) => saveKeys(key, { [key]: () => value }),
  };
}

// Without the name of the file, and without advice for the command line.
function forThePage(problem) {
  const text = problem.replace(/^(\S+\.toml|--set)\s?: /, "");
  const sentences = text.split(/(?<=\.) /);
  const at = sentences.findIndex((sentence) => sentence.includes("--set "));
  return at < 0 ? text : [...sentences.slice(0, at), tr("Choose it in the form.")].join(" ");
}

// A key that has a field goes by that field's label.
function withLabels(text) {
  const labels = {
    "budget.annual": tr("Budget for works"), "costs.renewal_per_m": tr("Renewing a pipe"), "costs.repair": tr("Repairing a failure"),
    "costs.worksite": tr("Setting up a job"), "costs.social": tr("Social cost of a failure"), "costs.consumers": tr("An outage, for one consumer"),
    "budget.carry_over": tr("Carry unspent money over"), "worksites.min_job": tr("Shortest job"), "worksites.street_moratorium": tr("Before a street is dug again"),
    "works.min_length": tr("Least renewed each year"), "works.max_length": tr("Most renewed each year"),
    "works.roadworks": tr("Roadworks"), "works.deadline": tr("Deadlines"), "works.force": tr("Must be in the programme"),
    "works.limit": tr("Limits on the works"),
    "works.exclude": tr("Must stay out of the programme"), "failures.observed_from": tr("Records start on"),
    "failures.observed_to": tr("Records end on"), "pipes.length_unit": tr("Unit of lengths"), "pipes.diameter_unit": tr("Unit of diameters"),
  };
  return text.replace(/\b(\w+\.\w+)\b(?:\[([^\]]+)\](?:\.where\.\w+)?)?(?!\.?\w)/g, (all, key, entry) => {
    const name = [labels[key], entry].filter(Boolean).join(", ");
    return Object.hasOwn(labels, key) ? tr("“{name}”", { name }) : all;
  });
}

function problemsOf(id) {
  const names = (text) => text.split(/[^\w.[\]]+/).some((word) => word.replace(/\.$/, "").replace(/\.where\b.*/, "") === id);
  return app.errors[id] ?? (/[.[]/.test(id) ? looseProblems.filter(names) : []);
}

function errorNote(id) {
  const problems = problemsOf(id).map((text) => forThePage(text).replace(new RegExp(`^${id.replace(/\W/g, "\\$&")}(\\s?: | = )`), ""));
  return problems.length > 0 && h("p.error", { id: `${id}:error`, role: "alert" }, withLabels(problems.join("\n")));
}

function described(id) {
  const isBad = problemsOf(id).length > 0;
  return { id, "aria-invalid": isBad || null, "aria-describedby": `${id}:${isBad ? "error" : "hint"}` };
}

function textControl({ id, value, fallback, save }, kind, attributes = {}) {
  const { write, read, type = "text", mode } = KINDS[kind];
  const saved = value == null ? "" : write(value);
  async function commit({ target }) {
    const text = target.value;
    if (typed.get(id) === null) return;
    try {
      delete app.errors[id];
      if (![saved, null].includes(typed.get(`${id}:seen`)) && text.trim() !== saved) {
        typed.set(`${id}:seen`, saved);
        throw tr("This has become {saved} since you began typing. Press Enter to replace that, or Escape to keep it.", { saved: saved || "–" });
      }
      if (text.trim() !== saved) await save(text.trim() ? read(text.trim()) : null);
    } catch (advice) {
      if (typeof advice !== "string") throw advice;
      app.errors[id] = [advice];
    }
    if (!app.errors[id] && typed.get(id) === text) typed.clear(id);
    else if (!app.errors[id]) typed.clear(`${id}:seen`);  // the typing has gone on
    if (app.errors[id]) refused.set(id, text);
    draw();
  }
  const isUnsaved = typed.get(id) !== null && typed.get(id) !== saved;
  return h(`input.${kind}`, {
    ...described(id),
    type,
    inputmode: mode,
    autocomplete: "off",
    class: isUnsaved ? "unsaved" : null,
    title: isUnsaved ? tr("Not saved yet: press Enter.") : null,
    placeholder: fallback == null ? null : write(fallback),
    value: typed.get(id) ?? saved,
    oninput: ({ target }) => typed.begin(id, target.value, saved),
    onblur: (event) => app.errors[id] && typed.get(id) === refused.get(id) ? draw() : commit(event),
    onkeydown: (event) => {
      if (event.key === "Enter") commit(event);
      if (event.key === "Escape") [typed.clear(id), delete app.errors[id], draw()];
    },
    ...attributes,
  });
}

// `choices` are pairs of a value and its label. A value that is not among them is shown as it is.
function choiceControl({ id, value, fallback, save }, choices, attributes = {}) {
  const current = value ?? fallback ?? "";
  const all = choices.some(([one]) => one === current) ? choices : [...choices, [current, [current].flat().join(", ")]];
  const options = all.map(([one, label]) => h("option", { selected: one === current }, label));
  return h("select", { ...described(id), onchange: ({ target }) => save(all[target.selectedIndex][0]), ...attributes }, options);
}

function markNote({ id, mark }) {
  if (!mark) return null;
  const isAssumed = mark.kind === "assumed";
  const confirm = async () => [await saveKeys(id, { [id]: (value) => value }), document.getElementById(id)?.focus()];
  return h(
    "span.mark",
    { class: mark.kind },
    h("b", {}, isAssumed ? tr("Assumed") : tr("Guessed")),
    isAssumed && action(tr("It is right"), confirm, { class: "link" }),
  );
}

function field(binding, label, control, { unit, hint } = {}) {
  const { id, mark } = binding;
  const isBeside = mark?.kind === "assumed" && !Array.isArray(control);
  const why = mark?.kind === "guess" && mark.reason;
  return h(
    "div.field",
    { id: `${id}:field` },
    h("div.label", {}, h("label", { for: id }, label), !isBeside && markNote(binding)),
    h("div.control", {}, control, unit && h("span.unit", {}, unit), isBeside && markNote(binding)),
    errorNote(id),
    h("p.hint", { id: `${id}:hint` }, [why && capitalised(why), hint].filter(Boolean).join(". ")),
  );
}

function textField(binding, kind, label, more) {
  return field(binding, label, textControl(binding, kind), more);
}

function choiceField(binding, choices, label, more) {
  return field(binding, label, choiceControl(binding, choices), more);
}

function yesNoField(binding, label, more) {
  return choiceField(binding, [[false, tr("No")], [true, tr("Yes")]], label, more);
}

function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

function problemList(problems) {
  const shown = [...new Set(problems.map(forThePage))];
  return shown.length > 0 && h("div.problems", { role: "alert" }, shown.map((text) => h("p", {}, withLabels(text))));
}

// "For illustration only" is left out: the app shows it apart, with a link to the fields.
function otherWarnings(warnings = []) {
  return warnings.filter((text) => !app.case.illustration || !text.startsWith(app.case.illustration));
}

function warningList(warnings = []) {
  return warnings.map((text) => h("p.warning", { role: "note" }, withLabels(text)));
}

// The step under way with its Cancel button, or a way to try again.
function progressLine(job, again = tr("Try again")) {
  const id = `${job.kind}:progress`;
  if (isBusy(job)) {
    return h(
      "div.progress",
      { id },
      h("progress", { ...(job.done != null && { value: job.done }), id: `${id}:${job.done == null}`, "aria-label": tr("Progress") }),
      h("span", { role: "status" }, job.step || (job.state === "waiting" ? tr("Waiting its turn") : tr("Starting"))),
      action(tr("Cancel"), () => command(job, "cancel"), { id: `${id}:button` }),
    );
  }
  return ["failed", "cancelled"].includes(job.state) && h(
    "div.progress",
    { id },
    h("span", { role: "status" }, job.state === "cancelled" ? tr("Cancelled.") : tr("Stopped.")),
    action(again, () => command(job, "retry"), { id: `${id}:button` }),
  );
}

function problemsOfJob(job) {
  return job.state === "failed" ? job.problems : [];
}
