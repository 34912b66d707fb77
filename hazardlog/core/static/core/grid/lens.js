// Which rows this browser shows, and in which order. The sheet itself does not change.
//
// Nothing may slip away under the hands: a row that is shown stays until the filter is changed, and a sorted row
// keeps its place until the next sort. The cursor knows only the rows that are shown, so no block holds a hidden one.
import { compareCells, plain, wordsOf } from "./cells.js";

export class Lens {
  words = [];
  incomplete = false;
  // Column key -> the text that its cell must hold.
  values = new Map();
  // { key, descending }, or null for the sheet's own order.
  sorting = null;
  #kept = new Set();
  #since = 0;
  #sorted = [];
  #texts = new WeakMap();

  constructor(sheet) {
    this.sheet = sheet;
  }

  get filters() {
    return this.words.length > 0 || this.incomplete || this.values.size > 0;
  }

  get active() {
    return this.filters || Boolean(this.sorting);
  }

  filter({ words = this.words, incomplete = this.incomplete, values = this.values }) {
    Object.assign(this, { words, incomplete, values });
    this.#kept.clear();
    this.#since = this.sheet.outbox.stamp({}).n;
  }

  // Show the row whatever the filter says.
  keep(row) {
    this.#kept.add(row);
  }

  sort(key, descending = false) {
    const { sheet } = this;
    const column = sheet.column(key);
    this.sorting = column ? { key, descending } : null;
    if (!column) return;
    const compare = compareCells(column, descending);
    const keyed = this.#families().map((lines) => {
      const cells = lines.map((row) => sheet.cell(row, key));
      return { lines, cell: cells.reduce((first, cell) => (compare(cell, first) < 0 ? cell : first)) };
    });
    this.#sorted = keyed.sort((a, b) => compare(a.cell, b.cell)).flatMap(({ lines }) => lines);
  }

  // In a sorted view, a new row stands beside the one from which it was made. Any other goes to the end.
  seat(row, beside, { before = false } = {}) {
    if (!this.sorting) return;
    this.#sorted = this.#sorted.filter((other) => other !== row);
    const place = this.#sorted.indexOf(beside);
    this.#sorted.splice(place < 0 ? this.#sorted.length : place + (before ? 0 : 1), 0, row);
  }

  shown() {
    const { order, blank } = this.sheet;
    if (!this.active) return order;
    let rows = order.filter((row) => row !== blank);
    if (this.sorting) {
      const present = new Set(rows);
      this.#sorted = [...new Set([...this.#sorted, ...rows])];
      rows = this.#sorted.filter((row) => present.has(row));
    }
    if (this.filters) {
      for (const lines of this.#families()) {
        if (lines.some((row) => this.#stays(row)) || this.#matches(lines)) lines.forEach((row) => this.keep(row));
      }
      rows = rows.filter((row) => this.#kept.has(row));
    }
    return order.at(-1) === blank ? [...rows, blank] : rows;
  }

  // A row and its further lines share cells and are removed together, so they are shown and sorted together.
  #families() {
    const { sheet } = this;
    const rows = sheet.order.filter((row) => row !== sheet.blank);
    return [...Map.groupBy(rows, (row) => sheet.marks(row).under ?? row).values()];
  }

  // What is added or undone under a filter comes into sight, and so does whatever cannot be saved as it is.
  #stays(row) {
    const { sheet } = this;
    const needsEyes = (edit) => edit.n > this.#since || edit.failure;
    return this.#kept.has(row) || sheet.outbox.of(row).some(needsEyes) || sheet.missing(row).length > 0;
  }

  #matches(lines) {
    const { sheet } = this;
    const holds = ([key, text]) => {
      const wanted = text.split("\n");
      const shares = (value) => value.split("\n").some((line) => wanted.includes(line));
      const fits = sheet.column(key)?.kind === "list" ? shares : (value) => value === text;
      return lines.some((row) => fits(sheet.value(row, key)));
    };
    return (
      this.words.every((word) => lines.some((row) => this.#text(row).includes(word))) &&
      [...this.values].every(holds) &&
      (!this.incomplete || this.#isIncomplete(lines))
    );
  }

  #isIncomplete(lines) {
    const { sheet } = this;
    const lacks = ({ key, expected }) => expected && lines.every((row) => !sheet.value(row, key).trim());
    return !sheet.marks(lines[0]).settled && sheet.columns.some(lacks);
  }

  #text(row) {
    const { sheet } = this;
    const read = () => plain(sheet.columns.map((column) => wordsOf(column, sheet.cell(row, column.key))).join(" | "));
    const saved = sheet.rows.get(row);
    if (!saved || sheet.outbox.of(row).length) return read();
    if (!this.#texts.has(saved)) this.#texts.set(saved, read());
    return this.#texts.get(saved);
  }
}
