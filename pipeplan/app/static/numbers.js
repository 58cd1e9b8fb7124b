// Between a value and the text of its field. `read` throws what the user should do instead.
"use strict";

const NUMBERS = new Intl.NumberFormat(LANGUAGE.code, { maximumFractionDigits: 12 });
const HAS_DECIMAL_COMMA = NUMBERS.format(0.5).includes(",");

// What could be read two ways, such as 1.500 in French or 1,5 in English, is not read at all.
function typedNumber(text) {
  const bare = text.replace(/[\s_]/g, "").replace("−", "-");
  const isPlain = HAS_DECIMAL_COMMA
    ? /^-?\d+([,.]\d+)?$/.test(bare) && !/^-?[1-9]\d{0,2}\.\d{3}$/.test(bare)
    : /^-?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?$/.test(bare);
  const number = Number(HAS_DECIMAL_COMMA ? bare.replace(",", ".") : bare.replaceAll(",", ""));
  if (isPlain && Number.isSafeInteger(Math.trunc(number))) return number;
  throw tr("Write a number with no unit, such as {example:,.1f}.", { example: 12500.5 });
}

function wholeNumber(text) {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw tr("Write a whole number.");
}

function rounded(number) {
  return Number(number.toPrecision(12));
}

function ifNumber(write) {
  return (value) => (typeof value === "number" ? write(value) : String(value));
}

const KINDS = {
  text: { write: String, read: String },
  date: { write: (value) => String(value).slice(0, 10), read: String, type: "date" },
  whole: { write: String, read: wholeNumber, mode: "numeric" },
  number: { write: ifNumber(NUMBERS.format), read: typedNumber, mode: "decimal" },
  percent: {
    write: ifNumber((value) => NUMBERS.format(rounded(100 * value))),
    read: (text) => {
      const percent = typedNumber(text.replace(/%$/, ""));
      if (percent < 0 || percent > 100) throw tr("Write a percentage, from 0 to 100.");
      return rounded(percent / 100);
    },
    mode: "decimal",
  },
  // The values of a column, or a range of it.
  values: {
    write: (value) => (typeof value === "object" && !Array.isArray(value)
      ? [value.min, value.max].map((end) => end ?? "").join("..")
      : [value].flat().join("; ")),
    read: (text) => {
      const ends = text.split("..").map((end) => end.trim());
      if (ends.length !== 2) return text.split(";").map((one) => one.trim()).filter(Boolean);
      return Object.fromEntries(["min", "max"].flatMap((name, n) => (ends[n] ? [[name, typedNumber(ends[n])]] : [])));
    },
  },
};
