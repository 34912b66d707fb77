// The wall follows the meeting's edits, and says so when it cannot.
import { ask } from "./requests.js";

const POLL_MS = 1000;

async function follow() {
  const wall = document.getElementById("wall");
  const answer = await ask(`${location.pathname}?seen=${wall.dataset.stamp}`);
  document.getElementById("wall-stale").hidden = Boolean(answer?.ok);
  if (answer?.status === 200) {
    const focused = wall.contains(document.activeElement) && document.activeElement.href;
    wall.outerHTML = answer.text;
    [...document.querySelectorAll("#wall a")].find((link) => link.href === focused)?.focus({ preventScroll: true });
  }
  setTimeout(follow, POLL_MS);
}

setTimeout(follow, POLL_MS);
