// Step 2: prices, budget, actions and rules.

import { tr, tr_n } from "../../../writing/report/page/language.js";
import { action, stepLink } from "../controls/buttons.js";
import { capitalised, h, textIn } from "../controls/dom.js";
import { choiceField, described, field, inCase, keyField, textField } from "../controls/fields.js";
import { priceGroup, yearlyGroup } from "../controls/figures.js";
import { group, rowsEditor } from "../controls/lists.js";
import {
  assumedCount,
  checkProblems,
  errorNote,
  findings,
  otherWarnings,
  problemList,
  warningList,
} from "../controls/messages.js";
import { moneyUnits } from "../controls/numbers.js";
import { change, saveKeys } from "../state/edits.js";
import { lastJob, want } from "../state/jobs.js";
import { actionChoices, caseValue, caseValueOrDefault, withValue } from "../state/keys.js";
import { ABOUT, app } from "../state/store.js";
import { discardTyping, typed } from "../state/typed.js";
import { moreSettings } from "./settings.js";
import { surveysSection } from "./surveys.js";

function budgetSection(units) {
  return h(
    "section",
    { id: "budget:section" },
    h("h2", {}, tr("Programme and budget")),
    h(
      "div.fields",
      {},
      keyField("name", "text"),
      keyField("currency", "text", {
        hint: tr("A label, such as EUR. Nothing is converted."),
      }),
      keyField("start_year", "whole"),
      keyField("years", "whole", { unit: tr("years") }),
    ),
    yearlyGroup("budget.annual", tr("Budget for works"), units.year, ""),
    h(
      "div.fields",
      {},
      choiceField(inCase("plan.objective"), ABOUT.aims, tr("Aim"), {
        hint: tr("The lowest cost may leave money unspent. The other aims use the budget."),
      }),
      keyField("discount_rate", "percent", {
        unit: "%",
        hint: tr("A year, net of inflation."),
      }),
      keyField("budget.carry_over", "yesNo"),
      keyField("budget.includes_repairs", "yesNo"),
    ),
  );
}

// The kinds come from the consumers' table, which the check has read.
function consumerFields(units, kinds) {
  const priced = caseValue("costs.consumers") ?? {};
  const fields = [...new Set([...Object.keys(priced), ...kinds])].map((kind) => {
    const hours = priced[kind]?.hours;
    const id = `costs.consumers.${kind}`;
    const next = (price) => (all) =>
      withValue(all, kind, price != null && hours ? { price, hours } : price);
    const binding = {
      id,
      value: priced[kind]?.price ?? priced[kind],
      mark: app.case.marks[id],
      save: (price) => saveKeys(id, { "costs.consumers": next(price) }),
    };
    return textField(binding, "number", kind, {
      unit: units.each,
      hint: hours && tr("For {hours} h with no water.", { hours }),
    });
  });
  return (
    fields.length > 0 &&
    group("costs.consumers", tr("An outage, for one consumer"), "", h("div.fields", {}, fields))
  );
}

function pricesSection(units, kinds) {
  const isUsed = ["connection", "traffic", "leakage_per_m", "unserved_per_m3"].some(
    (name) => caseValue(`costs.${name}`) != null,
  );
  return h(
    "section",
    { id: "prices:section" },
    h("h2", {}, tr("Prices")),
    priceGroup(
      "costs.renewal_per_m",
      tr("Renewing a pipe"),
      units.metre,
      tr("A table has a row for each diameter, and one price or a price for each surface."),
    ),
    priceGroup(
      "costs.repair",
      tr("Repairing a failure"),
      units.each,
      tr("What one failure costs the utility."),
    ),
    h(
      "div.fields",
      {},
      keyField("costs.worksite", "number", {
        unit: units.each,
        hint: tr("Paid for each visit, whatever its length."),
      }),
      keyField("costs.social", "number", {
        unit: units.each,
        hint: tr("What it costs everyone else. 0 plans on cash alone."),
      }),
    ),
    consumerFields(units, kinds),
    h(
      "details",
      { id: "prices:more", open: isUsed },
      h("summary", {}, tr("More prices: connections, traffic, leakage, water")),
      priceGroup(
        "costs.connection",
        tr("Renewing a service connection"),
        units.each,
        tr("The inventory needs a column of connections."),
      ),
      priceGroup("costs.traffic", tr("A failure, to road users"), units.each, ""),
      priceGroup("costs.leakage_per_m", tr("Leakage that renewal ends"), units.metreYear, ""),
      h(
        "div.fields",
        {},
        textField(
          { ...inCase("costs.unserved_per_m3"), fallback: null },
          "number",
          tr("Water not delivered"),
          { unit: units.water, hint: tr("Counts only with a network model.") },
        ),
        keyField("costs.outage_hours", "number", {
          unit: tr("hours"),
        }),
      ),
    ),
  );
}

function actionsSection(units) {
  const columns = [
    { name: "name", label: tr("Name"), kind: "text", needed: true },
    { name: "where", label: tr("Only for"), kind: "where" },
    { name: "per_m", label: capitalised(units.metre.trim()), kind: "number", needed: true },
    {
      name: "setup",
      label: tr("Setting up a job"),
      kind: "number",
      fallback: caseValueOrDefault("costs.worksite"),
    },
    { name: "failure_factor", label: tr("Failures that remain, %"), kind: "percent", fallback: 1 },
    { name: "lasts", label: tr("Lasts, years"), kind: "whole", needed: true },
    { name: "budget", label: tr("Own budget a year"), kind: "number", fallback: tr("shared") },
  ];
  const hint = tr(
    "Such as lining or anodes. The plan chooses between them and renewal, pipe by pipe.",
  );
  return h(
    "section",
    { id: "actions:section" },
    h("h2", {}, tr("Other actions")),
    group("actions", tr("Actions besides renewal"), hint, rowsEditor("actions", columns)),
  );
}

