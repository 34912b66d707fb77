// The current cell and the far corner of the selection. Both are kept by row id and column key, so that others'
// rows do not move them.
const within = (index, list) => Math.max(0, Math.min(index, list.length - 1));

export class Cursor {
  corner = null;
  #index = 0;

  constructor(sheet) {
    this.sheet = sheet;
    this.row = sheet.shown[0];
    this.key = (sheet.columns.find((column) => column.kind !== "computed") ?? sheet.columns[0]).key;
  }

  get column() {
    return this.sheet.column(this.key);
  }

  indices({ row, key } = this) {
    return [this.sheet.shown.indexOf(row), this.sheet.columns.findIndex((column) => column.key === key)];
  }

  at(down, across) {
    const { shown, columns } = this.sheet;
    return { row: shown[within(down, shown)], key: columns[within(across, columns)].key };
  }

  // If its row or column has gone, the cursor stays at the same place on the screen.
  settle() {
    const [down, across] = this.indices();
    Object.assign(this, this.at(down < 0 ? this.#index : down, across));
    this.#index = this.indices()[0];
    if (this.corner && this.indices(this.corner).includes(-1)) this.corner = null;
  }

  range() {
    const [a, b] = [this.indices(), this.indices(this.corner ?? this)];
    const span = (list, axis) => list.slice(Math.min(a[axis], b[axis]), Math.max(a[axis], b[axis]) + 1);
    return { rows: span(this.sheet.shown, 0), columns: span(this.sheet.columns, 1) };
  }

  // The next cell that can be typed in, wrapping at the ends of rows.
  next(step) {
    const { columns, shown, writable } = this.sheet;
    const [down, across] = this.indices();
    for (let place = down * columns.length + across + step; place >= 0; place += step) {
      const [row, column] = [shown[Math.floor(place / columns.length)], columns[place % columns.length]];
      if (!row) break;
      if (column.kind !== "computed" || !writable) return { row, key: column.key };
    }
    return null;
  }
}
