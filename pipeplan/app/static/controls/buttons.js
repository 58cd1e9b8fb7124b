// Buttons, and the line that follows a job.

import { tr } from "../../../writing/report/page/language.js";
import { afterEdits, stepHistory } from "../state/edits.js";
import { command, isBusy } from "../state/jobs.js";
import { answerAddress } from "../state/server.js";
import { app } from "../state/store.js";
import { h } from "./dom.js";

// It acts once all that was typed is saved. On a touch screen, a tap may not leave the field.
export function action(label, act, attributes = {}) {
  function onclick(event) {
    const { activeElement: typing } = document;
    if (typing instanceof HTMLInputElement) typing.blur();
    afterEdits(() => act(event));
  }
  return h("button", { type: "button", onclick, ...attributes }, label);
}

// The second click of a double one would fall on the row that moves up.
export function removal(act, attributes = {}) {
  return action(tr("Remove"), (event) => event.detail < 2 && act(), {
    class: "link",
    ...attributes,
  });
}

export function fileButton(id, label, use, attributes = {}) {
  function chosen({ target }) {
    use([...target.files]);
    target.value = "";
  }
  return h(
    "label.button.file",
    {},
    h("input", { id, type: "file", onchange: chosen, ...attributes }),
    label,
  );
}

export function undoButton() {
  return (
    app.case.can_undo &&
    action(tr("Undo the last change"), () => stepHistory("undo"), { class: "main" })
  );
}

export function stepLink(step, label) {
  return h("p.next", {}, h("a.button.main", { href: `#${step}` }, label));
}

export function download(answer, file, label, attributes = {}) {
  return h(
    "a.button",
    { href: `${answerAddress(answer, file)}?save=true`, download: true, ...attributes },
    label,
  );
}

// The step under way with its Cancel button, or a way to try again.
export function progressLine(job, again = tr("Try again")) {
  const id = `${job.kind}:progress`;
  if (isBusy(job)) {
    return h(
      "div.progress",
      { id },
      h("progress", {
        ...(job.done != null && { value: job.done }),
        id: `${id}:${job.done == null}`,
        "aria-label": tr("Progress"),
      }),
      h(
        "span",
        { role: "status" },
        job.step || (job.state === "waiting" ? tr("Waiting its turn") : tr("Starting")),
      ),
      action(tr("Cancel"), () => command(job, "cancel"), { id: `${id}:button` }),
    );
  }
  return (
    ["failed", "cancelled"].includes(job.state) &&
    h(
      "div.progress",
      { id },
      h("span", { role: "status" }, job.state === "cancelled" ? tr("Cancelled.") : tr("Stopped.")),
      action(again, () => command(job, "retry"), { id: `${id}:button` }),
    )
  );
}
