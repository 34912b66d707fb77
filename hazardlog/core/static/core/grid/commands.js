// The commands of every grid. A button with `data-command` runs one, and so do the keys in its `aria-keyshortcuts`.
import { recordAddress } from "./draw.js";

const chosenRows = ({ cursor, sheet }) => cursor.range().rows.filter((row) => row !== sheet.blank);
const above = (sheet, row) => sheet.order[sheet.order.indexOf(row) - 1] ?? null;

function insertAbove({ actions, sheet, cursor }, cells) {
  return actions.together(() => {
    const row = actions.insert(above(sheet, cursor.row), cells);
    sheet.lens.seat(row, cursor.row, { before: true });
    return row;
  });
}

function begin(grid, row) {
  const typed = grid.sheet.columns.filter(({ kind }) => kind !== "computed");
  grid.go({ row, key: (typed.find(({ key }) => !grid.sheet.value(row, key)) ?? typed[0]).key });
}

function move(grid, by) {
  const { sheet, actions } = grid;
  if (sheet.lens.active) return grid.tell("cannot-move");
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
  "insert-below": (grid) => begin(grid, grid.actions.insert(grid.cursor.row)),
  "insert-above": (grid) => begin(grid, insertAbove(grid, grid.sheet.carried(chosenRows(grid)[0]))),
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
    rows.sort((a, b) => grid.sheet.number(b) - grid.sheet.number(a));
    grid.actions.together(() => rows.forEach((row) => grid.actions.remove(row)));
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
  problems: ({ root }) => root.querySelector(".grid-problems button")?.focus(),
};
