"""The one error that bad input raises, in `structural` and `riskgis` alike."""

import difflib
from collections.abc import Iterable, Mapping
from typing import TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """Bad input. The message names the place, the value and the remedy."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest choice, if one is near, then the choices."""
    names = list(dict.fromkeys(map(str, choices)))
    folded = {name.casefold(): name for name in names}
    near = difflib.get_close_matches(str(word).casefold(), folded, n=1)
    listed = ", ".join(names[:60]) + (f" and {len(names) - 60} more" if len(names) > 60 else "")
    return (f'Did you mean "{folded[near[0]]}"? ' if near else "") + f"Choose from: {listed}."


def choose(what: str, name: str, choices: Mapping[str, T]) -> T:
    """Look a name up, or say which names there are."""
    if name not in choices:
        raise InputError(f'Unknown {what} "{name}". {suggest(name, choices)}')
    return choices[name]
