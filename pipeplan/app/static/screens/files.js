// Bringing files in, and saying which holds what.

import { tr } from "../../../writing/report/page/language.js";
import { fileButton } from "../controls/buttons.js";
import { h, textIn } from "../controls/dom.js";
import { choiceControl } from "../controls/fields.js";
import { errorNote } from "../controls/messages.js";
import { fileSize } from "../controls/numbers.js";
import { needCase } from "../state/cases.js";
import { newGesture, saveDraft, saveKeys } from "../state/edits.js";
import { caseValue, filesIn, itemsOf } from "../state/keys.js";
import { app, update } from "../state/store.js";
import { uploadFiles } from "../state/uploads.js";

const SIDE_FILE = /\.(dbf|shx|prj|cpg)$/i;

async function dropFiles(files) {
  const name = textIn("new-case").trim() || tr("My network");
  if (files.length && (await needCase("files", name)))
    await uploadFiles("files", files, newGesture());
}

export function dropZone() {
  return h(
    "div.drop",
    { id: "drop" },
    h(
      "p",
      {},
      h(
        "b",
        {},
        app.case?.exists
          ? tr("Drop more files here, or newer exports")
          : tr("Drop your files here"),
      ),
    ),
    !app.case?.exists &&
      h(
        "p.hint",
        {},
        tr(
          "The pipe inventory and the failure log, as they are: Excel, CSV, GeoPackage, Shapefile or GeoJSON, zipped or not. An EPANET model, a price schedule or a list of roadworks may come too.",
        ),
      ),
    fileButton("files", tr("Choose files…"), dropFiles, { multiple: true }),
    h("p", { role: "status" }, app.uploading && tr("Copying {file}", { file: app.uploading })),
    errorNote("files"),
  );
}

function roles() {
  return [
    ["pipes.file", tr("Pipes")],
    ["failures.file", tr("Failure log")],
    ["network.file", tr("EPANET model")],
    ["network.valves", tr("Valves")],
    ["network.consumers", tr("Consumers")],
    ["costs.renewal_per_m", tr("Prices of renewal")],
    ["works.roadworks", tr("Roadworks")],
  ];
}

// The log and the roadworks may have several files. Any other role has one.
function withFile(key, value, name) {
  if (["failures.file", "works.roadworks"].includes(key)) return [...itemsOf(value), name];
  return value?.file ? { ...value, file: name } : name;
}

function withoutFile(value, name) {
  const others = itemsOf(value).filter((item) => (item?.file ?? item) !== name);
  return others.length ? others : null;
}

function giveRole(id, name, from, to) {
  const updates = {};
  if (from) updates[from] = (value) => withoutFile(value, name);
  if (to) updates[to] = (value) => withFile(to, value, name);
  if (app.case.exists) {
    const isFirstLog = to === "failures.file" && !caseValue(to);
    return saveKeys(id, updates).then(
      ({ problems }) => isFirstLog && !problems && update({ guessing: "failures" }),
    );
  }
  // What was chosen about the table that had the role does not hold for another.
  const sections = [from, to]
    .filter((key) => /^(pipes|failures)\./.test(key))
    .map((key) => key.split(".")[0]);
  return saveDraft(id, () =>
    Object.fromEntries([
      ...Object.keys(app.case.draft)
        .filter((key) => sections.includes(key.split(".")[0]) && !key.endsWith(".file"))
        .map((key) => [key, null]),
      ...Object.entries(updates).map(([key, next]) => [key, next(app.case.draft[key])]),
    ]),
  );
}

export function fileTable() {
  const { files, exists, draft, text } = app.case;
  const shown = files.filter(
    ({ name }) =>
      !SIDE_FILE.test(name) || !files.some((one) => one.name === name.replace(SIDE_FILE, ".shp")),
  );
  const isLacking = ["pipes.file", "failures.file"].some(
    (key) => !(exists ? caseValue(key) : draft[key]),
  );
  const rows = shown.map(({ name, bytes }) => {
    const held = roles()
      .map(([key]) => key)
      .filter((key) => filesIn(exists ? caseValue(key) : draft[key]).includes(name));
    const none =
      exists && !held.length && text.includes(JSON.stringify(name))
        ? tr("Another table of the case")
        : tr("Not used");
    const control = (role, n) => {
      const id = `role:${name}:${n}`;
      const choices = [
        ["", n ? tr("Nothing else") : none],
        ...roles().filter(([key]) => key === role || !held.includes(key)),
      ];
      const label = tr("What {file} holds", { file: name });
      return [
        choiceControl({ id, value: role, save: (to) => giveRole(id, name, role, to) }, choices, {
          "aria-label": label,
        }),
        errorNote(id),
      ];
    };
    const mayHoldMore = isLacking && /\.(xls[xmb]?|ods|gpkg|zip)$/i.test(name);
    return h(
      "tr",
      { id: `file:${name}` },
      h("th", { scope: "row" }, name),
      h("td.number", {}, fileSize(bytes)),
      h(
        "td",
        {},
        h("div.control", {}, [...held, ...(mayHoldMore || !held.length ? [""] : [])].map(control)),
      ),
    );
  });
  const headings = [
    h("th", { scope: "col" }, tr("File")),
    h("th.number", { scope: "col" }, tr("Size")),
    h("th", { scope: "col" }, tr("Holds")),
  ];
  return (
    rows.length > 0 &&
    h(
      "div.scroll",
      {},
      h("table.rows", {}, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, rows)),
    )
  );
}

// A file dropped anywhere on the page would otherwise take the page's place.
export function watchDrops() {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    location.hash = "start";
    dropFiles([...event.dataTransfer.files]);
  });
}
