// Lists of prices, actions and rules: rows to fill in, and tables to load.
// A column is { name, label, kind }, with `needed` if a row cannot do without it.
// One with `choices`, pairs of a value and its label, needs no kind.
"use strict";

const TABLE_NAME = /\.(csv|tsv|txt|xls[xmb]?|ods|zip|gpkg|dbf)$/i;

function fileOf(item) {
  return item?.file ?? (typeof item === "string" && TABLE_NAME.test(item) ? item : null);
}

function itemsOf(value) {
  return value == null ? [] : [value].flat();
}

function pipeColumns() {
  return [
    ["street", tr("Street")], ["id", tr("Pipe")], ["material", tr("Material")], ["zone", tr("Zone")],
    ["worksite", tr("Worksite")], ["diameter", tr("Diameter, mm")], ["laid", tr("Year of laying")],
  ];
}

// A value that is only in this tab until it is used.
function scratch(id) {
  const save = (value) => [value == null ? typed.clear(`${id}:kept`) : typed.set(`${id}:kept`, JSON.stringify(value)), draw()];
  return { id, value: JSON.parse(typed.get(`${id}:kept`)), save };
}

function whereInWords(where) {
  const labels = Object.fromEntries(pipeColumns());
  return Object.entries(where).map(([column, values]) => `${labels[column] ?? column} (${KINDS.values.write(values)})`).join(", ");
}

// One column and its values. A choice on several columns is only shown.
function whereCell({ id, value, save }, { label, needed }) {
  const entries = Object.entries(value ?? {});
  if (entries.length > 1) return whereInWords(value);
  const pending = scratch(`${id}:column`);
  const column = pending.value ?? entries[0]?.[0] ?? (needed ? "street" : "");
  const choose = (name) => (name ? pending.save(name) : [pending.save(null), value && save(null)]);
  const give = async (values) => {
    const ends = ["laid", "diameter"].includes(column) && /^(\d+) ?[-–] ?(\d+)$/.exec(values);
    const answer = await save(values && { [column]: ends ? { min: Number(ends[1]), max: Number(ends[2]) } : values });
    if (!answer?.problems) pending.save(null);
  };
  const stillHolds = value && !(column in value) && tr("The present value holds until you give the new one.");
  const others = (jobs.get("check").view?.columns ?? []).map((name) => [name, name]);
  const columns = [...(needed ? [] : [["", tr("Any pipe")]]), ...pipeColumns(), ...others];
  return [h(
    "div.control",
    {},
    choiceControl({ id: `${id}:column`, value: column, save: choose }, columns, { "aria-label": label }),
    column && textControl({ id, value: value?.[column], save: give }, "values", { "aria-label": tr("Its values") }),
  ), stillHolds && h("p.hint", {}, stillHolds)];
}

function cell(binding, column) {
  const { label, kind, fallback, choices } = column;
  const isNested = kind !== "where" && typeof binding.value === "object" && binding.value !== null;
  const control = isNested ? tr("Set in the case file")
    : choices ? choiceControl({ ...binding, fallback, save: (one) => binding.save(one || null) }, choices, { "aria-label": label })
    : kind === "where" ? whereCell(binding, column) : textControl({ ...binding, fallback }, kind, { "aria-label": label });
  return h("td", {}, control, errorNote(binding.id));
}

function withValue(row, name, value) {
  return Object.fromEntries(Object.entries({ ...row, [name]: value }).filter(([, one]) => one != null));
}

function savedRow(key, columns, item, n) {
  const id = `${key}[${n + 1}]`;
  const changed = (at, next) => saveKeys(at, {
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
    const save = (value) => changed(at, (one) => [withValue(typeof one === "object" ? one : { file }, column.name, value)]);
    return cell({ id: at, value: row[column.name], save }, column);
  });
  const remove = async () => [await changed(key, () => []), document.getElementById(`${key}:add`)?.focus()];
  return [
    h("tr", { id }, cells, h("td", {}, removal(remove))),
    errorNote(id) && h("tr", {}, h("td", { colspan: columns.length + 1 }, errorNote(id))),
  ];
}

// `replaces`: the key holds something other than rows, which the first row takes the place of.
function newRow(key, columns, replaces) {
  const id = `${key}:new`;
  const bindings = () => columns.map(({ name }) => scratch(`${id}:${name}`));
  async function addOnEnter({ key: pressed, target }) {
    await changing;  // the field has read its text by then
    if (pressed === "Enter" && target.matches("input")) add();
  }
  async function add() {
    const now = bindings();
    const lacking = columns.filter(({ needed }, n) => needed && now[n].value == null && !app.errors[now[n].id]);
    for (const { name } of lacking) app.errors[`${id}:${name}`] = [tr("Fill this in.")];
    const bad = now.find((binding) => app.errors[binding.id]);
    if (bad) return [draw(), document.getElementById(bad.id).focus()];
    const row = columns.reduce((made, { name }, n) => withValue(made, name, now[n].value), {});
    if ((await saveKeys(id, { [key]: (value) => [...(replaces ? [] : itemsOf(value)), row] })).problems) return;
    for (const binding of [...now, scratch(id), scratch(`${key}:form`)]) binding.save(null);
    document.getElementById(`${key}:add`)?.focus();
  }
  return [
    h("tr", { id, onkeydown: addOnEnter }, bindings().map((binding, n) => cell(binding, columns[n])), h("td", {}, action(tr("Add"), add, { class: "main" }))),
    errorNote(id) && h("tr", {}, h("td", { colspan: columns.length + 1 }, errorNote(id))),
  ];
}

