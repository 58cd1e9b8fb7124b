// Messages and figures in the page's language. The page holds their catalogue in #language.

export const LANGUAGE = JSON.parse(document.getElementById("language").textContent);

// `form` is empty for text, or one of Python's formats: ",.1f", ".0f", ".2%".
export function formatter(form) {
  const digits = Number(form.at(-2));
  const numbers =
    form &&
    new Intl.NumberFormat(LANGUAGE.code, {
      style: form.endsWith("%") ? "percent" : "decimal",
      useGrouping: form.startsWith(","),
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
    });
  return (value) => (value == null ? "–" : numbers ? numbers.format(value) : String(value));
}

// Fields are as in Python: {name}, or {name:,.0f} for a number.
function filled(message, values) {
  return message.replace(/\{(\w+)(?::([^}]+))?\}/g, (_, name, form) =>
    formatter(form ?? "")(values[name]),
  );
}

export function tr(message, values = {}) {
  return filled(LANGUAGE.texts[message] ?? message, values);
}

export function tr_in(context, message, values = {}) {
  return filled(LANGUAGE.texts[`${context}\x04${message}`] ?? message, values);
}

// Past 99, every language's plural depends on the last two digits alone.
export function tr_n(one, several, n, values = {}) {
  const form = LANGUAGE.forms[n < 100 ? n : 100 + (n % 100)];
  return filled((LANGUAGE.texts[one] ?? [one, several])[form], { n, ...values });
}
