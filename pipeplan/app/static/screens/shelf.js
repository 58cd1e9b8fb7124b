// The list of cases, where each can be renamed, copied or deleted.

import { tr } from "../../../writing/report/page/language.js";
import { action } from "../controls/buttons.js";
import { focusOn, h, textIn } from "../controls/dom.js";
import { described } from "../controls/fields.js";
import { errorNote } from "../controls/messages.js";
import { pageAddress, refreshShelf } from "../state/cases.js";
import { ask, caseAddress } from "../state/server.js";
import { app, notify, setError, update } from "../state/store.js";
import { discardTyping, typed } from "../state/typed.js";

const NAME = "case:name";

function begin(name, verb) {
  discardTyping(NAME);
  update({ managing: name && { name, verb } });
  focusOn(NAME);
}

async function carryOut() {
  const { name, verb } = app.managing;
  const answer =
    verb === "delete"
      ? await ask(caseAddress("", name), undefined, "DELETE")
      : await ask(caseAddress(`/${verb}`, name), { name: textIn(NAME) });
  if (answer.problems) return setError(NAME, answer.problems);
  if (answer.path)
    notify(tr("The case is moved to {path}. Delete that folder to free its space.", answer));
  begin(null);
  await refreshShelf();
}

function caseForm({ name, verb }, label) {
  const input = h("input.text", {
    ...described(NAME),
    type: "text",
    "aria-label": tr("Name of the case"),
    value: typed.get(NAME) ?? (verb === "copy" ? tr("{name} (copy)", { name }) : name),
    oninput: ({ target }) => typed.set(NAME, target.value),
    onkeydown: ({ key }) => key === "Enter" && carryOut(),
  });
  return [
    h(
      "div.control",
      {},
      verb === "delete" ? tr("Delete “{name}”, with its files?", { name }) : input,
      action(label, carryOut, { id: "case:confirm", class: "main" }),
      action(tr("Cancel"), () => begin(null)),
    ),
    errorNote(NAME),
  ];
}

export function caseList() {
  const verbs = { rename: tr("Rename"), copy: tr("Copy"), delete: tr("Delete") };
  const rows = app.shelf.names.map((name) => {
    if (app.managing?.name === name)
      return h("li", {}, caseForm(app.managing, verbs[app.managing.verb]));
    const buttons = Object.entries(verbs).map(([verb, label]) =>
      action(label, () => begin(name, verb), { id: `${verb}:${name}`, class: "link" }),
    );
    return h(
      "li",
      {},
      h(
        "div.control",
        {},
        h("a", { href: pageAddress(name) }, name),
        name !== app.case?.name && buttons,
      ),
    );
  });
  return !app.shelf.is_fixed && rows.length > 0 && h("ul.cases", {}, rows);
}
