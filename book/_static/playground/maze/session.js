// The maze playground's Session, in which the reader may edit the maze under the agent's feet.
// A set-up is { rows, before, learner }, where `before` holds the rows ahead of an edit, or null.
// It also has `typical: true` if the agent on show is to be a typical one.
"use strict";

class MazeSession extends Session {
  constructor() {
    super({ agents: 200, trials: 100, cap: 10000, patience: 10 });
  }

  get setup() {
    const { maze, before, learner, typical } = this;
    return { rows: maze.rows, before: before?.rows ?? null, learner, ...(typical && { typical }) };
  }

  get world() {
    return this.maze;
  }

  load(setup) {
    this.replacing();
    this.strokes = []; // For each stroke that can be undone, this holds what was there before it.
    this.begin(setup);
  }

  // Start afresh. With `before`, the agent on show learns that maze first.
  begin({ rows, before, learner, typical }) {
    const maze = new Maze(rows);
    let old = before && new Maze(before);
    if (old?.shortest === Infinity) old = null; // Nothing could be learned there.
    if (String([rows, old?.rows]) === String([this.maze?.rows, this.before?.rows])) {
      this.keepCurves();
    } else {
      this.earlier = null;
    }
    this.maze = maze;
    this.before = old;
    this.learner = learner;
    this.restart(typical);
  }

  // The drawing stays on show, so only the agent is given up.
  forget() {
    const { drawn } = this;
    this.handled ||= drawn;
    this.drawn = false;
    this.replacing();
    this.begin({ rows: this.maze.rows, before: null, learner: this.learner });
    this.drawn = drawn;
  }

  beginStroke() {
    const { setup, drawn, handled, earlier } = this;
    this.strokes.push({ setup, progress: structuredClone(this.progress), drawn, handled, earlier });
    this.handled = false; // This tells `undo` whether the reader has trained the agent since.
  }

  // The maze and the agent go back to where they were before the stroke. The settings stay.
  undo() {
    const { learner } = this;
    const { setup, progress, ...rest } = this.strokes.pop();
    if (this.handled && this.allTrials !== progress?.record.allTrials) this.replacing();
    this.begin(setup);
    this.resume(null, progress);
    if (learner !== setup.learner) this.tune(learner);
    Object.assign(this, rest);
  }

  // The agent keeps its memory. The maze in which it was first rewarded becomes `before`.
  edit(rows) {
    this.drawn = true;
    this.typical = this.choosing = false;
    if (this.agent.lastUpdate && this.maze.shortest < Infinity) this.before ??= this.maze;
    this.maze = new Maze(rows);
    if (this.before?.cells === this.maze.cells) this.before = null;
    this.earlier = null;
    if (!this.preparation) this.agent.enter(this.maze);
    this.clearRecord();
    this.startPopulations();
  }

  newAgent(number) {
    return new WatchedAgent(this.learner, this.before ?? this.maze, number, this.plan.cap);
  }

  // The agent spends its trials in the old maze, if there is one, and then enters the present one.
  *prepareAgent() {
    if (!this.before) return;
    for (let trial = 0; trial < this.plan.trials; trial++) {
      yield;
      this.agent.finishTrial();
    }
    this.agent.enter(this.maze);
  }

  // The "fresh" agents know only this maze, and the "veteran" ones have learned the old one first.
  newPopulations() {
    const { plan, learner, maze: world, before } = this;
    if (world.shortest === Infinity) return {};
    const fresh = new Population({ ...plan, learner, world });
    if (!before) return { fresh };
    return { fresh, veteran: new Population({ ...plan, learner, world, before }) };
  }

  // Whether the agent on show has been rewarded before, and yet is on its way to the cap.
  get stuck() {
    return this.ready && Boolean(this.agent.lastUpdate) && !this.agent.nextReward(1);
  }
}
