// The frame around the six steps, and the start.

import { LANGUAGE, tr, tr_in } from "../../writing/report/page/language.js";
import { action } from "./controls/buttons.js";
import { capitalised, focusOn, h, show } from "./controls/dom.js";
import { choiceControl } from "./controls/fields.js";
import { findings, problemList } from "./controls/messages.js";
import { compareScreen } from "./screens/compare.js";
import { watchDrops } from "./screens/files.js";
import { handoverScreen } from "./screens/handover.js";
import { planScreen } from "./screens/plan.js";
import { caseFileSection, priceScreen } from "./screens/price.js";
import { roundScreen } from "./screens/round.js";
import { startScreen } from "./screens/start.js";
import { caseInAddress, openCase, pageAddress, refreshShelf } from "./state/cases.js";
import { saveKeys, stepHistory } from "./state/edits.js";
import { keepUp, wantNone } from "./state/jobs.js";
import { caseValue } from "./state/keys.js";
import { ABOUT, app, draw, drawWith, update } from "./state/store.js";
import { typed } from "./state/typed.js";

function steps() {
  return {
    start: [tr_in("step", "Start"), startScreen],
    price: [tr_in("step", "Price"), priceScreen],
    plan: [tr_in("step", "Plan"), planScreen],
    compare: [tr_in("step", "Compare"), compareScreen],
    handover: [tr_in("step", "Hand over"), handoverScreen],
    round: [tr_in("step", "Next year"), roundScreen],
  };
}

function currentStep() {
  const name = location.hash.slice(1).split("/")[0];
  return app.case?.exists && Object.hasOwn(steps(), name) ? name : "start";
}

function chooseLanguage(code) {
  if (app.case?.keys && app.case.exists) saveKeys("language", { language: () => code });
  else location.replace(pageAddress(app.case?.name, code) + location.hash);
}

function frameTop() {
  const exists = app.case?.exists;
  const languages = Object.entries(ABOUT.languages).map(([code, name]) => [
    code,
    capitalised(name),
  ]);
  const links = Object.entries(steps()).map(([name, [label]], n) =>
    h(
      "a",
      {
        id: `step:${name}`,
        href: exists || !n ? `#${name}` : null,
        "aria-current": name === currentStep() ? "step" : null,
      },
      h("b", {}, String(n + 1)),
      label,
    ),
  );
  const way = (name, label) =>
    action(label, () => app.case[`can_${name}`] && stepHistory(name), {
      id: name,
      "aria-disabled": !app.case[`can_${name}`],
    });
  return [
    h(
      "header",
      {},
      h("h1", {}, (exists && caseValue("name")) || app.case?.name || "pipeplan"),
      app.case && !app.shelf.is_fixed && h("a", { href: pageAddress(null) }, tr("Other cases")),
      choiceControl(
        { id: "language-choice", value: LANGUAGE.code, save: chooseLanguage },
        languages,
        { "aria-label": tr("Language") },
      ),
    ),
    h(
      "nav",
      { "aria-label": tr("Steps") },
      links,
      app.case && h("div.tools", {}, way("undo", tr("Undo")), way("redo", tr("Redo"))),
    ),
  ];
}

// A case file that is not valid can only be mended as text.
function screen() {
  if (!app.case?.exists || app.case.is_valid) return steps()[currentStep()][1]();
  return [
    h(
      "section",
      { id: "broken" },
      h("h2", {}, tr("The case file needs mending")),
      problemList(app.case.faults),
    ),
    caseFileSection(true),
  ];
}

function watchKeys() {
  addEventListener("keydown", (event) => {
    const isTyping =
      event.target instanceof Element &&
      event.target.matches("textarea, input[type=text], input[type=search]");
    const way = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
    if (!(event.ctrlKey || event.metaKey) || !way || isTyping || !app.case?.[`can_${way}`]) return;
    event.preventDefault();
    stepHistory(way);
  });
}

function renderPage() {
  wantNone();
  Object.assign(findings, { problems: [], warnings: [] });
  const stopped = tr(
    "The app has stopped. All that you saved is safe. Start it again, and open the address that it prints.",
  );
  const close = (text) => update({ notices: app.notices.filter((other) => other !== text) });
  const notices = app.notices.map((text) =>
    h(
      "p.notice",
      {},
      text,
      " ",
      action(tr("Close"), () => close(text), { class: "link" }),
    ),
  );
  show(
    document.getElementById("app"),
    frameTop(),
    h(
      "main",
      { id: "main", tabindex: -1 },
      problemList([
        ...(app.isOffline ? [stopped] : []),
        ...(app.errors.history ?? []),
        ...(app.errors.language ?? []),
      ]),
      screen(),
    ),
    h("div.notices", { role: "status" }, notices),
    h(
      "footer",
      {},
      `pipeplan ${ABOUT.version}. `,
      LANGUAGE.code !== "en" && tr("This page is machine-translated."),
    ),
  );
  document.title = [steps()[currentStep()][0], app.case?.name, "pipeplan"]
    .filter(Boolean)
    .join(" – ");
}

// Back and Forward move between the steps, and between a case and the list of cases.
function watchAddress() {
  addEventListener("popstate", () => {
    if (!app.shelf.is_fixed && caseInAddress() !== (app.case?.name ?? null)) location.reload();
  });
  addEventListener("hashchange", ({ oldURL, newURL }) => {
    const [from, to] = [oldURL, newURL].map((address) => new URL(address).hash.split("/")[0]);
    if (from === to) return draw();
    const standing = Object.entries(app.errors).filter(
      ([id]) => id !== "scenario" && typed.get(id) !== null,
    );
    update({ notices: [], errors: Object.fromEntries(standing) });
    focusOn("main");
    scrollTo(0, 0);
  });
}

async function start() {
  await refreshShelf();
  const name = app.shelf.is_fixed ? app.shelf.names[0] : caseInAddress();
  if (name) await openCase(name);
  history.replaceState(null, "", pageAddress(app.case?.name) + location.hash); // the cookie holds the token now
  watchAddress();
  watchDrops();
  watchKeys();
  drawWith(renderPage);
  draw();
  keepUp();
}

start();