function rulesSection() {
  const where = { name: "where", label: tr("Pipes"), kind: "where", needed: true };
  const label = { name: "label", label: tr("Name"), kind: "text" };
  const list = (key, title, hint, columns) =>
    group(key, title, hint, rowsEditor(key, [where, ...columns, label]));
  return h(
    "section",
    { id: "rules:section" },
    h("h2", {}, tr("Rules")),
    h(
      "div.fields",
      {},
      keyField("worksites.min_job", "number", {
        unit: "m",
        hint: tr("No crew comes for less."),
      }),
      keyField("worksites.street_moratorium", "whole", { unit: tr("years") }),
      ["min", "max"].map((end) => {
        const binding = inCase(`works.${end}_length`);
        const title = end === "min" ? tr("Least renewed each year") : tr("Most renewed each year");
        return typeof (binding.value ?? 0) === "number"
          ? textField(binding, "number", title, { unit: "m" })
          : field(binding, title, tr("Set in the case file"));
      }),
    ),
    h(
      "p.hint",
      {},
      tr("In the lists below, separate values with semicolons. Write a range as 1900..1950."),
    ),
    list(
      "works.roadworks",
      tr("Roadworks"),
      tr("Streets that others will open. They count only with a discount or a ban on digging."),
      [
        { name: "year", label: tr("Year"), kind: "whole", needed: true },
        {
          name: "discount",
          label: tr("Discount that year, %"),
          kind: "percent",
          fallback: 0,
          forFiles: true,
        },
        {
          name: "moratorium",
          label: tr("Then no digging, years"),
          kind: "whole",
          fallback: 0,
          forFiles: true,
        },
      ],
    ),
    list("works.deadline", tr("Deadlines"), tr("Pipes that must be renewed by some year."), [
      { name: "by", label: tr("By"), kind: "whole", needed: true },
    ]),
    list(
      "works.force",
      tr("Must be in the programme"),
      tr("You can also choose them on the plan's map."),
      [
        { name: "year", label: tr("Year"), kind: "whole", fallback: tr("the best") },
        ...(caseValue("actions")
          ? [{ name: "action", label: tr("Action"), choices: actionChoices() }]
          : []),
      ],
    ),
    list("works.exclude", tr("Must stay out of the programme"), "", []),
    limitsGroup(label),
  );
}

function limitsGroup(label) {
  const others = (lastJob("check").view?.columns ?? []).filter(
    (name) => !["length", "cost"].includes(name),
  );
  const sums = [
    ["", ""],
    ["length", tr("Length, m")],
    ["cost", tr("Spend")],
    ...others.map((name) => [name, name]),
  ];
  const periods = [
    ["year", tr("Each year")],
    ["programme", tr("The whole programme")],
  ];
  const hint = tr(
    "Bounds on a total over the pipes worked on: their length, their cost, or a column of yours such as carbon.",
  );
  return group(
    "works.limit",
    tr("Limits on the works"),
    hint,
    rowsEditor(
      "works.limit",
      [
        { name: "column", label: tr("Sum of"), choices: sums, needed: true },
        { name: "where", label: tr("Only for"), kind: "where" },
        { name: "min", label: tr("At least"), kind: "number" },
        { name: "max", label: tr("At most"), kind: "number" },
        { name: "per", label: tr("Period"), choices: periods, fallback: "year" },
        label,
      ],
      { loads: false },
    ),
  );
}

export function caseFileSection(isOpen) {
  const id = "case-file";
  const forget = () => discardTyping(id);
  const save = async () => {
    const text = textIn(id);
    if (
      !(await change(id, "/text", () => ({ text, seen: typed.get(`${id}:seen`) ?? app.case.text })))
        .problems
    )
      forget();
  };
  const edit = ({ target }) => typed.begin(id, target.value, app.case.text);
  return h(
    "section",
    { id: "text:section" },
    h(
      "details",
      { open: isOpen },
      h("summary", {}, tr("The case file, for every other setting")),
      h(
        "p.hint",
        { id: `${id}:hint` },
        tr(
          "Loans, grants, pressure and the rest are set here. The manual's case reference lists each key.",
        ),
      ),
      h("textarea", {
        ...described(id),
        rows: 24,
        spellcheck: "false",
        "aria-label": tr("The case file"),
        value: typed.get(id) ?? app.case.text,
        oninput: edit,
      }),
      errorNote(id),
      h(
        "div.tools",
        {},
        action(tr("Save the file"), save, { class: "main" }),
        action(tr("Discard my edits"), forget),
      ),
    ),
  );
}

export function priceScreen() {
  const check = want("check");
  findings.problems = checkProblems(check);
  const [units, assumed] = [moneyUnits(), assumedCount()];
  const reminder = tr_n(
    "{n} value is assumed, not yours. Replace it, or say that it is right.",
    "{n} values are assumed, not yours. Replace each, or say that it is right.",
    assumed,
  );
  findings.warnings = otherWarnings(
    check.view && [...new Set([...check.view.alerts, ...check.view.prices.alerts])],
  );
  const forms = [
    budgetSection(units),
    pricesSection(units, check.view?.prices.consumers ?? []),
    actionsSection(units),
    rulesSection(),
    surveysSection(units),
  ];
  return [
    h(
      "section",
      { id: "price:lead" },
      h("p", {}, tr("Each value is saved as you leave its field.")),
      assumed > 0 && warningList([reminder]),
      problemList(findings.problems),
    ),
    forms,
    moreSettings(units),
    caseFileSection(app.case.faults.length > 0),
    warningList(findings.warnings),
    stepLink("plan", tr("Next: the plan")),
  ];
}
