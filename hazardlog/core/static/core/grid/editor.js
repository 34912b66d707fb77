// One real textarea lies over the current cell and always has the focus, unseen until typing begins. So an input
// method can start composing in it at once, and redrawing rows never touches what is being typed.
import { columnName } from "./draw.js";
import { Suggestions } from "./suggestions.js";

const IDLE_MS = 2000;

// The [reference, words] of a list that the server has not confirmed yet.
const citedLines = (text) => [...text.matchAll(/^(\S*\d) (.+)$/gm)].map((found) => found.slice(1));

export class Editor extends EventTarget {
  // While typing: { row, key, began, was, seen, items, deep }. `deep` (F2) keeps the arrow keys inside the text.
  open = null;
  composing = false;
  #kept = null;
  #timer = null;

  constructor({ root, sheet, actions, cursor, view, sync, say }) {
    super();
    Object.assign(this, { sheet, actions, cursor, view, say });
    const input = (this.input = root.querySelector(".grid-input"));
    this.suggestions = new Suggestions(root.querySelector(".grid-suggestions"), input, sync, say, () => this.commit());
    input.addEventListener("compositionstart", () => {
      this.composing = true;
      this.#begin(false);
    });
    input.addEventListener("compositionend", () => {
      this.composing = false;
      this.#typed();
    });
    input.addEventListener("input", () => this.#typed());
    input.addEventListener("keyup", ({ key }) => /^(Arrow(Left|Right)|Home|End)$/.test(key) && this.#suggestLine());
    // Looking at a drawing in another window is not leaving the cell.
    input.addEventListener("blur", () => document.hasFocus() && this.commit());
    view.addEventListener("drawn", () => this.place());
  }

  get writable() {
    return this.sheet.writable && Boolean(this.cursor.row) && this.cursor.column.kind !== "computed";
  }

  // Typing replaces a cell's text, but adds a line to a list.
  rest() {
    if (this.open) return;
    const { input, cursor } = this;
    const text = this.sheet.value(cursor.row, cursor.key);
    const adds = cursor.column.kind === "list" && text !== "";
    if (input.value !== (adds ? `${text}\n` : text)) input.value = adds ? `${text}\n` : text;
    input.setSelectionRange(adds ? input.value.length : 0, input.value.length);
    input.readOnly = !this.writable;
    input.setAttribute("aria-label", this.say("cell", { row: this.sheet.number(cursor.row), column: columnName(cursor.column) }));
  }

  place() {
    const { style } = this.input;
    const td = this.view.td(this.cursor.row, this.cursor.key);
    this.input.classList.toggle("away", !td);
    if (!td) return Object.assign(style, { top: `${this.view.scroller.scrollTop}px`, height: "1px" });
    const least = this.open ? "min(13rem, 40vw)" : "0px";
    style.width = `max(${td.offsetWidth + 1}px, ${this.cursor.column.kind === "list" ? least : "0px"})`;
    Object.assign(style, { top: `${td.offsetTop - 1}px`, left: `${td.offsetLeft - 1}px`, height: `${td.offsetHeight + 1}px` });
    if (this.open) style.height = `${Math.max(td.offsetHeight + 1, this.input.scrollHeight + 4)}px`;
    this.suggestions.place();
  }

  #begin(deep) {
    if (this.open || !this.writable) return;
    const { row, key } = this.cursor;
    const { value, items = citedLines(value) } = this.sheet.cell(row, key);
    this.open = { row, key, began: value, was: value, seen: this.sheet.seq, items, deep };
    this.cursor.corner = null;
    this.input.classList.add("open");
    this.view.reveal(row, key);
    this.dispatchEvent(new Event("typing"));
  }

  edit() {
    if (this.open) this.open.deep = true;
    if (this.open || !this.writable) return;
    this.input.value = this.sheet.value(this.cursor.row, this.cursor.key);
    this.input.setSelectionRange(this.input.value.length, this.input.value.length);
    this.#begin(true);
    if (this.cursor.column.kind === "choice") this.suggestions.forChoice(this.cursor.column, true);
  }

  insert(text) {
    this.input.setRangeText(text, this.input.selectionStart, this.input.selectionEnd, "end");
    this.#typed();
  }

  newLine() {
    if (!this.open) return this.edit();
    this.#accept();
    this.insert("\n");
  }

  #typed() {
    this.#begin(false);
    if (!this.open) return;
    const { column } = this.cursor;
    this.#keep();
    if (this.input.classList.contains("away")) this.view.reveal(this.open.row, this.open.key);
    this.place();
    if (column.kind === "choice") this.suggestions.forChoice(column, false);
    this.#suggestLine();
    clearTimeout(this.#timer);
    // Half a line of a list would make a record, and half a number would be a wrong one.
    if (column.kind === "text") this.#timer = setTimeout(() => this.#pause(), IDLE_MS);
  }

  #pause() {
    if (this.composing || !this.input.value.trim()) return;
    this.#save(this.input.value);
    this.dispatchEvent(new Event("typing"));
  }

