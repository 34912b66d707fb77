// Talks to the server, one request at a time so that answers never overtake each other: waiting edits first,
// then others' changes, then the rows that the page did not bring.
const POLL_MS = 1200;
const HIDDEN_POLL_MS = 15000;
const TIMEOUT_MS = 30000;
const BATCH = 40;
const KEEPALIVE_CHARS = 20000;
const TRIES_ON_SERVER_ERROR = 3;

class Trouble extends Error {}

export class Sync extends EventTarget {
  // online, offline, signed-out or no-access
  state = "online";
  #busy = false;
  #timer = null;
  #polled = Date.now();
  #errors = 0;
  #loading = null;

  constructor(sheet, start, user) {
    super();
    Object.assign(this, { sheet, outbox: sheet.outbox, address: start.url, user });
    if (start.more) this.#loading = { last: start.rows.at(-1), unseen: new Set() };
    sheet.addEventListener("change", () => this.#plan());
    addEventListener("online", () => this.#run());
    document.addEventListener("visibilitychange", () => document.hidden || this.#run());
    this.#plan();
  }

  #plan() {
    if (this.#busy) return;
    const pause = document.hidden ? HIDDEN_POLL_MS : POLL_MS;
    const urgent = this.state === "online" && !this.#errors && (this.#loading || this.#batch(1).length);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#run(), urgent ? 0 : this.#polled + pause - Date.now());
  }

  async #run() {
    if (this.#busy) return;
    this.#busy = true;
    try {
      const batch = this.state === "online" ? this.#batch(this.#errors ? 1 : BATCH) : [];
      if (batch.length) await this.#send(batch);
      else if (this.#loading && this.state === "online" && Date.now() - this.#polled < POLL_MS) await this.#load();
      else this.#receive(await this.ask({ since: this.sheet.seq }));
      this.state = "online";
    } catch (error) {
      this.#polled = Date.now();
      this.state = ["signed-out", "no-access"].includes(error.message) ? error.message : "offline";
      if (!(error instanceof Trouble)) throw error;
    } finally {
      this.#busy = false;
      this.dispatchEvent(new Event("state"));
      this.#plan();
    }
  }

  ask(query) {
    return this.#fetch(`${this.address}?${new URLSearchParams({ ...query, user: this.user })}`);
  }

  #post(batch) {
    const body = JSON.stringify({ user: this.user, since: this.sheet.seq, edits: batch.map(({ wire }) => wire) });
    // Signing in again changes the token, so it is read each time.
    const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
    const headers = { "Content-Type": "application/json", "X-CSRFToken": token };
    for (const { edit, rests } of batch) for (const one of [edit, ...rests]) this.outbox.update(one, { sent: true });
    return this.#fetch(this.address, { method: "POST", body, headers, keepalive: body.length < KEEPALIVE_CHARS });
  }

  async #fetch(url, options = {}) {
    let response;
    try {
      response = await fetch(url, { ...options, redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) });
      if (response.ok) return await response.json();
    } catch {
      throw new Trouble("offline");
    }
    const { status, type } = response;
    if (type === "opaqueredirect" || status === 401 || status === 403) throw new Trouble("signed-out");
    throw new Trouble(status === 404 ? "no-access" : status > 501 || status === 429 ? "offline" : "server-error");
  }

  // The page is closing. Whatever does not arrive is sent when it is next opened.
  flush() {
    const batch = this.#batch(BATCH);
    if (batch.length && this.state === "online") this.#post(batch).catch(() => {});
  }

  // The edits that can go now, each with its form on the wire and the cell edits that a new row `rests` on.
  #batch(size) {
    const { sheet } = this;
    const [batch, stopped, placed] = [[], new Set(), new Set()];
    for (const edit of this.outbox.edits) {
      const place = `${edit.row}/${edit.column ?? ""}`;
      if (stopped.has(edit.row) || stopped.has(place) || batch.some(({ rests }) => rests.includes(edit))) continue;
      if (edit.op === "add" && (edit.failure || sheet.missing(edit.row).length)) stopped.add(edit.row);
      else if (edit.failure) stopped.add(edit.column ? place : null);
      else if (edit.op === "add" && this.#waitsForItsLead(edit, placed)) stopped.add(edit.row);
      else if (batch.push(this.#wire(edit, placed)) === size) break;
    }
    return batch;
  }

  #waitsForItsLead({ marks }, placed) {
    return marks.under && this.sheet.pending(marks.under, "add") && !placed.has(marks.under);
  }

  #wire(edit, placed) {
    const { sheet } = this;
    const { failure, sent, stalled, n, page, ...wire } = edit;
    let rests = [];
    if (edit.op === "add" || edit.op === "move") {
      const above = sheet.order.slice(0, Math.max(0, sheet.order.indexOf(edit.row)));
      wire.after = above.findLast((row) => placed.has(row) || !sheet.placing(row)) ?? null;
      placed.add(edit.row);
    }
    if (edit.op === "add") {
      if (!sheet.rows.has(edit.marks.under) && !placed.has(edit.marks.under)) wire.marks = { ...edit.marks, under: undefined };
      rests = sheet.columns.flatMap(({ key, required }) => (required ? sheet.sets(edit.row, key).slice(0, 1) : []));
      wire.cells = Object.fromEntries(rests.map(({ column, text }) => [column, text]));
    }
    return { edit, wire, rests };
  }

  async #send(batch) {
    const settled = batch.filter(({ edit }) => this.outbox.isSettled(edit));
    if (settled.length) {
      const answer = await this.ask({ since: this.sheet.seq });
      settled.forEach(({ edit }) => this.outbox.drop(edit));
      return this.#receive({ rows: [], ...answer });
    }
    const unsure = new Set(batch.flatMap(({ edit, rests }) => [edit, ...rests]).filter((edit) => edit.sent));
    let answer;
    try {
      answer = await this.#post(batch);
    } catch (error) {
      for (const { edit } of batch) if (this.outbox.edits.has(edit)) this.outbox.update(edit, { stalled: true });
      // One edit that the server cannot take must not hold up the others for ever.
      if (error.message !== "server-error" || ++this.#errors <= TRIES_ON_SERVER_ERROR) throw error;
      answer = { seq: this.sheet.seq, rows: [], results: { [batch[0].edit.id]: { outcome: "error" } } };
    }
    this.#errors = 0;
    for (const { edit, rests } of batch) {
      const result = answer.results[edit.id];
      if (result?.outcome === "saved") this.#confirm(edit, rests);
      else if (!this.outbox.edits.has(edit)) continue;
      else if (result) this.#fail(edit, rests, result);
      else this.outbox.update(edit, { sent: unsure.has(edit) });
    }
    this.#receive(answer);
  }

  #confirm(edit, rests) {
    for (const one of [edit, ...rests]) {
      this.outbox.drop(one);
      if (one.op === "set") this.dispatchEvent(new CustomEvent("saved", { detail: one }));
    }
  }

