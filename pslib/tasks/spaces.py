"""Gymnasium's observations as parts of a percept, and its actions as a numbered list."""

import math
from collections.abc import Hashable, Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike

from pslib.gym.bins import cut_into_bins
from pslib.gym.old_api import old_api
from pslib.kernels.lanes import MAX_ACTIONS
from pslib.tasks.percepts import Part, name_of
from pslib.support.interfaces import Bins, Bounds

GymSpace = spaces.Space[Any]


class _Leaf(NamedTuple):
    """A space that holds numbers and no further spaces, with the keys that lead to it."""

    path: list[Hashable]
    space: GymSpace


class _Range(NamedTuple):
    """The least and the greatest values of such a space: one of each, or one for each axis."""

    low: ArrayLike
    high: ArrayLike


def parts_of(space: object, bins: Bins, bounds: Bounds) -> list[Part]:
    """A `Part` for each simple space within an observation space, with each `Box` cut into bins."""
    whole_space = _checked(space)
    parts, boxes = [], []
    for path, leaf in _leaves(whole_space, [], whole_space):
        parts.append(_part(path, leaf))
        if isinstance(leaf, spaces.Box):
            boxes.append(parts[-1])
    if not boxes and (bins is not None or bounds is not None):
        raise ValueError(f"bins and bounds are for Box observations, not for {space}")
    cut_into_bins(boxes, bins, bounds, space)
    return parts


def list_actions(space: object) -> list[Any]:
    """Every action in an action space, in the form that the environment's `step` takes."""
    space = _checked(space)
    if isinstance(space, spaces.Tuple | spaces.Dict):
        members = _members(space)
        options = [list_actions(member) for member in members.values()]
        _require_few(math.prod(map(len, options)))
        if isinstance(space, spaces.Dict):
            return [dict(zip(members, choice, strict=True)) for choice in product(*options)]
        return list(product(*options))
    if not _range(space) or not (part := _part([], space)).whole:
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


def _leaves(space: GymSpace, path: list[Hashable], whole_space: GymSpace) -> Iterator[_Leaf]:
    """The simple spaces within `space`, which lies at `path` within `whole_space`."""
    if isinstance(space, spaces.Tuple | spaces.Dict):
        for key, member in _members(space).items():
            yield from _leaves(_checked(member), [*path, key], whole_space)
    elif _range(space):
        yield _Leaf(path, space)
    else:
        advice = "gymnasium.wrappers.TransformObservation can turn them into one of those"
        members = _members(whole_space).items()
        if usable := [key for key, member in members if key != path[0] and _is_usable(member)]:
            advice = f"Drop that part with gymnasium.wrappers.FilterObservation(env, {usable})"
        raise TypeError(
            f"{name_of(path)} are a {type(space).__name__}, but must be Discrete, MultiDiscrete, "
            f"MultiBinary or Box, or a Tuple or Dict of those. {advice}"
        )


def _members(space: GymSpace) -> dict[Any, GymSpace]:
    """The spaces within a `Dict` by key, or within a `Tuple` by index. Any other has none."""
    if isinstance(space, spaces.Dict):
        return dict(space.spaces)
    return dict(enumerate(space.spaces)) if isinstance(space, spaces.Tuple) else {}


def _is_usable(space: GymSpace) -> bool:
    """Whether all of it can be made into a percept."""
    if isinstance(space, spaces.Tuple | spaces.Dict):
        return all(map(_is_usable, _members(space).values()))
    return _range(space) is not None


def _range(space: GymSpace) -> _Range | None:
    """The space's bounds, or None if it holds anything but numbers."""
    if isinstance(space, spaces.Box):
        return _Range(space.low, space.high)
    if isinstance(space, spaces.Discrete):
        return _Range(space.start, int(space.start) + int(space.n) - 1)
    if isinstance(space, spaces.MultiDiscrete):
        return _Range(space.start, space.start + (space.nvec - 1))
    return _Range(0, 1) if isinstance(space, spaces.MultiBinary) else None


def _part(path: list[Hashable], space: GymSpace) -> Part:
    """A space that has a `_range`, as plain data and without bins."""
    shape, ends = list(space.shape or ()), _range(space)
    assert ends, "callers refuse any other space"
    low, high = (np.broadcast_to(end, shape).ravel().tolist() for end in ends)
    return Part(path, shape, whole=np.dtype(space.dtype).kind != "f", low=low, high=high)


def _require_few(n_actions: int) -> None:
    if n_actions > MAX_ACTIONS:
        many = f"{n_actions:,}" if n_actions < 10**18 else "too many"
        raise ValueError(f"the environment has {many} actions; the limit is {MAX_ACTIONS:,}")


def _checked(space: object) -> GymSpace:
    """The space itself, or an error if it is not one of Gymnasium's."""
    if any(cls.__module__.partition(".")[0] == "gym" for cls in type(space).__mro__):
        raise old_api(f"its {type(space).__name__} space comes from gym")
    if not isinstance(space, spaces.Space):
        raise TypeError(
            "observation_space and action_space must each be a Gymnasium space, such as "
            f"gymnasium.spaces.Discrete(5), not {type(space).__name__}"
        )
    return space
