// What the panel says about a pipe, and about the others found with it.
"use strict";

const MOST_LISTED = 60;

function pipeStory(pipes, pipe, facts) {
  const street = pipes.street?.[pipe];
  const year = pipes.year?.[pipe];
  const rows = Object.entries(facts)
    .filter(([name]) => (pipes[name]?.[pipe] ?? "") !== "")
    .map(([name, { heading, form }]) => (
      element("div", {}, element("dt", {}, heading), element("dd", {}, formatter(form)(pipes[name][pipe])))
    ));
  return [
    element("h3", {}, `Pipe ${pipes.id[pipe]}${street ? `, ${street}` : ""}`),
    element("p", { class: "verdict" }, pipes.verdict?.[pipe] ?? (year == null ? "Not in the programme" : `Renew in ${year}`)),
    element("p", { class: "reason" }, pipes.reason?.[pipe] ?? ""),
    element("dl", {}, ...rows),
  ];
}

function pipeChoices(pipes, found, current, title, choose) {
  const items = found.slice(0, MOST_LISTED).map((pipe) => element(
    "li",
    {},
    button(pipes.id[pipe], { class: "link", "aria-current": pipe === current }, () => choose(pipe)),
    element("small", {}, ` ${[pipes.street?.[pipe], pipes.verdict?.[pipe] ?? pipes.year[pipe] ?? "not renewed"].filter(Boolean).join(", ")}`),
  ));
  const cut = found.length > MOST_LISTED ? ` (the first ${MOST_LISTED})` : "";
  return [element("h3", {}, `${formatter(",.0f")(found.length)} pipes ${title}${cut}`), element("ul", {}, ...items)];
}
