// Between a value and the text of its field. `read` throws what the user should do instead.

import { LANGUAGE, tr } from "../../../writing/report/page/language.js";
import { caseValue } from "../state/keys.js";

const NUMBERS = new Intl.NumberFormat(LANGUAGE.code, { maximumFractionDigits: 12 });
const HAS_DECIMAL_COMMA = NUMBERS.format(0.5).includes(",");

// What could be meant two ways, such as 1.500 or 4,500 in French and 1,5 in English, is not read.
export function typedNumber(text) {
  const bare = text.replace(/[\s_]/g, "").replace("−", "-");
  const isPlain = HAS_DECIMAL_COMMA
    ? /^-?\d+([,.]\d+)?$/.test(bare) && !/^-?[1-9]\d{0,2}\.\d{3}$/.test(bare)
    : /^-?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?$/.test(bare);
  const mayBeThousands =
    /^-?[1-9]\d{0,2}[.,]\d\d0$/.test(bare) && bare.includes(HAS_DECIMAL_COMMA ? "," : ".");
  const number = Number(HAS_DECIMAL_COMMA ? bare.replace(",", ".") : bare.replaceAll(",", ""));
  if (isPlain && !mayBeThousands && Number.isSafeInteger(Math.trunc(number))) return number;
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

// A figure under `least` is more likely a fraction, as a spreadsheet holds it, than a percentage.
function percentage(least) {
  const read = (text) => {
    const percent = typedNumber(text.replace(/%$/, ""));
    if (percent < 0 || percent > 100) throw tr("Write a percentage, from 0 to 100.");
    if (percent > 0 && percent < least && !text.endsWith("%"))
      throw tr(
        "This is a percentage: 3 stands for 3 in 100. If you mean so little, add the % sign.",
      );
    return rounded(percent / 100);
  };
  return {
    write: ifNumber((value) => NUMBERS.format(rounded(100 * value))),
    read,
    mode: "decimal",
  };
}

export const KINDS = {
  text: { write: String, read: String },
  date: { write: (value) => String(value).slice(0, 10), read: String, type: "date" },
  whole: { write: String, read: wholeNumber, mode: "numeric" },
  number: { write: ifNumber(NUMBERS.format), read: typedNumber, mode: "decimal" },
  percent: percentage(1),
  smallPercent: percentage(0),
  // The values of a column, or a range of it.
  values: {
    write: (value) =>
      typeof value === "object" && !Array.isArray(value)
        ? [value.min, value.max].map((end) => end ?? "").join("..")
        : [value].flat().join("; "),
    read: (text) => {
      const ends = text.split("..").map((end) => end.trim());
      if (ends.length !== 2)
        return text
          .split(";")
          .map((one) => one.trim())
          .filter(Boolean);
      return Object.fromEntries(
        ["min", "max"].flatMap((name, n) => (ends[n] ? [[name, typedNumber(ends[n])]] : [])),
      );
    },
  },
};

export function fileSize(bytes) {
  return bytes < 1e6
    ? tr("{size:,.0f} kB", { size: Math.max(bytes / 1e3, 1) })
    : tr("{size:,.1f} MB", { size: bytes / 1e6 });
}

export function moneyUnits() {
  const currency = caseValue("currency") || "";
  const own = { currency };
  return {
    each: currency,
    metre: tr("{currency} a metre", own),
    year: tr("{currency} a year", own),
    metreYear: tr("{currency} a metre and year", own),
    water: tr("{currency} a m³", own),
  };
}
