// All that the page knows, in one value. It is never changed in part: `update` replaces it, and the
// page is drawn again.

/**
 * A case as the server last told it (`state.py`). Its name comes with it, or not at all.
 * @typedef {object} OpenCase
 * @property {string} name Its folder.
 * @property {string} revision
 * @property {string} path
 * @property {string} language
 * @property {{name: string, bytes: number}[]} files
 * @property {number} most_bytes
 * @property {boolean} exists Whether it has a case file yet.
 * @property {boolean} [is_valid]
 * @property {boolean} [can_undo]
 * @property {boolean} [can_redo]
 * @property {string} text
 * @property {Record<string, any> | null} keys
 * @property {Record<string, any>} defaults
 * @property {Record<string, any>} draft
 * @property {Record<string, {kind: string, reason: string}>} marks
 * @property {string} illustration
 * @property {string[]} faults
 * @property {{adopted: number[], previous: number | null, register: string | null, jobs: any[]}} round
 * @property {{field: string, text: string, better: any}[]} doubts
 * @property {Record<string, string[]>} differences By scenario, from the plan.
 * @property {Record<string, number[]>} [assumed_rows]
 * @property {object} [before_decision]
 */

/**
 * @typedef {object} State
 * @property {{names: string[], path: string, is_fixed: boolean}} shelf The cases that may be opened.
 * @property {OpenCase | null} case
 * @property {Record<string, string[]>} errors By field or button, why its last change was refused.
 * @property {string[]} notices
 * @property {boolean} isOffline
 * @property {boolean} isAdopting
 * @property {string | null} uploading The file that is being copied.
 * @property {boolean} isGuessing Whether the tables' reading is being guessed again.
 * @property {{changes: string[], later_end: string | null} | null} guessed What that last changed.
 * @property {{name: string, verb: string} | null} managing The case to rename, copy or delete.
 * @property {number | null} draggedBudget Where the slider is, until that budget is saved.
 * @property {{pipe?: string, kind: string, year?: number, action?: string, revision?: string}} deciding
 */

/** @type {Readonly<State>} */
export let app = Object.freeze({
  shelf: { names: [], path: "", is_fixed: false },
  case: null,
  errors: {},
  notices: [],
  isOffline: false,
  isAdopting: false,
  uploading: null,
  isGuessing: false,
  guessed: null,
  managing: null,
  draggedBudget: null,
  deciding: { kind: "street" },
});

export const ABOUT = JSON.parse(document.getElementById("about").textContent);

let render = () => {};
let isDrawing = false;
let isDue = false;

export function drawWith(renderPage) {
  render = renderPage;
}

// At once, for a caller that goes on to use what is drawn.
export function draw() {
  if (isDrawing) return drawSoon(); // removing a field that has the focus saves it
  [isDrawing, isDue] = [true, false];
  try {
    render();
  } finally {
    isDrawing = false;
  }
}

export function drawSoon() {
  isDue = true;
  queueMicrotask(() => isDue && draw());
}

/** @param {Partial<State>} changes */
export function update(changes) {
  if (Object.entries(changes).every(([name, value]) => app[name] === value)) return;
  app = Object.freeze({ ...app, ...changes });
  drawSoon();
}

// With no problems, the field has no error any more.
export function setError(id, problems = null) {
  const { [id]: before, ...others } = app.errors;
  if (problems || before) update({ errors: problems ? { ...others, [id]: problems } : others });
}

export function notify(text) {
  update({ notices: [...app.notices.filter((other) => other !== text), text] });
}
