// Lists of prices, actions and rules: rows to fill in, and tables to load.
// A column is { name, label, kind }, with `needed` if a row cannot do without it.
// One with `choices`, pairs of a value and its label, needs no kind.

import { tr } from "../../../writing/report/page/language.js";
import { newGesture, saved, saveKeys } from "../state/edits.js";
import { lastJob } from "../state/jobs.js";
import { caseValue, fileOf, filesIn, itemsOf, TABLE_NAME, withValue } from "../state/keys.js";
import { app, setError } from "../state/store.js";
import { discardTyping, forgetRow, scratch } from "../state/typed.js";
import { uploadFiles } from "../state/uploads.js";
import { action, fileButton, removal } from "./buttons.js";
import { focusOn, h } from "./dom.js";
import { choiceControl, inCase, markNote, textControl } from "./fields.js";
import { doubtNotes, errorNote, findings, warningList } from "./messages.js";
import { KINDS } from "./numbers.js";

function pipeColumns() {
  return [
    ["street", tr("Street")],
    ["id", tr("Pipe")],
    ["material", tr("Material")],
    ["zone", tr("Zone")],
    ["worksite", tr("Worksite")],
    ["diameter", tr("Diameter, mm")],
    ["laid", tr("Year of laying")],
  ];
}

export function whereInWords(where) {
  const labels = Object.fromEntries(pipeColumns());
  return Object.entries(where)
    .map(([column, values]) => `${labels[column] ?? column} (${KINDS.values.write(values)})`)
    .join(", ");
}

// One column and its values. A choice on several columns is only shown.
function whereCell({ id, value, save }, { label, needed }) {
  const entries = Object.entries(value ?? {});
  if (entries.length > 1) return whereInWords(value);
  const pending = scratch(`${id}:column`);
  const column = pending.value ?? entries[0]?.[0] ?? (needed ? "street" : "");
  function choose(name) {
    pending.save(name || null);
    if (!name && value) save(null);
  }
  const give = async (values) => {
    const ends = ["laid", "diameter"].includes(column) && /^(\d+) ?[-–] ?(\d+)$/.exec(values);
    const answer = await save(
      values && { [column]: ends ? { min: Number(ends[1]), max: Number(ends[2]) } : values },
    );
    if (!answer?.problems) pending.save(null);
  };
  const stillHolds =
    value && !(column in value) && tr("The present value holds until you give the new one.");
  const others = (lastJob("check").view?.columns ?? []).map((name) => [name, name]);
  const columns = [...(needed ? [] : [["", tr("Any pipe")]]), ...pipeColumns(), ...others];
  return [
    h(
      "div.control",
      {},
      choiceControl({ id: `${id}:column`, value: column, save: choose }, columns, {
        "aria-label": label,
      }),
      column &&
        textControl({ id, value: value?.[column], save: give }, "values", {
          "aria-label": tr("Its values"),
        }),
    ),
    stillHolds && h("p.hint", {}, stillHolds),
  ];
}

function cell(binding, column) {
  const { label, kind, fallback, choices } = column;
  const isNested = kind !== "where" && typeof binding.value === "object" && binding.value !== null;
  const control = isNested
    ? tr("Set in the case file")
    : choices
      ? choiceControl({ ...binding, fallback, save: (one) => binding.save(one || null) }, choices, {
          "aria-label": label,
        })
      : kind === "where"
        ? whereCell(binding, column)
        : textControl({ ...binding, fallback }, kind, { "aria-label": label });
  return h("td", {}, control, errorNote(binding.id), doubtNotes(binding.id));
}

function savedRow(key, columns, item, n) {
  const id = `${key}[${n + 1}]`;
  const changed = (at, next) =>
    saveKeys(at, {
      [key]: (value) => {
        const items = itemsOf(value).flatMap((one, index) => (index === n ? next(one) : [one]));
        return items.length ? items : null;
      },
    });
  const file = fileOf(item);
  const row = typeof item === "object" ? item : { file };
  const cells = columns.map((column, index) => {
    if (file && !column.forFiles) return h("td", {}, !index && h("b", {}, file));
    const at = `${id}.${column.name}`;
    const save = (value) =>
      changed(at, (one) => [
        withValue(typeof one === "object" ? one : { file }, column.name, value),
      ]);
    return cell({ id: at, value: row[column.name], save }, column);
  });
  async function remove() {
    if ((await changed(key, () => [])).problems) return;
    forgetRow(key, n + 1);
    focusOn(`${key}:add`);
  }
  return [
    h(
      "tr",
      { id },
      cells,
      h(
        "td",
        {},
        h(
          "div.control",
          {},
          removal(remove),
          app.case.assumed_rows?.[key]?.includes(n) &&
            h("span.mark.assumed", {}, h("b", {}, tr("Assumed"))),
        ),
      ),
    ),
    errorNote(id) && h("tr", {}, h("td", { colspan: columns.length + 1 }, errorNote(id))),
  ];
}

