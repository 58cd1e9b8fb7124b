// Step 6: adopting the plan, and a year later, what was built and what that changes.

import { formatter, tr, tr_in } from "../../../writing/report/page/language.js";
import { blocks, outdatedIf } from "../controls/blocks.js";
import { action, progressLine, stepLink } from "../controls/buttons.js";
import { h } from "../controls/dom.js";
import { choiceControl, inCase, textControl, textField, yesNoField } from "../controls/fields.js";
import { group, tablePicker } from "../controls/lists.js";
import { errorNote, problemList, problemsOfJob, warningList } from "../controls/messages.js";
import { moneyUnits } from "../controls/numbers.js";
import { change, saveKeys } from "../state/edits.js";
import { ended, isBusy, lastJob, want } from "../state/jobs.js";
import { caseValue, withValue } from "../state/keys.js";
import { app, notify, setError, update } from "../state/store.js";

// The plan's files are written first, and those very files are kept.
async function adopt() {
  update({ isAdopting: true });
  const job = await ended("handover");
  if (job.state !== "done") setError("adopt", problemsOfJob(job));
  else if (!(await change("adopt", "/rounds/adopt")).problems) notify(tr("The plan is adopted."));
  update({ isAdopting: false });
}

function adoptSection() {
  const { adopted, previous } = app.case.round;
  const latest = adopted.at(-1);
  const isAdopted = latest !== undefined && latest !== previous;
  const files = app.isAdopting ? want("handover") : lastJob("handover");
  return h(
    "section",
    { id: "adopt:section" },
    h("h2", {}, tr("Adopt the plan")),
    h(
      "p",
      {},
      isAdopted
        ? tr(
            "The plan that starts in {year} is adopted, and kept in the case's folder adopted/{year}. Next year, start from it.",
            { year: String(latest) },
          )
        : tr(
            "Adopting keeps the plan's works, forecast and prices as they are today. Next year's plan starts from them.",
          ),
    ),
    app.isAdopting && isBusy(files) && progressLine(files),
    h(
      "div.tools",
      {},
      action(isAdopted ? tr("Adopt today's plan instead") : tr("Adopt this plan"), adopt, {
        id: "adopt",
        class: isAdopted ? null : "main",
        disabled: app.isAdopting,
      }),
      isAdopted &&
        action(tr("Start the next round"), () => change("next-round", "/rounds/next"), {
          id: "next-round",
          class: "main",
          disabled: app.isAdopting,
        }),
    ),
    errorNote("adopt"),
    errorNote("next-round"),
  );
}

function statuses() {
  return [
    ["", tr("As the inventory shows")],
    ["built", tr_in("status", "Built")],
    ["under way", tr_in("status", "Under way")],
    ["postponed", tr_in("status", "Postponed")],
    ["cancelled", tr_in("status", "Cancelled")],
  ];
}

function registerRow({ job, year, length, cost, entry }, number) {
  const whole = formatter(",.0f");
  const isPaidOrDated = entry.date != null || entry.cost != null; // which the run takes as built
  const shown = { ...entry, status: entry.status ?? (isPaidOrDated ? "built" : null) };
  const cell = (column, label, control) => {
    const id = `register:${number}:${column}`;
    const save = (value) =>
      change(id, "/rounds/register", () => ({ job, column, value: value === "" ? null : value }));
    const binding = { id, value: shown[column], save };
    return h("td", {}, control(binding, { "aria-label": `${label}, ${job}` }), errorNote(id));
  };
  return h(
    "tr",
    {},
    [job, String(year), whole(length), whole(cost)].map((text) => h("td", {}, text)),
    cell("status", tr("Status"), (own, label) => choiceControl(own, statuses(), label)),
    cell("date", tr("Built on"), (own, label) => textControl(own, "date", label)),
    cell("cost", tr("Actual cost"), (own, label) => textControl(own, "number", label)),
  );
}

