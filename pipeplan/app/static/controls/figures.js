// A price or a budget: one figure, several, or a table.

import { tr } from "../../../writing/report/page/language.js";
import { saveKeys } from "../state/edits.js";
import { lastJob } from "../state/jobs.js";
import { caseValue, caseValueOrDefault, fileOf, itemsOf } from "../state/keys.js";
import { scratch } from "../state/typed.js";
import { blocks } from "./blocks.js";
import { action } from "./buttons.js";
import { h } from "./dom.js";
import { choiceControl, inCase, textControl, textField } from "./fields.js";
import { group, rowsEditor, tablePicker } from "./lists.js";

// One figure, `several` of them, or a table. The saved value stands until another is given.
function figureGroup(key, label, unit, hint, several) {
  const binding = inCase(key);
  const { value } = binding;
  const savedForm = itemsOf(value).some(fileOf)
    ? "table"
    : Array.isArray(value)
      ? "several"
      : "one";
  const chosen = scratch(`${key}:form`);
  const form = chosen.value ?? savedForm;
  const forms = [
    ["one", tr("One figure")],
    ["several", several.label],
    ["table", tr("From a table")],
  ];
  const settled = async (saving) =>
    (!(await saving).problems || form === "table") && chosen.save(null);
  const own = {
    ...binding,
    value: form === savedForm ? value : null,
    save: (next, gesture) => settled(binding.save(next, gesture)),
  };
  const check = lastJob("check");
  const asRead = check.state === "done" && check.view.prices.loaded[key];
  const editors = {
    one: () => [textControl(own, "number", { "aria-label": label }), h("span.unit", {}, unit)],
    table: () => [
      own.value && h("b", {}, itemsOf(value).map(fileOf).filter(Boolean).join(", ")),
      tablePicker(key, own.save),
    ],
    several: () => h("span.unit", {}, unit),
  };
  return group(
    key,
    label,
    hint,
    h(
      "div.control",
      {},
      choiceControl({ ...chosen, value: form }, forms, { "aria-label": tr("Given as") }),
      editors[form](),
    ),
    form === "several" && several.editor(own, form !== savedForm),
    form === "table" && asRead && blocks(`${key}:read`, asRead),
    form !== savedForm &&
      value != null &&
      h("p.hint", {}, tr("The present value holds until you give the new one.")),
  );
}

export function priceGroup(key, label, unit, hint) {
  const columns = [
    {
      name: "up_to_diameter",
      label: tr("Up to diameter, mm"),
      kind: "number",
      fallback: tr("any wider"),
    },
    { name: "where", label: tr("Only for"), kind: "where" },
    { name: "price", label: tr("Price"), kind: "number", needed: true },
  ];
  const editor = (_, replaces) => rowsEditor(key, columns, { replaces, loads: false });
  return figureGroup(key, label, unit, hint, { label: tr("By diameter or kind of pipe"), editor });
}

// The figures are saved once every year has one.
export function yearlyGroup(key, label, unit, hint) {
  const [first, years] = [caseValue("start_year"), caseValueOrDefault("years")];
  const figures = () =>
    Array.from({ length: years }, (_, n) => {
      const own = Array.isArray(caseValue(key)) ? caseValue(key)[n] : caseValue(key);
      return scratch(`${key}[${n + 1}]`).value ?? (typeof own === "number" ? own : null);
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
    h(
      "div.years",
      {},
      figures().map((value, n) => {
        const id = `${key}[${n + 1}]`;
        const save = (next) => {
          scratch(id).save(next ?? 0);
          return saveAll(id);
        };
        return textField(
          { id, value, save },
          "number",
          first ? String(first + n) : tr("Year {number}", { number: n + 1 }),
        );
      }),
    ),
    figures().includes(null) &&
      h("p.error", {}, tr("Give a figure for every year. None is saved until then.")),
    itemsOf(caseValue(key)).length > years &&
      h(
        "p.error",
        {},
        tr("The budget goes on past the programme's last year."),
        " ",
        action(tr("Keep these years alone"), () => saveAll(key), { class: "link" }),
      ),
  ];
  return figureGroup(key, label, unit, hint, { label: tr("By year"), editor });
}
