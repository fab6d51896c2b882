// The learning curves with their key, which gives their values at the trial that the reader
// chooses, and the words for what the cap has done to them.
"use strict";

class Results {
  static MARKUP = `
    <div class="panel results">
      <svg class="chart" data-part="chart" role="img"
        aria-label="Learning curves: steps to the goal in each trial. The list below gives their values."></svg>
      <ul class="key" data-part="key"></ul>
      <div class="line reading">
        <label>Read the chart at trial ${Controls.box("trial", "numeric", 'placeholder="latest"')}</label>
        <span class="hint">± standard error</span>
      </div>
      <p class="notice" data-part="trialProblem" role="alert"></p>
      <p class="notice" data-part="trouble" role="status"></p>
    </div>`;

  constructor(ui, session) {
    Object.assign(this, { ui, session });
    this.chosen = null; // This is the trial that the reader has typed or clicked on, if any.
    this.hovered = null;
    const { trials } = session.plan;
    Controls.connectBox(ui.trial, ui.trialProblem, (text) => {
      const trial = Words.whole(text);
      if (text && !(1 <= trial && trial <= trials)) {
        return `The trial must be a whole number from 1 to ${trials}`;
      }
      this.choose(text ? trial : null);
    });
    // A finger that starts on the chart may only be scrolling, so a touch counts once it is a tap.
    const trialUnder = (event) => this.trialAt(Svg.pointOf(ui.chart, event).x);
    ui.chart.onclick = (event) => this.choose(trialUnder(event));
    ui.chart.onpointermove = (event) =>
      this.hover(event.pointerType === "mouse" ? trialUnder(event) : null);
    ui.chart.onpointerleave = () => this.hover(null);
    new ResizeObserver(() => session.changed("curves")).observe(ui.chart);
  }

  // The trial at which the curves are read, or null for the latest of each.
  get trial() {
    return this.hovered ?? this.chosen;
  }

  hover(trial) {
    if (trial === this.hovered) return;
    this.hovered = trial;
    this.session.changed("curves");
  }

  choose(trial) {
    this.chosen = trial;
    this.hovered = null;
    Controls.fillBox(this.ui.trial, trial ?? "");
    Controls.say(this.ui.trialProblem, "");
    this.session.changed("curves");
  }

  // `curves` are { population, style, name }, and `floor` is as for showChart.
  show(curves, floor) {
    const { lengths: dots, plan } = this.session;
    const chart = { curves, dots, floor, trials: plan.trials, chosen: this.trial };
    this.trialAt = showChart(this.ui.chart, chart);
    const entries = curves.map(({ population, style, name }) =>
      Results.entry(style, name, this.meanInWords(population)),
    );
    const name = this.session.typical ? "The typical agent on show" : "The agent on show";
    this.ui.key.replaceChildren(...entries, Results.entry("one", name, this.agentInWords()));
  }

  static entry(className, ...texts) {
    const entry = Controls.element("li", { className });
    entry.append(...texts.map((textContent) => Controls.element("span", { textContent })));
    return entry;
  }

  // The trial at which a population's curve is read.
  trialOf(population) {
    return this.trial ?? population.mean.length;
  }

  meanInWords(population) {
    const trial = this.trialOf(population);
    const { mean, error, stopped, done } = population;
    if (!mean[trial - 1]) return done && trial ? `ends before trial ${trial}` : "";
    const capped = stopped[trial - 1] ? `, ${stopped[trial - 1]}\u00a0capped` : "";
    return `${Words.estimate(mean[trial - 1], error[trial - 1])} in trial ${trial}${capped}`;
  }

  agentInWords() {
    const { lengths, latest, finishedTrials, plan } = this.session;
    const steps = this.trial ? lengths[this.trial - 1] : latest;
    if (!steps) return "";
    const capped = steps === plan.cap ? ", capped" : "";
    return `${Words.count(steps)} in trial ${Words.count(this.trial ?? finishedTrials)}${capped}`;
  }

  get capInWords() {
    return `the cap of ${Words.some(this.session.plan.cap, "step")}`;
  }

  // Whether the cap stopped most agents in the population's latest trial.
  mostlyStopped(population) {
    return 2 * population?.stopped.at(-1) > this.session.plan.agents;
  }

  earlyEnd(population) {
    return population.gaveUp ? ", so their curve ends early" : "";
  }

  // A warning if the cap has stopped any agent of these curves in any trial, and otherwise "".
  capWarning(curves) {
    const { agents, cap } = this.session.plan;
    const capped = curves.filter(({ population }) => population.stopped.some(Boolean));
    if (!capped.length) return "";
    const stoppedNow = ({ population }) => population.stopped[this.trialOf(population) - 1];
    const curve = capped.find(stoppedNow);
    if (!curve || stoppedNow(curve) === agents) {
      return `Red ticks mark the trials whose mean is raised by agents that ran into ${this.capInWords}.`;
    }
    const [trial, stopped] = [this.trialOf(curve.population), stoppedNow(curve)];
    const others = (agents * curve.population.mean[trial - 1] - stopped * cap) / (agents - stopped);
    const which = curve === curves[0] ? "" : ` of the curve “${curve.name}”`;
    return `In trial ${trial}, ${this.capInWords} stopped ${Words.some(stopped, "agent")}${which}. That raises the mean, which is ${Words.count(others)} for the rest. Red ticks mark all such trials.`;
  }
}
