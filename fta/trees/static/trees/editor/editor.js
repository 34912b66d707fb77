// The fault-tree editor: keys, buttons and the menu lead to the commands.
import { applies, exists, run } from "./commands.js";
import { followAddress } from "./finding.js";
import "./pointer.js";
import { inTurn, part, root, say, word } from "./server.js";
import { announce, folded, on, redraw, tree } from "./tree.js";

const KEYS = {
  ArrowUp: "up", ArrowDown: "down", ArrowLeft: "left", ArrowRight: "right", Home: "top",
  Enter: "open", F2: "open", Escape: "dismiss", " ": "fold", "Shift+ ": "unfold",
  "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "fit", f: "maximise", "/": "search", "Ctrl+f": "search", t: "twin",
  e: "add-event", g: "add-gate", r: "reuse", i: "insert", d: "develop", m: "more", ContextMenu: "more",
  "Ctrl+x": "cut", "Ctrl+c": "copy", "Ctrl+v": "paste", "Ctrl+Shift+v": "paste-copy",
  "Shift+ArrowLeft": "earlier", "Shift+ArrowRight": "later",
  Delete: "take-out", Backspace: "take-out", "Shift+Delete": "retire", "Shift+Backspace": "retire",
  "Ctrl+z": "undo", "Ctrl+y": "redo", "Ctrl+Shift+z": "redo",
};
const canvas = part("canvas");
const menu = part("menu");

function commandOf(event) {
  // With a Korean layout the letter is known only by its key's place.
  const letter = /^[a-z]$/i.test(event.key) ? event.key : event.code.match(/^Key(.)$/)?.[1];
  const shift = event.shiftKey && (letter || event.key.length > 1 || event.key === " ");
  const held = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${shift ? "Shift+" : ""}`;
  return event.altKey ? undefined : KEYS[held + (letter?.toLowerCase() ?? event.key)];
}

function enable(scope) {
  for (const button of scope.querySelectorAll("[data-do]")) {
    button.disabled = exists(button.dataset.do) && !applies(button.dataset.do);
  }
}

function openMenu(x, y) {
  enable(menu);
  menu.hidden = false;
  menu.style.left = `${Math.max(0, Math.min(x, innerWidth - menu.offsetWidth - 20))}px`;
  menu.style.top = `${Math.max(0, Math.min(y, innerHeight - menu.offsetHeight - 4))}px`;
  menu.querySelector("button:enabled")?.focus({ preventScroll: true });
  menu.hidden = !menu.contains(document.activeElement);
}

function perform(name, from) {
  canvas.focus({ preventScroll: true });
  root.scrollIntoView({ block: "nearest" });
  if (name !== "more") return run(name);
  const { left, bottom } = (from ?? tree.chosen.element).getBoundingClientRect();
  openMenu(left, bottom);
}

function onKey(event) {
  const name = commandOf(event);
  if (!tree.chosen || !(exists(name) || name === "more")) return;
  event.preventDefault();
  perform(name);
}

canvas.addEventListener("keydown", onKey);
// With a caret left behind by a form, Chromium searches the whole drawing for its place on every frame.
canvas.addEventListener("focus", () => getSelection().removeAllRanges());
canvas.addEventListener("contextmenu", (event) => {
  event.preventDefault();
  if (tree.chosen) openMenu(event.clientX, event.clientY);
});
root.addEventListener("click", (event) => {
  const button = event.target.closest("[data-do]");
  if (button) perform(button.dataset.do, button);
});
// Safari gives no focus to a button that is clicked, and the menu would close before the click.
menu.addEventListener("mousedown", (event) => event.preventDefault());
menu.addEventListener("focusout", (event) => (menu.hidden = !menu.contains(event.relatedTarget)));
menu.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const items = [...menu.querySelectorAll("button:enabled")];
  if (step) items.at((items.indexOf(event.target) + step) % items.length).focus();
  else if (event.key === "Escape") canvas.focus({ preventScroll: true });
  else return ["Enter", " "].includes(event.key) || onKey(event);
  event.preventDefault();
});
part("download").addEventListener("formdata", ({ formData }) => {
  for (const ref of folded.value ?? []) formData.append("folded", ref);
});
on("drawn", () => enable(root.querySelector(".tools")));
// Others may have edited the tree, or a part that it rests on, while this tab was out of sight.
document.addEventListener("visibilitychange", () => document.hidden || inTurn(catchUp));

async function catchUp() {
  await redraw();
  announce("changed");
}

inTurn(async () => {
  await redraw();
  if (tree.places.length === 1 && !folded.value.length) say(word("empty"));
  await followAddress();
});
