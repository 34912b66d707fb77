// The meeting in the bar: joining and leaving it without leaving the page, and noticing when it starts or ends.
import { startParking } from "./parking.js";
import { ask } from "./requests.js";

const REFRESH_MS = 15000;
const MESSAGE_MS = 8000;
const bar = document.querySelector(".meeting-bar");
const status = bar.querySelector(".meeting-status");
const message = bar.querySelector(".meeting-message");
let shown;
let clearing;

function say(text, lasting = false) {
  clearTimeout(clearing);
  message.textContent = text;
  if (!lasting) clearing = setTimeout(() => message.replaceChildren(), MESSAGE_MS);
}

function show(html) {
  if (html === shown) return;
  const focused = status.contains(document.activeElement);
  status.innerHTML = shown = html;
  if (focused) status.querySelector("button")?.focus();
}

async function refresh() {
  if (document.hidden) return;
  const answer = await ask(status.dataset.url);
  if (answer?.ok) show(answer.text);
}

status.addEventListener("click", async ({ target }) => {
  if (!target.dataset.post) return;
  const answer = await ask(target.dataset.post, {});
  if (answer?.ok) return show(answer.text);
  say(answer?.message ?? message.dataset.failed);
  refresh();
});
setInterval(refresh, REFRESH_MS);
document.addEventListener("visibilitychange", refresh);

const parking = bar.querySelector(".parking");
if (parking) startParking(parking, say, () => status.querySelector("[data-meeting]")?.dataset.meeting ?? "");