// `replaces`: the key holds something other than rows, which the first row takes the place of.
function newRow(key, columns, replaces) {
  const id = `${key}:new`;
  const bindings = () => columns.map(({ name }) => scratch(`${id}:${name}`));
  async function addOnEnter({ key: pressed, target }) {
    await saved(); // the field has read its text by then
    if (pressed === "Enter" && target.matches("input")) add();
  }
  async function add() {
    const now = bindings();
    const lacking = columns.filter(
      ({ needed }, n) => needed && now[n].value == null && !app.errors[now[n].id],
    );
    for (const { name } of lacking) setError(`${id}:${name}`, [tr("Fill this in.")]);
    const bad = now.find((binding) => app.errors[binding.id]);
    if (bad) return focusOn(bad.id);
    const row = columns.reduce((made, { name }, n) => withValue(made, name, now[n].value), {});
    if (
      (await saveKeys(id, { [key]: (value) => [...(replaces ? [] : itemsOf(value)), row] }))
        .problems
    )
      return;
    for (const binding of [...now, scratch(id), scratch(`${key}:form`)]) binding.save(null);
    focusOn(`${key}:add`);
  }
  return [
    h(
      "tr",
      { id, onkeydown: addOnEnter },
      bindings().map((binding, n) => cell(binding, columns[n])),
      h("td", {}, action(tr("Add"), add, { class: "main" })),
    ),
    errorNote(id) && h("tr", {}, h("td", { colspan: columns.length + 1 }, errorNote(id))),
  ];
}

export function rowsEditor(key, columns, { replaces = false, loads = true } = {}) {
  const items = replaces ? [] : itemsOf(caseValue(key));
  const opened = scratch(`${key}:new`);
  const isAdding = opened.value || replaces;
  const open = () => {
    opened.save(true);
    const { name, kind } = columns[0];
    focusOn(`${opened.id}:${name}${kind === "where" ? ":column" : ""}`);
  };
  const close = () => {
    for (const id of columns.map(({ name }) => `${opened.id}:${name}`)) {
      discardTyping(id);
      scratch(id).save(null);
    }
    opened.save(null);
  };
  const withTable = (value, file) =>
    filesIn(value).includes(file) ? value : [...itemsOf(value), file];
  const load = (file, gesture) =>
    saveKeys(key, { [key]: (value) => withTable(value, file) }, gesture);
  return [
    (items.length > 0 || isAdding) &&
      h(
        "div.scroll",
        {},
        h(
          "table.rows",
          {},
          h(
            "thead",
            {},
            h(
              "tr",
              {},
              columns.map(({ label }) => h("th", { scope: "col" }, label)),
              h("td"),
            ),
          ),
          h(
            "tbody",
            {},
            items.map((item, n) => savedRow(key, columns, item, n)),
            isAdding && newRow(key, columns, replaces),
          ),
        ),
      ),
    h(
      "div.tools",
      {},
      !isAdding && action(tr("Add a row"), open, { id: `${key}:add` }),
      opened.value && action(tr("Add no row"), close, { id: `${key}:add` }),
      loads && tablePicker(key, load),
    ),
  ];
}

// A file that the case has already, or a new one.
export function tablePicker(key, use) {
  const names = app.case.files.map(({ name }) => name).filter((name) => TABLE_NAME.test(name));
  const load = tr("Load a table…");
  return [
    fileButton(`${key}:file`, load, async (files) => {
      const gesture = newGesture();
      for (const name of await uploadFiles(key, files, gesture)) await use(name, gesture);
    }),
    names.length > 0 &&
      choiceControl(
        { id: `${key}:table`, value: "", save: (name) => name && use(name) },
        [["", tr("or take one from the case")], ...names.map((name) => [name, name])],
        { "aria-label": load },
      ),
  ];
}

// Those that name the key, or one of its tables.
function takeWarnings(key) {
  const names = [key, ...itemsOf(caseValue(key)).map(fileOf).filter(Boolean)];
  const own = findings.warnings.filter((text) =>
    names.some((name) => name.includes(".") && text.includes(name)),
  );
  findings.warnings = findings.warnings.filter((text) => !own.includes(text));
  return own;
}

export function group(key, label, hint, ...content) {
  const binding = inCase(key);
  return h(
    "fieldset",
    { id: `${key}:field` },
    h("legend", {}, label, " ", markNote(binding)),
    h("p.hint", { id: `${key}:hint` }, hint),
    content,
    errorNote(key),
    doubtNotes(key),
    warningList(takeWarnings(key)),
  );
}
