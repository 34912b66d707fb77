const PATIENCE_MS = 15000;

// The response, or null if the server was not reached or wants a new sign-in. With `values`, it is a POST.
export async function ask(url, values) {
  // From the cookie, which follows a new sign-in in another tab; the page's own token does not.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
  const post = values && { method: "POST", body: new URLSearchParams(values), headers: { "X-CSRFToken": token } };
  try {
    const response = await fetch(url, { ...post, redirect: "error", cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) });
    const text = await response.text();
    const isJson = response.headers.get("Content-Type")?.includes("json");
    return { ok: response.ok, status: response.status, text, message: isJson ? JSON.parse(text).message : undefined };
  } catch {
    return null;
  }
}
