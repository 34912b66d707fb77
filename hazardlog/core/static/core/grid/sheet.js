// What the sheet holds: the server's rows, with this browser's waiting edits laid over them.
import { Lens } from "./lens.js";
import { newId } from "./outbox.js";

const asCell = (cell) => (typeof cell === "object" ? cell : { value: cell ?? "" });
const byPlace = (a, b) => a.position - b.position || (a.id < b.id ? -1 : 1);

export class Sheet extends EventTarget {
  rows = new Map();
  // Every row, in the sheet's order. Rows are placed by it, and never chosen from it.
  order = [];
  // The rows on the screen, as the lens filters and sorts them. The cursor moves over these.
  shown = [];
  lens = new Lens(this);
  #numbers = new Map();
  // The cursor's row. It stays on the screen if somebody else removes it, or typing would land in the next one.
  held = null;
  // The empty last row.
  blank = newId();

  constructor(start, outbox) {
    super();
    Object.assign(this, { outbox, columns: start.columns, writable: start.writable, seq: start.seq });
    this.complete = !start.more;
    this.take(start.rows);
    this.changed();
  }

  take(rows = [], gone = []) {
    for (const row of rows) this.rows.set(row.id, row);
    for (const id of gone) if (this.rows.has(id)) this.rows.get(id).gone = true;
  }

  column(key) {
    return this.columns.find((column) => column.key === key);
  }

  // A row keeps its number in any view. It is 0 for one that is not on the sheet.
  number(row) {
    return this.#numbers.get(row) ?? 0;
  }

  pending(row, op) {
    return this.outbox.of(row).findLast((edit) => edit.op === op);
  }

  sets(row, key) {
    return this.outbox.of(row).filter((edit) => edit.op === "set" && edit.column === key);
  }

  saved(row, key) {
    return asCell(this.rows.get(row)?.cells[key]);
  }

  cell(row, key) {
    const edits = this.sets(row, key);
    if (!edits.length) return this.saved(row, key);
    return { value: edits.at(-1).text, state: edits.find((edit) => edit.failure)?.failure.outcome ?? "waiting" };
  }

  value(row, key) {
    return this.cell(row, key).value;
  }

  marks(row) {
    return this.rows.get(row)?.marks ?? this.pending(row, "add")?.marks ?? {};
  }

  // The required columns that keep a new row from being sent.
  missing(row) {
    if (this.rows.has(row) || !this.pending(row, "add")) return [];
    return this.columns.filter((column) => column.required && !this.sets(row, column.key)[0]?.text.trim());
  }

  carried(above) {
    const columns = this.columns.filter((column) => column.carry && above);
    return Object.fromEntries(columns.map(({ key }) => [key, this.value(above, key)]));
  }

  // The edit that gives the row a place which the server does not know yet.
  placing(row) {
    return this.outbox.of(row).findLast((edit) => edit.op === "add" || (edit.op === "move" && !edit.failure));
  }

  #isPresent(row) {
    const edits = this.outbox.of(row);
    const last = edits.findLast((edit) => edit.op === "remove" || edit.op === "restore");
    if (last && !last.failure) return last.op === "restore";
    return !this.rows.get(row)?.gone || row === this.held || edits.some((edit) => edit.op === "set");
  }

  #arrange() {
    const floating = new Set([...this.outbox.edits].map((edit) => edit.row).filter((row) => this.placing(row)));
    const followers = Map.groupBy(floating, (row) => this.placing(row).after);
    const placed = new Set();
    const place = (first) => {
      for (const stack = [first]; stack.length; ) {
        const row = stack.pop();
        if (!placed.has(row)) stack.push(...(followers.get(row) ?? []).toReversed());
        placed.add(row);
      }
    };
    place(null);
    for (const { id } of [...this.rows.values()].sort(byPlace)) if (!floating.has(id)) place(id);
    floating.forEach(place);
    this.order = [...placed].filter((row) => row && this.#isPresent(row));
    if (this.writable && this.complete) this.order.push(this.blank);
    this.#numbers = new Map(this.order.map((row, index) => [row, index + 1]));
    this.shown = this.lens.shown();
  }

  // Call it after `order` was changed by hand: each waiting row then follows the one now above it.
  anchor() {
    this.order.forEach((row, index) => {
      const edit = this.placing(row);
      const after = this.order[index - 1] ?? null;
      if (edit && edit.after !== after) this.outbox.update(edit, { after });
    });
  }

  changed() {
    this.#arrange();
    this.dispatchEvent(new Event("change"));
  }
}
