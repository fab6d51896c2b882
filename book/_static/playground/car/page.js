// The car playground's Page. This is the last script of book/drive.md, and it starts the rest.
"use strict";

class CarPage extends Page {
  static HOME = {
    name: "the paper's setting",
    setup: {
      task: { dynamics: "paper", start: "fixed", bins: 20 },
      learner: { eta: 0.01, alpha: 1, gamma: 0, policy: "softmax" },
    },
  };

  static MARKUP = `
    <div class="panels">
      <div class="panel">
        <div class="scene">
          <span class="progress-text" data-part="progress"></span>
          <svg class="hill" data-part="hill" role="img" aria-label="The agent's car on the hill."></svg>
          <svg class="plane" data-part="plane" role="img"
            aria-label="The plane of position and velocity, with the agent's glow and its learned pushes."></svg>
        </div>
        <p class="hint legend">
          <span class="left">push left</span> <span class="coast">coast</span>
          <span class="right">push right</span> <span class="lit">glow</span>
        </p>
        <p class="hint choosing">Choose a cell of the grid.</p>
        ${Controls.PLAYER}
      </div>
      ${Inspector.MARKUP}
      <div class="settings">
        ${Controls.typedSlider("eta")}
        ${Controls.typedSlider("alpha")}
        ${Controls.typedSlider("gamma")}
        ${Controls.slider("bins")}
        ${Controls.POLICY}
        ${Controls.choice("start", "start", { fixed: "fixed", random: "random" })}
        ${Controls.choice("car", "car", { paper: "paper's", textbook: "textbook's" })}
      </div>
      ${Results.MARKUP}
    </div>`;

  constructor(session) {
    const { MARKUP: markup, HOME: home } = CarPage;
    super({ name: "car", markup, session, link: CarLink, home, speed: 100, rest: 50 });
    const hill = new Hill(this.ui.hill);
    this.plumb = Svg.add(this.ui.hill, "path", { class: "plumb" });
    this.car = hill.addCar("learner");
    this.grid = new Plane(this.ui.plane);
    // The agent changes cars with the reader only if it has nothing to lose.
    this.race = new Race((dynamics) => {
      this.address.note();
      if (session.kind || dynamics === session.task.dynamics) return session.changed("curves");
      session.keepCurves();
      session.changeTask({ dynamics });
    });
    const watchView = (entries) => (this.inView = entries.at(-1).isIntersecting);
    new IntersectionObserver(watchView).observe(this.root);
    this.connectSlider("bins", (bins) => session.changeTask({ bins }));
    for (const start of ["fixed", "random"]) {
      this.connectChoice(start, () => session.changeTask({ start }));
    }
    for (const dynamics of ["paper", "textbook"]) {
      this.connectChoice(dynamics, () => session.changeTask({ dynamics }));
    }
  }

  // A link describes the agent, which is too far down the page to be seen on arrival.
  linkFollowed() {
    this.root.scrollIntoView({ behavior: "instant" });
  }

  // A link holds only the agent's car, and the game may have the other.
  get choices() {
    return { gameCar: this.race.dynamics };
  }

  restoreChoices({ gameCar }) {
    if (gameCar && !this.race.underWay) this.race.useCar(gameCar);
  }

  inspectorChanged() {
    super.inspectorChanged();
    const { open } = this.inspector;
    this.ui.plane.setAttribute("role", open ? "application" : "img");
    if (open) this.ui.plane.setAttribute("tabindex", 0);
    else this.ui.plane.removeAttribute("tabindex");
  }

  nameOf({ task }) {
    return `The ${task.dynamics}'s car, ${task.bins} × ${task.bins}, ${task.start} start`;
  }

  showWorld() {
    const { dynamics, start, bins } = this.session.task;
    this.ui[dynamics].checked = this.ui[start].checked = true;
    Controls.showSlider(this.ui, "bins", bins);
    this.grid.showBins(bins);
    // Likewise, the reader changes cars with the agent only between drives.
    if (dynamics !== this.agentsCar && !this.race.underWay) this.race.useCar(dynamics);
    this.agentsCar = dynamics;
  }

  drawAgent() {
    const { agent, trail, push } = this.session;
    const { x } = agent.state;
    this.car.show(x, push);
    this.plumb.setAttribute("d", `M${Hill.across(x)},${Hill.up(Car.height(x))}V${Hill.HEIGHT}`);
    this.grid.showAgent(agent, trail);
  }

  showCurves() {
    super.showCurves();
    this.race.showAgentScore(this.session);
  }

  // The agent waits until the reader has scrolled down to it, so that they see it begin.
  walk(seconds) {
    if (this.inView) super.walk(seconds);
  }

  python() {
    const { task, learner, plan } = this.session;
    const start = task.start === "fixed" ? `(${Car.START.x}, ${Car.START.v})` : '"random"';
    const car = `ps.MountainCar(start=${start}, bins=${task.bins}, dynamics="${task.dynamics}")`;
    return asPython("car", car, learner, plan);
  }

  floor() {
    const { start, dynamics } = this.session.task;
    if (start === "fixed") {
      const { steps } = Drive.perfect(dynamics);
      return { steps, label: `perfect driver: ${steps}` };
    }
    const steps = Drive.BEST_KNOWN_MEAN[dynamics];
    return { steps, label: `best known driver: ${steps}` };
  }

  curveNames() {
    return { fresh: `Mean of ${this.session.plan.agents} agents` };
  }

  differences(setup) {
    const { dynamics, start, bins } = setup.task;
    const phrases = {
      dynamics: `the ${dynamics}'s car`,
      start: `the ${start} start`,
      bins: `${bins} × ${bins} bins`,
    };
    const changed = Object.keys(phrases).filter(
      (name) => setup.task[name] !== this.session.task[name],
    );
    return [...changed.map((name) => phrases[name]), ...super.differences(setup)];
  }

  trouble() {
    const { fresh } = this.session.populations;
    const { results } = this;
    if (!fresh.done || !results.mostlyStopped(fresh)) return "";
    return `Most agents do not reach the flag within ${results.capInWords}${results.earlyEnd(fresh)}.`;
  }
}

const playground = new CarSession();
const carPage = new CarPage(playground);
carPage.start();
