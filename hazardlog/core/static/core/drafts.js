// Keeps what is typed in a form until the server says that it is saved, so that an expired sign-in, a dropped
// connection or a closed tab loses nothing.
const PREFIX = `hazardlog:draft:${document.body.dataset.user}:`;
const UNKEPT = ["password", "file", "submit", "button", "fieldset"];

const read = (key) => JSON.parse(localStorage.getItem(key) ?? "null");
const isTick = (field) => field.type === "checkbox" || field.type === "radio";

function typedIn(form) {
  const fields = [...form.elements].filter((field) => field.name && !UNKEPT.includes(field.type));
  return fields
    .filter((field) => !["csrfmiddlewaretoken", "draft"].includes(field.name) && (!isTick(field) || field.checked))
    .map((field) => [field.name, field.value]);
}

// The version comes back with the text, so that the server still sees what was changed by others meanwhile.
function putBack(form, values) {
  // A form with rows that can be added makes room for them first.
  form.dispatchEvent(new CustomEvent("draftrestoring", { detail: new Map(values) }));
  for (const field of form.elements) {
    const kept = values.filter(([name]) => name === field.name).map(([, value]) => value);
    if (isTick(field)) field.checked = kept.includes(field.value);
    else if (kept.length) field.value = kept[0];
  }
  form.dispatchEvent(new Event("change", { bubbles: true }));
}

function dropSavedDraft() {
  const saved = document.cookie.match(/(?:^|; )saved=([^;]+)/)?.[1];
  for (const key of Object.keys(localStorage)) {
    if (saved && key.startsWith(PREFIX) && read(key).id === saved) localStorage.removeItem(key);
  }
}

export function keepDraft(form) {
  const { pathname, searchParams } = new URL(form.getAttribute("action") ?? "", location.href);
  searchParams.delete("next");
  const key = `${PREFIX}${pathname}?${searchParams}`;
  const id = `${Date.now()}-${Math.random().toString(36).slice(2)}`;
  const earlier = read(key);
  const keep = () => localStorage.setItem(key, JSON.stringify({ id, values: typedIn(form) }));
  form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "draft", value: id }));
  form.addEventListener("input", keep);
  form.querySelector("[data-cancel]")?.addEventListener("click", () => localStorage.removeItem(key));
  if ("bound" in form.dataset) keep();
  else if (earlier) offer(form, earlier, keep, () => localStorage.removeItem(key));
}

function offer(form, draft, keep, discard) {
  const notice = document.getElementById("draft-notice").content.firstElementChild.cloneNode(true);
  notice.querySelector("[data-restore]").addEventListener("click", () => {
    putBack(form, draft.values);
    keep();
    notice.remove();
  });
  notice.querySelector("[data-discard]").addEventListener("click", () => {
    discard();
    notice.remove();
  });
  form.before(notice);
}

dropSavedDraft();
