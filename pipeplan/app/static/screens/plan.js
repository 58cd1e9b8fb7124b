// Step 3: the plan, which follows the budget.

import { Atlas } from "../../../writing/report/page/atlas.js";
import { unpack } from "../../../writing/report/page/basics.js";
import { tr, tr_n } from "../../../writing/report/page/language.js";
import { blocks, figureList, loadPlotly, markup, outdatedIf } from "../controls/blocks.js";
import { progressLine, stepLink, undoButton } from "../controls/buttons.js";
import { capitalised, h, island } from "../controls/dom.js";
import { choiceField, inCase } from "../controls/fields.js";
import {
  assumedWarning,
  doubtNotes,
  inPageWords,
  otherWarnings,
  problemList,
  problemsOfJob,
  unsavedWarning,
  warningList,
  withLabels,
} from "../controls/messages.js";
import { want } from "../state/jobs.js";
import { caseValue } from "../state/keys.js";
import { ABOUT, app, draw, drawSoon } from "../state/store.js";
import { budgetControls, meanBudget } from "./budget.js";
import { decisionPanel, decisionsSection, drawDecisionPanel } from "./decisions.js";
import { keepScenario } from "./scenarios.js";

let planAtlas = null;

// The report's map, kept in place from one plan to the next, with the decisions in its panel.
class PlanAtlas extends Atlas {
  select(...choice) {
    const focused = decisionPanel.contains(document.activeElement) && document.activeElement;
    const before = this.current;
    super.select(...choice);
    this.part(".reason")?.after(decisionPanel);
    if (focused instanceof HTMLElement) focused.focus();
    if (before !== this.current) {
      decisionPanel.replaceChildren();
      drawSoon();
    }
  }

  markIds(ids) {
    const wanted = new Set(ids);
    this.view.mark(
      [...this.layer.pipes.id.keys()].filter((pipe) => wanted.has(this.layer.pipes.id[pipe])),
    );
  }

  // Where the pipes are the same, the one on show stays so.
  showPlan(atlas) {
    const [before, after] = [this.layer.pipes, atlas.layers[0].pipes];
    if (before.id.length === after.id.length && before.id.every((id, n) => id === after.id[n]))
      after.id = before.id;
    this.atlas = atlas;
    this.showLayer(0);
  }

  // A sketch has years alone: its reasons and jobs are still to come.
  showSketch({ ids, year, action: actions, theme }) {
    const layer = this.atlas.layers[0];
    const places = new Map(ids.map((id, n) => [id, n]));
    const each = (values, otherwise) =>
      layer.pipes.id.map((id) => (places.has(id) ? values[places.get(id)] : otherwise));
    const verdicts = actions.map((name, n) =>
      name === "renew" ? null : `${capitalised(name)}, ${year[n]}`,
    );
    const pipes = {
      ...layer.pipes,
      year: each(year, null),
      verdict: each(verdicts, null),
      reason: null,
      job: null,
      new_diameter: null,
    };
    const { name, title } = layer.themes[0];
    const themes = [
      { ...theme, name, title, classes: each(theme.classes, theme.shades.length - 1) },
    ];
    themes[0].shades = theme.shades.map(([label, colour, weight]) => ({ label, colour, weight }));
    this.showPlan({
      ...this.atlas,
      layers: [{ ...layer, pipes, themes, caption: tr("Best plan so far") }],
    });
  }
}

function planMap(fragment, sketch) {
  return island("plan:map", async (holder) => {
    if (holder.fragment === fragment && holder.sketch === sketch) return;
    Object.assign(holder, { fragment, sketch });
    fragment.unpacked ??= unpack(fragment.data);
    const [atlas] = await fragment.unpacked;
    if (holder.fragment !== fragment || holder.sketch !== sketch || !holder.isConnected) return;
    const parts = [...markup(fragment).children];
    const at = parts.findIndex((part) => part.matches(".atlas"));
    if (
      holder.contains(planAtlas?.holder ?? null) &&
      planAtlas.holder.className === parts[at].className
    ) {
      for (const old of [...holder.children]) if (old !== planAtlas.holder) old.remove();
      planAtlas.holder.before(...parts.slice(0, at));
      planAtlas.holder.after(...parts.slice(at + 1));
    } else {
      holder.replaceChildren(...parts);
      planAtlas = new PlanAtlas(parts[at], atlas);
    }
    planAtlas.atlas = atlas;
    if (sketch) planAtlas.showSketch(sketch);
    else planAtlas.showPlan(atlas);
    draw();
  });
}

