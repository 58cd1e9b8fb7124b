// The budget's slider. A budget by year keeps its shape, so it stops short of 0.

import { formatter, tr } from "../../../writing/report/page/language.js";
import { h } from "../controls/dom.js";
import { field, inCase, textControl } from "../controls/fields.js";
import { moneyUnits } from "../controls/numbers.js";
import { newGesture, saveKeys } from "../state/edits.js";
import { itemsOf } from "../state/keys.js";
import { app, update } from "../state/store.js";

const SLIDER_REST_MS = 180;
const SLIDER_STEPS = 100;
const slider = { top: 0, gesture: "", timer: 0 };

export function meanBudget(value) {
  const years = itemsOf(value);
  return years.length && years.every((one) => typeof one === "number")
    ? years.reduce((a, b) => a + b) / years.length
    : null;
}

function withMean(value, mean) {
  const before = meanBudget(value);
  return Array.isArray(value) && before && mean
    ? value.map((one) => Math.round((one * mean) / before))
    : mean;
}

// The range widens when the budget nears its end, but never under the hand.
function sliderTop(mean) {
  if (
    app.draggedBudget === null &&
    (mean >= slider.top || mean < slider.top / 50) &&
    (mean || !slider.top)
  ) {
    const least = 2 * (mean || 400000);
    const power = 10 ** Math.floor(Math.log10(least));
    slider.top = power * [1, 2, 3, 5, 10].find((step) => step * power >= least);
  }
  return slider.top;
}

// However many budgets one drag passes through, it is undone as one change.
function slide({ target }) {
  const mean = Number(target.value);
  slider.gesture ||= newGesture();
  update({ draggedBudget: mean });
  clearTimeout(slider.timer);
  slider.timer = setTimeout(saveMean, SLIDER_REST_MS, mean, slider.gesture);
}

// A slider that is let go where it started sends no `change`, so the pointer's release counts too.
async function release() {
  const [{ gesture }, mean] = [slider, app.draggedBudget];
  if (!gesture) return;
  clearTimeout(slider.timer);
  slider.gesture = "";
  await saveMean(mean, gesture);
  if (!slider.gesture && app.draggedBudget === mean) update({ draggedBudget: null });
}

function saveMean(mean, gesture = "") {
  return saveKeys("budget.annual", { "budget.annual": (value) => withMean(value, mean) }, gesture);
}

export function budgetControls() {
  const binding = inCase("budget.annual");
  const label = Array.isArray(binding.value) ? tr("Budget, mean of the years") : tr("Budget");
  const mean = app.draggedBudget ?? (binding.value == null ? 0 : meanBudget(binding.value));
  if (mean === null)
    return field(
      binding,
      label,
      h("a", { href: "#price" }, tr("It is not one figure: change it with the prices.")),
    );
  const top = sliderTop(mean);
  const range = h("input", {
    id: "slider",
    type: "range",
    min: Array.isArray(binding.value) ? top / SLIDER_STEPS : 0,
    max: top,
    step: top / SLIDER_STEPS,
    value: String(mean),
    "aria-label": label,
    "aria-valuetext": formatter(",.0f")(mean),
    oninput: slide,
    onchange: release,
    onpointerup: release,
    onpointercancel: release,
    onblur: release,
  });
  const exact = textControl({ id: binding.id, value: Math.round(mean), save: saveMean }, "number");
  return Object.assign(field(binding, label, [range, exact], { unit: moneyUnits().year }), {
    className: "field wide",
  });
}
