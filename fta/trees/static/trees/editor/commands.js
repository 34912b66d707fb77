// Everything that a key, a button or the menu can do to the chosen place.
import { light } from "./finding.js";
import { canReverse, edit, reverse } from "./history.js";
import { open, openNew, typingAhead } from "./panel.js";
import { pickInput } from "./reuse.js";
import { inTurn, part, root, say, word } from "./server.js";
import { choose, folded, mark, on, redraw, tree } from "./tree.js";
import * as viewport from "./viewport.js";

let clipboard = null;

// On an event, what is added or pasted goes to its gate.
const gateAt = (place) => (place.gate ? place : place.parent);
const sibling = (place, step) => place.parent?.children[place.parent.children.indexOf(place) + step];
const twins = (place) => tree.places.filter((other) => other.ref === place.ref);
const seen = ({ link, version }) => ({ link, version });
const middle = ({ at }) => [at[0], at[1] + viewport.BOX.height / 2];
const showCut = () => mark("leaving", (place) => clipboard?.cut && place.link === clipboard.place.link);

// `target` has the `gate` that gets it, and perhaps the input that it goes `before` or `after`.
export function put(kind, place, { gate, before, after }) {
  const what = kind === "move" ? seen(place) : { node: place.id };
  return edit({ edit: kind, ...what, gate: gate.id, before: before?.id, after: after?.id }, gate.ref);
}

function pick(place, cut) {
  clipboard = { place, cut };
  showCut();
  say(word(cut ? "cut" : "copied", { node: place.ref }));
}

async function paste(place, kind) {
  const refused = await put(kind, clipboard.place, { gate: gateAt(place) });
  if (kind === "move" && !refused) clipboard = null;
  showCut();
}

function beside(place, step) {
  const row = tree.places.filter((other) => other.at[1] === place.at[1]);
  choose(row[row.indexOf(place) + step]);
}

function fold(place) {
  const others = folded.value.filter((ref) => ref !== place.ref);
  folded.value = place.shown === "folded" ? others : [...others, place.ref];
  return redraw();
}

async function down(place) {
  if (place.shown === "again") return choose(twins(place).find((twin) => twin.children.length));
  if (place.shown === "folded") await fold(place);
  choose(tree.chosen.children[Math.floor((tree.chosen.children.length - 1) / 2)]);
}

function maximise(place) {
  root.querySelector("[data-do=maximise]").setAttribute("aria-pressed", root.classList.toggle("maximised"));
  viewport.start(tree.places[0].at);
  viewport.bringIntoSight(place.at);
}

function dismiss(place) {
  if (clipboard?.cut) clipboard = null;
  else if (tree.light.length) return light([]);
  else if (root.classList.contains("maximised")) maximise(place);
  showCut();
  say("");
}

const add = (kind) => (place) => openNew({ new: kind, gate: gateAt(place).id }, gateAt(place).ref, gateAt(place).ref);
const isInput = (place) => place.parent;
const hasInputs = (place) => place.children.length || place.shown !== "whole";

// name: [what it does, when it applies]
const READING = {
  open: [open],
  up: [(place) => choose(place.parent)],
  down: [down],
  left: [(place) => beside(place, -1)],
  right: [(place) => beside(place, 1)],
  top: [() => choose(tree.places[0])],
  twin: [(place) => choose(twins(place).find((twin) => twin.number > place.number) ?? twins(place)[0]), (place) => twins(place)[1]],
  fold: [(place) => (place.shown === "again" ? down(place) : fold(place)), hasInputs],
  unfold: [(place) => redraw({ unfold: place.ref }), hasInputs],
  "unfold-all": [() => redraw({ unfold: tree.places[0].ref })],
  "zoom-in": [(place) => viewport.zoom(1.3, middle(place))],
  "zoom-out": [(place) => viewport.zoom(1 / 1.3, middle(place))],
  fit: [viewport.fit],
  maximise: [maximise],
  search: [() => part("search").select()],
  dismiss: [dismiss],
};
const WRITING = {
  "add-event": [add("event")],
  "add-gate": [add("gate")],
  insert: [(place) => openNew({ new: "above", node: place.id, ...seen(place) }, place.ref, place.parent?.ref)],
  develop: [(place) => openNew({ new: "develop", node: place.id }, place.ref, place.parent.ref), (place) => !place.gate],
  reuse: [(place) => pickInput(gateAt(place))],
  cut: [(place) => pick(place, true), isInput],
  copy: [(place) => pick(place, false)],
  paste: [(place) => paste(place, clipboard.cut ? "move" : "reuse"), () => clipboard],
  "paste-copy": [(place) => paste(place, "copy"), () => clipboard],
  earlier: [(place) => put("move", place, { gate: place.parent, before: sibling(place, -1) }), (place) => sibling(place, -1)],
  later: [(place) => put("move", place, { gate: place.parent, after: sibling(place, 1) }), (place) => sibling(place, 1)],
  "take-out": [(place) => edit({ edit: "take_out", ...seen(place) }, place.parent.parent?.ref), isInput],
  retire: [(place) => edit({ edit: "retire", ...seen(place) }, place.parent.parent?.ref), isInput],
  undo: [() => reverse("undo"), () => canReverse("undo")],
  redo: [() => reverse("redo"), () => canReverse("redo")],
};
const WITH_A_FORM = ["open", "add-event", "add-gate", "insert", "develop"];
const COMMANDS = "editable" in root.dataset ? { ...READING, ...WRITING } : READING;

export const exists = (name) => name in COMMANDS;
export const applies = (name) => Boolean(tree.chosen && (COMMANDS[name][1]?.(tree.chosen) ?? !COMMANDS[name][1]));

export function run(name) {
  const done = inTurn(() => applies(name) && COMMANDS[name][0](tree.chosen));
  if (WITH_A_FORM.includes(name)) typingAhead(done);
}

on("drawn", () => {
  if (clipboard) clipboard.place = tree.places.find(({ link }) => link && link === clipboard.place.link) ?? clipboard.place;
  showCut();
});
