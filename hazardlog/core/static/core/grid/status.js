// Says whether everything is saved, and lists each edit that needs a decision, with its text.
import { element } from "./draw.js";

function state({ sheet, sync, editor }) {
  const edits = [...sheet.outbox.edits];
  const failed = edits.filter((edit) => edit.failure);
  const unfinished = new Set(edits.map((edit) => edit.row).filter((row) => sheet.missing(row).length));
  const stuck = new Set([...unfinished, ...failed.filter(({ op }) => op === "add").map(({ row }) => row)]);
  const waiting = edits.filter((edit) => !edit.failure && !stuck.has(edit.row)).length;
  if (sheet.outbox.unstored.size && (sync.state !== "online" || !waiting)) return ["unstored", "bad"];
  if (sync.state !== "online") return [sync.state, "bad", edits.length];
  if (failed.length) return ["failed", "bad", failed.length];
  if (waiting) return ["saving", "neutral", waiting];
  if (editor.open) return ["typing", "neutral"];
  if (unfinished.size) return ["unfinished", "warn", unfinished.size];
  return sheet.writable ? ["saved", "good"] : ["live", "neutral"];
}

function describe({ sheet, say }, edit) {
  const { outcome, message, by, lines = [] } = edit.failure;
  const column = sheet.column(edit.column);
  const number = sheet.number(edit.row);
  const place = [number && `${say("row")} ${number}`, column?.group, column?.label ?? edit.column].filter(Boolean);
  const typed = sheet.columns.map(({ key }) => sheet.value(edit.row, key)).filter(Boolean);
  return {
    heading: `${place.join(", ")}: ${message ?? say(`problem-${outcome}`, { user: by || say("somebody") })}`,
    yours: edit.op === "add" ? typed.join(" | ") : edit.text,
    theirs: outcome === "conflict" ? sheet.saved(edit.row, edit.column).value : undefined,
    lines,
    retry: { conflict: "keep-yours", gone: "restore-row", held: "confirm" }[outcome] ?? "try-again",
    discard: outcome === "conflict" ? "keep-theirs" : "discard",
    reachable: number > 0,
  };
}

function problem(grid, edit, { heading, lines, yours, theirs, retry, discard, reachable }) {
  const { say, actions, sheet, cursor } = grid;
  const visit = () => grid.go(reachable ? { row: edit.row, key: sheet.column(edit.column)?.key ?? cursor.key } : cursor);
  const button = (name, work) =>
    element("button", { type: "button", className: "small", onclick: () => (work(), visit()) }, say(name));
  const quote = (name, text) =>
    text === undefined ? "" : element("div", { className: name }, element("b", {}, say(name)), " ", text || say("emptied"));
  const buttons = [button(retry, () => actions.retry(edit)), button(discard, () => actions.discard(edit))];
  if (reachable) buttons.push(button("go-there", () => {}));
  const texts = element("div", { className: "texts" }, quote("yours", yours), quote("theirs", theirs));
  const details = lines.map((line) => element("div", { className: "line" }, line));
  return element("li", {}, element("p", {}, heading), texts, element("div", { className: "buttons" }, ...buttons), ...details);
}

export function showStatus(grid) {
  const { root, sheet, sync, editor, say } = grid;
  const [badge, signIn, problems] = [".grid-state", ".grid-sign-in", ".grid-problems"].map((s) => root.querySelector(s));
  let listed = "[]";
  const show = () => {
    const [name, tone, count] = state(grid);
    const text = say(`state-${name}`, { count });
    if (badge.textContent !== text) Object.assign(badge, { textContent: text, className: `grid-state badge tone-${tone}` });
    root.dataset.state = name;
    signIn.hidden = sync.state !== "signed-out";
    const failed = [...sheet.outbox.edits].filter((edit) => edit.failure).map((edit) => [edit, describe(grid, edit)]);
    // Drawing the list again would take the focus from its buttons.
    if (listed === (listed = JSON.stringify(failed))) return;
    problems.hidden = !failed.length;
    problems.querySelector("ul").replaceChildren(...failed.map((pair) => problem(grid, ...pair)));
  };
  sheet.addEventListener("change", show);
  sync.addEventListener("state", show);
  editor.addEventListener("typing", show);
}
