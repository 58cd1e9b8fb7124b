// Step 2's surveys: the results of those made, and the survey that could be bought.

import { tr } from "../../../writing/report/page/language.js";
import { action, removal } from "../controls/buttons.js";
import { focusOn, h } from "../controls/dom.js";
import { field, inCase, textField } from "../controls/fields.js";
import { group, rowsEditor, tablePicker, whereInWords } from "../controls/lists.js";
import { saveKeys } from "../state/edits.js";
import { caseValue, itemsOf, withValue } from "../state/keys.js";
import { app, setError } from "../state/store.js";
import { scratch } from "../state/typed.js";

export function surveysSection(units) {
  return h(
    "section",
    { id: "surveys:section" },
    h("h2", {}, tr("Surveys")),
    group(
      "condition",
      tr("Surveys made"),
      tr("A table with a row for each survey: the pipe or the place, the date and the result."),
      surveysMade(),
    ),
    group(
      "inspection",
      tr("A survey that you could buy"),
      tr("The plan then says on which worksites it would pay."),
      caseValue("inspection.results") ? surveyOffered(units) : newSurvey(units),
    ),
  );
}

// Saves the drafts as one change, once each is filled in.
async function addFrom(id, drafts, updates) {
  const lacking = drafts.filter((draft) => draft.value == null && !app.errors[draft.id]);
  for (const draft of lacking) setError(draft.id, [tr("Fill this in.")]);
  const bad = drafts.find((draft) => app.errors[draft.id]);
  if (bad) return focusOn(bad.id);
  if ((await saveKeys(id, updates)).problems) return;
  for (const draft of drafts) draft.save(null);
}

function sectionRemoval(key) {
  return removal(() => saveKeys(key, { [key]: () => null }), { id: `${key}:remove` });
}

function surveysMade() {
  const file = caseValue("condition.file");
  const load = (name, gesture) => saveKeys("condition", { "condition.file": () => name }, gesture);
  const tools = h(
    "div.tools",
    {},
    file && h("b", {}, file),
    tablePicker("condition", load),
    file && sectionRemoval("condition"),
  );
  if (!file) return tools;
  const column = (name, label) => textField(inCase(`condition.columns.${name}`), "text", label);
  return [
    tools,
    h(
      "div.fields",
      {},
      column("pipe", tr("Column of the pipe")),
      column("date", tr("Column of the date")),
      column("result", tr("Column of the result")),
    ),
    !caseValue("condition.bands") && gradeFactors(),
    !caseValue("condition.factors") && measureBands(),
  ];
}

function gradeFactors() {
  const key = "condition.factors";
  const withFactor = (grade, factor) => ({
    [key]: (all) => {
      const next = withValue(all, grade, factor);
      return Object.keys(next).length ? next : null;
    },
  });
  const saved = Object.entries(caseValue(key) ?? {}).map(([grade, value]) => {
    const id = `${key}.${grade}`;
    return textField(
      { id, value, save: (to) => saveKeys(id, withFactor(grade, to)) },
      "number",
      grade,
    );
  });
  const drafts = () => [scratch(`${key}:new:grade`), scratch(`${key}:new:factor`)];
  function add() {
    const [grade, factor] = drafts();
    return addFrom(key, [grade, factor], withFactor(grade.value, factor.value));
  }
  return group(
    key,
    tr("If the results are grades"),
    tr(
      "Give each grade its factor on the risk: 3 means three times the failures. Give none, and they are learnt from the failures that followed the surveys.",
    ),
    saved.length > 0 && h("div.fields", {}, saved),
    h(
      "div.fields",
      {},
      textField(drafts()[0], "text", tr("Another grade")),
      textField(drafts()[1], "number", tr("Factor on the risk")),
    ),
    h("div.tools", {}, action(tr("Add"), add, { id: `${key}:add` })),
  );
}

