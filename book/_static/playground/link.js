// A set-up as the part of an address after "#". Readers keep and share these links, so what
// version 1 accepts must keep its meaning; book/playground.md states the format.
// A set-up is { rows, before, learner }, where `before` holds the rows ahead of an edit, or null.
"use strict";

const Link = (() => {
  const MAX_LENGTH = 2000,
    MAX_SIDE = 20;
  const HIGHEST = { eta: 1, alpha: 100, gamma: 1 };

  class Unreadable extends Error {}

  // Letters, because "#" cannot stand in an address and messengers turn "..." into an ellipsis.
  const writeMaze = (rows) => rows.join("-").replaceAll(".", "o").replaceAll("#", "x");

  // The policy comes last, so that a link cut short anywhere is noticed.
  function write({ rows, before, learner: { eta, alpha, gamma, policy } }) {
    const mazes = { maze: writeMaze(rows), ...(before && { before: writeMaze(before) }) };
    return String(new URLSearchParams({ v: 1, ...mazes, eta, alpha, gamma, policy }));
  }

  function read(text) {
    if (text.length > MAX_LENGTH)
      refuse(`it is longer than ${MAX_LENGTH.toLocaleString("en")} characters`);
    const fields = new URLSearchParams(text);
    const field = (name) =>
      fields.get(name) ?? refuse(`“${name}” is missing, as if the link had been cut short`);
    if (field("v") !== "1")
      refuse(`it has version ${quote(field("v"))}, and this page reads version 1`);

    const rows = readMaze("maze", field("maze"));
    const before = fields.has("before") ? readMaze("before", field("before")) : null;
    if (before && (before.length !== rows.length || before[0].length !== rows[0].length)) {
      refuse("“before” and “maze” differ in size");
    }
    const learner = {};
    for (const [name, highest] of Object.entries(HIGHEST)) {
      learner[name] = /^(\d+(\.\d*)?|\.\d+)(e-?\d+)?$/i.test(field(name))
        ? Number(field(name))
        : NaN;
      if (!(learner[name] <= highest)) {
        refuse(`“${name}” must be a number from 0 to ${highest}, not ${quote(field(name))}`);
      }
    }
    learner.policy = field("policy");
    if (!["basic", "softmax"].includes(learner.policy)) {
      refuse(`“policy” must be basic or softmax, not ${quote(learner.policy)}`);
    }
    return { rows, before, learner };
  }

  function readMaze(name, text) {
    if (/[^SGox-]/.test(text))
      refuse(
        `“${name}” may hold only S, G, o, x and -, not ${quote(text.replace(/^[SGox-]*/, ""))}`,
      );
    const rows = text.replaceAll("o", ".").replaceAll("x", "#").split("-");
    if (rows.length > MAX_SIDE || rows[0].length > MAX_SIDE) {
      refuse(`“${name}” is larger than ${MAX_SIDE} × ${MAX_SIDE} cells`);
    }
    if (rows.some((row) => row.length !== rows[0].length))
      refuse(`the rows of “${name}” differ in length`);
    if (text.split("S").length !== 2 || text.split("G").length !== 2)
      refuse(`“${name}” needs one S and one G`);
    return rows;
  }

  const quote = (text) => `“${text.slice(0, 30)}${text.length > 30 ? "…" : ""}”`;

  function refuse(reason) {
    throw new Unreadable(reason);
  }

  return { write, read, Unreadable };
})();
