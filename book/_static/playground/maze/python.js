// A set-up of the maze as a Python program, which takes the same steps as the page.
"use strict";

function mazeAsPython({ rows, before, learner }, plan) {
  const { trials, cap } = plan;
  const world = (cells) => `ps.GridWorld([\n${cells.map((row) => `    "${row}",\n`).join("")}])`;
  if (!before) return asPython("maze", world(rows), learner, plan);
  const veteran = `
# One agent that learns the old maze, and then meets the new one.
old_maze = ${world(before)}
agent = ps.PSAgent(learner, n_actions=4, seed=0)
for world, trials in (old_maze, ${trials}), (maze, 10):
    lengths = []
    for trial in range(trials):
        cell, arrived, steps = world.start, False, 0
        while not arrived and steps < ${cap}:
            cell, arrived = world.step(cell, agent.act(cell))
            agent.learn(float(arrived))
            steps += 1
        lengths.append(steps)
print("Steps after the edit:", lengths)
`;
  return asPython("maze", world(rows), learner, plan, veteran);
}
