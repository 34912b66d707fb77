// Edits that the server has not confirmed, in order. Each has its own key in the browser's storage, so that two
// tabs never overwrite each other's. Both may send one: the server writes it once.

// `crypto.randomUUID` is missing on a plain-HTTP intranet address.
export function newId() {
  const digit = (c) => (c ^ (crypto.getRandomValues(new Uint8Array(1))[0] & (15 >> (c / 4)))).toString(16);
  return "10000000-1000-4000-8000-100000000000".replace(/[018]/g, digit);
}

const prefixOf = (user, address) => `hazardlog:grid:${user}:${address}`;

export function storedEdits(user, address = "") {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(prefixOf(user, address)));
    return keys.map((key) => JSON.parse(localStorage.getItem(key))).sort((a, b) => a.n - b.n);
  } catch {
    return [];
  }
}

export class Outbox {
  edits = new Set();
  unstored = new Set();
  #byRow = new Map();
  #last = 0;
  #settled = new Set();

  constructor(user, address) {
    this.prefix = prefixOf(user, address);
    for (const edit of storedEdits(user, address)) {
      this.#hold(edit);
      this.#last = edit.n;
    }
    addEventListener("storage", ({ key, newValue }) => {
      if (key?.startsWith(this.prefix) && newValue === null) this.#settled.add(key.slice(this.prefix.length));
    });
  }

  #hold(edit) {
    this.edits.add(edit);
    this.#byRow.set(edit.row, [...this.of(edit.row), edit]);
  }

  stamp(values) {
    this.#last = Math.max(this.#last + 1, Date.now() * 1000);
    return { ...values, id: newId(), n: this.#last, page: location.pathname };
  }

  of(row) {
    return this.#byRow.get(row) ?? [];
  }

  add(values) {
    const edit = this.stamp(values);
    this.#hold(edit);
    this.store(edit);
    return edit;
  }

  store(edit) {
    try {
      localStorage.setItem(this.prefix + edit.id, JSON.stringify(edit));
      this.unstored.delete(edit.id);
    } catch {
      this.unstored.add(edit.id);
    }
  }

  update(edit, values) {
    this.store(Object.assign(edit, values));
  }

  // Another tab has sent or discarded it.
  isSettled(edit) {
    return this.#settled.has(edit.id);
  }

  unstore(edit) {
    if (!this.unstored.delete(edit.id)) localStorage.removeItem(this.prefix + edit.id);
  }

  drop(edit) {
    this.edits.delete(edit);
    this.#byRow.set(edit.row, this.of(edit.row).filter((other) => other !== edit));
    this.unstore(edit);
  }
}
