// Draws only the rows near the window, and keeps what the reader is looking at still while others' rows arrive.
import { drawHeading, drawRow, element, markSorted } from "./draw.js";
import { remInPixels } from "./widths.js";

const SPARE_PX = 400;
const LEAST_HEIGHT_REM = 12;

export class View extends EventTarget {
  #drawn = new Map();
  #heights = new Map();
  #usual = 48;
  #order = [];
  #tops = [0];
  #columns = null;

  constructor({ root, sheet, cursor, widths, home, say }) {
    super();
    Object.assign(this, { root, sheet, cursor, widths, home, say });
    this.scroller = root.querySelector(".grid-scroller");
    this.table = root.querySelector("table.grid");
    this.body = this.table.tBodies[0];
    this.scroller.addEventListener("scroll", () => this.draw(), { passive: true });
    addEventListener("resize", () => this.draw());
    addEventListener("beforeprint", () => this.#show(0, this.#order.length));
    addEventListener("afterprint", () => this.draw());
    const observer = new ResizeObserver(() => requestAnimationFrame(() => this.draw()));
    for (const part of [document.body, this.table.tHead]) observer.observe(part);
  }

  #fit() {
    const box = this.scroller.getBoundingClientRect();
    const rem = remInPixels();
    const below = this.root.getBoundingClientRect().bottom - box.bottom + rem;
    const top = box.top + scrollY;
    const room = innerHeight - below - (top < innerHeight * 0.6 ? top : 4 * rem);
    this.scroller.style.maxHeight = `${(this.height = Math.max(room, LEAST_HEIGHT_REM * rem))}px`;
  }

