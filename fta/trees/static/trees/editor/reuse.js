// The dialog in which an existing gate or event is picked as an input.
import { edit } from "./history.js";
import { Failure, inTurn, part, request } from "./server.js";

const dialog = part("reuse");
const [text, list, refusal] = ["input", "select", ".errorlist"].map((selector) => dialog?.querySelector(selector));
let gate;
let listed = Promise.resolve();

function showFailure(error) {
  if (!(error instanceof Failure)) throw error;
  refusal.textContent = error.message;
}

async function suggest() {
  const typed = text.value;
  const query = new URLSearchParams([["q", typed], ["kind", "gate"], ["kind", "basic-event"]]);
  const { results } = await request(`${document.body.dataset.suggestUrl}?${query}`);
  if (typed !== text.value) return;
  list.replaceChildren(...results.map((found) => new Option(found.text, found.id)));
  list.selectedIndex = 0;
}

function update() {
  refusal.textContent = "";
  listed = suggest().catch((error) => {
    list.replaceChildren();
    showFailure(error);
  });
}

async function use() {
  await listed;
  if (!dialog.open || !list.value) return;
  const refused = await edit({ edit: "reuse", node: list.value, gate: gate.id }, gate.ref);
  refusal.textContent = refused ?? "";
  if (!refused) dialog.close();
}

export function pickInput(place) {
  gate = place;
  text.value = "";
  dialog.showModal();
  update();
}

if (dialog) {
  const submit = (event) => {
    event.preventDefault();
    inTurn(() => use().catch(showFailure));
  };
  text.addEventListener("input", update);
  text.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || event.isComposing) return;
    event.preventDefault();
    list.selectedIndex = Math.max(0, Math.min(list.length - 1, list.selectedIndex + step));
  });
  list.addEventListener("dblclick", submit);
  list.addEventListener("keydown", (event) => event.key === "Enter" && submit(event));
  dialog.addEventListener("submit", submit);
  dialog.addEventListener("close", () => part("canvas").focus({ preventScroll: true }));
  dialog.querySelector("[data-close]").addEventListener("click", () => dialog.close());
}
