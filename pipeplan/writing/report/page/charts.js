// Charts, drawn by Plotly.

import { formatter, LANGUAGE } from "./language.js";

const MARGIN = { l: 10, r: 22, t: 14, b: 10 };
const CHARACTER_WIDTH = 8; // pixels, in the widest of the usual fonts

// Plotly reads tags in its labels.
function literal(value) {
  if (typeof value !== "string") return value;
  return value.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

// Plotly cannot space a percent sign as a language does. So shares are drawn in hundredths, and
// the sign is the axis's suffix.
function asDrawn(chart) {
  const label = formatter(chart.form);
  if (!chart.form.endsWith("%")) return { ...chart, label, suffix: "" };
  const scaled = (values) => values?.map((value) => value && 100 * value);
  return {
    ...chart,
    series: chart.series.map((one) => ({
      ...one,
      y: scaled(one.y),
      low: scaled(one.low),
      high: scaled(one.high),
    })),
    form: chart.form.replace("%", "f"),
    label: (value) => label(value && value / 100),
    suffix: formatter(".0%")(0).replace("0", ""),
  };
}

// The decimal mark, then the mark between thousands.
function separators() {
  const parts = new Intl.NumberFormat(LANGUAGE.code).formatToParts(1234567.5);
  return ["decimal", "group"].map((kind) => parts.find(({ type }) => type === kind).value).join("");
}

function barTrace(series, chart) {
  const { x, y, low, high } = series;
  const trace = { type: "bar", name: series.name, x, y, marker: { color: series.colour } };
  const whisker = low && {
    array: y.map((value, n) => high[n] - value),
    arrayminus: y.map((value, n) => value - low[n]),
    color: "#1d2733",
    thickness: 1.2,
  };
  if (chart.kind === "grouped") {
    const place = whisker
      ? { textposition: "inside", insidetextanchor: "start" }
      : { textposition: "outside" };
    Object.assign(trace, place, { text: y.map(chart.label), cliponaxis: false, textangle: 0 });
  }
  if (chart.kind !== "ranking") return trace;
  return {
    ...trace,
    x: y,
    y: x,
    orientation: "h",
    hoverinfo: "skip",
    ...(whisker && { error_x: whisker }),
  };
}

function lineTraces(series) {
  const { name, x, y, low, high, colour, dash, mark } = series;
  const line = { color: colour, dash, width: 2.2, shape: mark === "step" ? "hv" : "linear" };
  const shared = { type: "scatter", name, legendgroup: name, mode: "lines", line };
  const silent = { ...shared, showlegend: false, hoverinfo: "skip" };
  if (mark === "cap") {
    const across = { x: x.flatMap((at) => [at - 0.5, at + 0.5]), y: y.flatMap((at) => [at, at]) };
    return [
      { ...silent, ...across, showlegend: true },
      { ...shared, x, y, showlegend: false, line: { ...line, width: 0 } },
    ];
  }
  if (x.length === 1 && !low)
    return [
      { ...shared, x, y, mode: "markers", marker: { color: colour, size: 13, symbol: "diamond" } },
    ];
  const trace = {
    ...shared,
    x,
    y,
    mode: mark === "dots" || x.length === 1 ? "lines+markers" : "lines",
  };
  if (!low) return [trace];
  const edge = { ...silent, x, line: { width: 0, shape: line.shape } };
  return [
    { ...edge, y: low },
    { ...edge, y: high, fill: "tonexty", fillcolor: `${colour}28` },
    trace,
  ];
}

function chartTraces(chart) {
  return chart.series.flatMap((given) => {
    const series = { ...given, name: literal(given.name), x: given.x.map(literal) };
    return series.mark === "bar" ? barTrace(series, chart) : lineTraces(series);
  });
}

function valueAxis(chart) {
  const values = chart.series.flatMap((series) => [...series.y, ...(series.high ?? [])]);
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const axis = {
    tickformat: ",.2~f",
    ticksuffix: chart.suffix,
    hoverformat: chart.form,
    rangemode: "tozero",
    ticklabelstandoff: 6,
    gridcolor: "#e8ecf0",
    zerolinecolor: "#9aa5b1",
  };
  if (chart.kind !== "ranking") return axis;
  const range = [least, most > 0 || least < 0 ? 1.01 * most : 1];
  return { ...axis, range, showgrid: false, showticklabels: false };
}

// A ranking's figures stand right of their bars, or of zero, and the margin has room for the longest.
// Left of a negative bar, a figure would lose its sign among the names.
function rankingFigures(chart) {
  const { y, low, high } = chart.series[0];
  const whisker = (row) => (low ? `<br>(${chart.label(low[row])}–${chart.label(high[row])})` : "");
  const annotations = y.map((value, row) => ({
    text: chart.label(value) + whisker(row),
    x: Math.max(0, value, high?.[row] ?? 0),
    y: row,
    xanchor: "left",
    align: "left",
    xshift: 3,
    showarrow: false,
  }));
  const lines = annotations.flatMap(({ text }) => text.split("<br>"));
  const longest = Math.max(...lines.map((line) => line.length));
  return { annotations, margin: { ...MARGIN, r: 12 + CHARACTER_WIDTH * longest } };
}

// On as many lines as leave the bars over half of the chart.
function wrapped(name, width) {
  const most = Math.floor((0.4 * width) / CHARACTER_WIDTH);
  const lines = [];
  for (const word of String(name).split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < most)
      lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

function rankingLayout(chart, axis, width) {
  const names = chart.series[0].x.map((name) => wrapped(name, width));
  const rowHeight = Math.max(38, ...names.map((lines) => 6 + 16 * lines.length));
  const ticktext = names.map((lines) => lines.map(literal).join("<br>"));
  return {
    ...rankingFigures(chart),
    height: 24 + rowHeight * names.length,
    yaxis: { ...axis, tickvals: names.map((_, row) => row), ticktext },
  };
}

function baseAxis(chart) {
  if (chart.kind === "ranking")
    return { type: "category", autorange: "reversed", ticklabelstandoff: 8 };
  if (chart.kind === "grouped") return { type: "category" };
  const axis = { showgrid: false, zeroline: false, ticks: "outside", tickcolor: "#c9d0d8" };
  if (chart.kind === "amounts") {
    return {
      ...axis,
      tickformat: ",.0f",
      nticks: 6,
      title: { text: literal(chart.x_title), font: { size: 12 } },
    };
  }
  return { ...axis, tickformat: "d", ...(chart.series[0].x.length <= 6 && { dtick: 1 }) };
}

function chartLayout(chart, width) {
  const ranking = chart.kind === "ranking";
  const fixed = { fixedrange: true, automargin: true };
  const [base, value] = [
    { ...baseAxis(chart), ...fixed },
    { ...valueAxis(chart), ...fixed },
  ];
  return {
    height: chart.series.length > 4 ? 380 : 300,
    margin: { ...MARGIN },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12.5, color: "#3d4957" },
    xaxis: ranking ? value : base,
    yaxis: value,
    barmode: chart.kind === "stacked" ? "stack" : "group",
    separators: separators(),
    bargap: 0.28,
    hovermode: ranking ? false : "x unified",
    hoverlabel: { namelength: -1 },
    dragmode: false,
    showlegend: chart.series.length > 1,
    legend: {
      orientation: "h",
      traceorder: "normal",
      x: 0,
      y: 1.02,
      yanchor: "bottom",
      maxheight: 0.6,
    },
    ...(ranking && rankingLayout(chart, base, width)),
  };
}

// With no `width`, it follows that of its holder.
export async function drawChart(holder, given, width) {
  const chart = asDrawn(given);
  // With a view box, a chart fits any size of paper.
  const makeScalable = () => {
    for (const svg of holder.querySelectorAll(".main-svg")) {
      svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
    }
  };
  const layout = { ...chartLayout(chart, width ?? (holder.clientWidth || innerWidth)), width };
  holder.style.height = `${layout.height}px`;
  await Plotly.newPlot(holder, chartTraces(chart), layout, {
    displayModeBar: false,
    responsive: !width,
    showTips: false,
  });
  makeScalable();
  holder.on("plotly_afterplot", makeScalable);
}
