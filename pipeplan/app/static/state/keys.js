// Reading the keys of the open case.

import { tr_in } from "../../../writing/report/page/language.js";
import { app } from "./store.js";

export const TABLE_NAME = /\.(csv|tsv|txt|xls[xmb]?|ods|zip|gpkg|dbf)$/i;

export function valueAt(keys, key) {
  return key.reduce((inner, name) => inner?.[name], keys);
}

// A column's name may hold a dot, which a dotted key has as a space.
export function pathOf(key) {
  const path = [];
  for (const name of key.split(".")) {
    const names = Object.keys(valueAt(app.case.keys, path) ?? {});
    path.push(names.find((one) => one.replaceAll(".", " ").trim() === name) ?? name);
  }
  return path;
}

export function caseValue(key) {
  return valueAt(app.case.keys, pathOf(key));
}

export function caseValueOrDefault(key) {
  return caseValue(key) ?? valueAt(app.case.defaults, key.split("."));
}

export function itemsOf(value) {
  return value == null ? [] : [value].flat();
}

export function fileOf(item) {
  return item?.file ?? (typeof item === "string" && TABLE_NAME.test(item) ? item : null);
}

export function withValue(row, name, value) {
  return Object.fromEntries(
    Object.entries({ ...row, [name]: value }).filter(([, one]) => one != null),
  );
}

export function filesIn(value) {
  return itemsOf(value).map((item) => item?.file ?? item);
}

// What may be done to a pipe. Renewal has no name.
export function actionChoices() {
  const names = itemsOf(caseValue("actions"))
    .map((one) => one.name)
    .filter(Boolean);
  return [["", tr_in("action", "Renew")], ...names.map((name) => [name, name])];
}