// The jobs that are due or committed are in view, and the later ones are folded away.
function registerTables() {
  const until = caseValue("replan.committed_until") ?? caseValue("start_year");
  const headings = [
    tr("Job"),
    tr("Year"),
    tr("Length, m"),
    tr("Planned cost"),
    tr("Status"),
    tr("Built on"),
    tr("Actual cost"),
  ];
  const table = (isShown) => {
    const rows = app.case.round.jobs.flatMap((job, n) =>
      isShown(job) ? [registerRow(job, n)] : [],
    );
    const head = h(
      "tr",
      {},
      headings.map((text) => h("th", {}, text)),
    );
    return (
      rows.length > 0 &&
      h("div.scroll", {}, h("table.rows", {}, h("thead", {}, head), h("tbody", {}, rows)))
    );
  };
  const later = table(({ year }) => year > until);
  return [
    table(({ year }) => year <= until),
    later &&
      h("details", { id: "register:later" }, h("summary", {}, tr("Jobs of later years")), later),
  ];
}

function builtSection() {
  const built = caseValue("replan.built");
  const file = typeof built === "string" ? built : built?.file;
  const isOwn = !file || file === app.case.round.register;
  const use = (name, gesture) =>
    saveKeys(
      "replan.built",
      {
        "replan.built": (now) =>
          now && typeof now === "object" ? withValue(now, "file", name) : name,
      },
      gesture,
    );
  return h(
    "section",
    { id: "built:section" },
    h("h2", {}, tr("What was built")),
    h(
      "p",
      {},
      tr("First drop the new inventory and failure log, and move the end of the records on."),
      " ",
      h("a", { href: "#start" }, tr("Go to your files")),
    ),
    group(
      "replan.built",
      tr("Works register"),
      tr(
        "Fill it in here, or load your own: a row for each pipe, job or street, with its status, date and final cost. The workbook, filled in, will do.",
      ),
      isOwn
        ? registerTables()
        : h(
            "p",
            {},
            tr("The register is {file}.", { file }),
            " ",
            action(tr("Remove"), () => use(null), { id: "register:remove", class: "link" }),
          ),
      h("div.tools", {}, tablePicker("replan.built", use)),
    ),
    h(
      "div.fields",
      {},
      yesNoField(inCase("replan.assume_built"), tr("Count past works as built"), {
        hint: tr("For an inventory that lags. The register can still deny it."),
      }),
      textField(inCase("replan.committed_until"), "whole", tr("Works are committed until"), {
        hint: tr("They go ahead whatever they now cost. If empty, the first year alone."),
      }),
      textField(inCase("replan.stability"), "number", tr("Least saving to move a job"), {
        unit: moneyUnits().each,
        hint: tr("Below it, a published date stays."),
      }),
    ),
  );
}

function priceOffer(offer) {
  const keys = Object.fromEntries(Object.entries(offer).map(([key, value]) => [key, () => value]));
  return [
    h(
      "div.tools",
      {},
      action(tr("Use the learnt prices"), () => saveKeys("learnt", keys), { id: "learnt" }),
    ),
    errorNote("learnt"),
  ];
}

function reviewSections() {
  const job = want("review");
  const { view } = job;
  const isOutdated = job.state !== "done";
  return [
    h(
      "section",
      { id: "review" },
      h("h2", {}, tr("Review of the year")),
      progressLine(job),
      problemList([...app.case.faults, ...problemsOfJob(job)]),
      view?.review &&
        h(
          "div",
          { id: "review:answer", ...outdatedIf(isOutdated) },
          warningList(view.alerts),
          blocks("review:blocks", view.review),
          !isOutdated && view.offer && priceOffer(view.offer),
        ),
    ),
    view?.changes &&
      h(
        "section",
        { id: "changes", ...outdatedIf(isOutdated) },
        h("h2", {}, tr("Since the last plan")),
        blocks("review:changes", view.changes),
        stepLink("plan", tr("See the new plan")),
      ),
  ];
}

export function roundScreen() {
  return [caseValue("replan.previous") && [builtSection(), reviewSections()], adoptSection()];
}
