// How each table is read: its columns, units and filters beside sample rows, all open to correction.

import { folded } from "../../../writing/report/page/basics.js";
import { tr, tr_n } from "../../../writing/report/page/language.js";
import { h } from "../controls/dom.js";
import { choiceField, inCase, markNote, textField, yesNoField } from "../controls/fields.js";
import { errorNote, findings, labelOf } from "../controls/messages.js";
import { saveDraft } from "../state/edits.js";
import { itemsOf } from "../state/keys.js";
import { app, setError } from "../state/store.js";
import { guessButton } from "./guessing.js";

function unitLabel(unit) {
  return {
    m: tr("metres"),
    km: tr("kilometres"),
    ft: tr("feet"),
    mi: tr("miles"),
    mm: tr("millimetres"),
    cm: tr("centimetres"),
    in: tr("inches"),
  }[unit];
}

// Until there is a case file, a choice goes to the draft, and the rest is guessed again around it.
function reading(key, view, shown = {}) {
  if (app.case.exists) {
    const binding = inCase(key);
    return {
      ...binding,
      fallback: null,
      value: shown.value || binding.value,
      save: (value) => binding.save(value === "" ? null : value),
    };
  }
  const drafted = view.keys[key] ?? shown;
  const isOwn = key in app.case.draft;
  const takesNone = /\.columns\.|_unit$/.test(key);
  return {
    id: key,
    value: isOwn ? app.case.draft[key] : drafted.value,
    mark: !isOwn && drafted.reason ? { kind: "guess", reason: drafted.reason } : null,
    save: (value) => saveDraft(key, () => ({ [key]: value === "" && !takesNone ? null : value })),
  };
}

function sampleTable({ header, sample, columns }) {
  const roleOf = (name) =>
    columns
      .filter(({ value }) => value === name)
      .map(({ key }) => labelOf(key))
      .join(", ");
  return h(
    "div.scroll.sample",
    { tabindex: 0, role: "region", "aria-label": tr("Sample rows") },
    h(
      "table",
      {},
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          header.map((name) =>
            h(
              "th",
              { scope: "col", class: roleOf(name) ? "used" : null },
              h("small", {}, roleOf(name)),
              name,
            ),
          ),
        ),
      ),
      h(
        "tbody",
        {},
        sample.map((row) =>
          h(
            "tr",
            {},
            row.map((text) => h("td", {}, text)),
          ),
        ),
      ),
    ),
  );
}

function tickList(id, legend, hint, entries, save) {
  const boxes = entries.map(({ label, detail, isTicked }, n) =>
    h(
      "label",
      {},
      h("input", {
        id: `${id}:${n}`,
        type: "checkbox",
        checked: isTicked,
        onchange: ({ target }) => save(n, target.checked),
      }),
      ` ${label} `,
      h("small", {}, detail),
    ),
  );
  return h(
    "fieldset",
    { id: `${id}:field` },
    h("legend", {}, legend),
    h("p.hint", {}, hint),
    h("div.ticks", {}, boxes),
    errorNote(id),
  );
}

// The saved list is ahead of the view, which is read again after each tick.
function filterField({ key, verb, column, values, reason }, view) {
  const binding = reading(key, view, { reason });
  const same = (a, b) => folded(String(a)).trim() === folded(String(b)).trim();
  const known = values.filter((value) => value.is_listed).map(({ text }) => text);
  const listed = itemsOf(binding.value ?? known);
  const isListed = ({ text }) => listed.some((one) => same(one, text));
  const entries = values.map((value) => ({
    label: value.text || tr("(empty)"),
    detail: tr_n("{n:,.0f} row", "{n:,.0f} rows", value.rows),
    isTicked: isListed(value) === (verb === "keep"),
  }));
  const save = (n, isTicked) => {
    const others = listed.filter((one) => !same(one, values[n].text));
    return binding.save(isTicked === (verb === "keep") ? [...others, values[n].text] : others);
  };
  const legend =
    verb === "out_of_service"
      ? tr("Pipes in service, by “{column}”", { column })
      : tr("Rows to use, by “{column}”", { column });
  return tickList(key, [legend, " ", markNote(binding)], "", entries, save);
}

function sheetField(section, view) {
  const names = view.sheets[section] ?? [];
  const binding = reading(`${section}.sheet`, view);
  const fits = (pattern, name) =>
    new RegExp(
      `^${String(pattern)
        .replace(/[^\w*]/g, "\\$&")
        .replaceAll("*", ".*")}$`,
      "i",
    ).test(name);
  const isRead = (name) =>
    binding.value
      ? itemsOf(binding.value).some((pattern) => fits(pattern, name))
      : view.read[section]?.includes(name);
  const chosen = names.filter(isRead);
  const save = (n, isTicked) => {
    const next = names.filter((name, at) => (at === n ? isTicked : chosen.includes(name)));
    return binding.save(next.length > 1 ? next : (next[0] ?? null));
  };
  const entries = names.map((label) => ({ label, isTicked: chosen.includes(label) }));
  return (
    names.length > 1 &&
    tickList(
      binding.id,
      [tr("Sheets or layers to read"), " ", markNote(binding)],
      "",
      entries,
      save,
    )
  );
}

