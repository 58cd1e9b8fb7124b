// Charts, drawn by Plotly.

import { formatter, LANGUAGE } from "./language.js";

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
  if (chart.kind === "ranking" || chart.kind === "grouped") {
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
  const room = chart.series[0].low ? 0.03 * most : (most - least) * (least < 0 ? 0.4 : 0.25) || 1;
  const range = [least < 0 ? least - room : 0, most > 0 || least === 0 ? most + room : 0];
  return { ...axis, range, showgrid: false, showticklabels: false };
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

function chartLayout(chart) {
  const ranking = chart.kind === "ranking";
  const fixed = { fixedrange: true, automargin: true };
  const [base, value] = [
    { ...baseAxis(chart), ...fixed },
    { ...valueAxis(chart), ...fixed },
  ];
  return {
    height: ranking ? 24 + 38 * chart.series[0].x.length : chart.series.length > 4 ? 380 : 300,
    margin: { l: 10, r: 22, t: 14, b: 10 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12.5, color: "#3d4957" },
    xaxis: ranking ? value : base,
    yaxis: ranking ? base : value,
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
  };
}

export async function drawChart(holder, given) {
  const chart = asDrawn(given);
  // With a view box, a chart shrinks to the printed page without being drawn again.
  const makeScalable = () => {
    for (const svg of holder.querySelectorAll(".main-svg")) {
      svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
    }
  };
  const layout = chartLayout(chart);
  holder.style.height = `${layout.height}px`;
  await Plotly.newPlot(holder, chartTraces(chart), layout, {
    displayModeBar: false,
    responsive: true,
    showTips: false,
  });
  makeScalable();
  holder.on("plotly_afterplot", makeScalable);
}
