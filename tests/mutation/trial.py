"""A pytest plugin that runs the tests once, and then in a forked process for each mutant."""

import gc
import os
import resource
import signal
import sys
import time
from collections import Counter, defaultdict

import pytest

from tests.mutation.mutants import live_functions

_MEMORY = 4 << 30


def _run(item):
    item.ihook.pytest_runtest_setup(item=item)
    item.runtest()
    item.ihook.pytest_runtest_teardown(item=item, nextitem=None)


class Trial:
    """`report` is told of each mutant, and whether a test failed on it."""

    def __init__(self, mutants, report):
        self.mutants, self.report = mutants, report
        self.reaching = defaultdict(set)
        """By file and line, the numbers of the tests that run it."""
        self.seconds = []

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        if session.testsfailed:
            raise session.Failed("the tests cannot be collected")
        # A survivor would pay for every example of a property.
        self.items = [item for item in session.items if not item.get_closest_marker("hypothesis")]
        for number in range(len(self.items)):
            self._trace(number)
        gc.unfreeze()
        functions, kills = live_functions(), defaultdict(Counter)
        # Otherwise a child's first collection would copy the whole heap.
        gc.freeze()
        for mutant in self.mutants:
            key = (str(mutant.path), mutant.function)
            tests = set().union(*(self.reaching[key[0], line] for line in mutant.lines))
            order = sorted(tests, key=lambda number: self.seconds[number] / (1 + 9 * kills[key][number]))
            killer = self._killer(functions[key], mutant.code(), order) if order else None
            kills[key][killer] += 1
            self.report(mutant, killer is not None)
        return True

    def _trace(self, number):
        files = {str(mutant.path) for mutant in self.mutants}

        def on_line(frame, event, argument):
            self.reaching[frame.f_code.co_filename, frame.f_lineno].add(number)
            return on_line

        # Whatever a test caches is found here, and so counts for neither its lines nor its time.
        _run(self.items[number])
        start = time.process_time()
        sys.settrace(lambda frame, event, argument: on_line if frame.f_code.co_filename in files else None)
        try:
            _run(self.items[number])
        finally:
            sys.settrace(None)
        self.seconds.append(time.process_time() - start)

    def _killer(self, function, code, order):
        """The first test that fails or does not end. The child names each test before it runs it."""
        reading, writing = os.pipe()
        if not (child := os.fork()):
            status = 1
            try:
                resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
                function.__code__ = code
                for number in order:
                    os.write(writing, b"%d " % number)
                    signal.setitimer(signal.ITIMER_PROF, 2 + 3 * self.seconds[number])
                    _run(self.items[number])
                status = 0
            finally:
                os._exit(status)
        os.close(writing)
        with open(reading) as pipe:
            last = int(pipe.read().split()[-1])
        return last if os.waitpid(child, 0)[1] else None
