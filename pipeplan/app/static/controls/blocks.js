// The report's blocks within the app. A fragment is their markup, which the server's templates have
// escaped, and the data that scripts draw.

import { Atlas } from "../../../writing/report/page/atlas.js";
import { unpack } from "../../../writing/report/page/basics.js";
import { drawChart } from "../../../writing/report/page/charts.js";
import { Listing } from "../../../writing/report/page/listing.js";
import { answerAddress } from "../state/server.js";
import { h, island } from "./dom.js";

let plotlyLoading = null;

// It is large, and most screens have no chart. If it fails to come, the next chart asks again.
export function loadPlotly() {
  plotlyLoading ??= new Promise((onload) => {
    const onerror = () => {
      plotlyLoading = null;
    };
    document.head.append(h("script", { src: "/plotly.js", onload, onerror }));
  });
  return plotlyLoading;
}

export function markup(fragment) {
  return Object.assign(document.createElement("template"), { innerHTML: fragment.html }).content;
}

export function blocks(id, fragment, showWorksite) {
  return island(id, async (holder) => {
    if (holder.fragment === fragment) return;
    holder.fragment = fragment;
    const data = await unpack(fragment.data);
    if (data.some((block) => block.series)) await loadPlotly();
    if (holder.fragment !== fragment || !holder.isConnected) return;
    for (const chart of holder.querySelectorAll(".js-plotly-plot")) Plotly.purge(chart);
    holder.replaceChildren(markup(fragment));
    const each = (selector, make) =>
      [...holder.querySelectorAll(selector)].map((part) => make(part, data[part.dataset.block]));
    each(".atlas", (part, block) => new Atlas(part, block));
    each(".listing", (part, block) => new Listing(part, block, showWorksite));
    each(".chart", drawChart);
  });
}

export function figureList(figures = []) {
  return (
    figures.length > 0 &&
    h(
      "ul.figures",
      {},
      figures.map(([value, label, detail]) =>
        h("li", {}, h("strong", {}, value), " ", h("span", {}, label), " ", h("small", {}, detail)),
      ),
    )
  );
}

// What is on show belongs to an earlier state of the case while this is so.
export function outdatedIf(isOutdated) {
  return { class: isOutdated ? "outdated" : null, "aria-busy": isOutdated };
}

export function reportFrame(answer, title) {
  return h("iframe", {
    id: `report:${answer}`,
    title,
    src: answerAddress(answer, "report.html"),
    sandbox: "allow-scripts allow-modals",
  });
}
