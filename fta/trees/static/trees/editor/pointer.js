// The mouse, pen or finger on the drawing: choose, pan, and drag a node to another gate.
import { put, run } from "./commands.js";
import { inTurn, part, root } from "./server.js";
import { choose, placeOf, tree } from "./tree.js";
import * as viewport from "./viewport.js";

const { BOX } = viewport;
const SLACK = 5;
const EDGE = 28;
const canvas = part("canvas");
const make = (className) => Object.assign(document.createElement("div"), { className });
const [ghost, marker] = [make("ghost badge tone-info"), make("drop")];
let press = null;

// On the middle of a gate it goes into the gate. Anywhere else on a node, it goes beside that node.
function targetAt(event) {
  const [x, y] = viewport.under(event);
  const near = ({ at }) => Math.abs(x - at[0]) <= BOX.width / 2 + 6 && y >= at[1] && y <= at[1] + BOX.withSymbol;
  const over = tree.places.find(near);
  if (!over || over.id === press.place.id) return null;
  const offset = x - over.at[0];
  if (over.gate && (!over.parent || Math.abs(offset) < BOX.width * 0.35)) return { gate: over, over };
  return { gate: over.parent, over, [offset < 0 ? "before" : "after"]: over };
}

function showTarget(target) {
  if (!target) return marker.remove();
  const [x, y] = target.over.at;
  const side = target.before ? -1 : target.after ? 1 : 0;
  const width = side ? 6 : BOX.width + 12;
  const left = x + side * (BOX.width / 2 + 6) - width / 2;
  Object.assign(marker.style, { left: `${left}px`, top: `${y - 6}px`, width: `${width}px`, height: `${BOX.height + 12}px` });
  part("paper").append(marker);
}

const reuses = (event) => event.ctrlKey || event.metaKey || event.altKey;

// It runs each frame, so that the drawing goes on sliding while the pointer rests at its edge.
function carry(own) {
  if (press !== own) return;
  const { clientX, clientY } = press.last;
  const { left, right, top, bottom } = canvas.getBoundingClientRect();
  const push = (at, low, high) => (at < low + EDGE ? 12 : at > high - EDGE ? -12 : 0);
  viewport.pan(push(clientX, left, right), push(clientY, top, bottom));
  showTarget(targetAt(press.last));
  ghost.textContent = `${reuses(press.last) ? "+ " : ""}${press.place.ref}`;
  Object.assign(ghost.style, { left: `${clientX + 12}px`, top: `${clientY + 12}px` });
  requestAnimationFrame(() => carry(own));
}

function release() {
  if (press?.carrying) root.querySelector(".place.leaving")?.classList.remove("leaving");
  ghost.remove();
  marker.remove();
  press = null;
}

canvas.addEventListener("pointerdown", (event) => {
  const place = placeOf(event.target);
  if (event.button !== 1) choose(place, false);
  if (event.button === 2) return;
  const movable = place?.parent && "editable" in root.dataset && event.button === 0 && event.pointerType !== "touch";
  press = { first: event, last: event, place: movable ? place : null };
});
canvas.addEventListener("pointermove", (event) => {
  if (press && !event.buttons) release();
  if (!press) return;
  const { first, last, place, moved } = press;
  if (!moved && Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) < SLACK) return;
  Object.assign(press, { last: event, moved: true, carrying: Boolean(place) });
  if (!moved) canvas.setPointerCapture(event.pointerId);
  if (!place) viewport.pan(event.clientX - last.clientX, event.clientY - last.clientY);
  else if (!moved) {
    place.element.classList.add("leaving");
    root.append(ghost);
    carry(press);
  }
});
canvas.addEventListener("pointerup", (event) => {
  const inside = canvas.contains(document.elementFromPoint(event.clientX, event.clientY));
  const [place, target] = [press?.place, press?.carrying && inside && targetAt(event)];
  release();
  if (target) inTurn(() => put(reuses(event) ? "reuse" : "move", place, target));
});
canvas.addEventListener("pointercancel", release);
canvas.addEventListener("keydown", (event) => event.key === "Escape" && release());
canvas.addEventListener("dblclick", ({ target }) => {
  if (placeOf(target)) run(placeOf(target).gate && target.closest(".symbol") ? "fold" : "open");
});
