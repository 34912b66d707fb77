// The controls that find, filter and sort rows. None of them writes.
import { plain, wordsOf } from "./cells.js";
import { columnName } from "./draw.js";

// The browser's own search sees only the rows that are drawn.
function listenToFind(grid) {
  const { sheet, cursor } = grid;
  const box = grid.root.querySelector(".grid-find");
  grid.reading.find = () => box.select();
  box.addEventListener("keydown", ({ key, isComposing, shiftKey }) => {
    if (key === "Escape") grid.go(cursor);
    const wanted = plain(box.value);
    if (key !== "Enter" || isComposing || !wanted) return;
    const [down, across] = cursor.indices();
    const [width, count] = [sheet.columns.length, sheet.columns.length * sheet.shown.length];
    for (let step = 1; step <= count; step++) {
      const place = (down * width + across + (shiftKey ? count - step : step)) % count;
      const cell = cursor.at(Math.floor(place / width), place % width);
      const words = wordsOf(sheet.column(cell.key), sheet.cell(cell.row, cell.key));
      if (plain(words).includes(wanted)) return grid.go(cell, { focus: false });
    }
    grid.tell(!sheet.complete ? "still-loading" : sheet.lens.filters ? "not-shown" : "not-found");
  });
}

// Words, and phrases in quotes.
const termsOf = (text) => [...plain(text).matchAll(/["“]([^"”]+)["”]?|[^\s"“”]+/g)].map(([word, phrase]) => phrase ?? word);

// A block that was selected would span other rows afterwards, so it is given up.
function look(grid, change, { fromTop = false, focus = true } = {}) {
  const { sheet, cursor, editor } = grid;
  editor.commit();
  const { row, key } = cursor;
  change(sheet.lens);
  sheet.changed();
  grid.go({ row: fromTop || !sheet.shown.includes(row) ? sheet.shown[0] : row, key }, { focus });
}

function sort(grid, key, descending) {
  if (grid.sheet.complete) look(grid, (lens) => lens.sort(key, descending), { fromTop: Boolean(key) });
  else grid.tell("still-loading");
}

// Ascending, descending, and back to the sheet's own order.
function sortNext(grid, key) {
  const { sorting } = grid.sheet.lens;
  const again = sorting?.key === key;
  sort(grid, again && sorting.descending ? null : key, again);
}

function describe({ sheet, say }) {
  const { incomplete, values, sorting } = sheet.lens;
  const name = (key) => (sheet.column(key) ? columnName(sheet.column(key)) : key);
  const parts = [...values].map(([key, text]) => `${name(key)}: ${text.split("\n").join(" / ") || say("emptied")}`);
  if (incomplete) parts.push(say("only-incomplete"));
  if (sorting) parts.push(say(sorting.descending ? "sorted-down" : "sorted-up", { column: name(sorting.key) }));
  if (sheet.lens.filters) parts.unshift(say("rows-hidden", { count: sheet.order.length - sheet.shown.length }));
  return parts.join(" · ");
}

export function listenToLooking(grid) {
  const { root, sheet, cursor, view } = grid;
  const [box, notice, incomplete] = [".grid-filter", ".grid-lens", "[data-command=incomplete]"].map((s) => root.querySelector(s));
  const filterByText = (focus) => look(grid, (lens) => lens.filter({ words: termsOf(box.value) }), { focus });
  listenToFind(grid);
  Object.assign(grid.reading, {
    filter: () => box.select(),
    incomplete: () => look(grid, (lens) => lens.filter({ incomplete: !lens.incomplete })),
    "same-value"() {
      const values = new Map(sheet.lens.values);
      if (!values.delete(cursor.key)) values.set(cursor.key, sheet.value(cursor.row, cursor.key));
      look(grid, (lens) => lens.filter({ values }));
    },
    sort: () => sortNext(grid, cursor.key),
    "show-all"() {
      box.value = "";
      look(grid, (lens) => {
        lens.filter({ words: [], incomplete: false, values: new Map() });
        lens.sort(null);
      });
    },
  });
  box.addEventListener("input", () => filterByText(false));
  box.addEventListener("keydown", (event) => {
    if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Escape") box.value = "";
    filterByText(true);
  });
  view.table.tHead.addEventListener("click", ({ target }) => {
    if (target.matches("th[data-key]")) sortNext(grid, target.dataset.key);
  });
  sheet.addEventListener("change", () => {
    const [text, line] = [describe(grid), notice.firstElementChild];
    if (line.textContent !== text) line.textContent = text;
    notice.hidden = !sheet.lens.active;
    const expected = sheet.columns.filter((column) => column.expected).map(columnName);
    Object.assign(incomplete, { disabled: !expected.length, hidden: !expected.length, title: expected.join(" · ") });
    incomplete.setAttribute("aria-pressed", sheet.lens.incomplete);
  });
}
