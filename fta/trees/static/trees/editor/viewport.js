// Which part of the drawing is seen, and how large.
import { part } from "./server.js";

export const BOX = { width: 164, height: 78, withSymbol: 132 };
const LARGEST = 2.5;
const READABLE = 0.7;
const TEXT_FROM = 0.2;
const MARGIN = 16;
const ALWAYS_SHOWN = 100;

const canvas = part("canvas");
const paper = part("paper");
const view = { x: 0, y: 0, scale: 1 };
let places = [];

const size = () => ["width", "height"].map((name) => Number(paper.firstElementChild?.getAttribute(name) ?? 1));
const fitting = () => Math.min(canvas.clientWidth / size()[0], canvas.clientHeight / size()[1], 1);

function show() {
  // Some of the drawing always stays in sight.
  const [width, height] = size().map((length) => length * view.scale);
  view.x = Math.min(canvas.clientWidth - 60, Math.max(60 - width, view.x));
  view.y = Math.min(canvas.clientHeight - 60, Math.max(60 - height, view.y));
  paper.style.transform = `translate(${view.x}px, ${view.y}px) scale(${view.scale})`;
  paper.classList.toggle("far", view.scale < TEXT_FROM);
  showNear();
}

// The browser lays out and paints only what is in sight, which keeps a large tree quick.
function showNear() {
  const [left, top] = [-view.x / view.scale - BOX.width, -view.y / view.scale - BOX.withSymbol];
  const [right, bottom] = [(canvas.clientWidth - view.x) / view.scale + BOX.width, (canvas.clientHeight - view.y) / view.scale];
  for (const { at: [x, y], element } of places) {
    element.classList.toggle("near", places.length <= ALWAYS_SHOWN || (x > left && x < right && y > top && y < bottom));
  }
}

export function watch(drawn) {
  places = drawn;
}

export function pan(across, down) {
  view.x += across;
  view.y += down;
  show();
}

// The point of the drawing that is under the pointer.
export function under({ clientX, clientY }) {
  const { left, top } = canvas.getBoundingClientRect();
  return [(clientX - left - view.x) / view.scale, (clientY - top - view.y) / view.scale];
}

export function zoom(factor, [x, y]) {
  const scale = Math.min(LARGEST, Math.max(Math.min(fitting(), TEXT_FROM), view.scale * factor));
  const change = view.scale - scale;
  view.scale = scale;
  pan(x * change, y * change);
}

export function fit() {
  view.scale = fitting();
  view.x = (canvas.clientWidth - size()[0] * view.scale) / 2;
  view.y = Math.min(MARGIN, canvas.clientHeight - size()[1] * view.scale);
  show();
}

function centre([x, y], down) {
  view.scale = Math.max(view.scale, READABLE);
  view.x = canvas.clientWidth / 2 - x * view.scale;
  view.y = down - y * view.scale;
  show();
}

export function start(top) {
  fit();
  if (view.scale < READABLE) centre(top, MARGIN);
}

export function bringIntoSight([x, y]) {
  const shift = (from, length, room) => Math.max(MARGIN - from, Math.min(0, room - MARGIN - from - length));
  const across = shift(view.x + (x - BOX.width / 2) * view.scale, BOX.width * view.scale, canvas.clientWidth);
  const down = shift(view.y + y * view.scale, BOX.withSymbol * view.scale, canvas.clientHeight);
  const far = Math.abs(across) > canvas.clientWidth / 2 || Math.abs(down) > canvas.clientHeight / 2;
  if (far || view.scale < 2 * TEXT_FROM) centre([x, y], canvas.clientHeight / 2.5);
  else pan(across, down);
}

// After a new layout, keep a node where it was on the screen.
export const hold = (before, after) => pan((before[0] - after[0]) * view.scale, (before[1] - after[1]) * view.scale);

new ResizeObserver(showNear).observe(canvas);
canvas.addEventListener(
  "wheel",
  (event) => {
    const unit = event.deltaMode ? 30 : 1;
    const [across, down] = [event.deltaX * unit, event.deltaY * unit];
    if (event.ctrlKey || event.metaKey) zoom(Math.exp(-Math.max(-50, Math.min(50, down)) / 220), under(event));
    // Until the drawing is clicked, the wheel scrolls the page past it.
    else if (document.activeElement !== canvas) return;
    else if (event.shiftKey && !across) pan(-down, 0);
    else pan(-across, -down);
    event.preventDefault();
  },
  { passive: false },
);
