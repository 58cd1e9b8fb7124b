// The budget's slider. A budget by year keeps its shape, so it stops short of 0.
"use strict";

const SLIDER_REST_MS = 180;
const SLIDER_STEPS = 100;
const slider = { top: 0, held: null, isSaved: false, timer: 0 };

function meanBudget(value) {
  const years = itemsOf(value);
  return years.length && years.every((one) => typeof one === "number") ? years.reduce((a, b) => a + b) / years.length : null;
}

function withMean(value, mean) {
  const before = meanBudget(value);
  return Array.isArray(value) && before && mean ? value.map((one) => Math.round((one * mean) / before)) : mean;
}

// The range widens when the budget nears its end, but never under the hand.
function sliderTop(mean) {
  if (slider.held === null && (mean >= slider.top || mean < slider.top / 50) && (mean || !slider.top)) {
    const least = 2 * (mean || 400000);
    const power = 10 ** Math.floor(Math.log10(least));
    slider.top = power * [1, 2, 3, 5, 10].find((step) => step * power >= least);
  }
  return slider.top;
}

// However many budgets one drag passes through, it is undone as one change.
function slide({ target }, isLast) {
  const mean = (slider.held = Number(target.value));
  clearTimeout(slider.timer);
  slider.timer = setTimeout(async () => {
    const amend = slider.isSaved;
    slider.isSaved = !isLast && (amend || mean !== meanBudget(caseValue("budget.annual")));
    await saveKeys("budget.annual", { "budget.annual": (value) => withMean(value, mean) }, amend);
    if (isLast && slider.held === mean) [(slider.held = null), draw()];
  }, SLIDER_REST_MS);
  draw();
}

function budgetControls() {
  const binding = inCase("budget.annual");
  const label = Array.isArray(binding.value) ? tr("Budget, mean of the years") : tr("Budget");
  const mean = slider.held ?? (binding.value == null ? 0 : meanBudget(binding.value));
  if (mean === null) return field(binding, label, h("a", { href: "#price" }, tr("It is not one figure: change it with the prices.")));
  const top = sliderTop(mean);
  const save = (next) => saveKeys(binding.id, { [binding.id]: (value) => withMean(value, next) });
  const range = h("input", {
    id: "slider", type: "range", min: Array.isArray(binding.value) ? top / SLIDER_STEPS : 0, max: top, step: top / SLIDER_STEPS, value: String(mean),
    "aria-label": label, "aria-valuetext": formatter(",.0f")(mean),
    oninput: (event) => slide(event, false), onchange: (event) => slide(event, true),
  });
  const exact = textControl({ id: binding.id, value: Math.round(mean), save }, "number");
  return Object.assign(field(binding, label, [range, exact], { unit: moneyUnits().year }), { className: "field wide" });
}
