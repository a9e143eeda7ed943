"""The tasks that are running in a worker's process. Dask cancels only those that have not begun."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable
from typing import Any

from .. import _native

_POLL_SECONDS = 0.01
_REMEMBERED_JOBS = 1024

_lock = threading.Lock()
# The stop flag of each running task, and the job that the task is part of.
_running: dict[_native.StopFlag, str] = {}
# A task may already be on its way to a thread when its job is stopped.
_stopped_jobs: deque[str] = deque(maxlen=_REMEMBERED_JOBS)


class Call:
    """One task of a job. Dask looks into lists and tuples for tasks of its own, and leaves other objects alone."""

    def __init__(self, job: str, task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.job = job
        self.task = task
        self.arguments = arguments

    def run(self) -> Any:
        flag = _native.StopFlag()
        with _lock:
            if self.job in _stopped_jobs:
                flag.set()
            _running[flag] = self.job
        try:
            with flag:
                _native.check_stop()
                return self.task(*self.arguments)
        finally:
            with _lock:
                del _running[flag]


async def stop(job: str) -> None:
    """Stops the job's tasks in this process, and returns once they have ended."""
    with _lock:
        _stopped_jobs.append(job)
        flags = [flag for flag, owner in _running.items() if owner == job]
    for flag in flags:
        flag.set()
    while any(flag in _running for flag in flags):
        await asyncio.sleep(_POLL_SECONDS)
