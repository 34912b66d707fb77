// Search, cut sets, and links that lead into the drawing.
import { inTurn, part, root, say, word } from "./server.js";
import { choose, find, goTo, mark, on, redraw, tree } from "./tree.js";

const search = part("search");
const cutSets = part("cut-sets");
let turn = -1;

function matches() {
  const typed = search.value.trim().toLowerCase();
  const words = typed.split(/\s+/);
  const has = (ref) => words.every((one) => `${ref} ${tree.titles[ref]}`.toLowerCase().includes(one));
  const refs = typed ? Object.keys(tree.titles).filter(has) : [];
  const exact = (ref) => ref.toLowerCase() === typed;
  return refs.sort((a, b) => exact(b) - exact(a) || a.length - b.length || (a < b ? -1 : 1));
}

function markMatches() {
  const refs = new Set(matches());
  mark("found", (place) => refs.has(place.ref));
}

async function nextMatch(step) {
  const refs = matches();
  if (!refs.length) return say(word("not-found"), "warn");
  turn = (Math.max(turn + step, -1) + refs.length) % refs.length;
  await goTo(refs[turn]);
  say(word("found", { number: turn + 1, count: refs.length }));
}

export async function light(names) {
  await redraw({ light: names });
  choose(find(tree.lit[0]));
  say(tree.lit.length ? word("lit", { names: names.join(" · ") }) : "");
}

function listCutSets() {
  const options = tree.cutSets.map(({ label, events }) => new Option(label, JSON.stringify(events)));
  const lit = JSON.stringify(tree.light);
  if (tree.light.length && !options.some((option) => option.value === lit)) {
    options.push(new Option(tree.light.join(" · "), lit));
  }
  cutSets.replaceChildren(cutSets.options[0], ...options);
  cutSets.value = tree.light.length ? lit : "";
  cutSets.disabled = !options.length;
}

// `?cut_set=A,B` and `#light=A,B` light a cut set; `#node=G1` chooses a node.
export async function followAddress() {
  const asked = `${location.search.slice(1)}&${location.hash.slice(1)}`;
  const values = (name) => {
    const text = asked.match(new RegExp(`(?:^|&)${name}=([^&]+)`))?.[1];
    return text?.split(",").map((value) => new URLSearchParams(`value=${value}`).get("value"));
  };
  const [names, node] = [values("light") ?? values("cut_set"), values("node")];
  if (names) await light(names);
  if (node) await goTo(node[0]);
  if (names || node) root.scrollIntoView({ block: "nearest" });
}

search.addEventListener("input", () => {
  turn = -1;
  markMatches();
});
search.addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  if (event.key === "Enter") inTurn(() => nextMatch(event.shiftKey ? -1 : 1));
  if (event.key === "Escape") part("canvas").focus();
});
cutSets.addEventListener("change", () => {
  const names = JSON.parse(cutSets.value || "[]");
  inTurn(() => light(names));
});
window.addEventListener("hashchange", () => inTurn(followAddress));
on("drawn", markMatches);
on("drawn", listCutSets);
