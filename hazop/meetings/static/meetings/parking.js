// The box that takes a line for the parking lot. A line stays in the browser until the server has it.
import { ask } from "./requests.js";

const RETRY_MS = 3000;
const PREFIX = `hazardlog:parking:${document.body.dataset.user}:${document.body.dataset.project}:`;
const TYPING = `${PREFIX}typing`;
const LINE = `${PREFIX}line:`;

// Each line has its own key, so that two tabs never write over each other's.
function waitingLines() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(LINE));
  return keys.sort().map((key) => JSON.parse(localStorage.getItem(key))).filter(Boolean);
}

export function startParking(root, say, currentMeeting) {
  const toggle = root.querySelector("[aria-controls]");
  const box = root.querySelector("#parking-box");
  const input = box.querySelector("textarea");
  let cameFrom = null;
  let sending = false;
  let retry;

  function type(text) {
    input.value = text;
    localStorage.setItem(TYPING, text);
  }

  // A worksheet finishes its cell on blur, and typing on would then replace the text. Parking is not leaving the cell,
  // so the page hears of the blur only if the focus goes somewhere else afterwards.
  function borrowFocus() {
    if (!root.contains(document.activeElement)) cameFrom = document.activeElement;
    const hush = (event) => event.stopPropagation();
    window.addEventListener("blur", hush, { capture: true });
    input.focus();
    window.removeEventListener("blur", hush, { capture: true });
  }

  function setOpen(open) {
    const back = cameFrom?.isConnected && cameFrom !== document.body ? cameFrom : toggle;
    if (!open) back.focus({ preventScroll: true });
    box.hidden = !open;
    toggle.setAttribute("aria-expanded", open);
    if (open) borrowFocus();
    else cameFrom = null;
  }

  async function send() {
    if (sending) return;
    sending = true;
    clearTimeout(retry);
    for (let line; (line = waitingLines()[0]); ) {
      const answer = await ask(root.dataset.url, line);
      if (!answer?.message) {
        say(root.dataset.waiting.replace("{count}", waitingLines().length), true);
        retry = setTimeout(send, RETRY_MS);
        break;
      }
      // A refused line goes back into the box, to be put right.
      if (!answer.ok) type([line.title, input.value].filter(Boolean).join("\n"));
      localStorage.removeItem(LINE + line.key);
      say(answer.message, !answer.ok);
    }
    const rows = waitingLines().map((line) => Object.assign(document.createElement("li"), { textContent: line.title }));
    box.querySelector("ul").replaceChildren(...rows);
    sending = false;
  }

  function park() {
    if (input.value.trim()) {
      const key = `${Date.now()}-${Math.random().toString(36).slice(2)}`;
      const line = { key, title: input.value, page: location.pathname, meeting: currentMeeting() };
      localStorage.setItem(LINE + key, JSON.stringify(line));
      type("");
      send();
    }
    setOpen(false);
  }

  input.value = localStorage.getItem(TYPING) ?? "";
  input.addEventListener("input", () => localStorage.setItem(TYPING, input.value));
  // The click must not take the focus, or there would be no knowing where to give it back.
  toggle.addEventListener("mousedown", (event) => event.preventDefault());
  toggle.addEventListener("click", () => setOpen(box.hidden));
  box.querySelector("[data-park]").addEventListener("click", park);
  // Safari does not focus a button that is clicked, which would look like leaving the box.
  box.addEventListener("mousedown", (event) => event.target !== input && event.preventDefault());
  box.addEventListener("focusout", ({ relatedTarget }) => {
    if (!document.hasFocus() || relatedTarget === cameFrom || box.contains(relatedTarget)) return;
    cameFrom?.dispatchEvent(new FocusEvent("blur"));
    cameFrom = null;
  });
  box.addEventListener("keydown", (event) => {
    // Keys typed here are not for the page's own shortcuts.
    event.stopPropagation();
    // Safari reports the Enter that ends a composition only by its key code.
    if (event.isComposing || event.keyCode === 229) return;
    if (event.key === "Escape") setOpen(false);
    if (event.key === "Enter" && !event.shiftKey && event.target === input) {
      event.preventDefault();
      park();
    }
  });
  const shortcut = (event) => {
    if (event.code !== "KeyP" || !event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    setOpen(true);
  };
  document.addEventListener("keydown", shortcut, { capture: true });
  send();
}
