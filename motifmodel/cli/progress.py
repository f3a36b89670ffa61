"""Showing how a run goes on: bars in a terminal, and lines in a log."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from motifmodel.cli.streams import tell
from motifmodel.reporting.text import duration

_SECONDS_BETWEEN_LINES = 30.0


class Log(logging.Handler):
    """A line as each step begins, and one with the time left whenever it is asked to `remind`."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        super().__init__()
        self._clock, self._end, self._seen = clock, 0.0, set[str]()
        self._step: tuple[str, int, int, float] | None = None
        self._last = (0, 0.0)

    def emit(self, record: logging.LogRecord) -> None:
        """Takes the forecast of the whole run."""
        self._end = self._clock() + getattr(record, "seconds", 0.0)
        tell(record.getMessage())

    def advance(self, label: str, done: int, total: int) -> None:
        now = self._clock()
        if label not in self._seen:
            self._seen.add(label)
            tell(f"{label} ({done} of {total} were kept) ..." if done else f"{label} ...")
        if self._step is None or self._step[0] != label or done < self._last[0]:
            self._step = label, done, total, now
        self._last = done, now

    def remind(self) -> None:
        if self._step is None:
            return
        (label, kept, total, start), (done, then), now = self._step, self._last, self._clock()
        line, left = f"{label}: {duration(now - start)} so far", 0.0
        if kept < done < total:
            left = max((then - start) / (done - kept) * (total - done) - (now - then), 1)
            line = f"{label}: {done} of {total}, about {duration(left)} left"
        if self._end - now > left:
            line += f"; about {duration(self._end - now)} left in all"
        tell(line)


@contextmanager
def shown_progress() -> Iterator[Callable[[str, int, int], None]]:
    """A log is reminded by a thread, so that it is not silent during one long job."""
    from rich import progress
    from rich.console import Console

    console, log, logger = Console(stderr=True), Log(), logging.getLogger("motifmodel")
    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
    )
    bars = progress.Progress(*columns, console=console, transient=True, speed_estimate_period=600)
    tasks: dict[str, progress.TaskID] = {}
    finished, level = threading.Event(), logger.level

    def draw(label: str, done: int, total: int) -> None:
        if label not in tasks:
            tasks[label] = bars.add_task(label, total=total, completed=done)
        bars.update(tasks[label], completed=done, total=total)

    def remind() -> None:
        while not finished.wait(_SECONDS_BETWEEN_LINES):
            log.remind()

    logger.addHandler(log)
    logger.setLevel(logging.INFO)
    try:
        if console.is_terminal:
            with bars:
                yield draw
        else:
            threading.Thread(target=remind, daemon=True).start()
            yield log.advance
    finally:
        finished.set()
        logger.removeHandler(log)
        logger.setLevel(level)
