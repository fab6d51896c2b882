// What both playgrounds do alike: a Page joins the controls to a Session, animates the agent, and
// tells its Results, Inspector, Shelf and Address when there is something new.
//
// The files in shared/ serve both pages, and those in maze/ and car/ add a world, its pictures and
// its links. All are classic scripts, as browsers refuse modules and workers in a page from a disk.
//
// MazePage and CarPage extend Page. Each supplies `showWorld()`, `drawAgent()`, `python()`,
// `nameOf(setup)`, `floor()`, `curveNames()` and `trouble()`, and the `grid` for the Inspector.
"use strict";

class Page {
  static SYMBOLS = { eta: "η", alpha: "α′", gamma: "γ" };

  // `link` reads and writes set-ups, and `home` is the { setup, name } that a plain address shows.
  // The agent takes `speed` steps a second, and waits at the goal for the time of `rest` steps.
  // The reader's work is stored under `name`.
  constructor({ name, markup, session, link, home, speed, rest }) {
    Object.assign(this, { session, link, speed, rest });
    this.root = document.getElementById("live-playground");
    this.ui = Controls.build(this.root, Controls.HEADER + markup + Controls.SHARING + Shelf.MARKUP);
    this.results = new Results(this.ui, session);
    this.shelf = new Shelf(this, name);
    this.address = new Address(this, home);
    this.stale = new Set(); // The next frame draws these parts again.
    this.frame = null;
    this.lastFrame = 0;
    this.stepsOwed = 0;
    this.playing = false;
  }

  start() {
    this.inspector = new Inspector(this, this.grid);
    this.session.changed = (what) => {
      this.stale.add(what);
      // The set-up cannot wait for a frame, as the maze editor reads the maze from its picture.
      if (what === "setup") this.showSetup();
      this.requestFrame();
    };
    this.connectPlayer();
    this.connectLearner();
    this.connectSharing();
    this.connectSuggestions();
    this.play(!Controls.prefersStillness());
    this.address.read();
  }

  // A page may act when the reader has come by a link.
  linkFollowed() {}

  // A page may have choices that no link holds, and that a reload or Back must not change.
  get choices() {
    return {};
  }

  restoreChoices() {}

  inspectorChanged() {
    this.address.writeSoon();
  }

  // Animation

  requestFrame() {
    this.frame ??= requestAnimationFrame((now) => {
      const { stale } = this;
      if (this.playing) this.walk(Math.min(now - this.lastFrame, 100) / 1000);
      if (stale.has("setup") || stale.has("agent")) this.showAgent();
      if (stale.has("setup") || stale.has("curves")) this.showCurves();
      stale.clear();
      this.frame = null;
      this.lastFrame = now;
      if (this.playing) this.requestFrame();
    });
  }

  walk(seconds) {
    const { session, speed } = this;
    if (!session.ready) return;
    for (this.stepsOwed += seconds * speed; this.stepsOwed >= 1; this.stepsOwed--) {
      session.step();
      if (session.agent.arrived) this.stepsOwed -= Math.min(this.rest, speed);
    }
  }

  play(on) {
    this.playing = on;
    this.stepsOwed = 0;
    this.ui.play.textContent = on ? "Pause" : "Play";
    this.stale.add("agent");
    this.requestFrame();
  }

  // Showing the session

  showSetup() {
    const { ui } = this;
    const { setup, learner } = this.session;
    this.showWorld();
    for (const name of Object.keys(Page.SYMBOLS)) {
      // What the reader is typing, or has yet to correct, stays until its own setting changes.
      if (learner[name] === this.learnerShown?.[name]) continue;
      Controls.showSlider(ui, name, learner[name]);
      Controls.say(ui[`${name}Problem`], "");
    }
    this.learnerShown = learner;
    ui[learner.policy].checked = true;
    ui.alpha.disabled = ui.alphaValue.disabled = learner.policy === "basic";
    ui.python.textContent = this.python();
    for (const button of ui.guide.querySelectorAll("button")) {
      button.setAttribute("aria-pressed", button.value === this.link.write(setup));
    }
    Controls.say(ui.linkProblem, "");
    ui.copied.textContent = "";
    this.root.setAttribute("data-busy", "");
    this.address.writeSoon();
  }

  showAgent() {
    this.drawAgent();
    this.inspector.show();
    Controls.say(this.ui.progress, this.progress());
  }

  progress() {
    const { agent, finishedTrials, choosing } = this.session;
    if (choosing) return "Finding a typical agent…";
    const trial = agent.finished ? finishedTrials : finishedTrials + 1;
    return `Trial ${Words.count(trial)}, step ${Words.count(agent.steps)}`;
  }

  // A set-up in words, with every setting of its learner.
  title(setup) {
    const { learner } = setup;
    const numbers = Object.keys(Page.SYMBOLS).map((name) => Page.phrase(learner, name));
    return [this.nameOf(setup), ...numbers, learner.policy].join(", ");
  }

  // The settings of an earlier set-up that differ from the present ones, as a list of phrases.
  differences({ learner }) {
    return Object.keys(learner)
      .filter((name) => learner[name] !== this.session.learner[name])
      .map((name) => Page.phrase(learner, name));
  }

