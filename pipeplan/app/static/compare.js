// Step 4: scenarios side by side, and the longer studies. Each shows its own report.
"use strict";

function studies() {
  return {
    compare: [tr("Scenarios"), tr("Plans the case and each scenario, and shows what each costs and avoids, and which worksites move.")],
    frontier: [tr("Budget and results"), tr("Plans twenty budgets around yours, and shows what more or less money would buy.")],
    replay: [tr("Replay of the past"), tr("Plans from past years with only what was known then, and counts the real failures that those plans would have avoided. It takes some minutes.")],
    priorities: [tr("Priorities"), tr("Sorts the pipes into classes of priority, with no need for prices.")],
    outlook: [tr("Long-term outlook"), tr("Estimates how long pipes last, and what the budget should be over a century.")],
  };
}

function leaves(keys, path = []) {
  const isTable = (value) => value && typeof value === "object" && !Array.isArray(value);
  return Object.entries(keys).flatMap(([name, value]) => (isTable(value) ? leaves(value, [...path, name]) : [[...path, name].join(".")]));
}

function scenarioRow(name, own) {
  const id = `scenario:${name}`;
  const value = (key) => valueAt(own, key.split(".")) ?? caseValueOrDefault(key);
  const count = (...keys) => keys.flatMap((key) => itemsOf(value(key))).length;
  const listed = ["budget.annual", "plan.objective", "works.force", "works.exclude", "actions"];
  const differs = (key) => !listed.includes(key) && JSON.stringify(value(key)) !== JSON.stringify(caseValueOrDefault(key));
  const labels = { "worksites.min_job": tr("Shortest job"), "worksites.street_moratorium": tr("Before a street is dug again"), capacity: tr("Pressure") };
  const others = new Set(leaves(own).filter(differs).map((key) => labels[key] ?? labels[key.split(".")[0]] ?? key));
  const remove = () => change("scenarios", "/keys", () => ({ keys: [{ key: ["scenarios", name], seen: own, value: null }] }));
  async function adopt() {
    if ((await change("scenarios", "/scenarios/adopt", () => ({ name }))).problems) return;
    app.notices = [tr("The plan now has the settings of “{name}”, in place of its own. Undo brings those back.", { name })];
    draw();
  }
  const budget = meanBudget(value("budget.annual"));
  return h(
    "tr",
    { id },
    h("th", { scope: "row" }, name ?? tr("The plan now (“base”)")),
    h("td.number", {}, budget === null ? filesIn(value("budget.annual")).join(", ") : formatter(",.0f")(budget)),
    h("td", {}, Object.fromEntries(aims())[value("plan.objective")] ?? value("plan.objective")),
    h("td.number", {}, String(count("works.force", "works.exclude"))),
    h("td", {}, [...itemsOf(value("actions")).map((one) => one.name ?? fileOf(one)), ...others].join(", ") || "–"),
    h("td", {}, name !== null && h("div.control", {}, action(tr("Make it the plan"), adopt, { class: "link" }), removal(remove))),
  );
}

function scenariosSection() {
  const headings = [[tr("Scenario")], [tr("Budget a year"), "number"], [tr("Aim")], [tr("Decisions"), "number"], [tr("Actions and other settings")]];
  const rows = [[null, {}], ...Object.entries(caseValue("scenarios") ?? {})].map(([name, own]) => scenarioRow(name, own));
  return h(
    "section",
    { id: "scenarios" },
    h("h2", {}, tr("Scenarios")),
    h("p", {}, tr("A scenario keeps a plan's budget, aim, decisions, actions and rules for jobs. It shares the case's data and prices, so a corrected price reaches them all.")),
    h("div.scroll", {}, h(
      "table.rows",
      {},
      h("thead", {}, h("tr", {}, headings.map(([label, align]) => h("th", { scope: "col", class: align }, label)), h("td"))),
      h("tbody", {}, rows),
    )),
    errorNote("scenarios"),
    keepScenario(),
  );
}

function reportFrame(answer, title) {
  return h("iframe", { id: `report:${answer}`, title, src: answerAddress(answer, "report.html"), sandbox: "allow-scripts allow-modals" });
}

function compareScreen() {
  const all = studies();
  const kind = location.hash.split("/")[1] in all ? location.hash.split("/")[1] : "compare";
  const [title, purpose] = all[kind];
  const job = want(kind, {}, "look");
  const answer = job.state === "done" ? job.answer : job.state === "asking" ? job.outdated ?? job.answer : job.outdated;
  const tabs = Object.entries(all).map(([name, [label]]) => h("a.button", { id: `study:${name}`, href: `#compare/${name}`, "aria-current": name === kind ? "true" : null }, label));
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
      job.state === "none" && h("div.progress", { id: `${kind}:progress` }, action(tr("Work it out"), () => command(job, "retry"), { id: `${kind}:progress:button`, class: "main", disabled: isAlone })),
      job.state !== "asking" && progressLine(job),
      problemList(problemsOfJob(job)),
      answer && [
        !["done", "asking"].includes(job.state) && warningList([tr("The report below was made before your latest changes.")]),
        h("div.tools", {}, download(answer, "report.html", tr("Download the report")), download(answer, "results.zip", tr("Download all its tables"))),
        reportFrame(answer, title),
      ],
    ),
    stepLink("handover", tr("Next: hand over")),
  ];
}
