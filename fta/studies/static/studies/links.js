// Inputs that follow another record. Such an input holds "@id take factor", and its button says so in words.
const dialog = document.getElementById("link-dialog");
const { source, take, factor } = dialog.querySelector("form").elements;
const LINK = /^@([0-9a-f-]{36}) (\w+)(?: (.+))?$/;
let cell = null;

const labelOf = (select, value) => [...select.options].find((option) => option.value === value)?.text ?? "?";

function show(box) {
  const [input, button] = box.children;
  const [, id, figure, times] = input.value.match(LINK) ?? [];
  const names = id && { figure: labelOf(take, figure), record: labelOf(source, id) };
  const words = id && dialog.dataset.words.replace(/\{(figure|record)\}/g, (_, key) => names[key]);
  input.hidden = Boolean(id);
  button.textContent = id ? `${times ? `${times} × ` : ""}${words}` : button.dataset.link;
}

export function showLinks() {
  document.querySelectorAll(".linkable").forEach(show);
}

function offer(select, isOffered, chosen) {
  for (const option of select.options) option.hidden = option.disabled = !isOffered(option);
  for (const group of select.querySelectorAll("optgroup")) group.hidden = group.firstElementChild.hidden;
  const offered = [...select.options].filter((option) => !option.hidden);
  select.value = (offered.find((option) => option.value === chosen) ?? offered[0])?.value ?? "";
}

function showFactor() {
  factor.closest(".field").hidden = !("scales" in take.selectedOptions[0].dataset);
}

function open(box) {
  cell = box;
  const takes = box.dataset.takes.split(" ");
  const [, id, figure, times] = box.firstElementChild.value.match(LINK) ?? [];
  offer(source, (option) => "diagrams" in option.parentElement.dataset === takes.includes("diagram"), id ?? source.value);
  offer(take, (option) => takes.includes(option.value), figure ?? takes[0]);
  factor.value = times ?? "";
  dialog.querySelector("[data-none]").hidden = Boolean(source.value);
  showFactor();
  dialog.showModal();
}

dialog.addEventListener("submit", ({ submitter }) => {
  const input = cell.firstElementChild;
  const times = factor.closest(".field").hidden ? "" : factor.value.trim();
  if (submitter.value === "link") input.value = `@${source.value} ${take.value} ${times}`.trim();
  else if (submitter.value === "hand" && LINK.test(input.value)) input.value = "";
  show(cell);
  input.dispatchEvent(new Event("input", { bubbles: true }));
  dialog.close();
  if (submitter.value === "hand") input.focus();
});
take.addEventListener("change", showFactor);
document.addEventListener("click", ({ target }) => target.matches("[data-link]") && open(target.parentElement));