function measureBands() {
  const columns = [
    { name: "up_to", label: tr("Measure, up to"), kind: "number", fallback: tr("no limit") },
    { name: "factor", label: tr("Factor on the risk"), kind: "number", fallback: tr("learnt") },
    { name: "name", label: tr("Name"), kind: "text" },
  ];
  return group(
    "condition.bands",
    tr("If the results are a measure"),
    tr("Such as the wall lost. Cut it into a few ranges, from the lowest up."),
    rowsEditor("condition.bands", columns, { loads: false }),
  );
}

// The other pipes' factor follows, since a survey cannot change the average risk.
function twoResults(share, factor, names = [tr("good"), tr("poor")]) {
  const rounded = (value) => Number(value.toPrecision(6));
  const rest = (1 - share * factor) / (1 - share);
  if (!(share > 0 && factor > 1 && share * factor < 1))
    throw tr("The factor must be above 1, and the share times the factor below 100%.");
  return [
    withValue({ share: rounded(1 - share), factor: rounded(rest) }, "name", names[0]),
    withValue({ share, factor }, "name", names[1]),
  ];
}

function priceFields(binding, units) {
  return [
    textField(binding("per_m"), "number", tr("Price of the survey"), { unit: units.metre }),
    textField(binding("setup"), "number", tr("Price for each worksite surveyed"), {
      unit: units.each,
    }),
    textField(binding("budget"), "number", tr("Budget for surveys"), {
      unit: units.each,
      hint: tr("Spent once, apart from the budget for works. Empty means no limit."),
    }),
  ];
}

function resultFields(share, factor) {
  return [
    textField(share, "percent", tr("Pipes that it finds poor"), { unit: "%" }),
    textField(factor, "number", tr("Their factor on the risk"), {
      hint: tr("3 means three times the failures that are forecast today."),
    }),
  ];
}

function newSurvey(units) {
  const draft = (name) => scratch(`inspection:new:${name}`);
  async function add() {
    const [price, setup, budget, share, factor] = [
      "per_m",
      "setup",
      "budget",
      "share",
      "factor",
    ].map(draft);
    let results = null;
    try {
      setError("inspection");
      if (share.value != null && factor.value != null)
        results = twoResults(share.value, factor.value);
    } catch (advice) {
      if (typeof advice !== "string") throw advice;
      return setError("inspection", [advice]);
    }
    const optional = [setup, budget].filter(({ id, value }) => value != null || app.errors[id]);
    const prices = withValue({ per_m: price.value, setup: setup.value }, "budget", budget.value);
    return addFrom("inspection", [price, ...optional, share, factor], {
      inspection: () => ({ ...prices, results }),
    });
  }
  return h(
    "details",
    { id: "inspection:new" },
    h("summary", {}, tr("Describe a survey")),
    h("div.fields", {}, priceFields(draft, units), resultFields(draft("share"), draft("factor"))),
    h("div.tools", {}, action(tr("Add"), add, { id: "inspection:add", class: "main" })),
  );
}

function surveyOffered(units) {
  const key = "inspection.results";
  const results = itemsOf(caseValue(key)).toSorted((a, b) => a.factor - b.factor);
  const poor = results.at(-1);
  const binding = (name) => ({
    id: `${key}:${name}`,
    value: poor[name],
    save(value) {
      const { share, factor } = withValue(poor, name, value);
      const next = twoResults(
        share,
        factor,
        results.map((one) => one.name),
      );
      return saveKeys(`${key}:${name}`, { [key]: () => next });
    },
  });
  const where = caseValue("inspection.where");
  return [
    h(
      "div.fields",
      {},
      priceFields((name) => inCase(`inspection.${name}`), units),
      where && field(inCase("inspection.where"), tr("Only for"), whereInWords(where)),
    ),
    group(
      key,
      tr("What it can find"),
      "",
      results.length === 2
        ? h("div.fields", {}, resultFields(binding("share"), binding("factor")))
        : tr("Set in the case file"),
    ),
    h("div.tools", {}, sectionRemoval("inspection")),
  ];
}
