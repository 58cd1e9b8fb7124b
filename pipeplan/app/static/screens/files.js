// Bringing files in, and saying which holds what.

import { tr, tr_n } from "../../../writing/report/page/language.js";
import { fileButton, removal } from "../controls/buttons.js";
import { h, textIn } from "../controls/dom.js";
import { choiceControl } from "../controls/fields.js";
import { errorNote, labelOf } from "../controls/messages.js";
import { fileSize } from "../controls/numbers.js";
import { needCase } from "../state/cases.js";
import { change, newGesture, saveDraft, saveKeys } from "../state/edits.js";
import { droppedFiles, sortedOut } from "../state/folders.js";
import { caseValue, filesIn, itemsOf } from "../state/keys.js";
import { app, notify, setError } from "../state/store.js";
import { uploadFiles } from "../state/uploads.js";
import { handBack } from "./edits.js";
import { guessAgain } from "./guessing.js";

const TABLES = ["pipes.file", "failures.file"];
const MOST_NAMED = 5;
const SIDE_FILE = /\.(dbf|shx|prj|cpg)$/i;

// A newer export of a table moves its guesses with it.
async function takeFiles(found) {
  const { files, left } = sortedOut(found);
  if (left.length) {
    const names = left.slice(0, MOST_NAMED).join(", ");
    notify(
      tr_n(
        "{n} file is left out, for its format or as its name is taken: {names}.",
        "{n} files are left out, for their format or as their names are taken. Among them: {names}.",
        left.length,
        { names },
      ),
    );
  }
  if (!files.length)
    return setError("files", [tr("There is no table, layer or model in that folder.")]);
  const folder = found[0].path.includes("/") && found[0].path.split("/")[0];
  if (!(await needCase("files", textIn("new-case").trim() || folder || tr("My network")))) return;
  const [gesture, hadCase] = [newGesture(), app.case.exists];
  const names = await uploadFiles("files", files, gesture);
  if (!hadCase || !app.case.keys || names.some((name) => name.endsWith(".toml"))) return;
  const read = TABLES.flatMap((key) => filesIn(caseValue(key)));
  if (names.some((name) => read.includes(name.replace(SIDE_FILE, ".shp"))))
    await guessAgain(gesture);
}

function chooseFiles(files) {
  if (files.length)
    takeFiles(files.map((file) => ({ file, path: file.webkitRelativePath || file.name })));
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
    fileButton("files", tr("Choose files…"), chooseFiles, { multiple: true }),
    " ",
    fileButton("folder", tr("Choose a folder…"), chooseFiles, { webkitdirectory: true }),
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
    ...(app.case.exists ? [["replan.edits", labelOf("replan.edits")]] : []),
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

async function giveRole(id, name, from, to) {
  const updates = {};
  if (from) updates[from] = (value) => withoutFile(value, name);
  if (to) updates[to] = (value) => withFile(to, value, name);
  if (!app.case.exists) return saveDraft(id, () => draftWithRoles(updates));
  const gesture = newGesture();
  const { problems } = await saveKeys(id, updates, gesture);
  if (!problems && TABLES.includes(to)) await guessAgain(gesture);
}

// Columns and sheets that were chosen in one file do not hold for another that takes its place.
function draftWithRoles(updates) {
  const { draft } = app.case;
  const keys = Object.fromEntries(
    Object.entries(updates).map(([key, next]) => [key, next(draft[key])]),
  );
  for (const role of TABLES.filter((key) => key in keys)) {
    if (filesIn(draft[role]).some((name) => filesIn(keys[role]).includes(name))) continue;
    const ofFile = new RegExp(
      `^${role.split(".")[0]}\\.(columns|keep|drop|out_of_service|sheet|header_row)`,
    );
    for (const key of Object.keys(draft).filter((one) => ofFile.test(one))) keys[key] = null;
  }
  return keys;
}

export function fileTable() {
  const { files, exists, draft, text } = app.case;
  const shown = files.filter(
    ({ name }) =>
      !SIDE_FILE.test(name) || !files.some((one) => one.name === name.replace(SIDE_FILE, ".shp")),
  );
  const isLacking = TABLES.some((key) => !(exists ? caseValue(key) : draft[key]));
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
      h(
        "td",
        {},
        removal(
          () => change("removal", `/files/${encodeURIComponent(name)}`, () => undefined, "DELETE"),
          { id: `remove:${name}` },
        ),
      ),
    );
  });
  const headings = [
    h("th", { scope: "col" }, tr("File")),
    h("th.number", { scope: "col" }, tr("Size")),
    h("th", { scope: "col" }, tr("Holds")),
    h("td"),
  ];
  return (
    rows.length > 0 &&
    h(
      "div.scroll",
      {},
      h("table.rows", {}, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, rows)),
      errorNote("removal"),
    )
  );
}

// A file dropped anywhere on the page would otherwise take the page's place.
export function watchDrops() {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", async (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    const found = await droppedFiles(event.dataTransfer).catch(() => []);
    const isWorkbook = found.length === 1 && found[0].path.endsWith(".xlsx");
    if (location.hash === "#handover" && isWorkbook) return handBack([found[0].file]);
    if (app.case?.exists && location.hash !== "#start") {
      location.hash = "start";
      await new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
    }
    takeFiles(found);
  });
}
