// The frame around the five steps, and the start.
"use strict";

const ABOUT = JSON.parse(document.getElementById("about").textContent);
let isDrawing = false;

function steps() {
  return {
    start: [tr_in("step", "Start"), startScreen],
    price: [tr_in("step", "Price"), priceScreen],
    plan: [tr_in("step", "Plan"), planScreen],
    compare: [tr_in("step", "Compare"), compareScreen],
    handover: [tr_in("step", "Hand over"), handoverScreen],
  };
}

function currentStep() {
  const name = location.hash.slice(1).split("/")[0];
  return app.case?.exists && Object.hasOwn(steps(), name) ? name : "start";
}

function step(way) {
  app.errors = {};
  return change("history", `/history/${way}`, () => ({}));
}

function chooseLanguage(code) {
  if (app.case?.keys && app.case.exists) saveKeys("language", { language: () => code });
  else location.replace(pageAddress(app.name, code) + location.hash);
}

function frameTop() {
  const exists = app.case?.exists;
  const languages = Object.entries(ABOUT.languages).map(([code, name]) => [code, capitalised(name)]);
  const links = Object.entries(steps()).map(([name, [label]], n) => h(
    "a",
    { id: `step:${name}`, href: exists || !n ? `#${name}` : null, "aria-current": name === currentStep() ? "step" : null },
    h("b", {}, String(n + 1)),
    label,
  ));
  const way = (name, label) => action(label, () => app.case[`can_${name}`] && step(name), { id: name, "aria-disabled": !app.case[`can_${name}`] });
  return [
    h(
      "header",
      {},
      h("h1", {}, (exists && caseValue("name")) || app.name || "pipeplan"),
      app.name && !app.shelf.is_fixed && h("a", { href: pageAddress(null) }, tr("Other cases")),
      choiceControl({ id: "language-choice", value: LANGUAGE.code, save: chooseLanguage }, languages, { "aria-label": tr("Language") }),
    ),
    h("nav", { "aria-label": tr("Steps") }, links, exists && h("div.tools", {}, way("undo", tr("Undo")), way("redo", tr("Redo")))),
  ];
}

// A case file that is not valid can only be mended as text.
function screen() {
  if (!app.case?.exists || app.case.is_valid) return steps()[currentStep()][1]();
  return [h("section", { id: "broken" }, h("h2", {}, tr("The case file needs mending")), problemList(app.case.faults)), caseFileSection(true)];
}

function draw() {
  if (isDrawing) return queueMicrotask(draw);  // removing a field that has the focus saves it
  isDrawing = true;
  try {
    for (const job of jobs.values()) job.isWanted = false;
    [looseProblems, looseWarnings] = [[], []];
    const stopped = tr("The app has stopped. All that you saved is safe. Start it again, and open the address that it prints.");
    const notices = app.notices.map((text, n) => h("p.notice", {}, text, " ", action(tr("Close"), () => [app.notices.splice(n, 1), draw()], { class: "link" })));
    show(
      document.getElementById("app"),
      frameTop(),
      h("main", { id: "main", tabindex: -1 }, problemList([...(app.offline ? [stopped] : []), ...(app.errors.history ?? []), ...(app.errors.language ?? [])]), screen()),
      h("div.notices", { role: "status" }, notices),
      h("footer", {}, `pipeplan ${ABOUT.version}. `, LANGUAGE.code !== "en" && tr("The translation is model-made.")),
    );
    document.title = [steps()[currentStep()][0], app.name, "pipeplan"].filter(Boolean).join(" – ");
  } finally {
    isDrawing = false;
  }
}

function watchKeys() {
  addEventListener("keydown", (event) => {
    const isTyping = event.target.matches?.("textarea, input[type=text], input[type=search]");
    const way = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
    if (!(event.ctrlKey || event.metaKey) || !way || isTyping || !app.case?.[`can_${way}`]) return;
    event.preventDefault();
    step(way);
  });
}

async function start() {
  const named = new URLSearchParams(location.search).get("case");
  history.replaceState(null, "", pageAddress(named) + location.hash);  // the cookie holds the token now
  app.shelf = { names: [], ...(await ask("/cases")) };
  if (app.shelf.is_fixed || named) await openCase(app.shelf.is_fixed ? app.shelf.names[0] : named);
  addEventListener("hashchange", ({ oldURL, newURL }) => {
    const [from, to] = [oldURL, newURL].map((address) => new URL(address).hash.split("/")[0]);
    if (from !== to) {
      app.notices = [];
      app.errors = Object.fromEntries(Object.entries(app.errors).filter(([id]) => id !== "scenario" && typed.get(id) !== null));
    }
    draw();
    if (from !== to) [document.getElementById("main").focus({ preventScroll: true }), scrollTo(0, 0)];
  });
  watchDrops();
  watchKeys();
  draw();
  keepUp();
}

start();
