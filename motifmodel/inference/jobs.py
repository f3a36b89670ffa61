"""Running independent jobs: on an executor, with progress, and with a journal to resume from."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
Progress = Callable[[str, int, int], None]
"""Called with a step's name, the jobs done and the jobs in all."""


class Journal:
    """Finished jobs, one JSON line each. The file's name must identify the input and settings."""

    def __init__(self, path: Path, *, resume: bool) -> None:
        self.path = path
        self.done: dict[tuple[str, int], Any] = {}
        if resume and path.exists():
            for line in path.read_text(encoding="utf-8", errors="replace").splitlines():
                try:
                    label, index, value = json.loads(line)
                except (ValueError, TypeError):
                    continue  # cut short by the interruption: that job is run again
                self.done[label, index] = value

    def add(self, label: str, index: int, value: Any) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps([label, index, value]))

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)


@dataclass(frozen=True)
class Jobs:
    """Where jobs run. Each draws its random numbers from its own index, so the place is no matter."""

    executor: Executor | None = None
    progress: Progress | None = None
    journal: Journal | None = None

    def count(self, label: str, total: int) -> Iterator[int]:
        """``range(total)``, with progress."""
        for index in range(total):
            self._show(label, index, total)
            yield index
        self._show(label, total, total)

    def map(self, label: str, job: Callable[[int], T], total: int, *, keep: bool = False) -> list[T]:
        """``job(index)`` for each index. With ``keep``, the results are JSON data to journal."""
        journal = self.journal if keep else None
        known = journal.done if journal else {}
        results = {index: known[label, index] for index in range(total) if (label, index) in known}
        self._show(label, len(results), total)
        for index, value in self._run(job, [i for i in range(total) if i not in results]):
            results[index] = value
            if journal:
                journal.add(label, index, value)
            self._show(label, len(results), total)
        return [results[index] for index in range(total)]

    def _run(self, job: Callable[[int], T], indices: list[int]) -> Iterator[tuple[int, T]]:
        if self.executor is None:
            yield from ((index, job(index)) for index in indices)
            return
        futures = {self.executor.submit(job, index): index for index in indices}
        try:
            yield from ((futures[future], future.result()) for future in as_completed(futures))
        finally:
            for future in futures:
                future.cancel()

    def _show(self, label: str, done: int, total: int) -> None:
        if self.progress and total:
            self.progress(label, done, total)


def default_workers() -> int:
    """The cores this process may use. More than 4 threads would mostly wait for each other."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


@contextmanager
def threads(workers: int) -> Iterator[Executor]:
    """Threads share compiled kernels, and the kernels release the interpreter's lock."""
    pool = ThreadPoolExecutor(workers)
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
