// A study's form: rows that come and go, inputs that apply only to some choices, and names offered while typing.
import { showLinks } from "./links.js";

const form = document.querySelector("form.study");
const rowsOf = (table) => [...table.querySelectorAll("[data-row]")];
const controlsOf = (row) => [...row.querySelectorAll("input, select")];

function showWhatApplies(within = form) {
  for (const box of within.querySelectorAll("[data-when]")) {
    const [name, values] = JSON.parse(box.dataset.when);
    box.hidden = !values.includes(document.getElementById(name).value);
  }
}

function noteOrder(table) {
  const order = table.querySelector("[data-order]");
  order.value = rowsOf(table).map((row) => row.dataset.row).join(" ");
  order.dispatchEvent(new Event("input", { bubbles: true }));
}

function addRow(table, number = Math.max(-1, ...rowsOf(table).map((row) => Number(row.dataset.row))) + 1) {
  const body = table.querySelector("[data-body]");
  body.insertAdjacentHTML("beforeend", table.querySelector("template").innerHTML.replace(/\bNEW\b/g, number));
  return body.lastElementChild;
}

function pressed({ target }) {
  const table = target.closest("[data-rows]");
  const row = target.closest("[data-row]");
  if (target.matches("[data-add]")) controlsOf(addRow(table))[0].focus();
  else if (target.matches("[data-up]")) {
    row.previousElementSibling?.before(row);
    (row.previousElementSibling ? target : controlsOf(row)[0]).focus();
  } else if (target.matches("[data-remove]")) {
    (row.nextElementSibling ?? table).querySelector(row.nextElementSibling ? "[data-remove]" : "[data-add]").focus();
    row.remove();
  } else return;
  noteOrder(table);
}

function fill(control, text) {
  if (!text && control.options && control.options[0].value) return;
  const same = (option) => [option.value, option.text].some((name) => name.toLowerCase() === text.toLowerCase());
  control.value = control.options ? ([...control.options].find(same)?.value ?? "") : text;
}

// Cells copied from a spreadsheet fill the table from here, to the right and down.
function pasted(event) {
  let row = event.target.closest("tr[data-row]");
  const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
  if (!row || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const table = row.closest("[data-rows]");
  const first = Math.max(controlsOf(row).indexOf(event.target), 0);
  for (const line of text.split(/\r?\n/)) {
    row ??= addRow(table);
    const cells = line.split("\t");
    controlsOf(row).slice(first, first + cells.length).forEach((control, index) => fill(control, cells[index].trim()));
    row = row.nextElementSibling;
  }
  noteOrder(table);
  showWhatApplies(table);
  showLinks();
}

function suggest({ target }) {
  if (!target.dataset.suggests) return;
  const [table, key] = target.dataset.suggests.split(".");
  const named = form.querySelectorAll(`[data-rows="${table}"] input[name$=".${key}"]`);
  const names = new Set([...named].filter((input) => input !== target && input.value).map((input) => input.value));
  suggestions.replaceChildren(...[...names].map((name) => new Option("", name)));
  target.setAttribute("list", suggestions.id);
}

function rebuildRows({ detail: draft }) {
  for (const table of form.querySelectorAll("[data-rows]")) {
    const numbers = draft.get(table.querySelector("[data-order]").name)?.match(/\d+/g) ?? [];
    table.querySelector("[data-body]").replaceChildren();
    for (const number of numbers) addRow(table, number);
  }
}

const suggestions = form.appendChild(Object.assign(document.createElement("datalist"), { id: "names-in-use" }));
form.addEventListener("click", pressed);
form.addEventListener("paste", pasted);
form.addEventListener("focusin", suggest);
form.addEventListener("draftrestoring", rebuildRows);
form.addEventListener("change", ({ target }) => {
  showWhatApplies(target.closest("[data-row]") ?? form);
  if (target === form) showLinks();
});
showWhatApplies();
form.querySelector(".invalid :is(input:not([hidden]), select, button), [data-error]")?.focus();
