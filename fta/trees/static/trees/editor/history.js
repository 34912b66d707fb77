// What follows a write: it can be undone, it is drawn, and the rest of the page catches up.
import { write } from "./saving.js";
import { kept, root, say, word } from "./server.js";
import { announce, on, redraw, tree } from "./tree.js";

const MOST_KEPT = 200;
const LARGE = 300;
const PAUSE_MS = 2000;
const stacks = kept("history", { undo: [], redo: [] });

export const canReverse = (way) => stacks.value[way].length > 0;

function store() {
  stacks.value.undo = stacks.value.undo.slice(-MOST_KEPT);
  stacks.save();
  for (const [way, stack] of Object.entries(stacks.value)) {
    root.querySelector(`[data-do=${way}]`).title = stack.length ? word(way, stack.at(-1)) : "";
  }
}

async function show(answer, where) {
  store();
  await redraw(where);
  say(`${answer.summary} ${answer.turned}`, answer.turned ? "warn" : "");
  announce("changed");
}

export async function written(answer, under) {
  if (answer.change) {
    stacks.value.undo.push({ change: answer.change, summary: answer.summary, ref: answer.ref });
    stacks.value.redo = [];
  }
  await show(answer, { go: answer.ref, under });
}

// Resolves to the refusal, if there is one. A refusal often means that the drawing is behind, so it is drawn again.
export async function edit(body, under) {
  const answer = await write(root.dataset.editUrl, JSON.stringify(body));
  if (!answer.refused) return written(answer, under);
  await redraw();
  say(answer.refusal, "bad");
  return answer.refusal;
}

// A step that is refused is dropped, so that it does not bar the way to earlier ones.
export async function reverse(way) {
  const step = stacks.value[way].at(-1);
  const body = { edit: "undo", change: step.change, reason: word(way, step) };
  const answer = await write(root.dataset.editUrl, JSON.stringify(body), { asking: false });
  stacks.value[way].pop();
  if (!answer.refused) stacks.value[way === "undo" ? "redo" : "undo"].push({ ...step, change: answer.change });
  await show({ summary: "", turned: "", ...answer }, { go: step.ref });
  if (answer.refused) say(answer.refusal, "bad");
}

let newest = 0;
let pause;
const followers = () => [...document.querySelectorAll("[data-follows-tree][id], #hazards")];

// Figures elsewhere on the page must not contradict the drawing. They are hidden if they cannot be fetched.
async function catchUp() {
  if (root.getAttribute("aria-busy") === "true") return void (pause = setTimeout(catchUp, 200));
  const [parts, own] = [followers(), newest];
  if (!parts.length) return;
  const html = await fetch(location.href).then((response) => response.text()).catch(() => "");
  if (own !== newest) return;
  const page = new DOMParser().parseFromString(html, "text/html");
  const top = root.getBoundingClientRect().top;
  for (const old of parts) {
    const fresh = page.getElementById(old.id);
    if (fresh) old.replaceWith(fresh);
    else old.hidden = true;
  }
  window.scrollBy(0, root.getBoundingClientRect().top - top);
}

// For a large tree that page is slow to make, so it waits for a pause in the editing, and is dimmed until then.
on("changed", () => {
  const large = Object.keys(tree.titles).length > LARGE;
  newest += 1;
  for (const part of followers()) part.classList.toggle("tree-behind", large);
  clearTimeout(pause);
  pause = setTimeout(catchUp, large ? PAUSE_MS : 0);
});
if ("editable" in root.dataset) store();
