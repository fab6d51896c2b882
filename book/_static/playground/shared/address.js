// Keeps the page's address and its set-up in step. Each entry of the browser's history also notes
// which piece of work it showed and the page's other choices, so that a reload or Back returns to them.
"use strict";

class Address {
  // `home` is the { setup, name } that a plain address shows.
  constructor(page, home) {
    const { ui, session, link, shelf } = page;
    Object.assign(this, { page, home, ui, session, link, shelf });
    addEventListener("hashchange", () => this.read());
  }

  get text() {
    return this.link.write({ ...this.session.setup, inspect: this.page.inspector.field });
  }

  get notes() {
    return { work: this.shelf.id, ...this.page.choices };
  }

  write() {
    clearTimeout(this.timer);
    history.replaceState(this.notes, "", `#${this.text}`);
  }

  // Browsers limit how often a page may rewrite its address, so a stream of changes is written once.
  writeSoon() {
    clearTimeout(this.timer);
    this.note();
    const { href } = location;
    this.timer = setTimeout(() => {
      // If the reader has just followed a link, "hashchange" is still to come and must find it.
      if (location.href === href) this.write();
      this.shelf.save();
    }, 300);
  }

  note() {
    if (JSON.stringify(history.state) === JSON.stringify(this.notes)) return;
    // Safari throws once the limit is reached. The next write then makes up for it.
    Store.attempt(() => history.replaceState(this.notes, ""));
  }

  read() {
    const { session, link, home, shelf } = this;
    const text = location.hash.slice(1);
    const { work, ...choices } = history.state ?? {};
    const isSetup = Boolean(text) && !document.getElementById(text);
    if (session.agent && (!isSetup || work === shelf.id)) {
      // The reader has only moved within the page. Put the set-up back into the address.
      return isSetup || this.text !== link.write(home.setup) ? this.write() : this.note();
    }
    const resumed = Boolean(work) && shelf.bringBack(work);
    const readable = resumed || this.load(isSetup ? text : link.write(home.setup));
    this.page.restoreChoices(choices);
    this.note();
    if (isSetup && !resumed) this.page.linkFollowed();
    if (isSetup && readable) this.inspect(new URLSearchParams(text).get("inspect"));
    // The address stays as it came, until the reader changes something.
    if (!resumed || !isSetup) clearTimeout(this.timer);
  }

  // Load a link's set-up, or else the home one. Returns whether the link could be read.
  load(text) {
    const { session, link, home } = this;
    // A link always shows the same agent, whatever the page has shown before.
    session.agentsShown = 0;
    try {
      session.load(link.read(text));
      return true;
    } catch (error) {
      if (!(error instanceof Link.Unreadable)) throw error;
      session.load(home.setup);
      const problem = `This link cannot be read: ${error.message}. Here is ${home.name} instead.`;
      Controls.say(this.ui.linkProblem, problem);
      return false;
    }
  }

  // A link that asks for the numbers starts paused, so that every reader sees the same ones.
  inspect(field) {
    if (field === null) return;
    this.page.play(false);
    const { inspector } = this.page;
    if (inspector.openAt(field)) return inspector.scrollIntoView();
    const problem = `This link asks for the cell ${Words.quote(field)}, which does not exist. The table follows the agent instead.`;
    Controls.say(this.ui.linkProblem, problem);
  }
}
