// A planner's own decisions: forcing, moving or excluding pipes from the map, and what that costs.

import { distance } from "../../../writing/report/page/basics.js";
import { tr, tr_n } from "../../../writing/report/page/language.js";
import { blocks, markup, outdatedIf } from "../controls/blocks.js";
import { action, progressLine, removal, undoButton } from "../controls/buttons.js";
import { h, island, show } from "../controls/dom.js";
import { choiceControl } from "../controls/fields.js";
import { whereInWords } from "../controls/lists.js";
import { errorNote, problemList, problemsOfJob } from "../controls/messages.js";
import { saveKeys } from "../state/edits.js";
import { isBusy, lastJob, want } from "../state/jobs.js";
import { actionChoices, caseValue, fileOf, itemsOf, withValue } from "../state/keys.js";
import { app, update } from "../state/store.js";

export const decisionPanel = h("div.decide", { id: "decide" });

function pick(choice) {
  update({ deciding: { ...app.deciding, ...choice } });
}

function decisionLists() {
  return ["force", "exclude"].flatMap((list) =>
    itemsOf(caseValue(`works.${list}`)).map((entry, n) => ({ list, entry, n })),
  );
}

// The label of a decision that no longer covers the whole of its place.
function partOf(label) {
  const part = (place) => tr("{place} (in part)", { place });
  return !label || label.endsWith(part("")) ? label : part(label);
}

// A new decision on a pipe takes the place of any earlier one that was made on the map.
async function decide(place, list, year = null, work = null) {
  const ids = new Set(place.ids);
  const others = (value) =>
    itemsOf(value).flatMap((entry) => {
      if (
        Object.keys(entry.where ?? {}).join() !== "id" ||
        entry.where.id.min ||
        entry.where.id.max
      )
        return [entry];
      const left = itemsOf(entry.where.id).filter((id) => !ids.has(String(id)));
      if (left.length === itemsOf(entry.where.id).length) return [entry];
      return left.length
        ? [withValue({ ...entry, where: { id: left } }, "label", partOf(entry.label))]
        : [];
    });
  const label = place.kind === "pipe" ? tr("Pipe {id}", { id: place.name }) : place.name;
  const entry = withValue(
    withValue({ label, where: { id: place.ids } }, "year", year),
    "action",
    work || null,
  );
  const next = (name) => (value) => {
    const entries = [...others(value), ...(name === list ? [entry] : [])];
    return entries.length ? entries : null;
  };
  const { revision } = await saveKeys("decide", {
    "works.force": next("force"),
    "works.exclude": next("exclude"),
  });
  pick({ revision });
}

// What came of the decision just made, where it was made.
function decisionOutcome(plan) {
  if (plan.state === "failed") return [h("p", {}, undoButton()), problemList(plan.problems)];
  return plan.state === "done"
    ? costLines(costsJob()).slice(0, 1)
    : isBusy(plan) && h("p.hint", {}, tr("Planning around your decision…"));
}

function placeLabel({ kind, ids, length }) {
  const size = `${tr_n("{n:,.0f} pipe", "{n:,.0f} pipes", ids.length)}, ${distance(length)}`;
  const kinds = {
    pipe: tr("This pipe"),
    job: tr("Its job"),
    worksite: tr("Its worksite"),
    street: tr("The whole street"),
  };
  return [kinds[kind], " ", h("small", {}, kind === "pipe" ? distance(length) : size)];
}

export function drawDecisionPanel(plan, planAtlas) {
  const pipe = planAtlas?.layer.pipes.id[planAtlas.current];
  if (pipe === undefined) return;
  const job = plan.state === "done" ? want("explain", { pipe }) : lastJob("explain");
  const places = job?.view?.places[0]?.ids[0] === pipe ? job.view.places : null;
  if (!places)
    return show(
      decisionPanel,
      job?.isWanted && [progressLine(job), problemList(problemsOfJob(job))],
    );
  if (app.deciding.pipe !== pipe)
    pick({
      pipe,
      revision: null,
      action: null,
      ...(places[0].action && { kind: "job" }),
      year: planAtlas.layer.pipes.year[planAtlas.current],
    });
  const { deciding } = app;
  const place =
    places.find(({ kind }) => kind === deciding.kind) ??
    (deciding.kind === "job" ? places[0] : places.at(-1));
  const work = deciding.action ?? place.action ?? "";
  const years = [["", tr("the best year")], ...place.years.map((year) => [year, String(year)])];
  planAtlas.markIds(place.ids);
  show(
    decisionPanel,
    h(
      "fieldset",
      {},
      h("legend", {}, tr("Decide for")),
      places.map((one) =>
        h(
          "label",
          {},
          h("input", {
            id: `decide:${one.kind}`,
            type: "radio",
            name: "place",
            checked: one === place,
            onchange: () => pick({ kind: one.kind }),
          }),
          " ",
          placeLabel(one),
        ),
      ),
    ),
    h(
      "div.control",
      {},
      actionChoices().length > 1 &&
        choiceControl(
          { id: "decide:action", value: work, save: (name) => pick({ action: name }) },
          actionChoices(),
          { "aria-label": tr("Action") },
        ),
      action(
        work ? tr("Do it in") : tr("Renew in"),
        () => decide(place, "force", deciding.year, work),
        {
          id: "decide:force",
          class: "main",
        },
      ),
      choiceControl(
        { id: "decide:year", value: deciding.year, save: (year) => pick({ year: year || null }) },
        years,
        { "aria-label": tr("Year") },
      ),
      action(tr("Exclude"), () => decide(place, "exclude"), { id: "decide:exclude" }),
    ),
    errorNote("decide"),
    deciding.revision === app.case.revision && decisionOutcome(plan),
    h(
      "details",
      outdatedIf(plan.state !== "done" || job.state !== "done"),
      h("summary", {}, tr("What each year would cost")),
      blocks("decide:years", place.table),
    ),
    treeDialog(places[0], plan.state !== "done" || job.state !== "done"),
  );
}

