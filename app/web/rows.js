// A batch's rows, as a table that can be sorted.

import { configuration } from "./api.js";
import { button, el, fill } from "./dom.js";
import { counted, duration, number, symbol } from "./format.js";

const PAGE = 100;
const byText = new Intl.Collator("en", { numeric: true }).compare;

const link = (row) => el("a", { href: `#/jobs/${row.job}`, title: row.file }, row.file);
const answer = (row) => (row.answer === "UNKNOWN" ? (row.reason ?? row.answer) : row.answer);
const badge = (row) => el(`span.badge.${row.error ? "failed" : row.answer.toLowerCase()}`, null, answer(row));
const engineOf = ({ algorithm, engine, answered_by }) => {
  const answering = engine?.replace("+", ", then ") ?? answered_by;
  return answering && answering !== algorithm && el("div.muted", null, `by ${answering}`);
};
const ifTree = (value) => (row) => (row.base ? value(row) : null);

// A heading, the value to sort by, and how to show it.
const COLUMNS = [
  ["File", (row) => row.file, (_, row) => link(row)],
  ["Algorithm", (row) => configuration(row, ", "), (name, row) => [name, engineOf(row)]],
  ["Answer", answer, (_, row) => badge(row)],
  ["Time", (row) => row.seconds, duration],
  ["Variables", (row) => row.variables],
  ["Clauses", (row) => row.clauses],
  [
    "Measure",
    (row) => row.size,
    (size, row) => [symbol(row.measure, row.answered_by ?? row.algorithm), ` = ${number(size, 0)}`],
  ],
  ["Branchings", ifTree((row) => row.branchings)],
  ["Leaves", ifTree((row) => row.leaves)],
  ["Paper's steps", (row) => row.paper_share, (share) => `${number(100 * share, 0)}%`],
  ["Bound kept", (row) => row.kept, (kept) => (kept ? "yes" : el("b.bad", null, "NO"))],
];

export class RowTable {
  #rows = [];
  #shown = PAGE;
  #order = { column: null, sign: 1 };
  #lines = new WeakMap();

  constructor() {
    this.headings = COLUMNS.map(([name], column) =>
      el(
        "th",
        { scope: "col" },
        el("button.link", { type: "button", onclick: () => this.#sortBy(column) }, name),
      ),
    );
    [this.body, this.extent] = [el("tbody"), el("span.muted", null, "None has ended yet.")];
    this.more = Object.assign(
      button("Show more", () => this.#showMore()),
      { hidden: true },
    );
    const table = el("table.rows", null, el("thead", null, el("tr", null, this.headings)), this.body);
    this.element = [el("div.scrolls", null, table), el("div.actions", null, this.extent, this.more)];
  }

  get count() {
    return this.#rows.length;
  }

  add(rows) {
    for (const row of rows) this.#rows.push({ ...row, run: Number(row.job.split("_")[1]) });
    this.#draw();
  }

  #sortBy(column) {
    const sign = this.#order.column === column ? -this.#order.sign : 1;
    this.#order = { column, sign };
    this.headings.forEach(
      (th, at) => (th.ariaSort = at !== column ? null : sign > 0 ? "ascending" : "descending"),
    );
    this.#draw();
  }

  #showMore() {
    this.#shown *= 4;
    this.#draw();
  }

  #compare(first, second) {
    const { column, sign } = this.#order;
    const [a, b] = [first, second].map((row) => (column === null ? null : COLUMNS[column][1](row)));
    // Empty cells come last in both directions.
    const difference =
      a === null || b === null
        ? (a === null) - (b === null)
        : sign * (typeof a === "string" ? byText(a, b) : a - b);
    return difference || first.run - second.run;
  }

  #draw() {
    this.#rows.sort((first, second) => this.#compare(first, second));
    const lines = this.#rows.slice(0, this.#shown).map((row) => this.#line(row));
    // Rows that stay are left alone, so that the focus and a click under way survive.
    if (lines.some((line, at) => line !== this.body.children[at])) fill(this.body, lines);
    this.more.hidden = lines.length === this.count;
    this.extent.textContent = `${this.more.hidden ? "" : `The first ${number(lines.length)} of `}${counted(this.count, "row")}. Click a heading to sort, and a file for its tree. A batch does not verify UNSAT; to have that, solve the file alone.`;
  }

  #line(row) {
    const cell = ([, valueOf, show]) => {
      const value = valueOf(row);
      return el(
        "td",
        null,
        value !== null && (show ? show(value, row) : typeof value === "number" ? number(value) : value),
      );
    };
    if (!this.#lines.has(row)) this.#lines.set(row, el("tr", null, COLUMNS.map(cell)));
    return this.#lines.get(row);
  }
}
