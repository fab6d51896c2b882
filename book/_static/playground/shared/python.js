// A Python program that repeats a population's learning curve with pslib.
"use strict";

// `name` is the variable that will hold the task, and `task` is the code that makes it. Any `more`
// code runs before the plot is shown, since a script waits there until the window is closed.
function asPython(name, task, { eta, alpha, gamma, policy }, { agents, trials, cap }, more = "") {
  const sharpness = policy === "softmax" ? `alpha=${alpha}, ` : "";
  return `import matplotlib.pyplot as plt
import pslib as ps

${name} = ${task}
learner = ps.PS(eta=${eta}, ${sharpness}gamma=${gamma}, policy="${policy}")
run = ps.simulate(learner, ${name}, agents=${agents}, trials=${trials}, seed=0, max_steps=${cap})
print(run)
${more}
run.plot()
plt.show()
`;
}
