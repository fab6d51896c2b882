"""Recognising an environment written for `gym`, whose results would otherwise be misread."""

import inspect
from numbers import Number
from typing import Any

import numpy as np

LONE_OBSERVATION = "its reset does not return (observation, info)"
FOUR_VALUES = "its step returns four values"


class OldApiError(TypeError):
    pass


def old_api(sign: str) -> OldApiError:
    return OldApiError(
        f"the environment seems to follow the old gym API: {sign}. Subclass gymnasium.Env with "
        "spaces from gymnasium.spaces, let reset(*, seed=None, options=None) return "
        "(observation, info), and let step return (observation, reward, terminated, truncated, "
        "info). Or wrap it in GymV21CompatibilityV0 or GymV26CompatibilityV0 from shimmy"
    )


def check_reset(result: Any) -> None:
    pair = isinstance(result, tuple | list) and len(result) == 2
    if not pair or isinstance(result[1], Number | np.ndarray | np.generic | tuple | list):
        raise old_api(LONE_OBSERVATION)


def diagnose(core: Any, action: Any) -> None:
    """After an error, which a wrapper may have raised first, try the bare environment."""
    try:
        inspect.signature(core.reset).bind(seed=0)
    except TypeError:
        raise old_api("its reset takes no seed") from None
    try:
        check_reset(core.reset(seed=0))
        if len(core.step(action)) == 4:
            raise old_api(FOUR_VALUES)
    except OldApiError:
        raise
    except Exception:  # some other fault, so the first error stands
        return
