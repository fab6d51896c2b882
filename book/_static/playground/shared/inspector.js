// "Look inside": the h, glow and probability of one cell's actions, and its last update by Eq. (4).
//
// Besides what picker.js needs, its `grid` has the names `AXES` and `ACTIONS`, and the methods
// `describe(percept)`, `isActive(percept)` and `markChosen(percept)`.
"use strict";

class Inspector {
  static MARKUP = `
    <div class="inspector" id="play-inspector" data-part="inspector" hidden>
      <div class="panel">
        <div class="line">
          <label><span data-part="firstAxis"></span> ${Controls.box("firstIndex", "numeric")}</label>
          <label><span data-part="secondAxis"></span> ${Controls.box("secondIndex", "numeric")}</label>
          <label><input type="checkbox" data-part="follow"> follow the agent</label>
        </div>
        <p class="notice" data-part="cellProblem" role="alert"></p>
        <table data-part="table">
          <thead><tr>
            <th scope="col">action</th><th scope="col"><i>h</i></th>
            <th scope="col">glow <i>g</i></th><th scope="col">probability</th>
          </tr></thead>
          <tbody data-part="values"></tbody>
        </table>
        <p class="hint" data-part="place"></p>
        <div class="line">
          <button type="button" data-part="toReward">Run to just before the reward</button>
          <button type="button" data-part="stepAgain">Step</button>
        </div>
      </div>
      <div class="panel">
        <p>Eq. (4):&ensp;<i>h</i> ← <i>h</i> − γ (<i>h</i> − 1) + <i>g</i> λ</p>
        <p class="forecast" data-part="forecast" role="status"></p>
        <p class="hint" data-part="updateTitle"></p>
        <dl class="update" data-part="update"></dl>
      </div>
      <span class="unseen" data-part="spoken" aria-live="polite"></span>
    </div>`;

  constructor(page, grid) {
    const { ui, session } = page;
    Object.assign(this, { page, grid, ui, session });
    this.open = false;
    this.chosen = null; // This is a cell, or null while the table follows the agent.
    this.boxes = [ui.firstIndex, ui.secondIndex];
    [ui.firstAxis.textContent, ui.secondAxis.textContent] = grid.AXES;
    this.rows = grid.ACTIONS.map((action) => this.addRow(action));

    ui.inspect.onclick = () => {
      this.set(!this.open, this.chosen);
      if (this.open) this.scrollIntoView();
    };
    ui.follow.onchange = () => this.set(true, ui.follow.checked ? null : this.cell);
    ui.toReward.onclick = () => this.runToReward();
    ui.stepAgain.onclick = () => ui.step.click();
    this.boxes.forEach((box, axis) => this.connectBox(box, axis));
    pickCells(
      grid,
      () => this.open && this.cell,
      (cell) => this.set(true, cell),
    );
  }

  // Add an action's row to the table and its line to the update, and return what will be filled in.
  addRow(action) {
    const row = this.ui.values.insertRow();
    row.append(Controls.element("th", { scope: "row", textContent: action }));
    const update = Controls.element("dd");
    this.ui.update.append(Controls.element("dt", { textContent: action }), update);
    return { h: row.insertCell(), glow: row.insertCell(), probability: row.insertCell(), update };
  }

  connectBox(box, axis) {
    // Typing chooses a cell, even if it is the one that the agent is in.
    box.oninput = () => (this.chosen = this.cell);
    Controls.connectBox(box, this.ui.cellProblem, (text) => {
      const [index, last] = [Words.whole(text), this.grid.size[axis] - 1];
      if (!(index <= last))
        return `The ${this.grid.AXES[axis]} must be a whole number from 0 to ${last}`;
      this.set(true, this.cell.with(axis, index));
    });
  }

  set(open, chosen) {
    Object.assign(this, { open, chosen });
    this.ui.inspector.hidden = !open;
    this.ui.inspect.setAttribute("aria-expanded", open);
    Controls.say(this.ui.cellProblem, "");
    this.page.root.toggleAttribute("data-inspecting", open);
    this.page.inspectorChanged();
    this.show();
    this.boxes.forEach((box, axis) => Controls.fillBox(box, this.cell[axis]));
    this.speak();
  }

  // Scroll no further than it takes to show the table and the picture together. The table
  // comes last, so that it wins where there is no room for both.
  scrollIntoView() {
    for (const part of [this.grid.svg, this.ui.table]) {
      part.scrollIntoView({ block: "nearest", behavior: "instant" });
    }
  }

  // The `inspect` field of a link to the present view, if it needs one.
  get field() {
    return this.open ? (this.chosen?.join(",") ?? "agent") : undefined;
  }

