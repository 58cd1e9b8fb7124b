// Bringing files in, and saying which holds what.
"use strict";

const SIDE_FILE = /\.(dbf|shx|prj|cpg)$/i;
let uploading = null;

function fileButton(id, label, use, attributes = {}) {
  const chosen = ({ target }) => [use([...target.files]), (target.value = "")];
  return h("label.button.file", {}, h("input", { id, type: "file", onchange: chosen, ...attributes }), label);
}

// Returns the names of those that arrived. A case file goes last, when the files it names are in.
async function uploadFiles(id, files) {
  const [names, problems] = [[], []];
  for (const file of files.toSorted((a, b) => a.name.endsWith(".toml") - b.name.endsWith(".toml"))) {
    uploading = file.name;
    draw();
    const limit = { file: file.name, megabytes: app.case.most_bytes / 1e6 };
    const answer = file.size > app.case.most_bytes
      ? { problems: [tr("{file} is past the app's limit of {megabytes:,.0f} MB. Export fewer columns, or copy it into the case folder yourself.", limit)] }
      : await change(id, `/files/${encodeURIComponent(file.name)}`, () => file, "PUT");
    if (answer.problems) problems.push(...answer.problems); else names.push(file.name);
    if (answer.earlier) app.notices.push(tr("{file} is replaced. The earlier one is kept as {path}.", { file: file.name, path: answer.earlier }));
  }
  uploading = null;
  if (problems.length) app.errors[id] = problems;
  draw();
  return names;
}

async function dropFiles(files) {
  const name = document.getElementById("new-case")?.value.trim() || tr("My network");
  if (files.length && (app.name || (await addCase("files", name)))) await uploadFiles("files", files);
}

function dropZone() {
  return h(
    "div.drop",
    { id: "drop" },
    h("p", {}, h("b", {}, app.case?.exists ? tr("Drop more files here, or newer exports") : tr("Drop your files here"))),
    !app.case?.exists && h("p.hint", {}, tr("The pipe inventory and the failure log, as they are: Excel, CSV, GeoPackage, Shapefile or GeoJSON, zipped or not. An EPANET model, a price schedule or a list of roadworks may come too.")),
    fileButton("files", tr("Choose files…"), dropFiles, { multiple: true }),
    h("p", { role: "status" }, uploading && tr("Copying {file}", { file: uploading })),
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

function filesIn(value) {
  return itemsOf(value).map((item) => item?.file ?? item);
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
    return saveKeys(id, updates).then(({ problems }) => isFirstLog && !problems && [(guessing = "failures"), draw()]);
  }
  // What was chosen about the table that had the role does not hold for another.
  const sections = [from, to].filter((key) => /^(pipes|failures)\./.test(key)).map((key) => key.split(".")[0]);
  return saveDraft(id, () => Object.fromEntries([
    ...Object.keys(app.case.draft).filter((key) => sections.includes(key.split(".")[0]) && !key.endsWith(".file")).map((key) => [key, null]),
    ...Object.entries(updates).map(([key, next]) => [key, next(app.case.draft[key])]),
  ]));
}

function fileTable() {
  const { files, exists, draft, text } = app.case;
  const shown = files.filter(({ name }) => !SIDE_FILE.test(name) || !files.some((one) => one.name === name.replace(SIDE_FILE, ".shp")));
  const isLacking = ["pipes.file", "failures.file"].some((key) => !(exists ? caseValue(key) : draft[key]));
  const rows = shown.map(({ name, bytes }) => {
    const held = roles().map(([key]) => key).filter((key) => filesIn(exists ? caseValue(key) : draft[key]).includes(name));
    const none = exists && !held.length && text.includes(JSON.stringify(name)) ? tr("Another table of the case") : tr("Not used");
    const control = (role, n) => {
      const id = `role:${name}:${n}`;
      const choices = [["", n ? tr("Nothing else") : none], ...roles().filter(([key]) => key === role || !held.includes(key))];
      const label = tr("What {file} holds", { file: name });
      return [choiceControl({ id, value: role, save: (to) => giveRole(id, name, role, to) }, choices, { "aria-label": label }), errorNote(id)];
    };
    const mayHoldMore = isLacking && /\.(xls[xmb]?|ods|gpkg|zip)$/i.test(name);
    return h(
      "tr",
      { id: `file:${name}` },
      h("th", { scope: "row" }, name),
      h("td.number", {}, fileSize(bytes)),
      h("td", {}, h("div.control", {}, [...held, ...(mayHoldMore || !held.length ? [""] : [])].map(control))),
    );
  });
  const headings = [h("th", { scope: "col" }, tr("File")), h("th.number", { scope: "col" }, tr("Size")), h("th", { scope: "col" }, tr("Holds"))];
  return rows.length > 0 && h("div.scroll", {}, h("table.rows", {}, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, rows)));
}

function fileSize(bytes) {
  return bytes < 1e6 ? tr("{size:,.0f} kB", { size: Math.max(bytes / 1e3, 1) }) : tr("{size:,.1f} MB", { size: bytes / 1e6 });
}

// A file dropped anywhere on the page would otherwise take the page's place.
function watchDrops() {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    location.hash = "start";
    dropFiles([...event.dataTransfer.files]);
  });
}
