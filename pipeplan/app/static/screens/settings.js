// Settings that few cases need, but that a message may ask for.

import { tr } from "../../../writing/report/page/language.js";
import { h } from "../controls/dom.js";
import { choiceField, inCase, keyField } from "../controls/fields.js";
import { labelOf } from "../controls/messages.js";
import { caseValue } from "../state/keys.js";

export function moreSettings(units) {
  const fields = [
    keyField("budget.after", "number", { unit: units.year }),
    keyField("budget.max_change", "number", { unit: units.each }),
    keyField("budget.previous_spend", "number", { unit: units.each }),
    keyField("plan.gap", "smallPercent", { unit: "%" }),
    keyField("plan.time_limit", "number", { unit: "s" }),
    keyField("tree.horizon", "whole", { unit: tr("years") }),
    keyField("tree.replacement_material", "text"),
    keyField("worksites.formed", "yesNo"),
    keyField("worksites.phasing", "yesNo"),
    keyField("worksites.max_length", "number", { unit: "m" }),
    keyField("pipes.tolerance", "number", { unit: "m" }),
    keyField("failures.max_distance", "number", { unit: "m" }),
    caseValue("model.given") &&
      choiceField(
        inCase("model.assumed"),
        [
          [false, tr("No")],
          [true, tr("Yes")],
        ],
        labelOf("model.assumed"),
      ),
    keyField("network.hour", "number"),
    keyField("network.required_pressure", "number", { unit: "m" }),
    keyField("outlook.removals_from", "whole"),
    keyField("outlook.removals_to", "whole"),
    keyField("outlook.until", "whole"),
  ];
  const isAsked = fields.some((one) => one?.querySelector(".error"));
  return h(
    "section",
    { id: "settings" },
    h(
      "details",
      { open: isAsked },
      h("summary", {}, tr("More settings")),
      h("div.fields", {}, fields),
    ),
  );
}
