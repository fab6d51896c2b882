// Editing the maze by mouse, touch and keyboard. After each edit, `changed` receives the new rows,
// and whether this edit is the first of its stroke.
// After each key, `announce` receives a description of the cursor's cell for screen readers.
// Nothing is edited while `locked()` is true.
"use strict";

function editMaze(view, { changed, announce, locked }) {
  const { svg } = view;
  const NAMES = { S: "start", G: "goal", "#": "wall", ".": "floor" };
  const HOLD = 300; // A finger that rests for this many milliseconds draws, and does not scroll.
  const SIDEWAYS = 12; // So does one that sets off sideways, once it has gone this many pixels.
  const isMarker = (symbol) => symbol === "S" || symbol === "G";
  const symbolAt = (cell) => view.maze.cells[cell];
  const opposite = (cell) => (symbolAt(cell) === "#" ? "." : "#");
  let cursor = 0; // This is the cell that the keyboard edits.
  let stroke = null; // While a pointer is down, this holds what it draws and where it last was.
  let touch = null; // This is the event that began a touch, until it is clear what the finger wants.
  let holding; // This is the timer that waits for the finger to have rested.
  let isFirstEdit = true;
  let lifted = null; // A start or goal that was tapped waits here, and goes where the next tap is.

  function put(symbol, cell) {
    const { cells, width } = view.maze;
    if (isMarker(cells[cell]) || cells[cell] === symbol) return;
    const rest = isMarker(symbol) ? cells.replace(symbol, ".") : cells;
    const edited = rest.slice(0, cell) + symbol + rest.slice(cell + 1);
    changed(edited.match(RegExp(`.{${width}}`, "g")), isFirstEdit);
    isFirstEdit = false;
  }

  function lift(symbol) {
    lifted = symbol;
    svg.dataset.lifted = symbol ?? "";
  }

  function cellAt(x, y) {
    const within = (value, size) => Math.min(Math.max(Math.floor(value), 0), size - 1);
    return within(y, view.maze.height) * view.maze.width + within(x, view.maze.width);
  }

  const isInside = ({ x, y }) => x >= 0 && y >= 0 && x < view.maze.width && y < view.maze.height;

  function beginStroke(press) {
    clearTimeout(holding);
    touch = null;
    const point = Svg.pointOf(svg, press),
      cell = cellAt(point.x, point.y);
    if (locked() || !isInside(point)) return;
    const grabbed = isMarker(symbolAt(cell)) ? symbolAt(cell) : null;
    stroke = { symbol: grabbed ?? lifted ?? opposite(cell), point };
    isFirstEdit = true;
    lift(grabbed === lifted ? null : grabbed);
    put(stroke.symbol, cell);
  }

  function hasGoneSideways({ clientX, clientY }) {
    const [across, down] = [clientX - touch.clientX, clientY - touch.clientY].map(Math.abs);
    return across > SIDEWAYS && across > 2 * down;
  }

  svg.addEventListener("pointerdown", (event) => {
    clearTimeout(holding); // A second finger has come to zoom.
    touch = null;
    if (locked() || event.button !== 0 || !event.isPrimary) return;
    svg.setPointerCapture(event.pointerId);
    if (event.pointerType === "mouse") return beginStroke(event);
    touch = event;
    holding = setTimeout(beginStroke, HOLD, event);
  });

  svg.addEventListener("pointermove", (event) => {
    if (locked() || !event.isPrimary) return;
    if (touch && svg.hasPointerCapture(event.pointerId) && hasGoneSideways(event)) beginStroke(touch);
    const to = Svg.pointOf(svg, event),
      cell = cellAt(to.x, to.y);
    svg.style.cursor = isMarker(stroke?.symbol ?? symbolAt(cell)) ? "grab" : "";
    if (!stroke) return;
    if (isMarker(stroke.symbol)) {
      if (symbolAt(cell) !== stroke.symbol) lift(null); // The marker is dragged, and not tapped.
      if (symbolAt(cell) === ".") put(stroke.symbol, cell); // Walls that it crosses stay.
      return;
    }
    // A quick hand skips cells, so fill in the line since the last event.
    const from = stroke.point,
      parts = Math.ceil(4 * Math.hypot(to.x - from.x, to.y - from.y));
    for (let part = 1; part <= parts; part++) {
      const x = from.x + ((to.x - from.x) * part) / parts,
        y = from.y + ((to.y - from.y) * part) / parts;
      if (isInside({ x, y })) put(stroke.symbol, cellAt(x, y));
    }
    stroke.point = to;
  });

  // Once a finger draws, the page must hold still under it.
  svg.addEventListener("touchmove", (event) => stroke && event.preventDefault(), { passive: false });
  svg.addEventListener("contextmenu", (event) => stroke && event.preventDefault());
  // This comes when the pointer is lifted, and also when the browser takes it over to scroll.
  svg.addEventListener("lostpointercapture", () => {
    clearTimeout(holding);
    stroke = null;
  });
  // A tap that only stops the page from scrolling on brings no click.
  svg.addEventListener("click", () => {
    if (touch) beginStroke(touch);
    stroke = null;
  });
  svg.addEventListener("blur", () => lift(null));

  function moveCursor(down, right) {
    const [x, y] = view.centre(cursor);
    cursor = cellAt(x + right, y + down);
    view.place(view.cursor, cursor);
  }

  svg.addEventListener("focus", () => moveCursor(0, 0));
  svg.addEventListener("keydown", (event) => {
    if (locked() || event.ctrlKey || event.metaKey || event.altKey) return;
    const { key } = event;
    isFirstEdit = true;
    moveCursor(...(view.ARROWS[key] ?? [0, 0]));
    if (key === " " || key === "Enter") put(opposite(cursor), cursor);
    else if (isMarker(key.toUpperCase())) put(key.toUpperCase(), cursor);
    else if (!view.ARROWS[key]) return;
    event.preventDefault();
    const [column, row] = view.centre(cursor).map(Math.floor);
    announce(`Row ${row}, column ${column}: ${NAMES[symbolAt(cursor)]}`);
  });
}
