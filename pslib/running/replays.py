"""Running an agent again: to check that the seed fixes a run, and to find what it learned."""

from dataclasses import dataclass, replace

from pslib.learners import own_rule
from pslib.learners.learned import Learned
from pslib.model.trials import Task
from pslib.tasks.finite import FiniteTask
from pslib.running.plans import Outcomes, Plan, Readout
from pslib.running.seeds import generators_borrowed
from pslib.support.snapshots import Snapshots

REPLAYED_STEPS = 2000


def begins_alike(plan: Plan, recorded: Outcomes) -> bool:
    """Whether the first agent, run again, repeats the trials of its first 2,000 steps or so."""
    trials = max(1, int((recorded.steps[0].cumsum() <= REPLAYED_STEPS).sum()))
    # Workers get copies of the user's objects, so a generator among those has not moved on here.
    # The first replay then matches by accident, and only a second one shows the fault.
    replays = 2 if plan.settings.executor else 1
    try:
        return all(plan.run_one(0, trials).outcomes.repeats(recorded, 0) for _ in range(replays))
    except Exception:  # The run itself raised nothing, and its results must not be lost.
        return False


@dataclass
class Replay:
    """What a result keeps in place of its agents, so that it can give the policy of any of them."""

    plan: Plan
    recorded: Outcomes
    read_first: Readout | None = None  # if the first agent itself was kept
    given: Task | FiniteTask | None = None  # see `Problem`

    def learned(self, agent: int, trials: int) -> Learned:
        """What the agent with this number had learned after this many trials."""
        kept = self.read_first if agent == 0 and trials == self.plan.settings.trials else None
        readout = kept or self._run_again(agent, trials)
        with generators_borrowed(needed=self.plan.users_code):
            learned = readout()
        if isinstance(self.given, FiniteTask):
            return replace(learned, states=self.given.states)
        return learned if self.given is None else replace(learned, task=self.given)

    def _run_again(self, agent: int, trials: int) -> Readout:
        plan = self.plan
        if own_rule(plan.learner):  # Its agents may write to its fields, which the result holds.
            plan = replace(plan, learner=Snapshots().of_rule(plan.learner))
        again = plan.run_one(agent, trials)
        if again.read_first and again.outcomes.repeats(self.recorded, agent):
            return again.read_first
        raise ValueError(
            f"agent {agent} did not repeat its trials when run again, so its policy is lost. The "
            "environment or the rule has changed since, or draws random numbers that do not come "
            "from its seed" + (". Agent 0's final policy is kept" if self.read_first else "")
        )
