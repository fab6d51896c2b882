// Keeps what the reader has drawn or trained. Whatever is replaced, or left behind with the page,
// is put aside in a list from which it can be brought back.
//
// A piece of work is a set-up with its agent. The page's address names the one on show, by its `id`.
"use strict";

class Shelf {
  // Each kind has room of its own, so that agents that were only watched never push out a drawing.
  static KINDS = {
    drawn: { label: "Drawn by you", room: 20 },
    trained: { label: "Trained by you", room: 20 },
    watched: { label: "Only watched", room: 10 },
  };

  static MARKUP = `
    <div class="shelf" data-part="shelf" hidden>
      <label class="hint" for="play-aside">Your earlier work</label>
      <div class="line">
        <select id="play-aside" data-part="aside"></select>
        <button type="button" data-part="bringBack">Bring back</button>
        <button type="button" data-part="remove">Remove</button>
      </div>
      <p class="notice" data-part="shelfFull" role="status"></p>
    </div>
    <p class="notice" data-part="storageProblem" role="status"></p>`;

  constructor(page, name) {
    const { ui, session } = page;
    Object.assign(this, { page, ui, session });
    // The agents are large, so the list has a store of its own.
    this.labels = new Store(`${name}/labels`);
    this.agents = new Store(`${name}/agents`);
    this.id = Shelf.newId();

    session.replacing = () => this.putAside();
    ui.bringBack.onclick = () => this.bringBack(ui.aside.value);
    ui.remove.onclick = () => this.removeChosen();
    // A phone may close a hidden page without a word, so save whenever it is hidden.
    document.addEventListener("visibilitychange", () => this.saveUnlessRemoved());
    addEventListener("pagehide", () => this.saveUnlessRemoved());
    addEventListener("storage", () => this.show());
    this.show();
  }

  static newId() {
    return `${Date.now()}-${Math.random().toString(36).slice(2)}`;
  }

  // Store the work on show, if there is any to lose. Returns whether there is.
  save() {
    const { session, page, id } = this;
    const { kind } = session;
    if (kind) {
      const trials = Words.some(session.allTrials, "trial");
      this.labels.hold(id, { kind, trials, time: Date.now(), link: page.link.write(session.setup) });
      this.agents.hold(id, { progress: session.progress, paused: !page.playing });
      const ofKind = this.list().filter((work) => work.kind === kind);
      for (const work of ofKind.slice(Shelf.KINDS[kind].room)) this.remove(work.id);
    } else {
      this.remove(id); // The reader may have undone a drawing that was stored.
    }
    this.flush();
    this.savedAs = kind && id;
    return Boolean(kind);
  }

  // What another tab has removed stays removed, unless the reader works on it again.
  saveUnlessRemoved() {
    const isRemoved = this.savedAs === this.id && !this.labels.get(this.id);
    return !isRemoved && this.save();
  }

  // The work that will not outlast the page as it is now.
  get unsaved() {
    return new Set([...this.labels.unsaved.keys(), ...this.agents.unsaved.keys()]);
  }

  // Store whatever there is room for.
  flush() {
    const waiting = [...this.unsaved].reverse(); // The latest work has the first claim to room.
    for (const id of waiting) this.flushWork(id);
    const warning =
      "This browser is not storing all your work, so some will be lost when you leave the page. " +
      "If its storage is full, remove entries from the list of either playground.";
    Controls.say(this.ui.storageProblem, this.unsaved.size ? warning : "");
    if (waiting.some((id) => id !== this.id && !this.unsaved.has(id))) this.show();
  }

  // A label is never stored beside another agent than the one that it describes. If the agent does
  // not fit, the earlier pair stays. Only a changed drawing is worth more, and is stored alone.
  flushWork(id) {
    const { labels, agents } = this;
    const label = labels.get(id);
    const isNewDrawing = label?.kind === "drawn" && label.link !== labels.stored(id)?.link;
    const agentFits = agents.flush(id);
    if (agentFits ? labels.flush(id) : !isNewDrawing) return;
    agents.withdraw(id);
    labels.flush(id);
  }

  remove(id) {
    this.labels.delete(id);
    this.agents.delete(id);
  }

  removeChosen() {
    const [{ text, value }] = this.ui.aside.selectedOptions;
    if (!confirm(`Remove this for good?\n\n${text}`)) return;
    this.remove(value);
    this.flush();
    this.show();
    this.announce("");
  }

  putAside() {
    const { id, session } = this;
    const saved = this.saveUnlessRemoved();
    this.id = Shelf.newId();
    if (!saved) return;
    // A suggestion's own button brings its agent back, so that one needs no fuss.
    const fuss = !(session.kind === "watched" && session.typical);
    this.show(fuss ? id : undefined);
    if (this.unsaved.has(id)) this.announce("What you had is not stored. See below.");
    else if (fuss) this.announce("What you had is kept in the list below.");
  }

  // Put a piece of work on show again. Returns whether it was there.
  bringBack(id) {
    const { page, session } = this;
    const work = this.list().find((other) => other.id === id);
    if (!work) return false;
    const agent = this.agents.get(id);
    this.announce("");
    // It goes on under a new id, as another tab may still be saving under the old one. Its agent
    // keeps its room in the storage until the work that it replaces has been put aside.
    this.labels.delete(id);
    session.load(work.setup);
    session.resume(work.kind, agent?.progress);
    if (agent?.paused) page.play(false);
    this.agents.delete(id);
    this.save();
    this.show();
    return true;
  }

  // The work that is not on show and can be brought back, the latest first.
  list() {
    const agents = this.agents.keys();
    const read = (id) => {
      // The labels of release 1.4.0 have their trials at the end of a title.
      const { kind, time, link, title, trials = title.split(", ").at(-1) } = this.labels.get(id);
      const setup = this.page.link.read(link);
      return { id, kind, time, setup, trials: agents.includes(id) ? trials : null };
    };
    return this.labels
      .keys()
      .filter((id) => id !== this.id)
      .map((id) => Store.attempt(() => read(id)))
      .filter((work) => work?.kind in Shelf.KINDS && (work.trials || work.kind === "drawn"))
      .sort((a, b) => b.time - a.time);
  }

  describe({ id, time, setup, trials }) {
    const warning = this.unsaved.has(id) ? "Not stored: " : "";
    const title = `${this.page.title(setup)}, ${trials ?? "without its agent"}`;
    return `${warning}${title} (${Words.moment(time)})`;
  }

  show(selected = this.ui.aside.value) {
    const works = this.list();
    const groups = Object.entries(Shelf.KINDS).map(([kind, { label }]) => {
      const group = Controls.element("optgroup", { label });
      for (const work of works.filter((other) => other.kind === kind)) {
        group.append(new Option(this.describe(work), work.id, false, work.id === selected));
      }
      return group;
    });
    this.ui.aside.replaceChildren(...groups.filter((group) => group.children.length));
    this.ui.shelf.hidden = !works.length;
    const full = ["drawn", "trained"].find(
      (kind) => works.filter((work) => work.kind === kind).length >= Shelf.KINDS[kind].room,
    );
    const warning = `“${Shelf.KINDS[full]?.label}” is full, so its oldest entry will make way for the next.`;
    Controls.say(this.ui.shelfFull, full ? warning : "");
  }

  // The news has a place of its own among the controls, so that it covers and moves nothing.
  announce(news) {
    Controls.say(this.ui.shelfNews, news);
  }
}