// The first correction writes every family down, since a list that is given is not guessed at.
function materialFields(view) {
  const { materials = [], families } = view;
  const grouped = reading("pipes.use_families", view);
  const listed = reading("pipes.families", view);
  const fields = materials.map(([name, family], n) => {
    const save = (next) => {
      const all = { ...Object.fromEntries(materials), ...listed.value, [name]: next };
      return listed.save(Object.fromEntries(Object.entries(all).filter(([, one]) => one)));
    };
    const binding = { id: `family:${n}`, value: listed.value?.[name] ?? family, save };
    return choiceField(binding, [["", tr("As written")], ...Object.entries(families)], name);
  });
  const hint = tr("Spellings of one material then count together.");
  return (
    fields.length > 0 && [
      yesNoField(
        { ...grouped, fallback: false, mark: grouped.mark && { kind: "guess" } },
        tr("Group materials into families"),
        { hint },
      ),
      grouped.value &&
        h(
          "details",
          { id: "families" },
          h("summary", {}, tr("The family of each material")),
          h("div.fields", {}, fields),
          errorNote(listed.id),
        ),
    ]
  );
}

function dialectFields(section, view) {
  const own = (name) => reading(`${section}.${name}`, view);
  const found = ["", tr("As the file shows")];
  const fields = [
    choiceField(
      own("date_order"),
      [found, ["day_first", tr("Day, then month")], ["month_first", tr("Month, then day")]],
      tr("Dates"),
    ),
    choiceField(
      own("swapped_dates"),
      [found, [true, tr("Yes")], [false, tr("No")]],
      tr("Excel swapped days and months"),
    ),
    choiceField(
      own("decimal"),
      [found, [",", tr("Comma")], [".", tr("Point")]],
      tr("Decimal mark"),
    ),
    textField(own("header_row"), "whole", tr("Row of the headings")),
    textField(own("crs"), "text", tr("Coordinate system"), { hint: tr("Such as EPSG:2154") }),
    textField(own("encoding"), "text", tr("Character encoding"), { hint: tr("Such as cp1250") }),
    textField(own("century_from"), "whole", tr("Earliest year that two digits mean")),
  ];
  const isAsked = fields.some((one) => one.querySelector(".error"));
  return h(
    "details",
    { id: `${section}:dialect`, open: isAsked },
    h("summary", {}, tr("How the file is written")),
    h("div.fields", {}, fields),
  );
}

export function tableSection(section, view) {
  const table = view.tables.find((one) => one.section === section);
  if (!table && !(section in view.sheets) && !findings.problems.length) return null;
  const columns = (table?.columns ?? []).map((choice) => {
    const role = choice.key.split(".").at(-1);
    const binding = reading(choice.key, view, choice);
    const always = choice.choices.find(
      (name) => folded(name).replace(/[^a-z]/g, "") === role.replace("_", ""),
    );
    const refuse = () =>
      setError(binding.id, [
        tr("A column named “{name}” is always used. Rename it in your file.", { name: always }),
      ]);
    const isFoundByName = always && !["lined", "lining"].includes(role);
    const save = (name) => (!name && isFoundByName ? refuse() : binding.save(name));
    return choiceField(
      { ...binding, save },
      [["", "–"], ...choice.choices.map((name) => [name, name])],
      labelOf(choice.key) ?? role,
    );
  });
  const units = (table?.units ?? []).map((choice) =>
    choiceField(
      reading(choice.key, view, choice),
      [
        ["", choice.key.includes("length") ? tr("As headed, or metres") : tr("As headed, or mm")],
        ...choice.choices.map((unit) => [unit, unitLabel(unit)]),
      ],
      choice.key.includes("length") ? tr("Unit of lengths") : tr("Unit of diameters"),
    ),
  );
  const records = section === "failures" && [
    textField(reading("failures.observed_from", view), "date", tr("Records start on"), {
      hint: tr("A year in which nobody kept the log makes pipes look sound."),
    }),
    textField(reading("failures.observed_to", view), "date", tr("Records end on")),
  ];
  const free = (table?.header ?? []).filter(
    (name) => !table.filters.some(({ column }) => column === name),
  );
  const filter = (name) =>
    name && reading(`${section}.drop.${name.replaceAll(".", " ").trim()}`, view).save([]);
  return h(
    "section",
    { id: `${section}:table` },
    h(
      "h2",
      {},
      section === "pipes" ? tr("Pipes") : tr("Failure log"),
      table && h("small", {}, tr_n("{n:,.0f} row", "{n:,.0f} rows", table.rows)),
    ),
    app.case.exists && guessButton(section),
    sheetField(section, view),
    !table && h("div.fields", {}, records),
    table && [
      sampleTable(table),
      h("div.fields", {}, columns, units, records),
      section === "pipes" && materialFields(view),
      table.filters.map((one) => filterField(one, view)),
      choiceField(
        { id: `${section}:filter`, value: "", save: filter },
        [["", "–"], ...free.map((name) => [name, name])],
        tr("Leave rows out by another column"),
      ),
    ],
    dialectFields(section, view),
  );
}