// The panel is too narrow for the picture, so it opens over the page. The server has escaped its text.
function treeDialog({ name, tree }, isOutdated) {
  const dialog = () => document.querySelector("dialog");
  const fill = (holder) => {
    if (holder.tree !== tree) holder.replaceChildren(markup({ html: tree }));
    holder.tree = tree;
  };
  const file = {
    href: `data:image/svg+xml;charset=utf-8,${encodeURIComponent(tree)}`,
    download: `tree-${name}.svg`,
  };
  return h(
    "div.tree",
    {},
    action(tr("Show this pipe's renewal tree"), () => dialog().showModal(), { id: "tree:open" }),
    h(
      "dialog",
      {
        id: "tree",
        "aria-label": tr("Renewal tree"),
        onkeydown: (event) => event.stopPropagation(),
      },
      h(
        "div.control",
        {},
        action(tr("Close"), () => dialog().close(), { id: "tree:close" }),
        h("a.button", { id: "tree:save", ...file }, tr("Save the picture")),
      ),
      island("tree:picture", fill, outdatedIf(isOutdated)),
    ),
  );
}

function decisionInWords({ list, entry }) {
  const place = fileOf(entry) ?? (entry.label || whereInWords(entry.where ?? {}));
  if (list === "exclude") return tr("{place}: excluded", { place });
  if (entry.action)
    return tr("{place}: {action}, in {year}", {
      place,
      action: entry.action,
      year: entry.year ?? tr("the best year"),
    });
  return entry.year
    ? tr("{place}: renewed in {year}", { place, year: entry.year })
    : tr("{place}: must be renewed", { place });
}

function costsJob() {
  return want("decisions", { before: app.case.before_decision });
}

function costLines(job) {
  if (job.state !== "done")
    return isBusy(job) ? [h("p.hint", {}, tr("Working out what your decisions cost…"))] : [];
  const { last, all } = job.view;
  return [
    last &&
      h(
        "p.cost",
        {},
        h("b", {}, tr("Since your last decision, the plan {difference}.", last)),
        " ",
        last.doubt,
      ),
    all &&
      h(
        "p.cost",
        {},
        h("b", {}, tr("Against having no decision, the plan {difference}.", all)),
        " ",
        all.doubt,
      ),
  ].filter(Boolean);
}

function decisionCosts(job) {
  return h(
    "div",
    { id: "decision-costs", role: "status" },
    costLines(job),
    problemList(problemsOfJob(job)),
    job.state !== "asking" && progressLine(job),
  );
}

export function decisionsSection(plan) {
  const lists = decisionLists();
  const remove = ({ list, n }) =>
    saveKeys("decisions", {
      [`works.${list}`]: (value) => (itemsOf(value).length > 1 ? value.toSpliced(n, 1) : null),
    });
  const rows = lists.map((one) =>
    h(
      "li",
      {},
      decisionInWords(one),
      " ",
      removal(() => remove(one)),
    ),
  );
  const file = caseValue("replan.edits");
  const dropEdits = () => saveKeys("decisions", { "replan.edits": () => null });
  if (file) rows.push(h("li", {}, tr("The edits in {file}", { file }), " ", removal(dropEdits)));
  return (
    rows.length > 0 &&
    h(
      "div.decisions",
      { id: "decisions" },
      h("div", {}, h("h3", {}, tr("Your decisions")), h("ul", {}, rows), errorNote("decisions")),
      plan.state === "done" && lists.length > 0 && decisionCosts(costsJob()),
    )
  );
}
