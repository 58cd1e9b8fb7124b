// Brings each block to life, then marks the page as ready.

import { Atlas } from "./atlas.js";
import { unpack } from "./basics.js";
import { drawChart } from "./charts.js";
import { Listing } from "./listing.js";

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
  document.body.dataset.ready = "true";
}

start();
