// The long computations that the screen on show needs, and how each stands.

import { refreshShelf } from "./cases.js";
import { refreshCase, saved } from "./edits.js";
import { answerAddress, ask, caseAddress } from "./server.js";
import { app, drawSoon } from "./store.js";

const BUSY_MS = 80;
const IDLE_MS = 1500;

const jobs = new Map();
const awaited = new Set();
let wake = () => {};

// A screen calls this as it is drawn. Until the job is done, `view` is that of its last answer.
export function want(kind, asked = {}, wish = "start") {
  const question = JSON.stringify([app.case.name, app.case.revision, asked]);
  const last = jobs.get(kind);
  if (last?.question !== question) {
    const { view, answer, outdated } = last ?? {};
    jobs.set(kind, {
      kind,
      question,
      asked,
      wish,
      state: "asking",
      sketches: 0,
      view,
      answer,
      outdated,
    });
    wake();
  }
  return Object.assign(jobs.get(kind), { isWanted: true });
}

// The job as it was last wanted, if ever.
export function lastJob(kind) {
  return jobs.get(kind);
}

// Before each drawing, so that only the jobs of the screen on show are followed.
export function wantNone() {
  for (const job of jobs.values()) job.isWanted = awaited.has(job.kind);
}

export function isBusy(job) {
  return (
    ["asking", "waiting", "running"].includes(job.state) ||
    (job.state === "none" && job.wish === "start")
  );
}

// The job once it has ended, on the case with every edit saved. It is followed on any screen.
export async function ended(kind, asked = {}) {
  awaited.add(kind);
  for (;;) {
    await saved();
    const job = want(kind, asked);
    if (!isBusy(job) || app.isOffline) {
      awaited.delete(kind);
      return job;
    }
    await new Promise((resolve) => setTimeout(resolve, BUSY_MS));
  }
}

async function follow(job, wish = job.wish) {
  job.turn = (job.turn ?? 0) + 1;
  const { turn, asked, sketches } = job;
  const before = standing(job);
  const news = await ask(caseAddress(`/jobs/${job.kind}`), { wish, asked, sketches });
  const isNew = news.answer && news.answer !== job.answer;
  const view = isNew ? await ask(answerAddress(news.answer, "view.json")) : job.view;
  if (app.isOffline || turn !== job.turn) return;
  const isLost = isNew && Object.keys(view).join() === "problems";
  const sketch = news.sketch ?? (wish === "retry" ? null : job.sketch);
  Object.assign(job, { state: "failed", problems: [] }, isLost ? view : { ...news, view, sketch });
  if (standing(job) !== before) drawSoon();
}

function standing({ state, step, done, sketches, outdated }) {
  return JSON.stringify([state, step, done, sketches, outdated]);
}

/** @param {"retry" | "cancel"} wish */
export async function command(job, wish) {
  await follow(job, wish);
  wake();
}

// For as long as the page is open, whatever goes wrong in one round.
export async function keepUp() {
  for (let looked = Date.now(); ; ) {
    const open = [...jobs.values()].filter((job) => job.isWanted && job.state !== "done");
    let isWoken = false;
    wake = () => {
      isWoken = true;
    };
    try {
      if (Date.now() - looked >= IDLE_MS) {
        looked = Date.now();
        await (app.case ? refreshCase() : refreshShelf());
      }
      await Promise.all(open.map((job) => follow(job)));
    } catch (error) {
      reportError(error);
    }
    if (isWoken) continue;
    await new Promise((resolve) => {
      wake = () => resolve(null);
      setTimeout(resolve, open.some(isBusy) && !app.isOffline ? BUSY_MS : IDLE_MS);
    });
  }
}
