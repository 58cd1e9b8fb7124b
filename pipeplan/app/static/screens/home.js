// Before any file is in: new files, the example, or an earlier case.

import { tr } from "../../../writing/report/page/language.js";
import { action } from "../controls/buttons.js";
import { h } from "../controls/dom.js";
import { textField } from "../controls/fields.js";
import { errorNote } from "../controls/messages.js";
import { needCase } from "../state/cases.js";
import { change } from "../state/edits.js";
import { app } from "../state/store.js";
import { scratch } from "../state/typed.js";
import { dropZone } from "./files.js";
import { caseList } from "./shelf.js";

async function openExample() {
  if (!(await needCase("example", tr("Synthetic town")))) return;
  if (!(await change("example", "/example")).problems) location.hash = "plan";
}

export function homeScreen() {
  const { path } = app.shelf;
  return h(
    "section",
    { id: "home" },
    h("h2", {}, tr("Which pipes to renew, in which year, for your budget")),
    h(
      "div.doors",
      {},
      h(
        "div",
        {},
        h("h3", {}, tr("Start from your files")),
        !app.case &&
          textField(
            { ...scratch("new-case"), fallback: tr("My network") },
            "text",
            tr("Name of the case"),
          ),
        dropZone(),
        h(
          "p.hint",
          {},
          tr("Your files stay on this computer, in {path}.", { path: app.case?.path ?? path }),
        ),
      ),
      h(
        "div",
        {},
        h("h3", {}, tr("Or try the example")),
        h("p", {}, tr("A synthetic town of 2,000 pipes, at assumed prices.")),
        action(tr("Open the example"), openExample, { id: "example" }),
        errorNote("example"),
        h("h3", {}, tr("Or open a case")),
        caseList(),
        h("p", {}, tr("For a case from elsewhere, drop its case.toml with its files.")),
      ),
    ),
  );
}
