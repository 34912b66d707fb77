// The side panel. A form that has been typed in is kept until it is saved or cancelled, wherever the choice goes.
import { showWhenChosen } from "../../core/site.js";
import { written } from "./history.js";
import { write } from "./saving.js";
import { Failure, inTurn, part, request, root, say, word } from "./server.js";
import { mark, on, tree } from "./tree.js";

// Walking through the tree by keyboard should not fetch a form for every step.
const SETTLE_MS = 90;
const panel = part("panel");
const ahead = part("ahead");
const unsaved = new Map();
let current = null;
let timer;

const spotOf = (place) => ({ key: place.id, ref: place.ref, query: { node: place.id } });

function showUnsaved() {
  const refs = [...new Set([...unsaved.values()].map((spot) => spot.ref))];
  const names = [...unsaved.values()].map((spot) => (spot.isNew ? spot.element.querySelector("h3").textContent : spot.ref));
  part("unsaved").hidden = !refs.length;
  part("unsaved").textContent = word("unsaved", { names: names.join(", ") });
  mark("unsaved", (place) => refs.includes(place.ref));
}

function fill(spot, html) {
  const scrolled = panel.dataset.key === spot.key ? panel.scrollTop : 0;
  if (html) panel.innerHTML = html;
  else panel.replaceChildren(spot.element);
  if (html) panel.querySelectorAll("[data-shown-when]").forEach(showWhenChosen);
  spot.element = panel.firstElementChild;
  Object.assign(panel, { scrollTop: scrolled, inert: false }).dataset.key = spot.key;
}

async function load(spot) {
  clearTimeout(timer);
  current = unsaved.get(spot.key) ?? spot;
  const own = current;
  if (unsaved.has(own.key) && panel.firstElementChild !== own.element) fill(own);
  if (unsaved.has(own.key)) panel.inert = false;
  if (unsaved.has(own.key) && own.isNew) return;
  const { html } = await request(`${root.dataset.panelUrl}?${new URLSearchParams(own.query)}`);
  if (current !== own) return;
  const inUse = panel.dataset.key === own.key && panel.querySelector("form")?.contains(document.activeElement);
  if (!unsaved.has(own.key) && !inUse) return fill(own, html);
  // The figures above a form that is in use are still brought up to date.
  const fresh = new DOMParser().parseFromString(html, "text/html");
  part("about").replaceWith(fresh.querySelector("[data-about]"));
}

const loadSoon = (spot) => load(spot).catch((error) => say(error.message, "bad"));

function focusFirst() {
  const field = panel.querySelector(".invalid :is(input, select, textarea)") ?? panel.querySelector("[name=title]");
  (field ?? panel).focus();
  if (field?.name !== "title") return;
  field.setSelectionRange(field.value.length, field.value.length);
  if (!ahead.value) return;
  field.value += ahead.value;
  ahead.value = "";
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

// A title that is typed while its form is still on its way must not be taken for commands, or be lost.
export async function typingAhead(opening) {
  ahead.focus({ preventScroll: true });
  await opening;
  ahead.value = "";
  if (document.activeElement === ahead) part("canvas").focus({ preventScroll: true });
}

export async function open() {
  if (panel.dataset.key !== tree.chosen.id || panel.inert) await load(spotOf(tree.chosen));
  focusFirst();
}

// `query` says what is new and where it goes. `under` is the gate that it will be an input of.
export async function openNew(query, ref, under) {
  const filled = Object.entries(query).filter(([, value]) => value);
  await load({ key: JSON.stringify(query), ref, under, query: Object.fromEntries(filled), isNew: true, at: tree.chosen.id });
  focusFirst();
}

async function save(spot, form, another) {
  const failure = form.querySelector("[data-failure]");
  let answer;
  try {
    answer = await write(form.getAttribute("action"), new URLSearchParams(new FormData(form)));
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    Object.assign(failure, { hidden: false, textContent: error.message });
    form.inert = false;
    return form.querySelector(".primary").focus();
  }
  if (answer.refused) {
    unsaved.set(spot.key, (current = spot));
    fill(spot, answer.html);
    showUnsaved();
    return focusFirst();
  }
  unsaved.delete(spot.key);
  current = null;
  panel.inert = true;
  await written(answer, spot.isNew ? spot.under : tree.chosen.parent?.ref);
  if (another) await openNew(spot.query, spot.ref, spot.under);
}

function leave(discard) {
  if (discard) unsaved.delete(current.key);
  showUnsaved();
  part("canvas").focus();
  if (discard || current.isNew) loadSoon(spotOf(tree.chosen));
}

panel.addEventListener("submit", (event) => {
  const [spot, form] = [current, event.target];
  event.preventDefault();
  if (form.inert) return;
  // Nothing can be typed while it is on its way, since the answer replaces the form.
  form.inert = true;
  part("canvas").focus({ preventScroll: true });
  const another = event.submitter?.name === "another";
  const saving = inTurn(() => save(spot, form, another));
  if (another) typingAhead(saving);
});
panel.addEventListener("input", () => {
  if (unsaved.has(current.key)) return;
  root.scrollIntoView({ block: "nearest" });
  current.element = panel.firstElementChild;
  unsaved.set(current.key, current);
  showUnsaved();
});
panel.addEventListener("click", (event) => event.target.matches("[data-discard]") && leave(true));
panel.addEventListener("keydown", (event) => {
  if (event.isComposing || event.keyCode === 229) return;
  if (event.key === "Escape") leave(false);
  if (event.key === "Enter" && event.target.name === "title" && !(event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    event.target.form.requestSubmit(event.shiftKey ? event.target.form.elements.another : null);
  }
});
window.addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());

on("chosen", () => {
  if ((current?.isNew ? current.at : current?.key) === tree.chosen.id) return;
  clearTimeout(timer);
  // The form of the node that was chosen before must not take what is meant for this one.
  panel.inert = true;
  current = null;
  timer = setTimeout(loadSoon, SETTLE_MS, spotOf(tree.chosen));
});
on("changed", () => current?.isNew || loadSoon(spotOf(tree.chosen)));
on("drawn", showUnsaved);
