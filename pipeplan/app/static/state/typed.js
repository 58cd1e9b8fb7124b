// What is typed but not yet saved. It belongs to this tab, and is kept through a reload.

import { app, drawSoon, setError, update } from "./store.js";

export const typed = {
  key: (id) => `${app.case?.name ?? ""}/${id}`,
  get: (id) => sessionStorage.getItem(typed.key(id)),
  set: (id, text) => sessionStorage.setItem(typed.key(id), text),
  ids: () =>
    Object.keys(sessionStorage)
      .filter((key) => key.startsWith(typed.key("")))
      .map((key) => key.slice(typed.key("").length)),
  clear(id) {
    for (const one of [id, `${id}:seen`]) sessionStorage.removeItem(typed.key(one));
  },
  // `seen` is the saved text that the typing began from.
  begin(id, text, savedText) {
    typed.set(`${id}:seen`, typed.get(`${id}:seen`) ?? savedText);
    typed.set(id, text);
  },
};

// The field shows its saved value again.
export function discardTyping(id) {
  typed.clear(id);
  setError(id);
  drawSoon();
}

// A value that is only in this tab until it is used.
export function scratch(id) {
  function save(value) {
    if (value == null) typed.clear(`${id}:kept`);
    else typed.set(`${id}:kept`, JSON.stringify(value));
    drawSoon();
  }
  return { id, value: JSON.parse(typed.get(`${id}:kept`)), save };
}

// Once row `gone` of a list is removed, what was typed in each later row moves up with it.
export function forgetRow(key, gone) {
  const moved = (id) => {
    const [, row, rest] = (id.startsWith(key) && /^\[(\d+)\](.*)/.exec(id.slice(key.length))) || [];
    if (!row || Number(row) < gone) return id;
    return Number(row) === gone ? null : `${key}[${Number(row) - 1}]${rest}`;
  };
  const shifted = (entries) =>
    entries.map(([id, value]) => [moved(id), value]).filter(([id]) => id);
  const texts = typed.ids().map((id) => [id, typed.get(id)]);
  for (const [id] of texts) typed.clear(id);
  for (const [id, text] of shifted(texts)) typed.set(id, text);
  update({ errors: Object.fromEntries(shifted(Object.entries(app.errors))) });
}
