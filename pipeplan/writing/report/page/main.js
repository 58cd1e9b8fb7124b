// Brings each block to life, then marks the page as ready.
"use strict";

function unfoldForPrint() {
  let closed = [];
  addEventListener("beforeprint", () => {
    closed = [...document.querySelectorAll("details:not([open])")];
    for (const details of closed) details.open = true;
  });
  addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)));
}

async function start() {
  const blocks = await unpack(document.getElementById("data").textContent);
  const each = (selector, make) => [...document.querySelectorAll(selector)].map((holder) => make(holder, blocks[holder.dataset.block]));
  const [atlas] = each(".atlas", (holder, block) => new Atlas(holder, block));
  each(".listing", (holder, block) => new Listing(holder, block, (name) => atlas.showWorksite(name)));
  await Promise.all(each(".chart", drawChart));
  unfoldForPrint();
  document.body.dataset.ready = "true";
}

start();
