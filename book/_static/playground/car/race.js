// The game in which the reader drives, against the perfect driver's ghost.
"use strict";

class Race {
  static CAP = 10000;
  // When the text's buttons hold "right" for the reader, they do so at this pace and this long.
  static DEMONSTRATION = { pace: 90, cap: 1000 };

  static MARKUP = `
    <dl class="scores">
      <div><dt>Steps</dt><dd data-part="steps"></dd></div>
      <div class="yours"><dt>Your best</dt><dd data-part="yourBest"></dd></div>
      <div class="ghost"><dt>Perfect driver</dt><dd data-part="perfectBest"></dd></div>
      <div class="learner"><dt data-part="agentName"></dt><dd data-part="agentBest"></dd></div>
    </dl>
    <div class="panels">
      <div class="panel" data-part="cockpit">
        <svg class="hill" data-part="road" tabindex="0" role="application"
          aria-label="Your car. The left and right arrow keys push it, and R starts again."></svg>
        <p class="commentary" data-part="commentary" role="status"></p>
        <div class="line pedals">
          <button type="button" data-pedal="-1" aria-label="Push left">◀&#xFE0E; Left</button>
          <button type="button" data-pedal="0" data-part="coast">Coast</button>
          <button type="button" data-pedal="1" aria-label="Push right">Right ▶&#xFE0E;</button>
          <button type="button" data-part="again">Restart</button>
        </div>
      </div>
      <div class="panel gauge">
        <svg class="chart" data-part="energy" role="img"
          aria-label="The car's energy at each step, beside the energy that its engine has supplied."></svg>
        <ul class="key">
          <li class="energy"><span>The car's energy</span></li>
          <li class="supplied"><span>What the engine has supplied</span></li>
        </ul>
      </div>
      <div class="settings" data-part="raceSettings">
        ${Controls.choice("race-car", "car", { paperRace: "paper's", textbookRace: "textbook's" })}
        ${Controls.slider("pace")}
        <div class="line">
          <label><input type="checkbox" data-part="withGhost" checked> Ghost</label>
          <label><input type="checkbox" data-part="singleSteps"> Single steps</label>
        </div>
      </div>
    </div>`;

  // When the reader chooses a car here, the race calls `carChosen(dynamics)`.
  constructor(carChosen) {
    this.root = document.getElementById("live-race");
    this.ui = Controls.build(this.root, Race.MARKUP);
    this.carChosen = carChosen;
    this.scores = new Store("best");
    this.pace = 15;
    this.frame = null;

    const { ui } = this;
    const hill = new Hill(ui.road);
    this.level = Svg.add(ui.road, "path", { class: "level" });
    this.ghostCar = hill.addCar("ghost");
    this.yourCar = hill.addCar("yours");
    this.pedals = new Pedals(ui.cockpit, {
      pressed: (push, isRepeat) => this.press(push, isRepeat),
      left: () => this.interrupt(),
    });
    ui.singleSteps.checked = Controls.prefersStillness();
    this.connectControls();
    this.connectSuggestions();
  }

  connectControls() {
    const { ui } = this;
    ui.again.onclick = () => this.restart();
    ui.cockpit.addEventListener("keydown", (event) => {
      if (event.key.toLowerCase() === "r" && !event.ctrlKey && !event.metaKey) this.restart();
    });
    ui.cockpit.addEventListener("focusin", () => this.show());
    ui.paperRace.onchange = () => this.chooseCar("paper");
    ui.textbookRace.onchange = () => this.chooseCar("textbook");
    // After a click on a setting, the arrow keys should drive, and not change the setting again.
    // A label focuses its control only after the click. A click from the keyboard has no detail.
    ui.raceSettings.onclick = ({ detail }) => {
      if (detail) setTimeout(() => ui.road.focus({ preventScroll: true }));
    };
    addEventListener("storage", () => this.show());
    ui.withGhost.onchange = () => this.show();
    ui.singleSteps.onchange = () => this.interrupt();
    ui.pace.oninput = () => {
      this.pace = Controls.sliderValue(ui, "pace");
      Controls.showSlider(ui, "pace", this.pace);
    };
    Controls.showSlider(ui, "pace", this.pace);
    new ResizeObserver(() => this.show()).observe(ui.energy);
  }

  connectSuggestions() {
    for (const span of document.querySelectorAll("[data-hold-right]")) {
      const demonstrate = () => this.holdRight(span.dataset.holdRight);
      span.replaceChildren(Controls.suggestion(span.textContent, demonstrate));
    }
  }

  chooseCar(dynamics) {
    this.useCar(dynamics);
    this.carChosen(dynamics);
  }

  useCar(dynamics) {
    if (dynamics === this.dynamics) return;
    this.dynamics = dynamics;
    this.perfect = Drive.perfect(dynamics);
    this.ui[`${dynamics}Race`].checked = true;
    this.restart();
  }

  restart() {
    this.drive = new Drive(this.dynamics);
    this.demonstrating = false;
    this.pause();
  }

  get over() {
    const cap = this.demonstrating ? Race.DEMONSTRATION.cap : Race.CAP;
    return this.drive.arrived || this.drive.steps >= cap;
  }

  // Whether the reader is in the middle of a drive.
  get underWay() {
    return this.drive?.steps > 0 && !this.over && !this.demonstrating;
  }

  // The reader's fewest steps on this car, in any visit.
  get best() {
    const steps = this.scores.get(this.dynamics);
    return Number.isInteger(steps) ? steps : Infinity;
  }

