// The widths of the columns, in rem. The browser remembers them for each person and kind of sheet.
const NUMBERS = 2.8;
const [LEAST, MOST, STEP] = [2.5, 60, 1];

export const remInPixels = () => parseFloat(getComputedStyle(document.documentElement).fontSize);
const bounded = (width) => Math.min(MOST, Math.max(LEAST, width));

export class Widths {
  #chosen = new Map();

  constructor(table, user, address) {
    this.table = table;
    this.name = `hazardlog:widths:${user}:${address.split("/").at(-2)}`;
    try {
      const stored = Object.entries(JSON.parse(localStorage.getItem(this.name)) ?? {});
      this.#chosen = new Map(stored.filter(([, width]) => width === bounded(width)));
    } catch {
      // The sheet's own widths will do.
    }
  }

  // The sheet's own widths stretch to fill the page. Chosen ones are exact.
  apply(columns) {
    const widths = [NUMBERS, ...columns.map(({ key, width }) => this.#chosen.get(key) ?? width)];
    this.table.querySelectorAll("col").forEach((col, index) => (col.style.width = `${widths[index]}rem`));
    const total = `${widths.reduce((a, b) => a + b)}rem`;
    Object.assign(this.table.style, { minWidth: total, width: this.#chosen.size ? total : "" });
  }

  of(key) {
    return this.#drawn().get(key);
  }

  #drawn() {
    const headings = [...this.table.tHead.querySelectorAll("th[data-key]")];
    return new Map(headings.map((th) => [th.dataset.key, th.getBoundingClientRect().width / remInPixels()]));
  }

  // The other columns keep the widths that they are seen to have.
  set(key, width) {
    for (const [other, drawn] of this.#drawn()) if (!this.#chosen.has(other)) this.#chosen.set(other, bounded(drawn));
    this.#chosen.set(key, bounded(width));
    this.#store();
  }

  reset() {
    this.#chosen.clear();
    this.#store();
  }

  #store() {
    try {
      localStorage.setItem(this.name, JSON.stringify(Object.fromEntries(this.#chosen)));
    } catch {
      // They hold for as long as the page is open.
    }
  }
}

export function listenToWidths(grid) {
  const { view, cursor, widths } = grid;
  const { table } = view;
  const step = (by) => () => {
    widths.set(cursor.key, widths.of(cursor.key) + by);
    view.reveal(cursor.row, cursor.key);
  };
  const reset = () => {
    widths.reset();
    view.draw();
  };
  Object.assign(grid.reading, { wider: step(STEP), narrower: step(-STEP), "reset-widths": reset });
  // The cell that is being typed in keeps the focus.
  table.tHead.addEventListener("mousedown", (event) => event.preventDefault());
  table.tHead.addEventListener("pointerdown", ({ target: grip, button, pointerId, clientX: from }) => {
    if (button !== 0 || !grip.matches(".grip")) return;
    const { key } = grip.parentNode.dataset;
    const began = widths.of(key);
    grip.setPointerCapture(pointerId);
    grip.onpointermove = ({ clientX }) => {
      widths.set(key, began + (clientX - from) / remInPixels());
      view.draw();
    };
    grip.onlostpointercapture = () => (grip.onpointermove = null);
  });
}