function proofLine(job, shown) {
  const gap = shown && tr("Proven within {gap:.2%} of the best possible gain", { gap: shown.gap });
  return h(
    "div.proof",
    {},
    h("span", { id: "gap", title: shown?.gap_covers }, gap),
    progressLine(job, tr("Plan again")),
  );
}

// Several would push the map out of sight of the slider.
function foldedWarnings(warnings) {
  const title = tr_n("{n} warning on this plan", "{n} warnings on this plan", warnings.length);
  return warnings.length < 2
    ? warningList(warnings)
    : h(
        "details.warning",
        {},
        h("summary", {}, title),
        warnings.map((text) => h("p", {}, inPageWords(text))),
      );
}

export function planScreen() {
  const job = want("plan");
  loadPlotly();
  const { view, state } = job;
  const sketch = state !== "done" && state !== "failed" ? job.sketch : null;
  const isBehind =
    app.draggedBudget !== null &&
    app.draggedBudget !== Math.round(meanBudget(caseValue("budget.annual")));
  const latest = state === "done" ? view : sketch;
  const shown = isBehind ? null : latest;
  const lead = (latest ?? view)?.lead;
  const problems = [...app.case.faults, ...problemsOfJob(job)];
  const parts = [
    h(
      "section",
      { id: "answer" },
      h(
        "div.controls",
        {},
        budgetControls(),
        choiceField(inCase("plan.objective"), ABOUT.aims, tr("Aim")),
        keepScenario(),
      ),
      proofLine(job, shown),
      problemList(problems),
      problems.length > 0 && undoButton(),
      lead &&
        h(
          "div.lead",
          outdatedIf(!shown),
          h("h2", { id: "headline", "aria-live": "polite" }, lead.headline),
          figureList(lead.figures),
        ),
      unsavedWarning(),
      doubtNotes().filter((_, n) => app.case.doubts[n].field !== "budget.annual"),
      assumedWarning(),
      view &&
        h(
          "div.warnings",
          outdatedIf(state !== "done"),
          foldedWarnings(otherWarnings(view.lead.warnings)),
        ),
      view && h("div.map", outdatedIf(!shown), planMap(view.map, sketch)),
      decisionsSection(job),
    ),
    lead &&
      h(
        "section",
        { id: "years", ...outdatedIf(!shown) },
        h("h2", {}, tr("Spend and failures")),
        blocks("plan:years", (latest ?? view).years),
      ),
    view?.surveys &&
      h(
        "section",
        { id: "surveys", ...outdatedIf(state !== "done") },
        h("h2", {}, tr("Surveys")),
        blocks("plan:surveys", view.surveys),
      ),
    view?.limits &&
      h(
        "section",
        { id: "limits", ...outdatedIf(state !== "done") },
        h("h2", {}, tr("Limits on the works")),
        blocks("plan:limits", view.limits),
      ),
    view &&
      h(
        "section",
        { id: "meaning", ...outdatedIf(state !== "done") },
        h(
          "div.prose",
          {},
          h(
            "div",
            {},
            h("h3", {}, tr("What it means")),
            view.lead.findings.map((text) => h("p", {}, withLabels(text))),
          ),
          h(
            "div",
            {},
            h("h3", {}, tr("How sure it is")),
            h("p", {}, withLabels(view.lead.confidence)),
            h("p", {}, view.gap_covers),
          ),
        ),
      ),
    view &&
      h(
        "section",
        { id: "jobs", ...outdatedIf(state !== "done") },
        h("h2", {}, tr("Jobs")),
        blocks("plan:jobs", view.jobs, (name) => planAtlas.showWorksite(name)),
      ),
    view && stepLink("compare", tr("Next: compare")),
  ];
  drawDecisionPanel(job, planAtlas);
  return parts;
}