  static phrase(learner, name) {
    if (name === "policy") return `the ${learner.policy} policy`;
    return `${Page.SYMBOLS[name]} = ${learner[name]}`;
  }

  showCurves() {
    const { populations, earlier, working } = this.session;
    const difference = earlier && this.differences(earlier.setup).join(", ");
    const curves = [];
    for (const [kind, population] of Object.entries(populations)) {
      curves.push({ population, style: kind, name: this.curveNames()[kind] });
      if (!difference) continue;
      const name = `with ${difference}`;
      curves.push({ population: earlier.populations[kind], style: `${kind} earlier`, name });
    }
    this.results.show(curves, this.floor());
    const notices = [this.trouble(), this.results.capWarning(curves)];
    Controls.say(this.ui.trouble, notices.join(" ").trim());
    this.root.toggleAttribute("data-busy", working);
  }

  // The controls

  connectPlayer() {
    const { ui, session } = this;
    ui.play.onclick = () => this.play(!this.playing);
    ui.step.onclick = () => {
      this.play(false);
      session.step();
    };
    ui.skip.onclick = () => session.skip(10);
    for (const button of [ui.play, ui.step, ui.skip, ui.toReward]) {
      button.addEventListener("click", () => {
        session.handled = true;
        this.shelf.save(); // If there is no room, the reader must hear of it before they leave.
      });
    }
    ui.forget.onclick = () => session.forget();
    ui.speed.oninput = () => {
      this.speed = Controls.sliderValue(ui, "speed");
      this.stepsOwed = 0;
      Controls.showSlider(ui, "speed", this.speed);
    };
    Controls.showSlider(ui, "speed", this.speed);
  }

  connectLearner() {
    for (const name of Object.keys(Page.SYMBOLS)) {
      this.connectSlider(name, (value) => this.session.tune({ [name]: value }));
      this.connectBox(name);
    }
    for (const policy of ["softmax", "basic"]) {
      this.connectChoice(policy, () => this.session.tune({ policy }));
    }
  }

  // The curves from before the whole drag are kept for comparison, and not those from each stop.
  connectSlider(name, apply) {
    const slider = this.ui[name];
    let dragging = false;
    slider.oninput = () => {
      if (!dragging) this.session.keepCurves();
      dragging = true;
      apply(Controls.sliderValue(this.ui, name));
    };
    slider.onchange = slider.onpointerup = () => (dragging = false);
  }

  connectBox(name) {
    const { ui, session } = this;
    Controls.connectBox(ui[`${name}Value`], ui[`${name}Problem`], (text) => {
      // Many keypads have only a decimal comma. But "1,000" could mean either of two numbers.
      const value = /^[1-9]\d*,\d{3}$/.test(text) ? NaN : Words.decimal(text.replace(",", "."));
      const [symbol, present, highest] = [
        Page.SYMBOLS[name],
        session.learner[name],
        Link.HIGHEST[name],
      ];
      if (!(value <= highest)) {
        return `${symbol} is still ${present}. It must be a number from 0 to ${highest}`;
      }
      if (value === present) return;
      session.keepCurves();
      session.tune({ [name]: value });
    });
  }

  connectChoice(part, apply) {
    this.ui[part].onchange = () => {
      this.session.keepCurves();
      apply();
    };
  }

  connectSharing() {
    const { ui } = this;
    const copy = async (text, otherwise) => {
      try {
        await navigator.clipboard.writeText(text);
        ui.copied.textContent = "Copied.";
      } catch {
        // The clipboard is closed to pages that are served over plain HTTP.
        ui.copied.textContent = otherwise;
      }
    };
    ui.copyLink.onclick = () => {
      this.address.write();
      copy(location.href, "Copy it from the address bar.");
    };
    ui.showPython.onclick = () => {
      ui.copyPython.hidden = ui.python.hidden = !ui.python.hidden;
      ui.showPython.setAttribute("aria-expanded", !ui.python.hidden);
    };
    ui.copyPython.onclick = () => copy(ui.python.textContent, "Select the code and copy it.");
  }

  // Each span of the text that names a set-up, as a link does, becomes a button. The buttons of
  // its experiment follow the reader up to the playground, to spare them the scrolling.
  connectSuggestions() {
    for (const paragraph of document.querySelectorAll("p:has([data-setup])")) {
      const spans = [...paragraph.querySelectorAll("[data-setup]")];
      const title = paragraph.querySelector("strong").cloneNode(true);
      const copies = spans.map(({ textContent, dataset }) => {
        const load = () => {
          this.session.load(this.link.read(dataset.setup));
          if (!Controls.prefersStillness()) this.play(true);
        };
        return Object.assign(Controls.suggestion(textContent, load), { value: dataset.setup });
      });
      spans.forEach((span, i) => {
        const button = Controls.suggestion(span.textContent, () => {
          this.ui.guide.replaceChildren(title, ...copies);
          copies[i].click();
          copies[i].focus({ preventScroll: true });
          this.root.scrollIntoView();
        });
        span.replaceChildren(button);
      });
    }
  }
}
