"""Check a reader's function against known answers, and say what may have gone wrong."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from .._inputs.checks import listing
from ._answers import exercises


def _same(answer: Any, expected: Any) -> bool:
    return np.shape(answer) == np.shape(expected) and np.allclose(answer, expected, 1e-4, 1e-4)


def _shown(value: Any) -> str:
    return np.array2string(np.asarray(value), precision=3, threshold=6, suppress_small=True)


def feedback(function: Callable[..., Any]) -> str:
    name = getattr(function, "__name__", repr(function))
    if name not in (known := exercises()):
        raise ValueError(
            f"There is no exercise called {name!r}. Pass the function itself, under the name it "
            f"was given: {listing(list(known), len(known))}."
        )
    exercise = known[name]
    for arguments in exercise.cases:
        try:
            answer = function(*copy.deepcopy(arguments))
            if answer is None or answer is Ellipsis:
                return f"Not answered yet: make {name} return its result, then run this cell again."
            answer = np.asarray(answer, dtype=float)
        except Exception as error:  # the reader's mistake, to be explained and not raised
            return f"Not yet: {name} raised {type(error).__name__}: {error}. {exercise.hint}"
        expected = exercise.answer(*arguments)
        if _same(answer, expected):
            continue
        for hint, mistake in exercise.mistakes.items():
            if _same(answer, mistake(*arguments)):
                return f"Not yet. {hint}"
        if answer.shape != np.shape(expected):
            return (
                f"Not yet: expected shape {np.shape(expected)}, got {answer.shape}. {exercise.hint}"
            )
        small = all(not callable(given) and np.size(given) <= 6 for given in arguments)
        call = f"for {name}({', '.join(map(_shown, arguments))}) " if small else ""
        return f"Not yet: {call}expected {_shown(expected)}, got {_shown(answer)}. {exercise.hint}"
    return "Correct."


def check(function: Callable[..., Any]) -> None:
    """Try an exercise's function, which is recognised by its name, and print a verdict."""
    print(feedback(function))