function rowsEditor(key, columns, { replaces = false, loads = true } = {}) {
  const items = replaces ? [] : itemsOf(caseValue(key));
  const opened = scratch(`${key}:new`);
  const isAdding = opened.value || replaces;
  const open = () => [opened.save(true), document.getElementById(`${key}:new`).querySelector("input, select").focus()];
  const close = () => {
    for (const id of columns.map(({ name }) => `${opened.id}:${name}`)) [typed.clear(id), delete app.errors[id], scratch(id).save(null)];
    opened.save(null);
  };
  const load = (file) => saveKeys(key, { [key]: (value) => [...itemsOf(value), file] });
  return [
    (items.length > 0 || isAdding) && h("div.scroll", {}, h(
      "table.rows",
      {},
      h("thead", {}, h("tr", {}, columns.map(({ label }) => h("th", { scope: "col" }, label)), h("td"))),
      h("tbody", {}, items.map((item, n) => savedRow(key, columns, item, n)), isAdding && newRow(key, columns, replaces)),
    )),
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
function tablePicker(key, use) {
  const names = app.case.files.map(({ name }) => name).filter((name) => TABLE_NAME.test(name));
  const load = tr("Load a table…");
  return [
    fileButton(`${key}:file`, load, async (files) => {
      for (const name of await uploadFiles(key, files)) await use(name);
    }),
    names.length > 0 && choiceControl(
      { id: `${key}:table`, value: "", save: (name) => name && use(name) },
      [["", tr("or take one from the case")], ...names.map((name) => [name, name])],
      { "aria-label": load },
    ),
  ];
}

// Those that name the key, or one of its tables.
function takeWarnings(key) {
  const names = [key, ...itemsOf(caseValue(key)).map(fileOf).filter(Boolean)];
  const own = looseWarnings.filter((text) => names.some((name) => name.includes(".") && text.includes(name)));
  looseWarnings = looseWarnings.filter((text) => !own.includes(text));
  return own;
}

function group(key, label, hint, ...content) {
  const binding = inCase(key);
  return h(
    "fieldset",
    { id: `${key}:field` },
    h("legend", {}, label, " ", markNote(binding)),
    h("p.hint", { id: `${key}:hint` }, hint),
    content,
    errorNote(key),
    warningList(takeWarnings(key)),
  );
}

// One figure, `several` of them, or a table. The saved value stands until another is given.
function figureGroup(key, label, unit, hint, several) {
  const binding = inCase(key);
  const { value } = binding;
  const saved = itemsOf(value).some(fileOf) ? "table" : Array.isArray(value) ? "several" : "one";
  const chosen = scratch(`${key}:form`);
  const form = chosen.value ?? saved;
  const forms = [["one", tr("One figure")], ["several", several.label], ["table", tr("From a table")]];
  const settled = async (saving) => (!(await saving).problems || form === "table") && chosen.save(null);
  const own = { ...binding, value: form === saved ? value : null, save: (next) => settled(binding.save(next)) };
  const check = jobs.get("check");
  const asRead = check.state === "done" && check.view.prices.loaded[key];
  const editors = {
    one: () => [textControl(own, "number", { "aria-label": label }), h("span.unit", {}, unit)],
    table: () => [own.value && h("b", {}, itemsOf(value).map(fileOf).filter(Boolean).join(", ")), tablePicker(key, own.save)],
    several: () => h("span.unit", {}, unit),
  };
  return group(
    key,
    label,
    hint,
    h("div.control", {}, choiceControl({ ...chosen, value: form }, forms, { "aria-label": tr("Given as") }), editors[form]()),
    form === "several" && several.editor(own, form !== saved),
    form === "table" && asRead && blocks(`${key}:read`, asRead),
    form !== saved && value != null && h("p.hint", {}, tr("The present value holds until you give the new one.")),
  );
}

function priceGroup(key, label, unit, hint) {
  const columns = [
    { name: "up_to_diameter", label: tr("Up to diameter, mm"), kind: "number", fallback: tr("any wider") },
    { name: "where", label: tr("Only for"), kind: "where" },
    { name: "price", label: tr("Price"), kind: "number", needed: true },
  ];
  const editor = (_, replaces) => rowsEditor(key, columns, { replaces, loads: false });
  return figureGroup(key, label, unit, hint, { label: tr("By diameter or kind of pipe"), editor });
}

// The figures are saved once every year has one.
function yearlyGroup(key, label, unit, hint) {
  const [first, years] = [caseValue("start_year"), caseValueOrDefault("years")];
  const figures = () => Array.from({ length: years }, (_, n) => {
    const saved = Array.isArray(caseValue(key)) ? caseValue(key)[n] : caseValue(key);
    return scratch(`${key}[${n + 1}]`).value ?? (typeof saved === "number" ? saved : null);
  });
  async function saveAll(id) {
    const all = figures();
    if (all.includes(null)) return;
    const isRefused = (await saveKeys(id, { [key]: () => all })).problems;
    all.forEach((figure, n) => {
      const own = scratch(`${key}[${n + 1}]`);
      if (own.value === figure && (!isRefused || own.id === id)) own.save(null);
    });
  }
  const editor = () => [
    h("div.years", {}, figures().map((value, n) => {
      const id = `${key}[${n + 1}]`;
      const save = (next) => [scratch(id).save(next ?? 0), saveAll(id)].at(-1);
      return textField({ id, value, save }, "number", first ? String(first + n) : tr("Year {number}", { number: n + 1 }));
    })),
    figures().includes(null) && h("p.error", {}, tr("Give a figure for every year. None is saved until then.")),
    itemsOf(caseValue(key)).length > years && h("p.error", {}, tr("The budget goes on past the programme's last year."), " ", action(tr("Keep these years alone"), () => saveAll(key), { class: "link" })),
  ];
  return figureGroup(key, label, unit, hint, { label: tr("By year"), editor });
}
