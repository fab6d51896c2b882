"""Gymnasium's observations as parts of a percept, and its actions as a numbered list."""

import math
from collections.abc import Hashable, Mapping
from itertools import islice, product
from typing import Any

import numpy as np
from gymnasium import spaces

from pslib import checks
from pslib.kernels.lanes import MAX_ACTIONS
from pslib.tasks.percepts import Bins, Bounds, Cut, Part, name_of

UNBOUNDED = 1e30  # Some environments write the largest float32 for "no bound".
SIMPLE = spaces.Box, spaces.Discrete, spaces.MultiDiscrete, spaces.MultiBinary

Path = tuple[Hashable, ...]  # the keys that lead to a space through any `Dict` or `Tuple`


class OldApiError(TypeError):
    """The environment follows the interface of the old `gym` package, which we would misread."""

    def __str__(self) -> str:
        return (
            f"the environment seems to follow the old gym API: {self.args[0]}. Subclass "
            "gymnasium.Env with spaces from gymnasium.spaces, let reset(*, seed=None, options=None)"
            " return (observation, info), and let step return (observation, reward, terminated, "
            "truncated, info). Or wrap it in one of the compatibility wrappers from shimmy"
        )


def parts_of(space: Any, bins: Bins, bounds: Bounds) -> list[Part]:
    """A `Part` for each simple space within an observation space, with each `Box` cut into bins."""
    leaves = _leaves(space)
    if unusable := [path for path, leaf in leaves.items() if not isinstance(leaf, SIMPLE)]:
        advice = "gymnasium.wrappers.TransformObservation can turn them into one of those"
        if kept := [key for key in _members(space) if all(key != path[0] for path in unusable)]:
            advice = f"Drop that part with gymnasium.wrappers.FilterObservation(env, {kept})"
        raise TypeError(
            f"{name_of(unusable[0])} are a {type(leaves[unusable[0]]).__name__}, but must be "
            f"Discrete, MultiDiscrete, MultiBinary or Box, or a Tuple or Dict of those. {advice}"
        )
    parts = [_part(path, leaf) for path, leaf in leaves.items()]
    boxes = [part for part in parts if isinstance(leaves[tuple(part.path)], spaces.Box)]
    if not boxes and (bins is not None or bounds is not None):
        raise ValueError(f"bins and bounds are for Box observations, not for {space}")
    counts = _per_axis("bins", bins, boxes, space)
    lows, highs = (_per_axis("bounds", _end(bounds, i), boxes, space) for i in (0, 1))
    for box, count, low, high in zip(boxes, counts, lows, highs, strict=True):
        if count:
            box.cuts = _cuts(box, count, low or box.low, high or box.high)
        elif not box.whole:
            raise ValueError(
                f"{name_of(box.path)} are continuous, in {space}: pass bins, such as 20"
            )
        elif low or high:
            raise ValueError(f"bounds for {name_of(box.path)} need bins too")
    return parts


def list_actions(space: Any) -> list[Any]:
    """Every action in an action space, in the form that the environment's `step` takes."""
    if members := _members(space):
        options = [list_actions(member) for member in members.values()]
        _require_few(math.prod(map(len, options)))
        if isinstance(space, spaces.Dict):
            return [dict(zip(members, choice, strict=True)) for choice in product(*options)]
        return list(product(*options))
    if not (isinstance(space, SIMPLE) and (part := _part((), space)).whole):
        raise TypeError(
            "the learners choose among a finite list of actions (Discrete, MultiDiscrete, "
            "MultiBinary, a Box of integers, or a Tuple or Dict of those), and cannot take "
            f"continuous or other actions such as {space}. To cut continuous actions into a "
            "few, wrap the environment: gymnasium.wrappers.DiscretizeAction(env, bins=5)"
        )
    axes = [range(int(low), int(high) + 1) for low, high in zip(part.low, part.high, strict=True)]
    _require_few(math.prod(axis.stop - axis.start for axis in axes))
    if isinstance(space, spaces.Discrete):
        return list(axes[0])
    return [np.array(choice, space.dtype).reshape(part.shape) for choice in product(*axes)]


def _require_few(n_actions: int) -> None:
    if n_actions > MAX_ACTIONS:
        many = f"{n_actions:,}" if n_actions < 10**18 else "too many"
        raise ValueError(f"the environment has {many} actions; the limit is {MAX_ACTIONS:,}")


