// What the panel says about a pipe, and about the others found with it.

import { button, element } from "./basics.js";
import { formatter, tr } from "./language.js";

const MOST_LISTED = 60;

export function pipeStory(pipes, pipe, facts) {
  const street = pipes.street?.[pipe];
  const year = pipes.year?.[pipe];
  const rows = Object.entries(facts)
    .filter(([name]) => (pipes[name]?.[pipe] ?? "") !== "")
    .map(([name, { heading, form }]) =>
      element(
        "div",
        {},
        element("dt", {}, heading),
        element("dd", {}, formatter(form)(pipes[name][pipe])),
      ),
    );
  const name = tr("Pipe {id}", { id: pipes.id[pipe] });
  const verdict = year == null ? tr("Not in the programme") : tr("Renew in {year}", { year });
  return [
    element("h3", {}, street ? `${name}, ${street}` : name),
    element("p", { class: "verdict" }, pipes.verdict?.[pipe] ?? verdict),
    element("p", { class: "reason" }, pipes.reason?.[pipe] ?? ""),
    element("dl", {}, ...rows),
  ];
}

export function pipeChoices(pipes, found, current, heading, choose) {
  const never = tr("not renewed");
  const items = found.slice(0, MOST_LISTED).map((pipe) =>
    element(
      "li",
      {},
      button(pipes.id[pipe], { class: "link", "aria-current": pipe === current }, () =>
        choose(pipe),
      ),
      element(
        "small",
        {},
        ` ${[pipes.street?.[pipe], pipes.verdict?.[pipe] ?? pipes.year[pipe] ?? never].filter(Boolean).join(", ")}`,
      ),
    ),
  );
  const title =
    found.length > MOST_LISTED
      ? tr("{heading} (the first {most})", { heading, most: MOST_LISTED })
      : heading;
  return [element("h3", {}, title), element("ul", {}, ...items)];
}
