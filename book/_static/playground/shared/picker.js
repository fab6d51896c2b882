// Choosing a cell of a picture by mouse, touch or the arrow keys.
//
// A cell is a pair [i, j], and its percept has the number i * grid.size[1] + j. A `grid` is a
// MazeView or a Plane. It has the `svg`, the `size`, the `ARROWS` that give each key's change of
// cell, and `cellAt(point)`, which may answer with a cell beyond the edge.
"use strict";

// The picker acts only while `current()` gives a cell. It passes the reader's choice to `choose`.
function pickCells(grid, current, choose) {
  const { svg } = grid;
  const chooseNearest = (cell) =>
    choose(cell.map((index, axis) => Math.min(Math.max(index, 0), grid.size[axis] - 1)));
  const point = (event) => chooseNearest(grid.cellAt(Svg.pointOf(svg, event)));

  // A finger that starts on the picture may only be scrolling, so a touch counts once it is a tap.
  let touch = null;
  svg.addEventListener("pointerdown", (event) => {
    touch = event.pointerType === "mouse" ? null : event;
    if (!current() || touch || event.button !== 0) return;
    svg.setPointerCapture(event.pointerId);
    point(event);
  });
  svg.addEventListener("pointermove", (event) => {
    if (current() && !touch && svg.hasPointerCapture(event.pointerId)) point(event);
  });
  svg.addEventListener("click", () => current() && touch && point(touch));
  svg.addEventListener("keydown", (event) => {
    const change = grid.ARROWS[event.key];
    if (!current() || !change || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    chooseNearest(current().map((index, axis) => index + change[axis]));
  });
}
