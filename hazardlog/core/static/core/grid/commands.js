// The commands of every grid. A button with `data-command` runs one, and so do the keys in its `aria-keyshortcuts`.
import { recordAddress } from "./draw.js";

const chosenRows = ({ cursor, sheet }) => cursor.range().rows.filter((row) => row !== sheet.blank);
const above = (sheet, row) => sheet.order[sheet.order.indexOf(row) - 1] ?? null;

function insert(grid, after, cells) {
  const row = grid.actions.insert(after, cells);
  const typed = grid.sheet.columns.filter(({ kind }) => kind !== "computed");
  grid.go({ row, key: (typed.find(({ key }) => !grid.sheet.value(row, key)) ?? typed[0]).key });
}

function move(grid, by) {
  const { sheet, actions } = grid;
  const rows = chosenRows(grid);
  const passed = sheet.order[sheet.order.indexOf(by < 0 ? rows[0] : rows.at(-1)) + by];
  if (!rows.length || !passed || passed === sheet.blank) return;
  const first = by < 0 ? above(sheet, passed) : passed;
  actions.together(() => rows.forEach((row, index) => actions.move(row, rows[index - 1] ?? first)));
  grid.view.reveal(grid.cursor.row, grid.cursor.key);
}

function replay(grid, place) {
  if (!place) grid.tell("nothing-to-undo");
  else if (grid.sheet.order.includes(place.row)) grid.go({ key: grid.cursor.key, ...place });
}

export const writing = {
  "insert-below": (grid) => insert(grid, grid.cursor.row),
  "insert-above": (grid) => insert(grid, above(grid.sheet, grid.cursor.row), grid.sheet.carried(chosenRows(grid)[0])),
  duplicate(grid) {
    const { sheet, actions } = grid;
    const rows = chosenRows(grid);
    const columns = sheet.columns.filter(({ kind, copied }) => copied && kind !== "computed");
    const cells = (row) => Object.fromEntries(columns.map(({ key }) => [key, sheet.value(row, key)]));
    const last = actions.together(() => rows.reduce((after, row) => actions.insert(after, cells(row)), rows.at(-1)));
    if (last) grid.go({ row: last, key: grid.cursor.key });
  },
  "move-up": (grid) => move(grid, -1),
  "move-down": (grid) => move(grid, 1),
  remove(grid) {
    const rows = chosenRows(grid);
    // From the bottom up, so that a row's further lines are not already gone with it.
    grid.actions.together(() => rows.toReversed().forEach((row) => grid.actions.remove(row)));
    if (rows.length) grid.tell("removed", { count: rows.length });
  },
  clear(grid) {
    const columns = grid.cursor.range().columns.filter(({ kind }) => kind !== "computed");
    const rows = chosenRows(grid);
    grid.actions.together(() => rows.forEach((row) => columns.forEach(({ key }) => grid.actions.set(row, key, ""))));
  },
  undo: (grid) => replay(grid, grid.actions.undo()),
  redo: (grid) => replay(grid, grid.actions.redo()),
};

export const reading = {
  open({ sheet, cursor, home }) {
    const { url, items } = sheet.saved(cursor.row, cursor.key);
    const address = url || (items ? recordAddress(home, items[0][0]) : sheet.rows.get(cursor.row)?.url);
    if (address) location.assign(address);
  },
  find: ({ root }) => root.querySelector(".grid-find").select(),
  problems: ({ root }) => root.querySelector(".grid-problems button")?.focus(),
};

// The browser's own search sees only the rows that are drawn.
export function listenToFind(grid) {
  const { sheet, cursor } = grid;
  grid.root.querySelector(".grid-find").addEventListener("keydown", ({ key, isComposing, shiftKey, target }) => {
    if (key === "Escape") grid.go(cursor);
    const wanted = target.value.trim().toLowerCase();
    if (key !== "Enter" || isComposing || !wanted) return;
    const [down, across] = cursor.indices();
    const [width, count] = [sheet.columns.length, sheet.columns.length * sheet.order.length];
    for (let step = 1; step <= count; step++) {
      const place = (down * width + across + (shiftKey ? count - step : step)) % count;
      const cell = cursor.at(Math.floor(place / width), place % width);
      const { value, shown = "" } = sheet.cell(cell.row, cell.key);
      if (`${value}\n${shown}`.toLowerCase().includes(wanted)) return grid.go(cell, { focus: false });
    }
    grid.tell(sheet.complete ? "not-found" : "still-loading");
  });
}
