"""Run jobs in worker processes, each within a time limit, and keep what they had when they ended.

At the limit, or on Ctrl-C, a worker is asked to stop, which lets it check its newest draft. One
that does not answer soon is killed, and its last checkpoint stands.
"""

from __future__ import annotations

import math
import pickle
import selectors
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from exactfr.errors import ExactfrError
from exactfr.run import failure
from exactfr.run.channel import Checkpoint, Ended, Job, Progress, Started
from exactfr.run.process import Process

GRACE = 1.0
"""The seconds between the request to stop and the kill."""

_START_UP = 60.0
_TICK = 0.1


class Run:
    """One job, while it is under way and after it has ended."""

    def __init__(self, index: int, process: Process, limit: float) -> None:
        self.index, self.process, self._limit = index, process, limit
        self.stage = "starting"
        self.seconds = 0.0
        self.interruption: str | None = None
        """Why the job was cut short, if it was."""
        self.error: ExactfrError | None = None
        self.has_ended = False
        self.deadline = time.monotonic() + _START_UP + limit
        self._start: float | None = None
        self._parts: dict[str, bytes] = {}

    def part(self, key: str) -> Any:
        """The newest part that the job saved under this key, or None."""
        return pickle.loads(self._parts[key]) if key in self._parts else None

    def receive(self) -> None:
        """Take in what the worker has sent."""
        try:
            messages = self.process.inbox.read()
        except EOFError:
            self.kill(failure.died(self.process.close(GRACE)))
            return
        for message in messages:
            if isinstance(message, Started):
                self._start = time.monotonic()
                self.stage, self.deadline = "reading", self._start + self._limit
            elif isinstance(message, Progress):
                self.stage = message.text
            elif isinstance(message, Checkpoint):
                self._parts |= message.parts
            elif isinstance(message, Ended):
                self.has_ended, self.error = True, message.error
                self.interruption = message.failure or self.interruption

    def keep_time(self) -> None:
        now = time.monotonic()
        self.seconds = 0.0 if self._start is None else now - self._start
        if now >= self.deadline and not self.has_ended:
            (self.kill if self.interruption else self.stop)(failure.timed_out(self._limit))

    def stop(self, reason: str) -> None:
        if self._start is None:
            self.kill(reason)
        elif self.interruption is None:
            self.interruption, self.deadline = reason, time.monotonic() + GRACE
            self.process.ask_to_stop()

    def kill(self, reason: str) -> None:
        self.process.close()
        self.has_ended, self.interruption = True, self.interruption or reason


class Pool:
    """Some workers, started when they are needed and kept from one job to the next."""

    def __init__(self, size: int = 1) -> None:
        self.size = size
        self.interrupts = 0
        """How often Ctrl-C was pressed during the last call of `run`."""
        self._idle: list[Process] = []

    def run(
        self,
        jobs: Sequence[Job],
        time_limit: float | None = None,
        watch: Callable[[Sequence[Run]], None] | None = None,
    ) -> Iterator[Run]:
        """The jobs as they end. `watch` sees those under way. After Ctrl-C, no more are begun."""
        waiting = deque(enumerate(jobs))
        active: list[Run] = []
        try:
            with self._counting_interrupts():
                while active or (waiting and not self.interrupts):
                    while waiting and len(active) < self.size and not self.interrupts:
                        index, job = waiting.popleft()
                        active.append(Run(index, self._process(), time_limit or math.inf))
                        active[-1].process.submit(job)
                    self._attend(active)
                    for run in [run for run in active if run.has_ended]:
                        active.remove(run)
                        self._release(run)
                        yield run
                    if watch is not None:
                        watch(active)
        finally:
            for run in active:
                run.process.close()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _process(self) -> Process:
        self._idle = [process for process in self._idle if process.is_alive]
        return self._idle.pop() if self._idle else Process()

    def _release(self, run: Run) -> None:
        # An exception at an arbitrary point may have left a library in disorder.
        if run.interruption is None:
            self._idle.append(run.process)
        else:
            run.process.close()

    def _attend(self, active: Sequence[Run]) -> None:
        with selectors.PollSelector() as selector:
            for run in active:
                selector.register(run.process.inbox.descriptor, selectors.EVENT_READ, run)
            wait = min([_TICK, *(run.deadline - time.monotonic() for run in active)])
            for key, _ in selector.select(max(wait, 0)):
                key.data.receive()
        for run in active:
            run.keep_time()
            if self.interrupts and not run.has_ended:
                (run.stop if self.interrupts == 1 else run.kill)(failure.INTERRUPTED)

    @contextmanager
    def _counting_interrupts(self) -> Iterator[None]:
        """A KeyboardInterrupt could arrive between reading a message and keeping it; a count cannot."""

        def count(*_: object) -> None:
            self.interrupts += 1

        self.interrupts = 0
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, count)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
