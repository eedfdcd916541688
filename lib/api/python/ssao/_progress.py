"""Implements the keyword `progress=`."""

from __future__ import annotations

import contextlib
import sys
from typing import Callable, Iterator

from ._errors import ArgumentError
from ._values import Progress

_BAR_WIDTH = 30


@contextlib.contextmanager
def reporting(progress: Progress | None) -> Iterator[Callable[[float], object] | None]:
    """Yields the function to call with the fraction of the work that is done, or None if no progress is wanted."""
    if callable(progress):
        yield progress
        return
    if progress not in (None, True, False):
        raise ArgumentError(f"progress must be True or a function, not {type(progress).__name__}")
    if not progress or sys.stderr is None:
        yield None
        return
    shown = -1

    def draw(fraction: float) -> None:
        nonlocal shown
        if shown != int(100 * fraction):
            shown = int(100 * fraction)
            print(f"\r[{'#' * int(_BAR_WIDTH * fraction):<{_BAR_WIDTH}}] {shown:3}%",
                  end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        if shown >= 0:
            print(file=sys.stderr)