def _members(space: object) -> dict[Any, Any]:
    """The spaces within a `Dict` by key, or within a `Tuple` by index. Any other has none."""
    if any(cls.__module__.partition(".")[0] == "gym" for cls in type(space).__mro__):
        raise OldApiError(f"its {type(space).__name__} space comes from gym")
    if not isinstance(space, spaces.Space):
        raise TypeError(
            "observation_space and action_space must each be a Gymnasium space, such as "
            f"gymnasium.spaces.Discrete(5), not {type(space).__name__}"
        )
    if isinstance(space, spaces.Dict):
        return dict(space.spaces)
    return dict(enumerate(space.spaces)) if isinstance(space, spaces.Tuple) else {}


def _leaves(space: object) -> dict[Path, Any]:
    """The spaces within it that hold no further ones."""
    if not (members := _members(space)):
        return {(): space}
    return {(key, *path): leaf for key in members for path, leaf in _leaves(members[key]).items()}


def _part(path: Path, space: Any) -> Part:
    """A simple space as plain data, without bins."""
    if isinstance(space, spaces.Box):
        ends = space.low, space.high
    elif isinstance(space, spaces.MultiBinary):
        ends = np.array(0), np.array(1)
    else:
        counts = space.n if isinstance(space, spaces.Discrete) else space.nvec
        ends = space.start, space.start + (counts - 1)
    low, high = (np.broadcast_to(end, space.shape).ravel().tolist() for end in ends)
    return Part(list(path), list(space.shape), np.dtype(space.dtype).kind != "f", low, high)


def _end(bounds: Any, which: int) -> Any:
    """The lower bounds (0) or the upper ones (1), in a form that `bins` may have."""
    if isinstance(bounds, Mapping):
        return {key: _end(entry, which) for key, entry in bounds.items()}
    if bounds is not None and (not hasattr(bounds, "__len__") or len(bounds) != 2):
        raise ValueError("bounds must be a pair (low, high), each a number or one per axis")
    return None if bounds is None else bounds[which]


def _per_axis(
    argument: str, given: Any, boxes: list[Part], space: object, depth: int = 0
) -> list[list[float]]:
    """Share one number, a list or a dict out among the axes of the boxes within a space."""
    if given is None:
        return [[] for _ in boxes]
    keys = list(dict.fromkeys(box.path[depth] for box in boxes if len(box.path) > depth))
    under = {key: [box for box in boxes if box.path[depth] == key] for key in keys}
    if isinstance(given, Mapping):
        if unknown := [key for key in given if key not in keys]:
            raise ValueError(
                f"{argument} has the key {unknown[0]!r}, but the Box parts there are {keys}"
            )
        shares = [
            _per_axis(argument, given.get(key), under[key], _members(space)[key], depth + 1)
            for key in keys
        ]
        return [values for share in shares for values in share] or [[] for _ in boxes]
    values, n_axes = np.ravel(given).tolist(), sum(len(box.low) for box in boxes)
    if len(values) not in (1, n_axes):
        raise ValueError(f"{argument} must give one value, or one for each of the {n_axes} axes")
    if len(set(values)) > 1 and _has_boxes_in_a_dict(space):
        raise ValueError(
            f"Gymnasium may have sorted the keys of a Dict, so a list of {argument} could go to "
            f"the wrong ones. Name them: {argument}={{{', '.join(f'{k!r}: ...' for k in keys)}}}"
        )
    remaining = iter(values * n_axes if len(values) == 1 else values)
    return [list(islice(remaining, len(box.low))) for box in boxes]


def _has_boxes_in_a_dict(space: object) -> bool:
    """Whether there is a `Dict` in it that has a `Box` under more than one key."""
    members = _members(space).values()
    with_box = sum(any(isinstance(s, spaces.Box) for s in _leaves(m).values()) for m in members)
    here = isinstance(space, spaces.Dict) and with_box > 1
    return here or any(map(_has_boxes_in_a_dict, members))


def _cuts(box: Part, counts: list[float], lows: list[float], highs: list[float]) -> list[Cut]:
    """A checked `Cut` for each axis of the box."""
    cuts = []
    for axis, (low, high, count) in enumerate(zip(lows, highs, counts, strict=True)):
        if not (abs(low) < UNBOUNDED and abs(high) < UNBOUNDED):
            raise ValueError(
                f"axis {axis} of {name_of(box.path)} is unbounded, so it cannot be binned: "
                "pass finite bounds=(low, high), each a number or one per axis"
            )
        if low > high:
            raise ValueError(f"bounds must have low ≤ high, but axis {axis} has {low}, {high}")
        cuts.append(Cut(float(low), float(high), checks.whole("bins", count)))
    return cuts
