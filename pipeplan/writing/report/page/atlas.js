// The map with its switches, legend, search and panel.

import { button, distance, element, folded, matcher } from "./basics.js";
import { pipeChoices, pipeStory } from "./card.js";
import { watchGestures } from "./gestures.js";
import { tr, tr_n } from "./language.js";
import { MapView } from "./view.js";

const MOST_FRAMED = 300;

// How pipes were found: the `heading` of a list of n, and what to say, if anything, of `none`.
/** @type {{heading: (n: number) => string, none?: string}} */
const CLICKED = { heading: (n) => tr_n("{n:,.0f} pipe here", "{n:,.0f} pipes here", n) };

function searchedFor(query) {
  return {
    heading: (n) =>
      tr_n("{n:,.0f} pipe found for “{query}”", "{n:,.0f} pipes found for “{query}”", n, { query }),
    none: tr("No pipe found for “{query}”.", { query }),
  };
}

function inWorksite(name) {
  return {
    heading: (n) =>
      tr_n("{n:,.0f} pipe in worksite {name}", "{n:,.0f} pipes in worksite {name}", n, { name }),
    none: tr("No pipe in worksite {name}.", { name }),
  };
}

export class Atlas {
  constructor(holder, atlas) {
    this.holder = holder;
    this.atlas = atlas;
    this.found = [];
    this.texts = new WeakMap();
    this.part = (selector) => holder.querySelector(selector);
    this.view = new MapView(this.part("canvas"), atlas.metres);
    watchGestures(this.view, (pipes) => this.select(pipes, CLICKED));
    const [layers, search] = [this.part(".layers"), this.part("input")];
    layers?.addEventListener("change", () => this.showLayer(layers.selectedIndex));
    search.addEventListener("input", () => {
      clearTimeout(this.typing);
      this.typing = setTimeout(() => this.search(search.value.trim()), 200);
    });
    if (layers) layers.selectedIndex = atlas.first; // a browser may restore the last choice
    this.showLayer(atlas.first);
  }

  // The pipe on show stays so, where the other plan has the same pipes.
  showLayer(index) {
    const before = this.layer;
    this.layer = this.atlas.layers[index];
    this.part(".caption").textContent = this.layer.caption;
    this.part(".themes").replaceChildren(
      ...this.layer.themes.map(({ name }) =>
        button(name, {}, () => {
          this.showTheme(name);
          this.select([]);
        }),
      ),
    );
    this.showTheme(this.themeName);
    if (before?.pipes.id === this.layer.pipes.id) this.select(this.found, this.how, this.current);
    else this.select([]);
  }

  showTheme(name) {
    const { themes, pipes, outlines } = this.layer;
    const theme = themes.find((one) => one.name === name) ?? themes[0];
    this.themeName = theme.name;
    for (const one of this.part(".themes").children)
      one.setAttribute("aria-pressed", one.textContent === theme.name);
    const lengths = theme.shades.map(() => 0);
    for (const [pipe, shade] of theme.classes.entries()) lengths[shade] += pipes.length[pipe];
    this.part(".legend h3").textContent = theme.title;
    this.part(".legend ul").replaceChildren(
      ...theme.shades.map(({ label, colour, weight }, n) =>
        element(
          "li",
          {},
          element("i", { style: `background: ${colour}; height: ${Math.round(2 * weight)}px` }),
          element("span", {}, label),
          element("small", {}, lengths[n] ? distance(lengths[n]) : "–"),
        ),
      ),
    );
    this.view.show(outlines, theme);
  }

  select(found, how = CLICKED, current = found[0]) {
    this.found = found;
    this.how = how;
    this.current = current;
    const [card, pipes] = [this.part(".card"), this.layer.pipes];
    const parts = found.length
      ? pipeStory(pipes, current, this.atlas.facts)
      : [element("p", {}, how.none ?? "")];
    if (found.length > 1) {
      const hint = tr("One of {count:,.0f}, listed below", { count: found.length });
      parts.splice(1, 0, element("p", { class: "hint" }, hint));
      parts.push(
        ...pipeChoices(pipes, found, current, how.heading(found.length), (pipe) =>
          this.choose(pipe),
        ),
      );
    }
    card.replaceChildren(
      button("×", { class: "close", "aria-label": tr("Close") }, () => this.select([])),
      ...parts,
    );
    card.hidden = !found.length && !how.none;
    this.part(".legend").hidden = !card.hidden;
    card.parentNode.scrollTop = 0;
    this.view.mark(found.length ? [current] : []);
  }

  choose(pipe) {
    this.select(this.found, this.how, pipe);
    if (this.how !== CLICKED && this.view.camera) this.view.goTo([pipe]);
  }

  // An exact id comes first, then the earliest renewals, then the likeliest to fail.
  reveal(test, how, id) {
    const { id: ids, year = [], score = [], p_next_year: risk = score } = this.layer.pipes;
    const found = [...ids.keys()].filter(test);
    const exact = found.find((pipe) => ids[pipe].toLowerCase() === id);
    found.sort(
      (a, b) =>
        Number(b === exact) - Number(a === exact) ||
        (year[a] ?? 1e4) - (year[b] ?? 1e4) ||
        risk[b] - risk[a],
    );
    this.select(found, how);
    if (this.view.camera)
      this.view.goTo(exact === undefined ? found.slice(0, MOST_FRAMED) : [exact]);
  }

  search(query) {
    if (!query) return this.select([]);
    const pipes = this.layer.pipes;
    if (!this.texts.has(pipes)) {
      this.texts.set(
        pipes,
        pipes.id.map((id, n) => folded([id, pipes.street?.[n], pipes.worksite?.[n]].join(" "))),
      );
    }
    const texts = this.texts.get(pipes);
    const matches = matcher(query, texts);
    this.reveal((pipe) => matches(texts[pipe]), searchedFor(query), query.toLowerCase());
  }

  showWorksite(name) {
    const { worksite, site = worksite } = this.layer.pipes;
    this.reveal((pipe) => worksite[pipe] === name || site[pipe] === name, inWorksite(name));
    this.holder.closest("section").scrollIntoView();
  }
}
