"""The options that only `campaign` has. Their values are checked where the campaign begins."""

from __future__ import annotations

import argparse
from typing import Any


def add_campaign_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--solver",
        metavar="NAME",
        required=True,
        help="clarabel, scs, highs, csdp, cvxpy:NAME, module:function or file.py:function",
    )
    add("--problems", metavar="N", type=int, default=100, help="how many to try (default: 100)")
    add("--seed", metavar="N", type=int, default=0, help="names the problems (default: 0)")
    add("--kinds", metavar="LIST", help="such as linear,semidefinite (default: all that the solver takes)")
    add(
        "--option",
        metavar="KEY=VALUE",
        dest="options",
        type=_setting,
        action="append",
        default=[],
        help="a setting for the solver; may be repeated",
    )
    add("--tolerance", metavar="T", help="for values and residuals (default: 1e-6, and 1e-3 for SCS)")
    add("--time-limit", metavar="SECONDS", type=float, default=30.0, help="for each call (default: 30)")
    add("--size", metavar="N", type=int, default=3, help="bounds the blocks and their rows (default: 3)")
    add("--spread", metavar="BITS", type=int, default=0, help="scale rows and columns badly, by up to 2^BITS")
    add(
        "--failures",
        metavar="LIST",
        default="wrong,crashed,hung",
        help="the classes to shrink and save (default: wrong,crashed,hung)",
    )
    add(
        "--folder",
        "--certificates",
        metavar="DIR",
        dest="folder",
        help="keep the findings there, and resume from them (default: named after the settings)",
    )


def _setting(text: str) -> tuple[str, Any]:
    import json

    key, equals, value = text.partition("=")
    if not key or not equals:
        raise argparse.ArgumentTypeError(f"expected KEY=VALUE, found {text!r:.40}")
    try:
        return key, json.loads(value.lower() if value in ("True", "False") else value)
    except (ValueError, RecursionError):
        return key, value
