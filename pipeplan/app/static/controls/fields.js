// Fields. A field is saved when it is left. Until then its text is kept through a reload.

import { tr } from "../../../writing/report/page/language.js";
import { saveKeys } from "../state/edits.js";
import { caseValue, valueAt } from "../state/keys.js";
import { app, drawSoon, setError } from "../state/store.js";
import { discardTyping, typed } from "../state/typed.js";
import { action } from "./buttons.js";
import { capitalised, focusOn, h } from "./dom.js";
import { doubtNotes, errorNote, findings, labelOf, problemsOf, warningList } from "./messages.js";
import { KINDS } from "./numbers.js";

/**
 * What a field shows, and where its value goes.
 * @typedef {object} Binding
 * @property {string} id
 * @property {any} value
 * @property {(value: any, gesture?: string) => any} save
 * @property {any} [fallback] What holds while there is no value.
 * @property {{kind: string, reason?: string}} [mark] That the value is guessed, or assumed.
 */

// By field, the text last refused. Leaving the field does not offer it again.
const refused = new Map();

/** @returns {Binding} */
export function inCase(key) {
  return {
    id: key,
    value: caseValue(key),
    fallback: valueAt(app.case.defaults, key.split(".")),
    mark: app.case.marks[key],
    save: (value, gesture = "") => saveKeys(key, { [key]: () => value }, gesture),
  };
}

export function described(id) {
  const isBad = problemsOf(id).length > 0;
  return {
    id,
    "aria-invalid": isBad || null,
    "aria-describedby": `${id}:${isBad ? "error" : "hint"}`,
  };
}

/** @param {Binding} binding */
export function textControl({ id, value, fallback, save }, kind, attributes = {}) {
  const { write, read, type = "text", mode } = KINDS[kind];
  const savedText = value == null ? "" : write(value);
  async function commit({ target }) {
    const text = target.value;
    if (typed.get(id) === null) return;
    try {
      setError(id);
      if (![savedText, null].includes(typed.get(`${id}:seen`)) && text.trim() !== savedText) {
        typed.set(`${id}:seen`, savedText);
        throw tr(
          "This has become {saved} since you began typing. Press Enter to replace that, or Escape to keep it.",
          { saved: savedText || "–" },
        );
      }
      if (text.trim() !== savedText) await save(text.trim() ? read(text.trim()) : null);
    } catch (advice) {
      if (typeof advice !== "string") throw advice;
      setError(id, [advice]);
    }
    if (!app.errors[id] && typed.get(id) === text) typed.clear(id);
    else if (!app.errors[id]) typed.clear(`${id}:seen`); // the typing has gone on
    if (app.errors[id]) refused.set(id, text);
    drawSoon();
  }
  const isUnsaved = typed.get(id) !== null && typed.get(id) !== savedText;
  return h(`input.${kind}`, {
    ...described(id),
    type,
    inputmode: mode,
    autocomplete: "off",
    class: isUnsaved ? "unsaved" : null,
    title: isUnsaved ? tr("Not saved yet: press Enter.") : null,
    placeholder: fallback == null ? null : write(fallback),
    value: typed.get(id) ?? savedText,
    oninput: ({ target }) => typed.begin(id, target.value, savedText),
    onblur: (event) =>
      app.errors[id] && typed.get(id) === refused.get(id) ? drawSoon() : commit(event),
    onkeydown: (event) => {
      if (event.key === "Enter") commit(event);
      if (event.key === "Escape") discardTyping(id);
    },
    ...attributes,
  });
}

// `choices` are pairs of a value and its label. A value that is not among them is shown as it is.
/** @param {Binding} binding */
export function choiceControl({ id, value, fallback, save }, choices, attributes = {}) {
  const current = value ?? fallback ?? "";
  const all = choices.some(([one]) => one === current)
    ? choices
    : [...choices, [current, [current].flat().join(", ")]];
  const options = all.map(([one, label]) => h("option", { selected: one === current }, label));
  return h(
    "select",
    {
      ...described(id),
      onchange: ({ target }) => save(all[target.selectedIndex][0]),
      ...attributes,
    },
    options,
  );
}

/** @param {Partial<Binding>} binding */
export function markNote({ id, mark }) {
  if (!mark) return null;
  const isAssumed = mark.kind === "assumed";
  async function confirm() {
    await saveKeys(id, { [id]: (value) => value });
    focusOn(id);
  }
  return h(
    "span.mark",
    { class: mark.kind },
    h("b", {}, isAssumed ? tr("Assumed") : tr("Guessed")),
    isAssumed && action(tr("It is right"), confirm, { class: "link" }),
  );
}

export function field(binding, label, control, { unit = "", hint = "" } = {}) {
  const { id, mark } = binding;
  const isBeside = mark?.kind === "assumed" && !Array.isArray(control);
  const why = mark?.kind === "guess" && mark.reason;
  return h(
    "div.field",
    { id: `${id}:field` },
    h("div.label", {}, h("label", { for: id }, label), !isBeside && markNote(binding)),
    h("div.control", {}, control, unit && h("span.unit", {}, unit), isBeside && markNote(binding)),
    errorNote(id),
    doubtNotes(id),
    warningList(findings.warnings.filter((text) => text.startsWith(`${id} = `))),
    h("p.hint", { id: `${id}:hint` }, [why && capitalised(why), hint].filter(Boolean).join(". ")),
  );
}

export function textField(binding, kind, label, more) {
  return field(binding, label, textControl(binding, kind), more);
}

export function choiceField(binding, choices, label, more) {
  return field(binding, label, choiceControl(binding, choices), more);
}

export function yesNoField(binding, label, more) {
  return choiceField(
    binding,
    [
      [false, tr("No")],
      [true, tr("Yes")],
    ],
    label,
    more,
  );
}

// The field of a key of the case, under that key's label. `kind` is one of `KINDS`, or "yesNo".
export function keyField(key, kind, more = {}) {
  return kind === "yesNo"
    ? yesNoField(inCase(key), labelOf(key), more)
    : textField(inCase(key), kind, labelOf(key), more);
}
