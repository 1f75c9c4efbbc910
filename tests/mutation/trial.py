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
    # Otherwise a second run would get the fixtures that the first has torn down.
    item._initrequest()
    item.ihook.pytest_runtest_setup(item=item)
    item.runtest()
    # The teardown of `tmp_path` looks for a report.
    item.ihook.pytest_runtest_makereport(item=item, call=pytest.CallInfo.from_call(lambda: None, "call"))
    item.ihook.pytest_runtest_teardown(item=item, nextitem=None)


class Trial:
    """`report` is told of each mutant, and of a test that fails on it or None."""

    def __init__(self, mutants, report):
        self.mutants, self.report = mutants, report
        self.functions = {mutant.key for mutant in mutants}
        self.reaching = defaultdict(set)
        """By file and line, the numbers of the tests that run it."""
        self.seconds = []

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        if session.testsfailed:
            pytest.exit("the tests cannot be collected", 1)
        # A survivor would pay for every example of a property.
        self.items = [item for item in session.items if not item.get_closest_marker("hypothesis")]
        for number in range(len(self.items)):
            try:
                self._trace(number)
            except (Exception, pytest.fail.Exception) as error:
                pytest.exit(f"{self.items[number].nodeid} fails with no mutant: {error!r}", 1)
        gc.unfreeze()
        functions, kills = live_functions(), defaultdict(Counter)
        # Otherwise a child's first collection would copy the whole heap.
        gc.freeze()
        innocent = set()
        for mutant in self.mutants:
            key = mutant.key
            tests = set().union(*(self.reaching[key[0], line] for line in mutant.lines))
            order = sorted(tests, key=lambda number: self.seconds[number] / (1 + 9 * kills[key][number]))
            killer = self._killer(functions[key], mutant.code(), order) if order else None
            if killer is not None and killer not in innocent:
                if self._killer(functions[key], functions[key].__code__, [killer]) is not None:
                    pytest.exit(f"{self.items[killer].nodeid} fails in a child with no mutant", 1)
                innocent.add(killer)
            kills[key][killer] += 1
            self.report(mutant, None if killer is None else self.items[killer].nodeid)
        return True

    def _trace(self, number):
        def on_line(frame, event, argument):
            self.reaching[frame.f_code.co_filename, frame.f_lineno].add(number)
            return on_line

        def on_call(frame, event, argument):
            code = frame.f_code
            if code.co_filename in files:
                outermost = code.co_qualname.partition(".<locals>")[0]
                return on_line if (code.co_filename, outermost) in self.functions else None
            return None

        files = {file for file, _ in self.functions}
        start = time.process_time()
        sys.settrace(on_call)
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
