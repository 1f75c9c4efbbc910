"""The wall time of a command, and the peak memory of its whole process tree."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
_INTERVAL = 0.05
_RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Run:
    status: int
    """The exit status, which is negative if the command was killed."""
    output: str
    errors: str
    wall: float
    memory: int
    """In bytes: the most that the peaks of processes alive together add up to. Without /proc, of one."""
    cpu: float
    """In seconds, with the descendants that the command waited for."""


def _tree(pid):
    found = [pid]
    for member in found:
        with suppress(OSError):
            for task in Path(f"/proc/{member}/task").iterdir():
                found += map(int, (task / "children").read_text().split())
    return found


def _peak(pid):
    with suppress(OSError):
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
        return max((int(s.split()[1]) * 1024 for s in lines if s.startswith(("VmHWM", "VmRSS"))), default=0)
    return 0


def run(command, *, threads, deadline, folder):
    """Run a command in a folder, and kill it with its descendants after `deadline` seconds."""
    environment = os.environ | dict.fromkeys(THREAD_COUNTS, str(threads))
    finished, peaks = threading.Event(), [0]

    def watch():
        while not finished.wait(_INTERVAL):
            tree = _tree(process.pid)
            peaks.append(sum(map(_peak, tree)))
            if time.perf_counter() - start > deadline:
                for pid in tree:
                    with suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)
                return

    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            env=environment,
            cwd=folder,
        )
        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.perf_counter() - start
        finally:
            finished.set()
            watcher.join()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        memory = max(*peaks, usage.ru_maxrss * _RUSAGE_UNIT)
        cpu = usage.ru_utime + usage.ru_stime
        return Run(process.returncode, output.read(), errors.read(), wall, memory, cpu)
