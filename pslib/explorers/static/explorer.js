// Draws the explorers of the built book. Every number comes from pslib, through the JSON that
// views.py embeds; scene.py describes it. Nothing is simulated here.
(() => {
  "use strict";

  const WIDTH = 350;
  const HEIGHT = 235;
  const MARGIN = { left: 58, right: 14, top: 8, bottom: 40 };
  const CLOCK = "clock";
  const DIRECTIONS = [[-1, 0], [1, 0], [0, -1], [0, 1]];

  function fill(element, parent, attributes, text) {
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    return parent.appendChild(element);
  }
  const html = (parent, tag, attributes = {}, text) =>
    fill(document.createElement(tag), parent, attributes, text);
  const svg = (parent, tag, attributes = {}, text) =>
    fill(document.createElementNS("http://www.w3.org/2000/svg", tag), parent, attributes, text);

  function scale(axis, from, to) {
    const f = axis.log ? Math.log : (value) => value;
    const [low, high] = axis.limits.map(f);
    return (value) => from + ((f(value) - low) / (high - low)) * (to - from);
  }

  const point = (x, y) => `${x.toFixed(2)},${y.toFixed(2)}`;
  const disc = (x, y) => `M${point(x, y)}m-5,0a5,5 0 1,0 10,0a5,5 0 1,0 -10,0`;
  function star(x, y) {
    const corners = Array.from({ length: 10 }, (_, i) => {
      const [radius, angle] = [i % 2 ? 4 : 10, (i * Math.PI) / 5];
      return point(x + radius * Math.sin(angle), y - radius * Math.cos(angle));
    });
    return `M${corners.join("L")}Z`;
  }

  // Each returns the SVG path of a mark, from its arrays and the scales X and Y.
  const trace = (x, y, X, Y) => x.map((_, i) => point(X(x[i]), Y(y[i])));
  const PATHS = {
    line: (x, y, z, X, Y) => `M${trace(x, y, X, Y).join("L")}`,
    band: (x, y, z, X, Y) => `M${[...trace(x, y, X, Y), ...trace(x, z, X, Y).reverse()].join("L")}Z`,
    bars: (x, y, z, X, Y) =>
      x.map((at, i) => `M${point(X(at - 0.35), Y(y[i]))}H${X(at + 0.35)}V${Y(0)}H${X(at - 0.35)}Z`).join(""),
    dots: (x, y, z, X, Y) => x.map((at, i) => disc(X(at), Y(y[i]))).join(""),
    star: (x, y, z, X, Y) => x.map((at, i) => star(X(at), Y(y[i]))).join(""),
    arrows: (x, y, z, X, Y) =>
      z.map((probability, edge) => {
        const [cell, [dx, dy]] = [edge >> 2, DIRECTIONS[edge % 4]];
        const length = 0.48 * probability * (X(1) - X(0));
        const [x0, y0, head] = [X(x[cell]), Y(y[cell]), length / 4];
        const [x1, y1] = [x0 + dx * length, y0 + dy * length];
        const barb = (side) => point(x1 - head * (dx + side * dy), y1 - head * (dy + side * dx));
        return length < 0.4 ? "" : `M${point(x0, y0)}L${point(x1, y1)}M${barb(1)}L${point(x1, y1)}L${barb(-1)}`;
      }).join(""),
  };

  function markAttributes(mark) {
    const classes = `mark ${mark.kind} ${mark.colour}${mark.dashed ? " dashed" : ""}`;
    return { class: classes, "stroke-width": mark.width };
  }

  // Returns the function that redraws the mark.
  function addMark(parent, mark, X, Y) {
    const series = [mark.x, mark.y, mark.z].filter((part) => typeof part === "string").join(" ");
    const tag = mark.kind === "cells" ? "g" : "path";
    const element = svg(parent, tag, { ...markAttributes(mark), "data-series": series });
    if (mark.kind === "cells") {
      const [width, height] = [X(mark.size[0]) - X(0), Math.abs(Y(mark.size[1]) - Y(0))];
      mark.x.forEach((x, i) =>
        svg(element, "rect", { x: X(x) - width / 2, y: Y(mark.y[i]) - height / 2, width, height }));
    }
    return (frame, clock) => {
      let [x, y, z] = [mark.x, mark.y, mark.z].map((part) => (typeof part === "string" ? frame[part] : part));
      if (mark.kind === "cells") {
        z.forEach((value, i) => {
          element.children[i].setAttribute("fill-opacity", Math.abs(value));
          element.children[i].classList.toggle("red", value < 0);
        });
        return;
      }
      if (mark.clocked) {
        const last = Math.floor((clock * (x.length - 1)) / 100);
        [x, y] = [x, y].map((values) => values.slice(mark.kind === "line" ? 0 : last, last + 1));
      }
      element.setAttribute("d", PATHS[mark.kind](x, y, z, X, Y));
    };
  }

  function addAxes(canvas, panel, box, X, Y) {
    svg(canvas, "path", { class: "axis", d: `M${box.left},${box.top}V${box.bottom}H${box.right}` });
    panel.x.ticks.forEach((tick, i) => {
      svg(canvas, "path", { class: "axis", d: `M${X(tick)},${box.bottom}v4` });
      svg(canvas, "text", { x: X(tick), y: box.bottom + 17 }, panel.xLabels[i]);
    });
    panel.y.ticks.forEach((tick, i) => {
      svg(canvas, "path", { class: "grid", d: `M${box.left - 4},${Y(tick)}H${box.right}` });
      svg(canvas, "text", { class: "end", x: box.left - 6, y: Y(tick) + 4 }, panel.yLabels[i]);
    });
    svg(canvas, "text", { x: (box.left + box.right) / 2, y: HEIGHT - 5 }, panel.x.label);
    const transform = `translate(10,${(box.top + box.bottom) / 2}) rotate(-90)`;
    svg(canvas, "text", { transform }, panel.y.label);
  }

  function addKey(parent, panel) {
    const key = html(parent, "div", { class: "explorer-key" });
    const samples = { line: "M0,10H22", dots: disc(11, 10), star: star(11, 11) };
    for (const mark of panel.marks.filter(({ label }) => label)) {
      const entry = html(key, "span");
      const icon = svg(entry, "svg", { viewBox: "0 0 22 20", "aria-hidden": true });
      svg(icon, "path", { ...markAttributes(mark), d: samples[mark.kind] ?? "M0,4H22V16H0Z" });
      entry.append(mark.label);
    }
    if (panel.key) html(key, "span", {}, panel.key);
  }

  function addPanel(parent, panel, id, description) {
    const holder = html(parent, "div", { class: "explorer-panel" });
    html(holder, "div", { class: "explorer-title" }, panel.title);
    const canvas = svg(holder, "svg", {
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${panel.title}. ${description}`,
    });
    const box = { ...MARGIN, right: WIDTH - MARGIN.right, bottom: HEIGHT - MARGIN.bottom };
    if (panel.square) {
      const span = ({ limits }) => Math.abs(limits[1] - limits[0]);
      Object.assign(box, { left: 8, right: WIDTH - 8 });
      box.bottom = box.top + ((box.right - box.left) * span(panel.y)) / span(panel.x);
    }
    const [X, Y] = [scale(panel.x, box.left, box.right), scale(panel.y, box.bottom, box.top)];
    const area = { x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top };
    if (panel.square) svg(canvas, "rect", { class: "axis", ...area });
    else addAxes(canvas, panel, box, X, Y);
    svg(svg(canvas, "clipPath", { id }), "rect", area);
    const layer = svg(canvas, "g", { "clip-path": `url(#${id})` });
    addKey(holder, panel);
    return panel.marks.map((mark) => addMark(layer, mark, X, Y));
  }

  function addPlayButton(row, control, input, redraw) {
    const button = html(row, "button", { type: "button" }, "Play");
    let timer = null;
    const pause = () => {
      clearInterval(timer);
      timer = null;
      button.textContent = "Play";
    };
    button.addEventListener("click", () => {
      if (timer !== null) return pause();
      if (input.value === input.max) input.value = 0;
      button.textContent = "Pause";
      redraw();
      timer = setInterval(() => {
        input.stepUp();
        if (input.value === input.max) pause();
        redraw();
      }, control.interval);
    });
    input.addEventListener("input", pause);
  }

  // An input's value is the position in `control.values`.
  function addControl(parent, control, id, redraw) {
    const row = html(parent, "div", { class: "explorer-control" });
    html(row, "label", { for: id }, control.label);
    let input, readout;
    if (control.kind === "choice") {
      input = html(row, "select", { id, name: control.name });
      control.values.forEach((value, i) => html(input, "option", { value: i }, value));
    } else {
      input = html(row, "input", { id, name: control.name, type: "range", max: control.values.length - 1 });
      readout = html(row, "span", { class: "explorer-readout", "aria-hidden": true });
    }
    const initial = control.values.indexOf(control.default);
    input.value = initial;
    input.addEventListener("input", redraw);
    // The theme would turn the page on the left and right keys.
    input.addEventListener("keydown", (event) => event.stopPropagation());
    if (control.kind === "play") addPlayButton(row, control, input, redraw);
    return { ...control, input, readout, initial };
  }

  function start(root) {
    const data = JSON.parse(root.querySelector("script").textContent);
    const summary = root.querySelector(".explorer-summary");
    const body = document.createElement("div");
    const bar = html(body, "div", { class: "explorer-controls" });
    const controls = data.controls.map((c) => addControl(bar, c, `${root.id}-${c.name}`, redraw));
    const panels = html(body, "div", { class: "explorer-panels" });
    const marks = data.panels.flatMap((p, i) => addPanel(panels, p, `${root.id}-${i}`, data.description));

    function redraw() {
      const values = Object.fromEntries(controls.map((c) => [c.name, c.values[c.input.value]]));
      for (const { name, input, readout, needs } of controls) {
        input.disabled = Boolean(needs) && values[needs[0]] !== needs[1];
        if (readout) {
          readout.textContent = values[name];
          input.setAttribute("aria-valuetext", values[name]);
        }
      }
      const positions = controls.filter((c) => c.name !== CLOCK).map((c) => (c.input.disabled ? c.initial : c.input.value));
      const frame = data.frames[positions.join()];
      for (const draw of marks) draw(frame, values[CLOCK]);
      if (summary.textContent !== frame.summary) summary.textContent = frame.summary;
    }

    redraw();
    root.querySelector("img").replaceWith(body);
  }

  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".explorer").forEach(start));
})();
