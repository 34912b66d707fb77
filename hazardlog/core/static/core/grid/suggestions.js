// The list under the cell being typed in: a column's choices, or the project's records that match the current line.
import { plain } from "./cells.js";
import { element } from "./draw.js";

const MOST = 40;
const PAUSE_MS = 120;

// 0 for its code, 1 for its name, 2 for their start, 3 if it holds the text.
function closeness({ value, label = "" }, text) {
  const [code, full] = [plain(value), plain(label)];
  const name = full.startsWith(`${code} `) ? full.slice(code.length + 1) : full;
  const spellings = [code, full, name];
  const tests = [(s) => s === text, (s) => s.startsWith(text), (s) => s.includes(text)];
  return code === text ? 0 : tests.findIndex((test) => spellings.some(test)) + 1 || Infinity;
}

export class Suggestions {
  #options = [];
  #index = -1;
  #timer = null;
  #asked = 0;

  constructor(box, input, sync, say, choose) {
    Object.assign(this, { box, input, sync, say });
    [this.note, this.list] = [box.querySelector("p"), box.querySelector("ul")];
    box.addEventListener("mousedown", (event) => event.preventDefault());
    box.addEventListener("click", ({ target }) => {
      this.#index = [...this.list.children].indexOf(target.closest("li"));
      if (this.chosen) choose();
    });
  }

  get chosen() {
    return this.#options[this.#index];
  }

  get hasOptions() {
    return this.#options.length > 0;
  }

  close() {
    clearTimeout(this.#timer);
    this.#asked += 1;
    this.#show([], -1, "");
  }

  // `untouched`: nothing has been typed yet, so all the choices are shown.
  forChoice(column, untouched) {
    const text = plain(this.input.value);
    if (untouched || !text) {
      return this.#show(column.options, column.options.findIndex(({ value }) => value === this.input.value), "");
    }
    const ranked = column.options.map((option) => [closeness(option, text), option]).filter(([rank]) => rank < 4);
    ranked.sort((a, b) => a[0] - b[0]);
    const sure = ranked[0]?.[0] <= (column.open ? 1 : 2);
    const note = sure ? "" : this.say(column.open ? "choice-new" : "choice-none");
    this.#show(ranked.slice(0, MOST).map(([, option]) => option), sure ? 0 : -1, note);
  }

  // `items` are the cell's records when typing began.
  forLine(column, line, items) {
    this.close();
    const text = line.trim();
    const [ref, words] = items.find(([ref]) => plain(text).startsWith(`${plain(ref)} `)) ?? [];
    if (ref && text !== `${ref} ${words}` && column.shared) {
      const instead = { value: text.slice(ref.length).trim(), label: this.say("line-instead", { ref }) };
      return this.#show([instead], -1, this.say("line-renames", { ref }), true);
    }
    if (ref || !text || !column.shared) return;
    const asked = this.#asked;
    this.#timer = setTimeout(async () => {
      // Typing goes on without suggestions.
      const { lines } = await this.sync.ask({ suggest: column.key, q: text.slice(0, 200) }).catch(() => ({ lines: [] }));
      const fresh = lines.filter((found) => !this.input.value.split("\n").includes(found));
      if (asked === this.#asked) this.#show(fresh.map((value) => ({ value })), -1, fresh.length ? this.say("line-links") : "");
    }, PAUSE_MS);
  }

  step(by) {
    const count = this.#options.length + 1;
    this.#index = ((this.#index + 1 + by + count) % count) - 1;
    this.#highlight();
  }

  #show(options, index, note, warns = false) {
    [this.#options, this.#index] = [options, index];
    Object.assign(this.note, { textContent: note, hidden: !note, className: warns ? "tone-warn" : "" });
    const item = ({ value, label, help }, number) =>
      element("li", { role: "option", id: `${this.list.id}-${number}` }, label || value, element("small", {}, help ?? ""));
    this.list.replaceChildren(...options.map(item));
    this.list.hidden = !options.length;
    this.box.hidden = !options.length && !note;
    this.place();
    this.#highlight();
  }

  place() {
    if (this.box.hidden) return;
    const cell = this.input.getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = this.box;
    this.box.style.left = `${Math.max(0, Math.min(cell.left, innerWidth - width - 20))}px`;
    this.box.style.top = `${cell.bottom + height > innerHeight ? Math.max(0, cell.top - height) : cell.bottom}px`;
  }

  #highlight() {
    [...this.list.children].forEach((item, index) => item.setAttribute("aria-selected", index === this.#index));
    const item = this.list.children[this.#index];
    item?.scrollIntoView({ block: "nearest" });
    if (item) this.input.setAttribute("aria-activedescendant", item.id);
    else this.input.removeAttribute("aria-activedescendant");
  }
}
