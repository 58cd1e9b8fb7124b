// Keeping scenarios, and their list.

import { formatter, tr } from "../../../writing/report/page/language.js";
import { action, removal } from "../controls/buttons.js";
import { h, textIn } from "../controls/dom.js";
import { described, field } from "../controls/fields.js";
import { errorNote } from "../controls/messages.js";
import { change } from "../state/edits.js";
import { caseValue, caseValueOrDefault, fileOf, filesIn, itemsOf, valueAt } from "../state/keys.js";
import { ABOUT, notify } from "../state/store.js";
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

function leaves(keys, path = []) {
  const isTable = (value) => value && typeof value === "object" && !Array.isArray(value);
  return Object.entries(keys).flatMap(([name, value]) =>
    isTable(value) ? leaves(value, [...path, name]) : [[...path, name].join(".")],
  );
}

function scenarioRow(name, own) {
  const id = `scenario:${name}`;
  const value = (key) => valueAt(own, key.split(".")) ?? caseValueOrDefault(key);
  const count = (...keys) => keys.flatMap((key) => itemsOf(value(key))).length;
  const listed = ["budget.annual", "plan.objective", "works.force", "works.exclude", "actions"];
  const differs = (key) =>
    !listed.includes(key) && JSON.stringify(value(key)) !== JSON.stringify(caseValueOrDefault(key));
  const labels = {
    "worksites.min_job": tr("Shortest job"),
    "worksites.street_moratorium": tr("Before a street is dug again"),
    capacity: tr("Pressure"),
  };
  const others = new Set(
    leaves(own)
      .filter(differs)
      .map((key) => labels[key] ?? labels[key.split(".")[0]] ?? key),
  );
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
  const budget = meanBudget(value("budget.annual"));
  return h(
    "tr",
    { id },
    h("th", { scope: "row" }, name ?? tr("The plan now (“base”)")),
    h(
      "td.number",
      {},
      budget === null ? filesIn(value("budget.annual")).join(", ") : formatter(",.0f")(budget),
    ),
    h("td", {}, Object.fromEntries(ABOUT.aims)[value("plan.objective")] ?? value("plan.objective")),
    h("td.number", {}, String(count("works.force", "works.exclude"))),
    h(
      "td",
      {},
      [...itemsOf(value("actions")).map((one) => one.name ?? fileOf(one)), ...others].join(", ") ||
        "–",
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
  const headings = [
    [tr("Scenario")],
    [tr("Budget a year"), "number"],
    [tr("Aim")],
    [tr("Decisions"), "number"],
    [tr("Actions and other settings")],
  ];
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
        "A scenario keeps a plan's budget, aim, decisions, actions and rules for jobs. It shares the case's data and prices, so a corrected price reaches them all.",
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