  #stack() {
    this.#order = [...this.sheet.shown];
    let top = 0;
    this.#tops = [0, ...this.#order.map((row) => (top += this.#heights.get(row) ?? this.#usual))];
  }

  #indexAt(y) {
    return Math.max(0, Math.min(this.#tops.findLastIndex((top) => top <= y), this.#order.length - 1));
  }

  // The row that must not move on the screen: the cursor's if it is in sight, else the first in sight.
  #anchor() {
    const y = this.scroller.scrollTop;
    const first = this.#indexAt(y);
    const current = this.#order.indexOf(this.cursor.row);
    const index = current >= first && this.#tops[current] < y + this.height ? current : first;
    return { row: this.#order[index], offset: this.#tops[index] - y };
  }

  // `anchor` puts a row at that distance below the heading.
  draw(anchor = this.#anchor()) {
    if (matchMedia("print").matches) return;
    if (this.#columns !== this.sheet.columns) {
      this.#columns = this.sheet.columns;
      drawHeading(this.table, this.#columns, this.say);
      this.#drawn.forEach((drawn) => (drawn.signature = ""));
    }
    this.widths.apply(this.#columns);
    markSorted(this.table, this.sheet.lens.sorting);
    this.#fit();
    this.#stack();
    const index = this.#order.indexOf(anchor.row);
    const wanted = () => (index < 0 ? this.scroller.scrollTop : Math.max(0, this.#tops[index] - anchor.offset));
    // Heights are guesses until rows are drawn, so a jump takes a second round.
    for (let round = 0; round < 3; round++) {
      const y = Math.min(wanted(), Math.max(0, this.#tops.at(-1) - this.height / 2));
      if (!this.#show(this.#indexAt(y - SPARE_PX), this.#indexAt(y + this.height + SPARE_PX) + 1)) break;
    }
    if (Math.abs(this.scroller.scrollTop - wanted()) > 1) this.scroller.scrollTop = wanted();
    this.table.setAttribute("aria-rowcount", this.#order.length + this.table.tHead.rows.length);
    this.#mark();
    this.dispatchEvent(new Event("drawn"));
  }

  // Returns whether any row's height was not as expected.
  #show(from, to) {
    const rows = this.#order.slice(from, to);
    const wanted = new Set(rows);
    for (const [row, { tr }] of this.#drawn) {
      if (wanted.has(row)) continue;
      tr.remove();
      this.#drawn.delete(row);
    }
    rows.forEach((row, place) => {
      const tr = this.#row(row, from + place);
      if (this.body.children[place] !== tr) this.body.insertBefore(tr, this.body.children[place] ?? null);
    });
    let surprised = false;
    this.#pad(from, to);
    for (const [row, { tr }] of this.#drawn) {
      const { height } = tr.getBoundingClientRect();
      surprised ||= Math.abs(height - (this.#heights.get(row) ?? this.#usual)) > 0.1;
      this.#heights.set(row, height);
    }
    if (surprised) this.#stack();
    this.#pad(from, to);
    return surprised;
  }

  #pad(from, to) {
    this.body.style.setProperty("--above", `${this.#tops[from]}px`);
    this.body.style.setProperty("--below", `${this.#tops.at(-1) - (this.#tops[to] ?? this.#tops.at(-1))}px`);
  }

  #row(row, index) {
    const look = this.#look(row);
    const signature = JSON.stringify(look);
    const drawn = this.#drawn.get(row) ?? { tr: element("tr") };
    if (drawn.signature !== signature) {
      drawRow(drawn.tr, look, this.#columns, this.home, this.say);
      drawn.tr.dataset.row = row;
    }
    drawn.tr.setAttribute("aria-rowindex", index + 1 + this.table.tHead.rows.length);
    this.#drawn.set(row, { tr: drawn.tr, signature });
    return drawn.tr;
  }

  #look(row) {
    const { sheet, say } = this;
    const saved = sheet.rows.get(row);
    const look = { number: String(sheet.number(row)), url: saved?.url, under: sheet.marks(row).under };
    look.cells = sheet.columns.map(({ key }) => sheet.cell(row, key));
    if (row === sheet.blank) {
      const carried = sheet.carried(sheet.order.at(-2));
      return { ...look, state: "blank", cells: sheet.columns.map(({ key }) => ({ value: carried[key] ?? "" })) };
    }
    if (saved?.gone && !sheet.pending(row, "restore")) return { ...look, state: "gone", note: say("row-gone") };
    if (sheet.pending(row, "add")?.failure) return { ...look, state: "draft", note: say("cell-refused") };
    for (const column of sheet.missing(row)) look.cells[sheet.columns.indexOf(column)] = { value: "", state: "needed" };
    return { ...look, state: saved ? "" : "draft" };
  }

  #mark() {
    const { rows, columns } = this.cursor.range();
    const chosen = new Set(rows.length * columns.length > 1 ? rows : []);
    for (const [row, { tr }] of this.#drawn) {
      tr.classList.toggle("current", row === this.cursor.row);
      for (const td of tr.querySelectorAll("td")) {
        td.classList.toggle("chosen", chosen.has(row) && columns.some(({ key }) => key === td.dataset.column));
      }
    }
  }

  td(row, key) {
    return this.#drawn.get(row)?.tr.cells[this.#columns.findIndex((column) => column.key === key) + 1];
  }

  // Scroll just far enough to show the cell.
  reveal(row, key) {
    this.draw();
    const index = this.#order.indexOf(row);
    if (index < 0) return;
    const room = this.height - this.table.tHead.offsetHeight - (this.scroller.offsetHeight - this.scroller.clientHeight);
    const offset = this.#tops[index] - this.scroller.scrollTop;
    const lowest = () => Math.max(0, room - (this.#heights.get(row) ?? this.#usual));
    if (offset < 0) this.draw({ row, offset: 0 });
    else if (offset > lowest()) for (const _ of [1, 2]) this.draw({ row, offset: lowest() });
    const td = this.td(row, key);
    if (!td) return;
    const [least, most] = [td.offsetLeft + td.offsetWidth - this.scroller.clientWidth, td.offsetLeft - td.parentNode.cells[0].offsetWidth];
    this.scroller.scrollLeft = Math.min(Math.max(this.scroller.scrollLeft, least), most);
  }

  rowsInSight() {
    return Math.max(1, this.#indexAt(this.scroller.scrollTop + this.height) - this.#indexAt(this.scroller.scrollTop) - 1);
  }

  flash(row, key) {
    const td = this.td(row, key);
    td?.classList.add("is-saved");
    td?.addEventListener("animationend", () => td.classList.remove("is-saved"), { once: true });
  }
}
