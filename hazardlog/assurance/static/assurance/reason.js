// Sets the reason without leaving the page, which may hold an edit that is waiting for it.
const box = document.querySelector(".standing-reason");
const [form, summary, shown, problem] = ["form", "summary", ".badge", ".errorlist"].map((s) => box.querySelector(s));
let timer;

function show(text, seconds) {
  Object.assign(shown, { textContent: text, title: text, hidden: !text });
  clearTimeout(timer);
  timer = setTimeout(() => (shown.hidden = true), seconds * 1000);
}

box.addEventListener("toggle", () => box.open && form.elements.text.select());
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const body = new FormData(form);
  // Signing in again changes the token.
  body.set("csrfmiddlewaretoken", document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "");
  const answer = await fetch(form.action, { method: "POST", body })
    .then((response) => response.json())
    .catch(() => ({ error: box.dataset.failed }));
  problem.textContent = answer.error ?? "";
  if (answer.error) return;
  show(answer.text, answer.seconds);
  box.open = false;
  summary.focus();
});
show(shown.textContent, Number(box.dataset.seconds));