  // A fresh press takes over from a demonstration. The reader's own result stays until Restart,
  // since nobody can stop pushing at the very step that reaches the flag.
  press(push, isRepeat) {
    if (this.demonstrating && isRepeat) return;
    if (this.demonstrating) this.restart();
    if (this.running || this.over) return;
    const singleSteps = this.ui.singleSteps.checked;
    if (isRepeat && !singleSteps) return;
    this.step(push);
    if (singleSteps || this.over) this.show();
    else this.run();
  }

  // Push right and nothing else. A reader who asks for reduced motion gets the result at once.
  holdRight(dynamics) {
    if (dynamics !== this.dynamics) this.chooseCar(dynamics);
    this.ui.road.focus({ preventScroll: true });
    this.root.scrollIntoView();
    this.restart();
    this.demonstrating = true;
    if (!Controls.prefersStillness()) return this.run();
    while (!this.over) this.step(+1);
    this.show();
  }

  step(push) {
    const { drive } = this;
    drive.step(push);
    if (!drive.arrived || this.demonstrating) return;
    this.isRecord = drive.steps < this.best;
    if (this.isRecord) this.scores.set(this.dynamics, drive.steps);
  }

  get running() {
    return this.frame !== null;
  }

  run() {
    let lastFrame = null;
    const advance = (now) => {
      const pace = this.demonstrating ? Race.DEMONSTRATION.pace : this.pace;
      this.stepsOwed += (Math.min(now - (lastFrame ?? now), 100) / 1000) * pace;
      lastFrame = now;
      for (; this.stepsOwed >= 1 && !this.over; this.stepsOwed--) this.step(this.push);
      if (this.over) return this.pause();
      this.frame = requestAnimationFrame(advance);
      this.show();
    };
    this.frame = requestAnimationFrame(advance);
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.stepsOwed = 0;
    this.show();
  }

  // The reader's own drive waits while they are away from the pedals. A demonstration goes on.
  interrupt() {
    if (this.demonstrating) this.show();
    else this.pause();
  }

  get push() {
    return this.demonstrating ? +1 : this.pedals.push;
  }

  // Between two steps a car rolls on at its velocity, so that a slow pace still looks smooth.
  positionOf({ x, v }) {
    if (x >= Car.X_GOAL) return x;
    return Math.min(Math.max(x + v * this.stepsOwed, Car.X_MIN), Car.X_GOAL);
  }

  show() {
    const { ui, drive, perfect } = this;
    const ghostStep = Math.min(drive.steps, perfect.steps);
    const ghostPush = drive.steps < perfect.steps ? perfect.pushes[ghostStep] : 0;
    this.yourCar.show(this.positionOf(drive.state), this.running ? this.push : drive.pushes.at(-1));
    this.ghostCar.show(this.positionOf(perfect.states[ghostStep]), ghostPush);
    this.ghostCar.node.style.display = ui.withGhost.checked && !this.demonstrating ? "" : "none";
    this.level.setAttribute("d", `M0,${Hill.up(drive.energy.at(-1))}H${Hill.WIDTH}`);
    ui.road.classList.toggle("arrived", drive.arrived);
    ui.cockpit.classList.toggle("over", this.over && !this.demonstrating);
    showEnergy(ui.energy, drive);
    ui.coast.hidden = !ui.singleSteps.checked;
    ui.pace.disabled = ui.singleSteps.checked;
    Controls.say(ui.steps, Race.score(drive.steps));
    Controls.say(ui.yourBest, Race.score(this.best));
    Controls.say(ui.perfectBest, Race.score(perfect.steps));
    Controls.say(ui.commentary, this.commentary());
  }

  // Show the score to beat from the CarSession further down the page. Steps from a random start
  // or on the other car cannot be compared with the reader's.
  showAgentScore({ task, typicalBest }) {
    const other = task.dynamics !== this.dynamics ? "car" : task.start !== "fixed" ? "start" : null;
    const score = typicalBest === null ? "…" : Race.score(typicalBest);
    Controls.say(this.ui.agentName, other ? `PS (other ${other})` : "PS agent's best");
    Controls.say(this.ui.agentBest, other ? "–" : score);
  }

  static score(steps) {
    return steps === Infinity ? "–" : Words.count(steps);
  }

  commentary() {
    const { drive, ui } = this;
    const steps = Words.count(drive.steps);
    if (this.demonstrating) {
      if (drive.arrived) return `Holding right, the car arrived after ${steps} steps.`;
      return this.over ? `After ${steps} steps it is still in the valley.` : "Holding right…";
    }
    if (drive.arrived) {
      const behind = drive.steps - this.perfect.steps;
      if (this.scores.unsaved.size) {
        return `${steps} steps. This browser will forget your best when you leave the page.`;
      }
      if (behind === 0) return `${steps} steps: a perfect drive! Nobody can beat that.`;
      return `${this.isRecord ? "Your best yet! " : ""}${steps} steps, ${Words.count(behind)} behind the perfect driver.`;
    }
    if (this.over) return `The drive ends after ${steps} steps. Press Restart.`;
    if (this.running) return "Swing back and forth to gain energy.";
    if (Controls.isTouchScreen()) {
      if (ui.singleSteps.checked) return "Each tap on a button is one step.";
      return drive.steps > 0 ? "Paused. Hold a button to go on." : "Hold Left or Right to start.";
    }
    const hasFocus = ui.cockpit.matches(":focus-within");
    if (ui.singleSteps.checked) {
      return hasFocus
        ? "Each press of ←, → or ↓ (coast) is one step."
        : "Press a button for one step, or click the hill for keys.";
    }
    if (drive.steps > 0)
      return hasFocus ? "Paused. Push to go on." : "Paused. Click the hill or a button to go on.";
    return hasFocus
      ? "Hold ← or → to start. R starts again."
      : "Hold a button, or click the hill and hold ← or →.";
  }
}
