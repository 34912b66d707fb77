// The worksheet grid. A page's own script imports `grid`, and adds to `grid.writing` or `grid.reading` a function
// for each of its own `data-command` buttons.
import { Actions } from "./actions.js";
import { listenToClipboard } from "./clipboard.js";
import { reading, writing } from "./commands.js";
import { Cursor } from "./cursor.js";
import { Editor, recoverTyping } from "./editor.js";
import { listenToKeys, listenToMouse } from "./input.js";
import { listenToLooking } from "./looking.js";
import { Outbox } from "./outbox.js";
import { Sheet } from "./sheet.js";
import { showStatus } from "./status.js";
import { Sync } from "./sync.js";
import { View } from "./view.js";
import { listenToWidths, Widths } from "./widths.js";

// The page's translated sentences, by their `data-text`.
function sentences(root) {
  const parts = [...root.querySelectorAll("template.grid-texts")].flatMap(({ content }) => [...content.children]);
  const texts = new Map(parts.map((part) => [part.dataset.text, part.textContent]));
  const say = (name, values = {}) => texts.get(name).replace(/\{(\w+)\}/g, (_, key) => values[key]);
  return Object.assign(say, { has: (name) => texts.has(name) });
}

class Grid {
  writing = { ...writing };
  reading = { ...reading };

  constructor(root) {
    const start = JSON.parse(root.querySelector("#grid-start").textContent);
    const { user } = document.body.dataset;
    Object.assign(this, { root, home: start.home, say: sentences(root), hint: root.querySelector(".grid-hint") });
    this.sheet = new Sheet(start, new Outbox(user, start.url));
    this.actions = new Actions(this.sheet);
    recoverTyping(this);
    this.cursor = new Cursor(this.sheet);
    this.sync = new Sync(this.sheet, start, user);
    this.widths = new Widths(root.querySelector("table.grid"), user, start.url);
    this.view = new View(this);
    this.editor = new Editor(this);
    const parts = [showStatus, listenToKeys, listenToMouse, listenToClipboard, listenToLooking, listenToWidths];
    for (const listen of parts) listen(this);
    this.#listen();
    this.sheet.changed();
    this.go(this.cursor, { focus: document.activeElement === document.body && Boolean(this.cursor.row) });
    this.#followAddress();
  }

  #listen() {
    const { root, sheet, sync, editor, view } = this;
    sheet.addEventListener("change", () => {
      // A column that was withdrawn under the cursor must not take the typed text with it.
      if (editor.open && !this.cursor.column) {
        this.cursor.settle();
        return editor.commit();
      }
      this.cursor.settle();
      sheet.held = this.cursor.row;
      const count = sheet.order.filter((row) => row !== sheet.blank).length;
      root.querySelector(".grid-count").textContent = this.say(sheet.complete ? "rows" : "rows-so-far", { count });
      root.querySelector(".grid-empty").hidden = count > 0;
      root.toggleAttribute("data-complete", sheet.complete);
      view.draw();
      editor.rest();
    });
    sync.addEventListener("saved", ({ detail }) => queueMicrotask(() => view.flash(detail.row, detail.column)));
    // The summary is drawn, and escaped, by the server's template.
    let summary = "";
    sync.addEventListener("summary", ({ detail }) => {
      if (detail !== summary) root.querySelector(".grid-summary").innerHTML = summary = detail;
    });
    document.addEventListener("visibilitychange", () => document.hidden && editor.commit());
    addEventListener("pagehide", () => {
      editor.commit();
      sync.flush();
    });
    addEventListener("beforeunload", (event) => sheet.outbox.unstored.size && event.preventDefault());
  }

  // `#row=<id>` in the address goes to that row.
  #followAddress() {
    const row = new URLSearchParams(location.hash.slice(1)).get("row");
    if (row) this.whenComplete(() => this.sheet.order.includes(row) && this.go({ row, key: this.cursor.key }));
  }

  whenComplete(work) {
    if (this.sheet.complete) work();
    else this.sheet.addEventListener("change", () => this.whenComplete(work), { once: true });
  }

  go({ row, key }, { extend = false, focus = true } = {}) {
    const { cursor, editor, sheet } = this;
    editor.commit();
    // Otherwise the cursor would settle on another row than the one that was asked for.
    if (sheet.number(row) && !sheet.shown.includes(row)) {
      sheet.lens.keep(row);
      sheet.changed();
    }
    Object.assign(cursor, extend ? { corner: { row, key } } : { row, key, corner: null });
    cursor.settle();
    const left = sheet.rows.get(sheet.held);
    sheet.held = cursor.row;
    if (left?.gone) sheet.changed();
    this.view.reveal(row, key);
    this.hint.textContent = cursor.column.hint || (cursor.column.kind === "list" && editor.writable ? this.say("list-hint") : "");
    if (focus) editor.input.focus({ preventScroll: true });
    editor.rest();
  }

  run(name) {
    const command = this.reading[name] ?? (this.sheet.writable && this.writing[name]);
    this.editor.commit();
    this.editor.input.focus({ preventScroll: true });
    if (command) command(this);
  }

  tell(name, values) {
    this.hint.textContent = this.say(name, values);
  }
}

export const grid = new Grid(document.querySelector(".worksheet"));
