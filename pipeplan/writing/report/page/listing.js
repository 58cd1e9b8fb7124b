// A long table to sort and search. Only the rows on show are in the page.

import { button, element, folded, matcher } from "./basics.js";
import { formatter, LANGUAGE, tr, tr_n } from "./language.js";

const FIRST_ROWS = 15;
const MORE_ROWS = 200;
const PRINTED_ROWS = 500;

export class Listing {
  constructor(holder, listing, showWorksite) {
    this.holder = holder;
    this.listing = listing;
    this.showWorksite = showWorksite;
    this.limit = FIRST_ROWS;
    this.texts = null;
    this.columns = Object.entries(listing.layout).map(([name, { heading, form }]) => ({
      name,
      heading,
      values: listing.table[name],
      shown: formatter(form),
      align: form ? "number" : "words",
    }));
    this.order = this.columns[0].values.map((_, row) => row);
    this.search = holder.querySelector("input");
    holder.querySelector("thead tr").append(...this.columns.map((column) => this.heading(column)));
    this.search.addEventListener("input", () => this.draw());
    holder.querySelector(".more").addEventListener("click", () => {
      this.limit += MORE_ROWS;
      this.draw();
    });
    addEventListener("beforeprint", () => this.draw(Math.max(this.limit, PRINTED_ROWS)));
    addEventListener("afterprint", () => this.draw());
    this.draw();
  }

  heading(column) {
    const cell = element("th", { scope: "col", class: column.align });
    cell.append(
      button(column.heading, {}, () => {
        const rising = cell.getAttribute("aria-sort") !== "ascending";
        for (const other of cell.parentNode.children) other.removeAttribute("aria-sort");
        cell.setAttribute("aria-sort", rising ? "ascending" : "descending");
        this.sort(column, rising ? 1 : -1);
      }),
    );
    return cell;
  }

  // Empty cells go last either way.
  sort({ values, align }, direction) {
    const compare =
      align === "number"
        ? (a, b) => a - b
        : new Intl.Collator(LANGUAGE.code, { numeric: true }).compare;
    this.order.sort(
      (a, b) =>
        Number(values[a] == null) - Number(values[b] == null) ||
        direction * compare(values[a], values[b]),
    );
    this.draw();
  }

  // Words and years are searched; amounts are not, or "2027" would find a cost.
  matching() {
    if (!this.search.value) return this.order;
    const searched = this.columns.filter(
      ({ name, align }) => align === "words" || name.includes("year"),
    );
    this.texts ??= this.columns[0].values.map((_, row) =>
      folded(searched.map(({ values }) => values[row]).join(" ")),
    );
    const matches = matcher(this.search.value, this.texts);
    return this.order.filter((row) => matches(this.texts[row]));
  }

  cell({ name, heading, values, shown, align }, row) {
    const text = shown(values[row]);
    const content =
      name === "worksite" ? button(text, { class: "link" }, () => this.showWorksite(text)) : text;
    return element("td", { class: align, "data-heading": heading }, content);
  }

  draw(limit = this.limit) {
    const rows = this.matching();
    const lines = rows
      .slice(0, limit)
      .map((row) => element("tr", {}, ...this.columns.map((column) => this.cell(column, row))));
    this.holder.querySelector("tbody").replaceChildren(...lines);
    const [cut, counts] = [rows.length > limit, { shown: lines.length, query: this.search.value }];
    const showing = counts.query
      ? tr_n(
          "Showing {shown:,.0f} of {n:,.0f} row that matches “{query}”.",
          "Showing {shown:,.0f} of {n:,.0f} rows that match “{query}”.",
          rows.length,
          counts,
        )
      : tr_n(
          "Showing {shown:,.0f} of {n:,.0f} row.",
          "Showing {shown:,.0f} of {n:,.0f} rows.",
          rows.length,
          counts,
        );
    const rest = tr("All are in {file}.", { file: this.listing.file });
    this.holder.querySelector(".count span").textContent = cut ? `${showing} ${rest}` : showing;
    this.holder.querySelector(".more").hidden = !cut;
  }
}
