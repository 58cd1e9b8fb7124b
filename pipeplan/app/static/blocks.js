// The report's blocks within the app. A fragment is their markup, which the server's templates have
// escaped, and the data that scripts draw.
"use strict";

let plotlyLoading = null;

// It is large, and most screens have no chart.
function loadPlotly() {
  return (plotlyLoading ??= new Promise((onload) => document.head.append(h("script", { src: "/plotly.js", onload }))));
}

function markup(fragment) {
  return Object.assign(document.createElement("template"), { innerHTML: fragment.html }).content;
}

function blocks(id, fragment, showWorksite) {
  return island(id, async (holder) => {
    if (holder.fragment === fragment) return;
    holder.fragment = fragment;
    const data = await unpack(fragment.data);
    if (data.some((block) => block.series)) await loadPlotly();
    if (holder.fragment !== fragment || !holder.isConnected) return;
    for (const chart of holder.querySelectorAll(".js-plotly-plot")) Plotly.purge(chart);
    holder.replaceChildren(markup(fragment));
    const each = (selector, make) => [...holder.querySelectorAll(selector)].map((part) => make(part, data[part.dataset.block]));
    each(".atlas", (part, block) => new Atlas(part, block));
    each(".listing", (part, block) => new Listing(part, block, showWorksite));
    each(".chart", drawChart);
  });
}

function figureList(figures = []) {
  return figures.length > 0 && h("ul.figures", {}, figures.map(([value, label, detail]) => (
    h("li", {}, h("strong", {}, value), " ", h("span", {}, label), " ", h("small", {}, detail))
  )));
}

// What is on show belongs to an earlier state of the case while this is so.
function outdatedIf(isOutdated) {
  return { class: isOutdated ? "outdated" : null, "aria-busy": isOutdated };
}

function stepLink(step, label) {
  return h("p.next", {}, h("a.button.main", { href: `#${step}` }, label));
}

function download(answer, file, label, attributes = {}) {
  return h("a.button", { href: `${answerAddress(answer, file)}?save=true`, download: file, ...attributes }, label);
}
