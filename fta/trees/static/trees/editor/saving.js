// Writes. One that would overturn a verdict is held back by the server until it is confirmed here.
import { Failure, part, request, word } from "./server.js";

const dialog = part("confirm");
const unanswered = new Map();

function confirmed(turns) {
  part("turns").innerHTML = turns;
  dialog.returnValue = "";
  dialog.showModal();
  // Not the button: a space or an Enter that was typed ahead must not confirm what nobody has read.
  part("turns").firstElementChild.focus();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

// A write that got no answer may have been carried out. Sent again, it has the same key, and is not done twice.
export async function write(url, body, { asking = true } = {}) {
  const what = `${url} ${body}`;
  if (!unanswered.has(what)) unanswered.set(what, crypto.getRandomValues(new Uint32Array(4)).join("-"));
  const key = { "Idempotency-Key": unanswered.get(what) };
  let answer = await request(url, body, asking ? { ...key, "Confirmed-Verdicts": "none" } : key);
  // If somebody else's edit changes the outcome meanwhile, the question comes again.
  while (answer.confirm) {
    if (!(await confirmed(answer.turns))) throw new Failure(word("held"));
    answer = await request(url, body, { ...key, "Confirmed-Verdicts": answer.confirm });
  }
  unanswered.clear();
  return answer;
}

dialog?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || event.repeat) return;
  event.preventDefault();
  dialog.close("confirm");
});
