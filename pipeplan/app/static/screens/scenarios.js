// Keeping scenarios, and their list.

import { formatter, tr } from "../../../writing/report/page/language.js";
import { action, removal } from "../controls/buttons.js";
import { h, textIn } from "../controls/dom.js";
import { described, field } from "../controls/fields.js";
import { errorNote } from "../controls/messages.js";
import { change } from "../state/edits.js";
import { caseValue, filesIn } from "../state/keys.js";
import { app, notify } from "../state/store.js";
import { discardTyping, scratch, typed } from "../state/typed.js";
import { meanBudget } from "./budget.js";

export function keepScenario() {
  const name = scratch("scenario");
  const keep = async () => {
    const text = textIn(name.id).trim();
    if ((await change(name.id, "/scenarios/keep", () => ({ name: text }))).problems) return;
    notify(
      tr("The scenario “{name}” is kept. Step 4 compares it with the others.", { name: text }),
    );
    discardTyping(name.id);
  };
  const input = h("input.text", {
    ...described(name.id),
    type: "text",
    value: typed.get(name.id) ?? "",
    placeholder: tr("Its name"),
    oninput: ({ target }) => typed.set(name.id, target.value),
    onkeydown: ({ key }) => key === "Enter" && keep(),
  });
  return field(name, tr("Keep as a scenario"), [input, action(tr("Keep"), keep, { id: "keep" })]);
}

function scenarioRow(name, own) {
  const remove = () =>
    change("scenarios", "/keys", () => ({
      keys: [{ key: ["scenarios", name], seen: own, value: null }],
    }));
  async function adopt() {
    if ((await change("scenarios", "/scenarios/adopt", () => ({ name }))).problems) return;
    notify(
      tr(
        "The plan now has the settings of “{name}”, in place of its own. Undo brings those back.",
        { name },
      ),
    );
  }
  const annual = own.budget?.annual ?? (own.complete ? null : caseValue("budget.annual"));
  const budget = meanBudget(annual);
  const differences = app.case.differences[name] ?? [];
  return h(
    "tr",
    { id: `scenario:${name}` },
    h("th", { scope: "row" }, name ?? tr("The plan now (“base”)")),
    h("td.number", {}, budget === null ? filesIn(annual).join(", ") : formatter(",.0f")(budget)),
    h(
      "td",
      {},
      name !== null &&
        (differences.length
          ? differences.map((text) => h("div", {}, text))
          : tr("It is the same.")),
    ),
    h(
      "td",
      {},
      name !== null &&
        h(
          "div.control",
          {},
          action(tr("Make it the plan"), adopt, { class: "link" }),
          removal(remove),
        ),
    ),
  );
}

export function scenariosSection() {
  const headings = [[tr("Scenario")], [tr("Budget a year"), "number"], [tr("How it differs")]];
  const rows = [[null, {}], ...Object.entries(caseValue("scenarios") ?? {})].map(([name, own]) =>
    scenarioRow(name, own),
  );
  return h(
    "section",
    { id: "scenarios" },
    h("h2", {}, tr("Scenarios")),
    h(
      "p",
      {},
      tr(
        "A scenario keeps the whole plan: its budget, prices, rules and decisions. It shares only your files with the case.",
      ),
    ),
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
            headings.map(([label, align]) => h("th", { scope: "col", class: align }, label)),
            h("td"),
          ),
        ),
        h("tbody", {}, rows),
      ),
    ),
    errorNote("scenarios"),
    keepScenario(),
  );
}
