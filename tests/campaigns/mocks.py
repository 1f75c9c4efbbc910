"""Small solvers that misbehave. A campaign loads this file by its path."""

import ctypes
import os
import signal
import sys
import time

from exactfr.campaigns import solver_function


def honest(data):
    return solver_function("highs")(data)


def flatters(data):
    """Its value is too good once there are two variables."""
    answer = honest(data)
    if answer["status"] == "optimal" and len(data.c) > 1:
        answer["objective"] -= 1
    return answer


def despairs(data):
    return {"status": "infeasible"}


def mishaps(data, how):
    """A problem of one row is spared."""
    if len(data.b) == 1:
        return {"status": "unknown"}
    print("<b>chatter</b>")
    os.write(1, b"native chatter\n")
    sys.stdout.flush()
    if how == "segfault":
        ctypes.string_at(0)
    if how == "hang":
        signal.signal(signal.SIGUSR1, signal.SIG_IGN)
        time.sleep(600)
    sys.exit("<i>no pivot</i>")


def waits(data):
    """While the file `gate` exists, it stops at its fourth call, and says so."""
    with open("calls", "a") as calls:
        calls.write(".")
    while os.path.exists("gate") and os.path.getsize("calls") >= 4:
        os.close(os.open("waiting", os.O_CREAT))
        time.sleep(0.02)
    return honest(data)


for function in (honest, flatters, despairs, mishaps, waits):
    function.kinds = ["linear"]
