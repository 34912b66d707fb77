// What the user does to the sheet. Each action becomes edits in the outbox, and one step to undo.
import { newId } from "./outbox.js";

const UNDO_STEPS = 200;
const placeOf = ({ row, column }) => `${row}/${column ?? ""}`;

export class Actions {
  #done = [];
  #undone = [];
  #step = null;
  #confirmed = new Map();

  constructor(sheet) {
    this.sheet = sheet;
    this.outbox = sheet.outbox;
  }

  // Everything that `work` does is undone together.
  together(work) {
    if (this.#step) return work();
    const step = (this.#step = { parts: [], added: new Set() });
    try {
      return work();
    } finally {
      this.#step = null;
      if (step.parts.length) {
        this.#done = [...this.#done.slice(1 - UNDO_STEPS), step];
        this.#undone = [];
      }
      this.#settle();
    }
  }

  #settle() {
    this.sheet.anchor();
    this.sheet.changed();
  }

  #record(place, undo, redo) {
    this.#step.parts.push({ place, undo, redo });
  }

  // Both return where the step happened, or nothing if there was none.
  undo() {
    return this.#replay(this.#done, this.#undone, (parts) => parts.toReversed().forEach((part) => part.undo()));
  }

  redo() {
    return this.#replay(this.#undone, this.#done, (parts) => parts.forEach((part) => part.redo()));
  }

  #replay(from, to, run) {
    const step = from.pop();
    if (!step) return null;
    const earlier = new Set(this.outbox.edits);
    run(step.parts);
    // Taking back a confirmed edit asks again only if it does something else than reverse what was confirmed.
    for (const edit of this.outbox.edits) {
      const confirm = this.#confirmed.get(placeOf(edit));
      if (confirm && !earlier.has(edit)) this.outbox.update(edit, { confirm });
    }
    to.push(step);
    this.#settle();
    return step.parts[0].place;
  }

  // `was` is the text that the user started from. `renames` lets a changed line reword a shared record.
  set(row, key, text, { was = this.sheet.value(row, key), renames = false, seen = this.sheet.seq } = {}) {
    if (text === was) return;
    this.together(() => {
      if (row === this.sheet.blank) this.insert(this.sheet.order.at(-2) ?? null, {}, {}, row);
      this.#write(row, key, was, text, renames, seen);
      if (this.#step.added.has(row)) return;
      const write = (from, to) => () => this.#mayHold(row, key, to) && this.#write(row, key, from, to, renames);
      this.#record({ row, key }, write(text, was), write(was, text));
    });
  }

  // A row that has reached the server cannot go back to lacking a required cell. The next undo removes it.
  #mayHold(row, key, text) {
    const add = this.sheet.pending(row, "add");
    return text !== "" || !this.sheet.column(key)?.required || (add && !add.sent);
  }

  #write(row, column, was, text, renames = false, seen = this.sheet.seq) {
    const last = this.sheet.sets(row, column).at(-1);
    const edit = { op: "set", row, column, was, text, renames, seen };
    // An edit that may have reached the server stays as it is. Any other is replaced.
    const replaces = last && !last.sent;
    if (replaces) Object.assign(edit, { was: last.was, seen: last.seen, renames: renames || last.renames });
    if (edit.was !== text) this.outbox.add(edit);
    if (replaces) this.outbox.drop(last);
    const add = this.sheet.pending(row, "add");
    if (add?.failure) this.outbox.update(add, { failure: null });
  }

  // A new row below `above`, or at the top.
  insert(above, cells = {}, marks = {}, row = newId()) {
    return this.together(() => {
      if (row !== this.sheet.blank) this.sheet.lens.seat(row, above);
      if (above === this.sheet.blank) above = this.sheet.order.at(-2) ?? null;
      this.#draft(row, above, { ...this.sheet.carried(above), ...cells }, marks);
      this.#step.added.add(row);
      let restore;
      this.#record({ row }, () => (restore = this.#remove(row)), () => restore());
      return row;
    });
  }

  #draft(row, above, cells, marks) {
    if (row === this.sheet.blank) this.sheet.order.push((this.sheet.blank = newId()));
    this.#put(row, above);
    this.outbox.add({ op: "add", row, after: above, marks });
    for (const [key, text] of Object.entries(cells)) this.#write(row, key, "", text);
  }

  #put(row, above) {
    const order = this.sheet.order.filter((other) => other !== row);
    const last = order.length - (order.at(-1) === this.sheet.blank ? 1 : 0);
    order.splice(above === null ? 0 : order.indexOf(above) + 1 || last, 0, row);
    this.sheet.order = order;
  }

  #above(row) {
    return this.sheet.order[this.sheet.order.indexOf(row) - 1] ?? null;
  }

  remove(row) {
    this.together(() => {
      let restore = this.#remove(row);
      this.#record({ row }, () => restore(), () => (restore = this.#remove(row)));
    });
  }

  // Returns the function that brings the row back.
  #remove(row) {
    const { sheet, outbox } = this;
    const add = sheet.pending(row, "add");
    const above = this.#above(row);
    sheet.order = sheet.order.filter((other) => other !== row);
    if (add && !add.sent) {
      const cells = Object.fromEntries(sheet.columns.map(({ key }) => [key, sheet.value(row, key)]));
      outbox.of(row).forEach((edit) => outbox.drop(edit));
      return () => this.#draft(row, above, cells, add.marks);
    }
    const removal = outbox.add({ op: "remove", row, seen: sheet.seq });
    return () => {
      if (outbox.edits.has(removal) && !removal.sent) outbox.drop(removal);
      else outbox.add({ op: "restore", row });
      this.#put(row, above);
    };
  }

  move(row, above) {
    const move = (after) => () => {
      this.#put(row, after);
      const placing = this.sheet.placing(row);
      if (!placing || placing.sent) this.outbox.add({ op: "move", row, after });
    };
    this.together(() => {
      this.#record({ row }, move(this.#above(row)), move(above));
      move(above)();
    });
  }

  // The ways out of a failed edit.
  discard(edit) {
    if (edit.op === "add") return this.remove(edit.row);
    this.outbox.drop(edit);
    if (edit.op === "set") this.giveUp(edit.row, edit.column, edit.text);
    this.#settle();
  }

  // Text that is dropped on purpose can still be had back by undo.
  giveUp(row, key, text) {
    const { sheet } = this;
    const kept = sheet.value(row, key);
    const bringBack = () => {
      const above = this.#above(row);
      if (row === sheet.blank) this.#draft(row, above, sheet.carried(above), {});
      this.#write(row, key, kept, text);
    };
    if (text !== kept) this.together(() => this.#record({ row, key }, bringBack, () => this.#write(row, key, text, kept)));
  }

  retry(edit) {
    const { sheet, outbox } = this;
    const outcome = edit.failure.outcome;
    if (outcome === "gone") {
      const failed = outbox.of(edit.row).filter((other) => other.failure?.outcome === "gone");
      outbox.add({ op: "restore", row: edit.row });
      for (const other of failed) {
        outbox.add({ ...other, failure: null });
        outbox.drop(other);
      }
    } else if (outcome === "held") {
      this.#confirmed.set(placeOf(edit), edit.failure.confirm);
      outbox.update(edit, { failure: null, confirm: edit.failure.confirm });
    } else {
      const was = outcome === "conflict" ? sheet.saved(edit.row, edit.column).value : edit.was;
      outbox.update(edit, { failure: null, was, seen: sheet.seq });
    }
    this.#settle();
  }
}
