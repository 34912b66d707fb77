// Small aids on every page. Each page works without them.
import { keepDraft } from "./drafts.js";

export function showWhenChosen(box) {
  const [name, values] = JSON.parse(box.dataset.shownWhen);
  const form = box.closest("form");
  const control = form.elements[name];
  if (!control) return;
  const update = () => {
    const value = control.type === "checkbox" ? String(control.checked) : control.value;
    const controlHidden = control.closest?.("[data-shown-when]")?.hidden;
    box.hidden = (controlHidden || !values.includes(value)) && !box.classList.contains("invalid");
  };
  form.addEventListener("change", update);
  update();
}

// <input data-suggest="measure"> offers the project's existing records of that kind.
function suggestRecords(input, number) {
  const list = Object.assign(document.createElement("datalist"), { id: `suggestions-${number}` });
  input.after(list);
  input.setAttribute("list", list.id);
  const update = async () => {
    const typed = input.value;
    const query = new URLSearchParams([["q", typed], ...input.dataset.suggest.split(" ").map((kind) => ["kind", kind])]);
    try {
      const { results } = await (await fetch(`${document.body.dataset.suggestUrl}?${query}`)).json();
      if (input.value === typed) list.replaceChildren(...results.map((found) => new Option("", found.text)));
    } catch {
      // Typing goes on without suggestions.
    }
  };
  input.addEventListener("input", update);
  input.addEventListener("focus", update);
}

// A second click on Save must not make a second record.
function submitOnce(event) {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (Date.now() - (form.sentAt ?? 0) < 1000) event.preventDefault();
  else form.sentAt = Date.now();
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) menu.open = menu.contains(except);
}

document.querySelectorAll("[data-shown-when]").forEach(showWhenChosen);
document.querySelectorAll("[data-suggest]").forEach(suggestRecords);
document.querySelectorAll("form[data-draft]").forEach(keepDraft);
document.querySelector(".field.invalid :is(input, select, textarea)")?.focus();
window.addEventListener("submit", submitOnce);
document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeMenus(null);
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.isComposing) event.target.form?.requestSubmit();
});
document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-select-all]")) return;
  for (const box of target.closest("table").querySelectorAll("[name=selected]")) box.checked = target.checked;
});
document.addEventListener("input", ({ target }) => {
  const tick = target.closest("[data-tick-on-input]")?.querySelector("[type=checkbox]");
  if (tick && tick !== target) tick.checked = true;
});
