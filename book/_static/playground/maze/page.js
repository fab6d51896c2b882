// The maze playground's Page. This is the last script of book/playground.md, and it starts the rest.
"use strict";

class MazePage extends Page {
  static HOME = {
    name: "the paper's maze",
    setup: {
      rows: MAZES["The paper's maze"],
      before: null,
      learner: { eta: 0.12, alpha: 1, gamma: 0, policy: "softmax" },
    },
  };

  // The settings come before the chart, so that on a phone they lie between it and the maze.
  static MARKUP = `
    <div class="panels">
      <div class="panel">
        <div class="line">
          <select data-part="preset" aria-label="Maze">
            ${Object.keys(MAZES)
              .map((name) => `<option>${name}</option>`)
              .join("")}
            <option value="" hidden>Your own maze</option>
          </select>
          <span class="progress-text" data-part="progress"></span>
        </div>
        <svg class="maze" data-part="maze" tabindex="0" role="application" aria-label="Maze editor"
          aria-describedby="play-keys"></svg>
        <div class="line advice">
          <p class="hint pointer" data-part="hint"></p>
          <p class="hint choosing">Choose a cell. To draw, close “Look inside”.</p>
          <p class="hint keys" id="play-keys">Arrow keys move. Space: wall. S: start. G: goal.</p>
          <p class="cut-off" data-part="cutOff" hidden>The goal is cut off. Erase a wall to open a way.</p>
          <button type="button" data-part="undo">Undo</button>
        </div>
        <span class="unseen" data-part="cell" aria-live="polite"></span>
        ${Controls.PLAYER}
      </div>
      ${Inspector.MARKUP}
      <div class="settings">
        ${Controls.typedSlider("eta")}
        ${Controls.typedSlider("gamma")}
        ${Controls.typedSlider("alpha")}
        ${Controls.POLICY}
      </div>
      ${Results.MARKUP}
    </div>`;

  constructor(session) {
    const { MARKUP: markup, HOME: home } = MazePage;
    super({ name: "maze", markup, session, link: MazeLink, home, speed: 200, rest: 20 });
    const { ui } = this;
    this.grid = new MazeView(ui.maze);
    editMaze(this.grid, {
      changed: (rows, isFirstEdit) => {
        if (isFirstEdit) session.beginStroke();
        session.edit(rows);
      },
      announce: (text) => Controls.say(ui.cell, text),
      locked: () => this.inspector.open,
    });
    ui.undo.onclick = () => session.undo();
    ui.preset.onchange = () => {
      session.load({ rows: MAZES[ui.preset.value], before: null, learner: session.learner });
      if (ui.preset.value.startsWith("Empty")) this.offerCanvas();
      else if (this.waiting) this.play(true);
    };
  }

  // The agent waits while the reader draws, or it would learn habits that run into the new walls.
  offerCanvas() {
    const waiting = this.playing || this.waiting;
    this.play(false);
    this.waiting = waiting;
    if (this.inspector.open) this.inspector.set(false, null);
    this.ui.hint.textContent = "Draw your walls, and then press Play.";
  }

  play(on) {
    super.play(on);
    this.waiting = false;
    this.ui.hint.textContent = Controls.isTouchScreen()
      ? "Tap to draw or erase. Hold to drag walls, the S or the star."
      : "Draw or erase walls. Drag the S and the star.";
  }

  inspectorChanged() {
    super.inspectorChanged();
    const { open } = this.inspector;
    const label = open ? "The maze. The arrow keys choose a cell." : "Maze editor";
    this.ui.maze.setAttribute("aria-label", label);
    this.ui.maze.setAttribute("aria-describedby", open ? "" : "play-keys");
  }

  static presetOf(rows) {
    return Object.keys(MAZES).find((name) => String(MAZES[name]) === String(rows));
  }

  nameOf({ rows }) {
    const walls = Words.some(rows.join("").split("#").length - 1, "wall");
    return MazePage.presetOf(rows) ?? `${rows[0].length} × ${rows.length} with ${walls}`;
  }

  showWorld() {
    const { ui } = this;
    const { maze, before, strokes } = this.session;
    this.grid.showMaze(maze, before);
    ui.preset.value = MazePage.presetOf(maze.rows) ?? "";
    ui.undo.disabled = !strokes.length;
    ui.cutOff.hidden = maze.shortest < Infinity;
    ui.copyPython.disabled = maze.shortest === Infinity;
  }

  drawAgent() {
    this.grid.showAgent(this.session.agent, this.playing ? 1 / this.speed : 1);
  }

  progress() {
    const { preparation, choosing } = this.session;
    return preparation && !choosing ? "In the old maze…" : super.progress();
  }

  python() {
    const { maze, setup, plan } = this.session;
    if (maze.shortest === Infinity) return "# pslib needs a maze whose goal can be reached.";
    return mazeAsPython(setup, plan);
  }

  floor() {
    const steps = this.session.maze.shortest;
    return steps === Infinity ? null : { steps, label: `shortest path: ${steps}` };
  }

  curveNames() {
    const { agents } = this.session.plan;
    if (!this.session.before) return { fresh: `Mean of ${agents} agents` };
    return { fresh: `${agents} new agents`, veteran: `${agents} from the old maze` };
  }

  trouble() {
    const { fresh, veteran } = this.session.populations;
    const { results } = this;
    const cap = results.capInWords;
    if (!fresh) {
      return "The goal cannot be reached from the start, so there is nothing to learn. Erase a wall to open a way.";
    }
    if (results.mostlyStopped(fresh)) {
      return `This maze is too hard at these settings: most agents do not find the goal within ${cap}${results.earlyEnd(fresh)}.`;
    }
    if (veteran?.gaveUp && !veteran.mean.length) {
      return `The old maze was too hard to learn within ${cap}, so only new agents have a curve.`;
    }
    if (results.mostlyStopped(veteran)) {
      return `Most agents from the old maze are stuck until ${cap}${results.earlyEnd(veteran)}. Try a little γ, or press Forget.`;
    }
    if (!this.session.stuck) return "";
    const remedy = this.session.learner.gamma ? "" : " Try a little γ, or press Forget.";
    return `The agent on show is stuck until ${cap}.${remedy}`;
  }
}

const playground = new MazeSession();
new MazePage(playground).start();
