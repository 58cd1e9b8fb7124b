// Changing the case. Edits are saved one at a time, in the order in which they were made.

import { LANGUAGE } from "../../../writing/report/page/language.js";
import { caseValue, pathOf } from "./keys.js";
import { ask, caseAddress } from "./server.js";
import { app, setError, update } from "./store.js";

/** @type {(() => Promise<void>)[]} */
const waiting = [];
let saving = null;

// `work` starts once all that came before it has ended, well or not.
/** @type {<T>(work: () => Promise<T>) => Promise<T>} */
export function inTurn(work) {
  return new Promise((resolve, reject) => {
    waiting.push(() => work().then(resolve, reject));
    saving ??= Promise.resolve().then(async () => {
      while (waiting.length) await waiting.shift()();
      saving = null;
    });
  });
}

// `act` waits for the edits made so far. What it saves goes before any edit that is made meanwhile.
export function afterEdits(act) {
  return inTurn(async () => {
    const later = waiting.splice(0);
    try {
      act();
    } finally {
      waiting.push(...later);
    }
  });
}

// Resolves once no edit is left to save.
export async function saved() {
  while (saving) await saving;
}

// An answer that is not a case, such as a refusal, changes nothing.
export function takeCase(name, answer) {
  if (!answer.revision) return;
  update({ case: { ...answer, name } });
  if (answer.language !== LANGUAGE.code) location.reload();
}

// Other tabs, and an editor, may change the case too.
export function refreshCase() {
  return inTurn(async () =>
    takeCase(app.case.name, await ask(caseAddress(`?seen=${app.case.revision}`))),
  );
}

// `body` is called in its turn, so each change builds on the last. A refusal is shown at `id`.
export function change(id, path, body = () => ({}), method = "POST") {
  return inTurn(async () => {
    const answer = await ask(caseAddress(path), body(), method);
    takeCase(app.case.name, answer.problems ? await ask(caseAddress()) : answer);
    setError(id, answer.problems);
    return answer;
  });
}

// The changes that are saved under one gesture, such as a drag or a drop, are undone as one.
export function newGesture() {
  return crypto.randomUUID();
}

// `updates` has, by dotted key, a function from its value to the new one. Null takes a key out.
export function saveKeys(id, updates, gesture = "") {
  return change(id, "/keys", () => ({
    gesture,
    keys: Object.entries(updates).map(([key, next]) => {
      const seen = caseValue(key) ?? null;
      return { key: pathOf(key), seen, value: next(structuredClone(seen)) ?? null };
    }),
  }));
}

export function saveDraft(id, keys) {
  return change(id, "/draft", () => ({ keys: keys() }));
}

/** @param {"undo" | "redo"} way */
export function stepHistory(way) {
  update({ errors: {}, notices: [], guessed: null });
  return change("history", `/history/${way}`);
}
