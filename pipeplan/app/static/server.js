// The case and its jobs, as the server last told them. The page keeps nothing else of worth.
"use strict";

const BUSY_MS = 80;
const IDLE_MS = 1500;

// `errors` has, by the id of a field or a button, why its last change was refused.
const app = { name: null, shelf: null, case: null, errors: {}, notices: [], offline: false };
const jobs = new Map();
let changing = Promise.resolve();
let wake = () => {};

function caseAddress(path = "") {
  return `/cases/${encodeURIComponent(app.name)}${path}`;
}

function answerAddress(answer, file) {
  return caseAddress(`/answers/${answer}/${file}`);
}

// Never throws: a server that is gone is a problem like another.
async function ask(address, body, method = body === undefined ? "GET" : "POST") {
  const headers = { "Accept-Language": LANGUAGE.code, "Content-Type": "application/json" };
  let response;
  try {
    response = await fetch(address, { method, headers, body: body instanceof Blob ? body : JSON.stringify(body) });
    app.offline = response.status === 403;
    if (response.ok) return await response.json();
  } catch {
    app.offline = true;
  }
  const lost = tr("Not saved: the app has stopped.");
  const refused = tr("The app could not do that (error {status}).", { status: response?.status });
  return { problems: [app.offline ? lost : refused] };
}

function take(state) {
  if (!state.revision) return;
  app.case = state;
  if (state.language !== LANGUAGE.code) location.reload();
}

// Changes go one at a time, and `body` is called in its turn, so each builds on the last.
function change(id, path, body, method) {
  return (changing = changing.then(async () => {
    const answer = await ask(caseAddress(path), body(), method);
    if (answer.problems) app.errors[id] = answer.problems; else delete app.errors[id];
    take(answer.problems ? await ask(caseAddress()) : answer);
    draw();
    return answer;
  }).catch(reportError));
}

function valueAt(keys, key) {
  return key.reduce((inner, name) => inner?.[name], keys);
}

// A column's name may hold a dot, which a dotted key has as a space.
function pathOf(key) {
  return key.split(".").reduce((path, name) => {
    const names = Object.keys(valueAt(app.case.keys, path) ?? {});
    return [...path, names.find((one) => one.replaceAll(".", " ").trim() === name) ?? name];
  }, []);
}

function caseValue(key) {
  return valueAt(app.case.keys, pathOf(key));
}

function caseValueOrDefault(key) {
  return caseValue(key) ?? valueAt(app.case.defaults, key.split("."));
}

// `updates` has, by dotted key, a function from its value to the new one. Null takes a key out.
function saveKeys(id, updates, amend = false) {
  return change(id, "/keys", () => ({
    amend,
    keys: Object.entries(updates).map(([key, next]) => {
      const seen = caseValue(key) ?? null;
      return { key: pathOf(key), seen, value: next(structuredClone(seen)) ?? null };
    }),
  }));
}

function saveDraft(id, keys) {
  return change(id, "/draft", () => ({ keys: keys() }));
}

// A screen calls this as it is drawn. Until the job is done, `view` is that of its last answer.
function want(kind, asked = {}, wish = "start") {
  const question = JSON.stringify([app.name, app.case.revision, asked]);
  const last = jobs.get(kind);
  if (last?.question !== question) {
    const { view, answer, outdated } = last ?? {};
    jobs.set(kind, { kind, question, asked, wish, state: "asking", sketches: 0, view, answer, outdated });
    wake();
  }
  return Object.assign(jobs.get(kind), { isWanted: true });
}

function isBusy(job) {
  return ["asking", "waiting", "running"].includes(job.state) || (job.state === "none" && job.wish === "start");
}

async function follow(job, wish = job.wish) {
  const turn = (job.turn = (job.turn ?? 0) + 1);
  const news = await ask(caseAddress(`/jobs/${job.kind}`), { wish, asked: job.asked, sketches: job.sketches });
  const view = news.answer && news.answer !== job.answer ? await ask(answerAddress(news.answer, "view.json")) : job.view;
  if (app.offline || turn !== job.turn) return;
  const sketch = news.sketch ?? (wish === "retry" ? null : job.sketch);
  Object.assign(job, { state: "failed", problems: [], ...news, view, sketch });
}

async function command(job, wish) {
  await follow(job, wish);
  draw();
  wake();
}

// Other tabs, and an editor, may change the case too.
async function keepUp() {
  for (let looked = Date.now(); ; ) {
    const open = [...jobs.values()].filter((job) => job.isWanted && job.state !== "done");
    const before = JSON.stringify([app.offline, app.case?.revision, open.map(standing)]);
    let isWoken = false;
    wake = () => (isWoken = true);
    if (app.name && Date.now() - looked >= IDLE_MS) {
      await (changing = changing.then(async () => take(await ask(caseAddress(`?seen=${app.case.revision}`)))));
      looked = Date.now();
    }
    await Promise.all(open.map((job) => follow(job)));
    if (before !== JSON.stringify([app.offline, app.case?.revision, open.map(standing)])) draw();
    if (!isWoken) await new Promise((resolve) => setTimeout((wake = resolve), open.some(isBusy) && !app.offline ? BUSY_MS : IDLE_MS));
  }
}

function standing({ state, step, done, sketches, outdated }) {
  return [state, step, done, sketches, outdated];
}
