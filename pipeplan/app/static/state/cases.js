// The list of cases, and opening one. The page's address names the case that is open.

import { LANGUAGE } from "../../../writing/report/page/language.js";
import { inTurn, takeCase } from "./edits.js";
import { ask, caseAddress } from "./server.js";
import { app, setError, update } from "./store.js";

export function pageAddress(name, language = LANGUAGE.code) {
  return `/?${new URLSearchParams({ ...(name && { case: name }), language })}`;
}

export function caseInAddress() {
  return new URLSearchParams(location.search).get("case");
}

export async function refreshShelf() {
  const shelf = await ask("/cases");
  if (!shelf.problems && JSON.stringify(shelf) !== JSON.stringify(app.shelf)) update({ shelf });
}

export async function openCase(name) {
  const answer = await ask(caseAddress("", name));
  setError("files", answer.problems);
  takeCase(name, answer);
}

// Whether a case is open now. From a new one, Back leads to the list of cases.
export function needCase(id, name) {
  return inTurn(async () => {
    if (app.case) return true;
    const answer = await ask("/cases", { name });
    setError(id, answer.problems);
    if (!answer.problems) await openCase(answer.name);
    if (app.case) history.pushState(null, "", pageAddress(app.case.name));
    return Boolean(app.case);
  });
}
