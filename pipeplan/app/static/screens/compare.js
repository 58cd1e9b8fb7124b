// Step 4: scenarios side by side, and the longer studies. Each shows its own report.

import { tr } from "../../../writing/report/page/language.js";
import { reportFrame } from "../controls/blocks.js";
import { action, download, progressLine, stepLink } from "../controls/buttons.js";
import { h } from "../controls/dom.js";
import { problemList, problemsOfJob, warningList } from "../controls/messages.js";
import { command, want } from "../state/jobs.js";
import { caseValue } from "../state/keys.js";
import { scenariosSection } from "./scenarios.js";

function studies() {
  return {
    compare: [
      tr("Scenarios"),
      tr(
        "Plans the case and each scenario, and shows what each costs and avoids, and which worksites move.",
      ),
    ],
    frontier: [
      tr("Budget and results"),
      tr("Plans twenty budgets around yours, and shows what more or less money would buy."),
    ],
    replay: [
      tr("Replay of the past"),
      tr(
        "Plans from past years with only what was known then, and counts the real failures that those plans would have avoided. It takes some minutes.",
      ),
    ],
    priorities: [
      tr("Priorities"),
      tr("Sorts the pipes into classes of priority, with no need for prices."),
    ],
    outlook: [
      tr("Long-term outlook"),
      tr("Estimates how long pipes last, and what the budget should be over a century."),
    ],
  };
}

export function compareScreen() {
  const all = studies();
  const kind = location.hash.split("/")[1] in all ? location.hash.split("/")[1] : "compare";
  const [title, purpose] = all[kind];
  const job = want(kind, {}, "look");
  const answer =
    job.state === "done"
      ? job.answer
      : job.state === "asking"
        ? (job.outdated ?? job.answer)
        : job.outdated;
  const tabs = Object.entries(all).map(([name, [label]]) =>
    h(
      "a.button",
      {
        id: `study:${name}`,
        href: `#compare/${name}`,
        "aria-current": name === kind ? "true" : null,
      },
      label,
    ),
  );
  const isAlone = kind === "compare" && !Object.keys(caseValue("scenarios") ?? {}).length;
  return [
    scenariosSection(),
    h(
      "section",
      { id: "study" },
      h("div.themes", { role: "group", "aria-label": tr("Studies") }, tabs),
      h("h2", {}, title),
      h("p", {}, purpose),
      isAlone && h("p", {}, tr("Keep a scenario first, then change the budget.")),
      job.state === "none" &&
        h(
          "div.progress",
          { id: `${kind}:progress` },
          action(tr("Work it out"), () => command(job, "retry"), {
            id: `${kind}:progress:button`,
            class: "main",
            disabled: isAlone,
          }),
        ),
      job.state !== "asking" && progressLine(job),
      problemList(problemsOfJob(job)),
      answer && [
        !["done", "asking"].includes(job.state) &&
          warningList([tr("The report below was made before your latest changes.")]),
        h(
          "div.tools",
          {},
          download(answer, "report.html", tr("Download the report")),
          download(answer, "results.zip", tr("Download all its tables")),
        ),
        reportFrame(answer, title),
      ],
    ),
    stepLink("handover", tr("Next: hand over")),
  ];
}