  #line() {
    const { value, selectionStart } = this.input;
    const start = selectionStart && value.lastIndexOf("\n", selectionStart - 1) + 1;
    return [start, `${value}\n`.indexOf("\n", selectionStart)];
  }

  #suggestLine() {
    const { column } = this.cursor;
    if (this.open && column.kind === "list") this.suggestions.forLine(column, this.input.value.slice(...this.#line()), this.open.items);
  }

  #accept() {
    const { chosen } = this.suggestions;
    const span = this.cursor.column.kind === "list" ? this.#line() : [0, this.input.value.length];
    if (chosen) this.input.setRangeText(chosen.value, ...span, "end");
    this.suggestions.close();
  }

  // Every keystroke is stored, so that even a crash loses nothing.
  #keep() {
    const { row, key, was, seen } = this.open;
    const { outbox, blank, order } = this.sheet;
    const typing = { op: "typing", row, column: key, was, seen, text: this.input.value };
    this.#kept = Object.assign(this.#kept ?? outbox.stamp({}), typing, { isNew: row === blank, after: order.at(-2) });
    outbox.store(this.#kept);
  }

  get unsaved() {
    return Boolean(this.open) && this.input.value !== this.open.was;
  }

  #save(text) {
    const { row, key, was, seen } = this.open;
    this.open.was = text;
    this.actions.set(row, key, text, { was, seen, renames: true });
    if (this.#kept) this.sheet.outbox.unstore(this.#kept);
    this.#kept = null;
  }

  #close(text) {
    clearTimeout(this.#timer);
    this.suggestions.close();
    this.#save(text);
    this.open = null;
    this.input.classList.remove("open");
    this.sheet.changed();
  }

  commit() {
    if (this.composing) {
      // Taking the focus away makes the input method hand over its last syllable.
      const focused = document.activeElement === this.input;
      this.composing = false;
      this.input.blur();
      if (focused) this.input.focus({ preventScroll: true });
    }
    if (!this.open) return;
    this.#accept();
    const { value } = this.input;
    const lines = value.split("\n").filter((line) => line.trim());
    this.#close(this.cursor.column.kind === "list" ? lines.join("\n") : value);
  }

  // It also takes back what a pause had saved. Undo brings the text back.
  cancel() {
    const { row, key, began } = this.open;
    const text = this.input.value;
    this.#close(began);
    this.actions.giveUp(row, key, text);
  }
}

// What was being typed when a page crashed becomes an ordinary waiting edit.
export function recoverTyping({ sheet, actions }) {
  for (const edit of [...sheet.outbox.edits].filter(({ op }) => op === "typing")) {
    const { row, column, text, was, seen } = edit;
    actions.together(() => {
      if (edit.isNew && !sheet.rows.has(row) && !sheet.pending(row, "add")) actions.insert(edit.after ?? null, {}, {}, row);
      actions.set(row, column, text, { was, seen });
      sheet.outbox.drop(edit);
    });
  }
}
