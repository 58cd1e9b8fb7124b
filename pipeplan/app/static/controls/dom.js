// A screen is a function of the state. Drawing builds it afresh, then changes the page only where
// it differs, so that the focus, the caret and a click under way are all kept.

import { draw } from "../state/store.js";

const PROPERTIES = ["value", "checked", "selected"];

// "div.a.b" has two classes. Children that are false or null are left out; text is never markup.
export function h(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = Object.assign(document.createElement(tag), { given: {} });
  made.append(
    ...children.flat(Infinity).filter((child) => child != null && child !== false && child !== ""),
  );
  /** @type {Record<string, any>} */
  const all = {
    ...attributes,
    class: [...classes, attributes.class].filter(Boolean).join(" ") || null,
  };
  for (const [key, value] of Object.entries(all)) {
    // A handler that returned false would cancel its event.
    if (key.startsWith("on")) made.given[key] = (event) => void value(event);
    else if (PROPERTIES.includes(key)) made.given[key] = value;
    else if (key.startsWith("aria-") && value != null) made.setAttribute(key, value);
    else if (value != null && value !== false) made.setAttribute(key, value === true ? "" : value);
  }
  return Object.assign(made, made.given);
}

// An element whose content is not drawn: `fill` gets it each time, and keeps it up to date.
export function island(id, fill, attributes = {}) {
  return Object.assign(h("div", { id, ...attributes }), { fill });
}

function morph(parent, wanted) {
  const same = (old, fresh) =>
    old.nodeName === fresh.nodeName && old.id === fresh.id && old.type === fresh.type;
  const unused = [...parent.childNodes];
  const pairs = wanted.map((fresh) => {
    const at = unused.findIndex(
      (old) => same(old, fresh) && old.classList?.[0] === fresh.classList?.[0],
    );
    return [at < 0 ? fresh : unused.splice(at, 1)[0], fresh];
  });
  for (const old of unused) old.remove();
  pairs.forEach(([node, fresh], at) => {
    if (parent.childNodes[at] !== node) parent.insertBefore(node, parent.childNodes[at] ?? null);
    if (node !== fresh) patch(node, fresh);
  });
}

function patch(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  for (const name of old.getAttributeNames())
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes)
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  old.fill = fresh.fill;
  if (!old.fill) morph(old, [...fresh.childNodes]);
  for (const key of Object.keys({ ...old.given, ...fresh.given }))
    if (old[key] !== fresh.given[key]) old[key] = fresh.given[key] ?? null;
  old.given = fresh.given;
}

export function show(parent, ...wanted) {
  morph(parent, [...h("div", {}, wanted).childNodes]);
  for (const holder of parent.querySelectorAll("div[id]")) holder.fill?.(holder);
}

// The element may be one that the last change has only just brought.
export function focusOn(id) {
  draw();
  document.getElementById(id)?.focus();
}

export function textIn(id) {
  return /** @type {HTMLInputElement} */ (document.getElementById(id))?.value ?? "";
}

export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
