// What every script needs. Text reaches the page only as text nodes, never as markup.

import { formatter } from "./language.js";

export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function button(label, attributes, act) {
  const made = element("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", act);
  return made;
}

export function distance(metres) {
  return metres < 999.5 ? `${Math.round(metres)} m` : `${formatter(",.1f")(metres / 1000)} km`;
}

// For searches, which ignore case and accents.
export function folded(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

// The words in any order, unless some of `texts` hold them as typed.
export function matcher(query, texts) {
  const phrase = folded(query).trim();
  const terms = texts.some((text) => text.includes(phrase)) ? [phrase] : phrase.split(/\s+/);
  return (text) => terms.every((term) => text.includes(term));
}

// The blocks, with each reference to a column replaced by the column.
export async function unpack(packed) {
  const binary = atob(packed);
  const bytes = new Uint8Array(binary.length);
  for (let n = 0; n < bytes.length; n++) bytes[n] = binary.charCodeAt(n);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const { columns, blocks } = await new Response(stream).json();
  return JSON.parse(JSON.stringify(blocks), (_, value) => columns[value?.$column] ?? value);
}
