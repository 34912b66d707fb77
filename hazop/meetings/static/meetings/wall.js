// The wall follows the meeting's edits, and says so when it cannot.
import { ask } from "./requests.js";

const POLL_MS = 1000;
const nameOf = (part) => part.href ?? part.id;

async function follow() {
  const wall = document.getElementById("wall");
  const answer = await ask(`${location.pathname}?seen=${wall.dataset.stamp}`);
  document.getElementById("wall-stale").hidden = Boolean(answer?.ok);
  if (answer?.status === 200) {
    const focused = wall.contains(document.activeElement) && nameOf(document.activeElement);
    const scrolled = [...wall.querySelectorAll(".card")].map((card) => [card.id, card.scrollTop]);
    wall.outerHTML = answer.text;
    for (const [id, top] of scrolled) document.getElementById(id).scrollTop = top;
    [...document.querySelectorAll("#wall :is(a, .card)")].find((part) => nameOf(part) === focused)?.focus({ preventScroll: true });
  }
  setTimeout(follow, POLL_MS);
}

setTimeout(follow, POLL_MS);
