"""The failures that are reported as a message, without a traceback."""

import difflib
import re
from collections.abc import Iterable

# Control characters, line separators, and those that reverse the direction of what follows.
_STEERING = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class PipelineError(Exception):
    """The run cannot go on, for a reason that the message explains in full."""

    exit_status = 1


class InputError(PipelineError):
    """The user's settings or files are at fault. The message names the place, the cause and the remedy."""

    exit_status = 2


class NewerFormat(InputError):
    """A stored file that only a later release can read."""

    def __init__(self, path: object) -> None:
        super().__init__(
            f"{path} was written by a newer cable-pipeline and is left untouched. Upgrade to that version."
        )


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists the choices when none is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f'Did you mean "{by_lower[nearest[0]]}"?'
    names = list(by_lower.values())
    return f"The choices are: {', '.join(names[:40])}{', ...' if len(names) > 40 else ''}." if names else ""


def printable(text: str) -> str:
    """Text for a terminal, with no character that could steer it."""
    return _STEERING.sub(" ", text)
