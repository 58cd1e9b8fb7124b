// Guessing again how the tables are read, as after a newer export.

import { tr } from "../../../writing/report/page/language.js";
import { action, progressLine } from "../controls/buttons.js";
import { h } from "../controls/dom.js";
import { problemList } from "../controls/messages.js";
import { change, newGesture, saveKeys } from "../state/edits.js";
import { ended, lastJob } from "../state/jobs.js";
import { caseValue } from "../state/keys.js";
import { app, setError, update } from "../state/store.js";

// Under the gesture of the drop that called for it, the two are undone as one.
export async function guessAgain(gesture, section = "both") {
  if (app.isGuessing || !app.case.is_valid) return;
  update({ isGuessing: true, guessed: null });
  setError("guess");
  const { state, view, problems } = await ended("reguess", { section, gesture });
  if (state === "failed") setError("guess", problems);
  if (state === "done") {
    const answer = await change("guess", "/text", () => ({
      text: view.text,
      seen: view.seen,
      gesture,
    }));
    if (!answer.problems) update({ guessed: view });
  }
  update({ isGuessing: false });
}

export function guessButton(section) {
  function begin() {
    guessAgain(newGesture(), section);
    scrollTo(0, 0);
  }
  const attributes = { id: `${section}:guess`, disabled: app.isGuessing };
  return h(
    "div.tools",
    {},
    action(tr("Guess again from the file"), begin, attributes),
    h("span.hint", {}, tr("Only guesses change. What you chose stays.")),
  );
}

export function guessOutcome() {
  const { isGuessing, guessed, errors } = app;
  if (!isGuessing && !guessed && !errors.guess) return null;
  const [key, date] = ["failures.observed_to", guessed?.later_end];
  const move = () => saveKeys(key, { [key]: () => date });
  return h(
    "section",
    { id: "guessed", "aria-busy": isGuessing },
    h("h2", {}, tr("What changed")),
    isGuessing && lastJob("reguess") && progressLine(lastJob("reguess")),
    problemList(errors.guess ?? []),
    guessed?.changes.length === 0 && h("p", {}, tr("The files are read as before.")),
    guessed &&
      h(
        "ul.notes",
        {},
        guessed.changes.map((text) => h("li", {}, text)),
      ),
    date > caseValue(key) &&
      h(
        "p.warning",
        { role: "note" },
        tr("The log now runs to {date}, past the day on which you said that the records end.", {
          date,
        }),
        " ",
        action(tr("Make it {value}", { value: date }), move, { id: "guessed:end", class: "link" }),
      ),
  );
}
