// The files in a folder that is dropped or chosen. Each comes as { file, path }.

import { ABOUT } from "./store.js";

const APPS_OWN = /(^|\/)(\.[^/]*|~\$[^/]*|replaced|results)(\/|$)/;

// It must be called while the drop is handled: the browser then empties `transfer`.
export async function droppedFiles(transfer) {
  const items = [...transfer.items].filter(({ kind }) => kind === "file");
  const found = items.map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? filesUnder(entry) : [{ file, path: file.name }];
  });
  return (await Promise.all(found)).flat();
}

async function filesUnder(entry) {
  const path = entry.fullPath.slice(1);
  if (isAppsOwn(path)) return [];
  if (entry.isFile)
    return [{ file: await new Promise((use, fail) => entry.file(use, fail)), path }];
  const [reader, found] = [entry.createReader(), []];
  for (;;) {
    const batch = await new Promise((use, fail) => reader.readEntries(use, fail));
    if (!batch.length) return found;
    for (const inner of batch) found.push(...(await filesUnder(inner)));
  }
}

function isAppsOwn(path) {
  return APPS_OWN.test(path.split("/").slice(1).join("/"));
}

// From a folder, only what the app can read is taken, and each name once. The rest is `left`.
export function sortedOut(found) {
  const [taken, left] = [new Map(), []];
  const depth = ({ path }) => path.split("/").length;
  for (const one of found
    .filter(({ path }) => !isAppsOwn(path))
    .toSorted((a, b) => depth(a) - depth(b))) {
    const isReadable = ABOUT.suffixes.some((suffix) => one.path.toLowerCase().endsWith(suffix));
    if ((isReadable || depth(one) === 1) && !taken.has(one.file.name))
      taken.set(one.file.name, one.file);
    else left.push(one.path);
  }
  return { files: [...taken.values()], left };
}
