// Requests, and the words for what can go wrong with them.
export const root = document.getElementById("editor");
export const part = (name) => root.querySelector(`[data-${name}]`);

export function word(name, values = {}) {
  const text = part("words").content.querySelector(`[data-word="${name}"]`).textContent;
  return text.replace(/\{(\w+)\}/g, (_, key) => values[key]);
}

export function say(text, tone = "") {
  const status = part("status");
  status.textContent = text;
  if (tone) status.className = `tone-${tone}`;
  else status.removeAttribute("class");
}

export class Failure extends Error {}

// Signing in again in another tab changes the token, and only the cookie knows.
const csrfToken = () =>
  document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? root.querySelector("[name=csrfmiddlewaretoken]").value;

// Resolves to the answer, with `refused` set if the server said no. Throws a Failure if there is no answer.
export async function request(url, body, headers = {}) {
  const options = body === undefined ? {} : { method: "POST", body, headers: { "X-CSRFToken": csrfToken(), ...headers } };
  let response;
  try {
    response = await fetch(url, options);
    if (!response.redirected && [200, 422].includes(response.status)) {
      return { ...(await response.json()), refused: !response.ok };
    }
  } catch {
    throw new Failure(word("offline"));
  }
  const signedOut = response.redirected || response.status === 403;
  throw new Failure(signedOut ? word("signed-out") : word("failed", { status: response.status }));
}

let queue = Promise.resolve();
let waiting = 0;

// Steps run one at a time and in order, so that each starts from what the one before it left.
export function inTurn(step) {
  waiting += 1;
  root.setAttribute("aria-busy", "true");
  queue = queue
    .then(step)
    .catch((error) => (error instanceof Failure ? say(error.message, "bad") : reportError(error)))
    .finally(() => root.setAttribute("aria-busy", String(--waiting > 0)));
  return queue;
}

// What is kept for this tab: the folds, and what can be undone.
export function kept(name, usual) {
  const key = `hazardlog:tree:${document.body.dataset.user}:${root.dataset.tree}:${name}`;
  return {
    value: JSON.parse(sessionStorage.getItem(key)) ?? usual,
    save() {
      sessionStorage.setItem(key, JSON.stringify(this.value));
    },
  };
}
