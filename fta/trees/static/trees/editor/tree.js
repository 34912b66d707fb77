// The drawing as the server last sent it, and the place that is chosen in it.
import { Failure, inTurn, kept, part, request, root, say, word } from "./server.js";
import * as viewport from "./viewport.js";

const POLL_MS = 2000;
export const folded = kept("folded", null);
export const tree = { places: [], titles: {}, chosen: null, light: [], lit: [], pending: false };
let poll;

export const placeOf = (element) => tree.places[element.closest?.(".place")?.id.slice("place-".length)];
export const on = (name, listener) => root.addEventListener(`tree:${name}`, listener);
export const announce = (name) => root.dispatchEvent(new Event(`tree:${name}`));

// The node's place under this gate if it has one, or else its first.
export function find(ref, gate) {
  const places = tree.places.filter((place) => place.ref === ref);
  return places.find((place) => place.parent?.ref === gate) ?? places[0];
}

export function choose(place, scroll = true) {
  if (!place) return;
  root.querySelector(".place[aria-selected]")?.removeAttribute("aria-selected");
  tree.chosen = place;
  place.element.setAttribute("aria-selected", "true");
  part("canvas").setAttribute("aria-activedescendant", place.element.id);
  if (scroll) viewport.bringIntoSight(place.at);
  announce("chosen");
}

export function mark(name, test) {
  for (const element of root.querySelectorAll(`.place.${name}`)) element.classList.remove(name);
  for (const place of tree.places.filter(test)) place.element.classList.add(name);
}

function take(answer) {
  part("paper").innerHTML = answer.svg;
  part("verdicts").innerHTML = answer.verdicts;
  const elements = part("paper").querySelectorAll(".place");
  answer.places.forEach((place, number) => {
    Object.assign(place, { number, element: elements[number], parent: answer.places[place.parent], children: [] });
    place.parent?.children.push(place);
  });
  const { places, titles, lit, cutSets, pending } = answer;
  Object.assign(tree, { places, titles, lit, cutSets, pending });
  viewport.watch(places);
  folded.value = answer.folded;
  folded.save();
}

// The place that was chosen, or the nearest one above it that is still drawn: [then, now].
function survivor(place) {
  for (let old = place; old; old = old.parent) {
    const now = find(old.ref, old.parent?.ref);
    if (now) return [old, now];
  }
  return [null, tree.places[0]];
}

// Draw again. `go` is the node to choose, under the gate `under`.
export async function redraw({ go, under, unfold, light = tree.light } = {}) {
  const wanted = { folded: folded.value, reveal: go ? [go] : [], unfold, light };
  const wasBehind = tree.pending || root.classList.contains("stale");
  let answer;
  clearTimeout(poll);
  try {
    answer = await request(root.dataset.viewUrl, JSON.stringify(wanted));
  } catch (error) {
    root.classList.add("stale");
    poll = setTimeout(inTurn, 2 * POLL_MS, redraw);
    throw new Failure(error.message === word("signed-out") ? error.message : word("stale"));
  }
  if (root.classList.contains("stale")) say("");
  root.classList.remove("stale");
  tree.light = light;
  take(answer);
  const [old, now] = survivor(tree.chosen);
  if (old) viewport.hold(old.at, now.at);
  else viewport.start(now.at);
  const target = find(go, under);
  choose(target ?? now, Boolean(target));
  announce("drawn");
  if (wasBehind && !tree.pending) announce("changed");
  if (tree.pending) poll = setTimeout(inTurn, POLL_MS, redraw);
}

export async function goTo(ref) {
  if (find(ref)) choose(find(ref));
  else await redraw({ go: ref });
}
