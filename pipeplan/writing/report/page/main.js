// Brings each block to life, then marks the page as ready.

import { Atlas } from "./atlas.js";
import { unpack } from "./basics.js";
import { drawChart } from "./charts.js";
import { Listing } from "./listing.js";

const [PRINTED_WIDTH, PRINTED_HALF] = [878, 421]; // pixels, on A4 at the zoom of page.css

function unfoldForPrint() {
  let closed = [];
  addEventListener("beforeprint", () => {
    closed = [...document.querySelectorAll("details:not([open])")];
    for (const details of closed) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of closed) details.open = false;
  });
}

// Shrunk from a wide screen, a chart's type would be too small to read on paper.
function redrawForPrint(eachChart) {
  const width = (holder) => (holder.matches("figure:only-child *") ? PRINTED_WIDTH : PRINTED_HALF);
  addEventListener("beforeprint", () =>
    eachChart((holder, chart) => drawChart(holder, chart, width(holder))),
  );
  addEventListener("afterprint", () => eachChart(drawChart));
}

async function start() {
  const blocks = await unpack(document.getElementById("data").textContent);
  const each = (selector, make) =>
    [...document.querySelectorAll(selector)].map((holder) =>
      make(holder, blocks[holder.getAttribute("data-block")]),
    );
  const [atlas] = each(".atlas", (holder, block) => new Atlas(holder, block));
  each(
    ".listing",
    (holder, block) => new Listing(holder, block, (name) => atlas.showWorksite(name)),
  );
  await Promise.all(each(".chart", drawChart));
  unfoldForPrint();
  redrawForPrint((draw) => each(".chart", draw));
  document.body.dataset.ready = "true";
}

start();
