// The maze with its agent, and the chart, as SVG. Colours come from playground.css.
"use strict";

const Drawing = (() => {
  const GLOW_LEVELS = 16;
  const FRAME = { x: -0.46, y: -0.46, width: 0.92, height: 0.92, rx: 0.1 };
  const STAR = Array.from({ length: 10 }, (_, i) => {
    const radius = i % 2 ? 0.19 : 0.44,
      angle = (i * Math.PI) / 5;
    return [radius * Math.sin(angle), 0.03 - radius * Math.cos(angle)];
  }).join(" ");

  function add(parent, tag, attributes = {}, text = "") {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  const count = new Intl.NumberFormat("en", { maximumFractionDigits: 0 }).format;
  const round = (x) => Math.round(100 * x) / 100;

  // One unit is one cell.
  class MazeView {
    constructor(svg) {
      this.svg = svg;
      this.grid = add(svg, "path", { class: "grid" });
      this.glow = Array.from({ length: GLOW_LEVELS }, (_, level) =>
        add(svg, "path", { class: "glow", "stroke-opacity": (level + 1) / GLOW_LEVELS }),
      );
      this.walls = add(svg, "path", { class: "walls" });
      this.changed = add(svg, "path", { class: "changed" });
      this.start = add(svg, "g", { class: "start" });
      add(this.start, "rect", FRAME);
      add(this.start, "text", { x: -0.39, y: -0.12 }, "S");
      this.goal = add(svg, "polygon", { class: "goal", points: STAR });
      this.arrows = add(svg, "path", { class: "arrows" });
      this.agent = add(svg, "circle", { class: "agent", r: 0.2 });
      this.cursor = add(svg, "rect", { class: "cursor", ...FRAME });
    }

    centre(cell) {
      return [(cell % this.maze.width) + 0.5, Math.floor(cell / this.maze.width) + 0.5];
    }

    place(node, cell) {
      node.style.transform = "translate(" + this.centre(cell).map((x) => `${x}px`) + ")";
    }

    // `before` is the maze ahead of an edit, if any: the cells that differ are outlined.
    showMaze(maze, before) {
      this.maze = maze;
      const { width, height, cells } = maze;
      this.svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
      const squares = (side, chosen) =>
        [...cells]
          .map((symbol, cell) =>
            chosen(symbol, cell)
              ? `M${this.centre(cell).map((x) => x - side / 2)}h${side}v${side}h${-side}z`
              : "",
          )
          .join("");
      this.grid.setAttribute(
        "d",
        squares(1, () => true),
      );
      this.walls.setAttribute(
        "d",
        squares(1, (symbol) => symbol === "#"),
      );
      this.changed.setAttribute(
        "d",
        squares(0.86, (symbol, cell) => before && symbol !== before.cells[cell]),
      );
      this.place(this.start, maze.start);
      this.place(this.goal, maze.goal);
    }

    showAgent(agent, secondsPerStep) {
      const glow = this.glow.map(() => "");
      let arrows = "";
      [...this.maze.cells].forEach((symbol, cell) => {
        if (symbol === "#" || symbol === "G") return;
        const centre = this.centre(cell);
        Simulator.MOVES.forEach(([down, right], action) => {
          const along = (length, aside = 0) => [
            round(length * right + aside * down),
            round(length * down + aside * right),
          ];
          const edge = 4 * cell + action,
            level = Math.round(GLOW_LEVELS * agent.glow(edge));
          if (level)
            glow[level - 1] += `M${centre}l${along(this.maze.next[edge] === cell ? 0.3 : 1)}`;
          const p = agent.probability(edge);
          if (p < 0.03) return;
          const length = 0.44 * p,
            head = length / 3;
          arrows += `M${centre}l${along(length)}`;
          if (p > 0.3)
            arrows += `m${along(-head, head)}l${along(head, -head)} ${along(-head, -head)}`;
        });
      });
      this.glow.forEach((path, level) => path.setAttribute("d", glow[level]));
      this.arrows.setAttribute("d", arrows);
      // Glide to a neighbour, but never through the walls on the way back to the start.
      const glides = secondsPerStep > 0.03 && agent.steps > 1;
      this.agent.style.transitionDuration = `${glides ? Math.min(secondsPerStep, 0.15) : 0}s`;
      this.place(this.agent, agent.cell);
    }
  }

  // One unit is one pixel, so that the labels keep their size on a phone.
  // `curves` are { mean, style }; `dots` are the steps of one agent's trials.
  function showChart(svg, { curves, dots, shortest, trials }) {
    const { width, height } = svg.getBoundingClientRect();
    const left = 50,
      right = width - 12,
      top = 26,
      bottom = height - 36;
    const reachable = Number.isFinite(shortest);
    const ticks = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000];
    const highest = Math.max(1000, ...dots, ...curves.flatMap((curve) => curve.mean));
    const low = reachable ? shortest : 10,
      high = ticks.find((tick) => tick >= highest);
    const x = (trial) => round(left + ((right - left) * trial) / trials);
    const floor = bottom - 20; // the shortest path, with its label below
    const y = (steps) =>
      round(floor - ((floor - top) * Math.log(steps / low)) / Math.log(high / low));
    const points = (values) => values.map((steps, i) => [x(i + 1), y(steps)]);

    svg.replaceChildren();
    const crowded = y(10) - y(20) < 16;
    for (const tick of ticks.filter((steps) => low <= steps && steps <= high)) {
      if (crowded && Math.log10(tick) % 1) continue;
      add(svg, "path", { class: "grid", d: `M${left},${y(tick)}H${right}` });
      add(svg, "text", { class: "end", x: left - 6, y: y(tick) + 4 }, count(tick));
    }
    for (let trial = 0; trial <= trials; trial += trials / 5) {
      add(svg, "text", { x: x(trial), y: bottom + 16 }, trial);
    }
    add(svg, "path", { class: "axis", d: `M${left},${top}V${bottom}H${right}` });
    add(svg, "text", { class: "begin", x: 0, y: 11 }, "steps to the goal");
    add(svg, "text", { x: (left + right) / 2, y: height - 3 }, "trial");
    if (reachable) {
      add(svg, "path", { class: "shortest", d: `M${left},${y(shortest)}H${right}` });
      add(
        svg,
        "text",
        { class: "begin", x: left + 6, y: y(shortest) + 14 },
        `shortest path: ${shortest}`,
      );
    }
    add(svg, "path", {
      class: "dots",
      d: points(dots)
        .map((point) => `M${point}h0`)
        .join(""),
    });
    for (const { mean, style } of curves) {
      add(svg, "polyline", { class: `curve ${style}`, points: points(mean).join(" ") });
    }
  }

  return { MazeView, showChart, count };
})();