  // Open as a link's `inspect` field asks. Returns whether the field could be understood.
  openAt(field) {
    const cell = field.split(",").map(Words.whole);
    const exists = this.exists(cell);
    this.set(true, exists ? cell : null);
    return exists || field === "agent";
  }

  exists(cell) {
    return cell.length === 2 && cell.every((index, axis) => index < this.grid.size[axis]);
  }

  cellOf(percept) {
    return [Math.floor(percept / this.grid.size[1]), percept % this.grid.size[1]];
  }

  // Once the agent has arrived, the cell to follow is the one in which it earned its reward.
  get percept() {
    const { arrived, lastEdge, state, world } = this.session.agent;
    if (this.chosen) return this.chosen[0] * this.grid.size[1] + this.chosen[1];
    return arrived ? Math.floor(lastEdge / world.actions) : world.percept(state);
  }

  get cell() {
    return this.cellOf(this.percept);
  }

  nameOf(percept) {
    const cell = this.cellOf(percept);
    return this.grid.AXES.map((axis, i) => `${axis} ${cell[i]}`).join(", ");
  }

  runToReward() {
    const { session } = this;
    this.page.play(false);
    if (!session.ready || session.runToReward()) return;
    this.hopelessAt = session.moment;
  }

  show() {
    const { ui, grid, session } = this;
    if (this.chosen && !this.exists(this.chosen)) this.chosen = null;
    grid.markChosen(this.open ? this.percept : null);
    if (!this.open) return;
    const { percept, cell } = this;
    this.boxes.forEach((box, axis) => {
      // The agent must not change a number that the reader is typing or has yet to correct.
      if (!box.matches(':focus, [aria-invalid="true"]')) box.value = cell[axis];
    });
    ui.follow.checked = !this.chosen;
    Controls.say(ui.place, grid.describe(percept));
    const active = grid.isActive(percept);
    this.rows.forEach((row, action) => {
      const edge = percept * this.rows.length + action;
      for (const name of ["h", "glow", "probability"]) {
        Controls.say(row[name], active ? Words.precise(session.agent[name](edge)) : "–");
      }
    });
    Controls.say(ui.forecast, this.forecast());
    this.showUpdate(active);
  }

  showUpdate(active) {
    const { ui, percept } = this;
    const { lastUpdate, arrived, learner } = this.session.agent;
    ui.update.hidden = !lastUpdate || !active;
    if (ui.update.hidden) {
      const title = "After the first reward, this cell's update will be worked out here.";
      return Controls.say(ui.updateTitle, active ? title : "");
    }
    const damped = !arrived && learner.gamma > 0 ? " (damping has gone on since)" : "";
    Controls.say(ui.updateTitle, `This cell's update at the last reward${damped}:`);
    this.rows.forEach((row, action) => {
      const edge = percept * this.rows.length + action;
      const [h, g, after] = ["before", "glow", "after"].map((name) =>
        Words.precise(lastUpdate[name][edge]),
      );
      // A line may break only between the terms.
      const terms = [`h ← ${h}`, `− ${lastUpdate.gamma} × (${h} − 1)`, `+ ${g} × 1`, `= ${after}`];
      Controls.say(row.update, terms.map((term) => term.replaceAll(" ", "\u00a0")).join(" "));
    });
  }

  // What a reader needs in order to predict the next step, if that one brings a reward.
  forecast() {
    const { agent, moment, plan, ready } = this.session;
    if (this.page.playing || !ready) return "";
    if (this.hopelessAt === moment) {
      return `No reward comes in the next ${plan.patience} trials: the cap stops them all.`;
    }
    const twin = agent.twin();
    const action = this.grid.ACTIONS[twin.step()];
    if (!twin.arrived) return "";
    const place = this.nameOf(Math.floor(twin.lastEdge / this.rows.length));
    const fade = Number((1 - agent.learner.eta).toPrecision(12));
    return (
      `The next action, “${action}” in ${place}, earns λ\u00a0=\u00a01. Its glow will become 1, and every ` +
      `other glow will be multiplied by ${fade}, which is 1\u00a0−\u00a0η. Predict the new h, then press Step.`
    );
  }

  // Read the chosen cell out to a screen reader.
  speak() {
    const actions = this.rows.map(({ h, glow, probability }, action) => {
      const numbers = `h ${h.textContent}, glow ${glow.textContent}, probability ${probability.textContent}`;
      return `${this.grid.ACTIONS[action]}: ${numbers}`;
    });
    const lines = this.open ? [this.nameOf(this.percept), ...actions] : [];
    Controls.say(this.ui.spoken, lines.join(". "));
  }
}
