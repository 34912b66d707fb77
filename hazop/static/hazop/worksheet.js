// The HAZOP worksheet's own commands. They work from the rows in the browser, so they never wait for the server.
import { grid } from "../core/grid/grid.js";

const { sheet, actions, cursor, say } = grid;
const NOTHING_CREDIBLE = "-";
const NEW_HAZARD = "+";
const keyOf = (element, word) => `${element}\n${word}`.toLowerCase();
const rowKey = (row) => keyOf(sheet.value(row, "element"), sheet.value(row, "guide_word"));
const option = (key, row) => sheet.column(key).options.find(({ value }) => value === sheet.value(row, key));

// Every element with each guide word of its set, in order.
function pairs() {
  const [elements, words] = [[...sheet.column("element").options], sheet.column("guide_word").options];
  const typed = sheet.value(cursor.row, "element");
  if (typed && !option("element", cursor.row)) elements.push({ value: typed });
  return elements.flatMap(({ value: element, group }) => {
    const own = words.filter((word) => group && word.group === group);
    return (own.length ? own : words).map(({ value: word }) => ({ element, word, key: keyOf(element, word) }));
  });
}

const hasResult = (row) => sheet.value(row, "title").trim() && option("guide_word", row);
const considered = () => new Set(sheet.order.filter(hasResult).map(rowKey));

// Go to the pair's row, which is made below the element's others if there is none.
function consider({ element, word }) {
  const begun = sheet.order.find((row) => rowKey(row) === keyOf(element, word));
  const above = sheet.order.findLast((row) => sheet.value(row, "element") === element) ?? sheet.blank;
  grid.go({ row: begun ?? actions.insert(above, { element, guide_word: word }), key: "title" });
}

function nextUnconsidered() {
  if (!sheet.complete) return grid.tell("still-loading");
  const [all, done] = [pairs(), considered()];
  const here = all.findIndex(({ key }) => key === rowKey(cursor.row)) + 1;
  const start = here || Math.max(0, all.findIndex(({ element }) => element === sheet.value(cursor.row, "element")));
  const next = [...all.slice(start), ...all.slice(0, start)].find(({ key }) => !done.has(key));
  if (next) consider(next);
  else grid.tell(all.length ? "all-considered" : "no-elements");
}

const hasDeviation = (row) => !["", NOTHING_CREDIBLE].includes(sheet.value(row, "title").trim());

function makeHazard() {
  const described = cursor.range().rows.filter(hasDeviation);
  const rows = described.filter((row) => !sheet.value(row, "hazards"));
  if (!rows.length) return grid.tell(described.length ? "has-hazard" : "describe-first");
  // A further line joins the hazard of its first line by itself.
  const first = rows.filter((row) => !rows.includes(sheet.marks(row).under));
  actions.together(() => first.forEach((row) => actions.set(row, "hazards", NEW_HAZARD)));
}

function furtherLine() {
  if (!hasDeviation(cursor.row)) return grid.tell("no-deviation");
  const cells = Object.fromEntries(["element", "guide_word", "title"].map((key) => [key, sheet.value(cursor.row, key)]));
  const under = sheet.marks(cursor.row).under ?? cursor.row;
  grid.go({ row: actions.insert(cursor.row, cells, { under }), key: "causes" });
}

function showCoverage() {
  if (!sheet.complete) return;
  const done = considered();
  const wanted = new Set([...pairs().map(({ key }) => key), ...done]);
  document.getElementById("hazop-coverage").textContent = say("coverage", { done: done.size, all: wanted.size });
}

// The design intent is what the deviation departs from, so the room should have it in sight.
function showIntent() {
  const parts = ["element", "guide_word"].map((key) => option(key, cursor.row)).filter((found) => found?.help);
  const text = parts.map(({ value, help }) => `${value}: ${help}`).join("  ·  ");
  Object.assign(document.getElementById("hazop-intent"), { textContent: text, title: text });
}

// The coverage page links here with `#next` or `#element=...&word=...`.
function followAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const pair = pairs().find(({ key }) => key === keyOf(asked.get("element"), asked.get("word")));
  if (!sheet.writable || !(pair || asked.has("next"))) return;
  history.replaceState(null, "", location.pathname);
  if (pair) consider(pair);
  else nextUnconsidered();
}

Object.assign(grid.writing, { "next-unconsidered": nextUnconsidered, "make-hazard": makeHazard, "further-line": furtherLine });
sheet.addEventListener("change", showCoverage);
grid.view.addEventListener("drawn", showIntent);
showCoverage();
showIntent();
grid.whenComplete(followAddress);
