// Values that outlive the page, in the browser's own storage. Nothing leaves the reader's machine.
"use strict";

class Store {
  // Each value has a key of its own under `name`, so that two tabs do not overwrite each other.
  constructor(name) {
    this.prefix = `pslib-playground-1/${name}/`;
    // A browser may refuse its storage, or have no room. Such values last as long as the page.
    this.unsaved = new Map();
  }

  keys() {
    const stored = Store.attempt(() => Object.keys(localStorage)) ?? [];
    const ours = stored.filter((key) => key.startsWith(this.prefix));
    const keys = ours.map((key) => key.slice(this.prefix.length));
    return [...new Set([...keys, ...this.unsaved.keys()])];
  }

  get(key) {
    return this.unsaved.has(key) ? JSON.parse(this.unsaved.get(key)) : this.stored(key);
  }

  // The value that a later visit would find.
  stored(key) {
    return Store.attempt(() => JSON.parse(localStorage.getItem(this.prefix + key)));
  }

  set(key, value) {
    this.hold(key, value);
    this.flush(key);
  }

  // Keep a value in the page alone, until it is flushed.
  hold(key, value) {
    const asList = (_, part) => (ArrayBuffer.isView(part) ? [...part] : part);
    this.unsaved.set(key, JSON.stringify(value, asList));
  }

  // Try to move a value from the page to the storage. Returns whether it is there now.
  flush(key) {
    if (!this.unsaved.has(key)) return true;
    try {
      localStorage.setItem(this.prefix + key, this.unsaved.get(key));
    } catch {
      return false;
    }
    this.unsaved.delete(key);
    return true;
  }

  // Take a value out of the storage, and keep it in the page.
  withdraw(key) {
    const value = this.get(key);
    this.delete(key);
    this.hold(key, value);
  }

  delete(key) {
    this.unsaved.delete(key);
    Store.attempt(() => localStorage.removeItem(this.prefix + key));
  }

  // The result of `action`, or null if the storage is closed or holds something unreadable.
  static attempt(action) {
    try {
      return action();
    } catch {
      return null;
    }
  }
}