  // Later text for the same cell joins the failed edit, so that there is one thing to decide.
  #fail(edit, rests, failure) {
    for (const first of [edit, ...rests]) {
      const later = first.op === "set" ? this.sheet.sets(first.row, first.column).filter((e) => e.n > first.n) : [];
      const text = later.at(-1)?.text ?? first.text;
      const retyped = later.length && ["refused", "held"].includes(failure.outcome);
      this.outbox.update(first, { sent: false, text, failure: first === edit && !retyped ? failure : null });
      later.forEach((one) => this.outbox.drop(one));
    }
  }

  #receive(answer) {
    const { sheet } = this;
    this.#polled = Date.now();
    sheet.seq = answer.seq;
    if (!answer.rows) return;
    if (answer.redraw) this.#loading = { last: null, unseen: new Set(sheet.rows.keys()) };
    sheet.columns = answer.columns ?? sheet.columns;
    this.#take(answer.rows, answer.gone);
    if (answer.summary) this.dispatchEvent(new CustomEvent("summary", { detail: answer.summary }));
    sheet.changed();
  }

  #take(rows, gone) {
    this.sheet.take(rows, gone);
    for (const { id } of rows) this.#loading?.unseen.delete(id);
  }

  async #load() {
    const { last, unseen } = this.#loading;
    const { rows, more } = await this.ask(last ? { position: last.position, after: last.id } : {});
    this.#take(rows);
    this.#loading = more ? { last: rows.at(-1), unseen } : null;
    if (!more) {
      this.sheet.take([], unseen);
      this.sheet.complete = true;
    }
    this.sheet.changed();
  }
}
