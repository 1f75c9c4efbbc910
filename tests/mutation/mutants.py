"""Small changes to a file's functions. Messages, annotations, assertions and `strict=` are left alone."""

import ast
import gc
from collections import Counter
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType

_COMPARISONS = {
    ast.Lt: [ast.LtE],
    ast.LtE: [ast.Lt],
    ast.Gt: [ast.GtE],
    ast.GtE: [ast.Gt],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
}
_OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.BitAnd: ast.BitOr}
_NAMES = {"all": "any", "any": "all", "min": "max", "max": "min", "ONE": "ZERO", "ZERO": "ONE"}
_UNTOUCHED = (ast.Raise, ast.Assert, ast.JoinedStr, ast.arg)


@dataclass(frozen=True)
class Mutant:
    name: str
    """The function and the change. It has no line number, so that edits elsewhere leave it alone."""
    path: Path
    function: str
    lines: range
    source: Callable[[], str]
    """The changed function, inside its class if it has one."""

    @property
    def key(self):
        """Of the function in `live_functions`."""
        return str(self.path), self.function

    def code(self):
        code = compile(f"from __future__ import annotations\n{self.source()}", str(self.path), "exec")
        for name in self.function.split("."):
            code = next(c for c in code.co_consts if isinstance(c, CodeType) and c.co_name == name)
        return code


def live_functions():
    """By file and name. Replacing the code of one changes it for every module that has imported it."""
    functions = (item for item in gc.get_objects() if type(item) is FunctionType)
    return {(f.__code__.co_filename, f.__code__.co_qualname): f for f in functions}


def _changed(node, **fields):
    new = copy(node)
    vars(new).update(fields)
    return new


def _never(test):
    """The test is still evaluated, since it may bind a name."""
    return ast.BoolOp(ast.And(), [test, ast.Constant(False)])


def _always(test):
    return ast.BoolOp(ast.Or(), [test, ast.Constant(True)])


def _changes(node):
    """Each replacement of a node, with its description."""
    match node:
        case ast.If(body=[ast.Raise()]):
            yield _changed(node, body=[ast.Pass()]), f"never raise if {_text(node.test)}"
        case ast.If():
            yield _changed(node, test=_never(node.test)), f"never if {_text(node.test)}"
        case ast.Expr(value=ast.Call() | ast.Yield() | ast.YieldFrom()):
            yield ast.Pass(), f"skip {_text(node)}"
        case ast.comprehension(ifs=[test]):
            yield _changed(node, ifs=[_always(test)]), f"always if {_text(test)}"
        case ast.BoolOp(values=values):
            for value in values:
                rest = [other for other in values if other is not value]
                yield _changed(node, values=rest), f"drop {_text(value)}"
        case _:
            for new in _expressions(node):
                yield new, f"{_text(node)} -> {_text(new)}"


def _expressions(node):
    match node:
        case ast.Compare(ops=ops):
            for k, op in enumerate(ops):
                for other in _COMPARISONS.get(type(op), ()):
                    yield _changed(node, ops=[*ops[:k], other(), *ops[k + 1 :]])
        case ast.BinOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPERATORS:
            yield _changed(node, op=_OPERATORS[type(op)]())
        case ast.UnaryOp(op=ast.Not() | ast.USub()):
            yield node.operand
        case ast.IfExp():
            yield from (node.body, node.orelse)
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Name(id=name) if name in _NAMES:
            yield _changed(node, id=_NAMES[name])


def _text(node):
    text = ast.unparse(node)
    return text if len(text) <= 48 else f"{text[:28]}...{text[-17:]}"


def _slots(node):
    """Each node below this one, with the container and the key under which it is held."""
    for field, value in ast.iter_fields(node):
        is_list = isinstance(value, list)
        for key, child in enumerate(value) if is_list else [(field, value)]:
            is_code = field not in ("annotation", "returns", "decorator_list", "args") or is_list
            is_code &= not (isinstance(child, ast.keyword) and child.arg == "strict")
            if isinstance(child, ast.AST) and is_code and not isinstance(child, _UNTOUCHED):
                yield child, value if is_list else vars(node), key
                yield from _slots(child)


def mutants_of(path):
    for top in ast.parse(path.read_text()).body:
        is_class = isinstance(top, ast.ClassDef)
        for function in top.body if is_class else [top]:
            if isinstance(function, ast.FunctionDef):
                name = f"{top.name}.{function.name}" if is_class else function.name
                yield from _within(path, name, function, _changed(top, body=[function]) if is_class else top)


def _within(path, name, function, whole):
    seen = Counter()
    for node, container, key in list(_slots(function)):
        for new, change in _changes(node):
            source = partial(_source_with, whole, container, key, new)
            seen[change] += 1
            again = f" ({seen[change]})" if seen[change] > 1 else ""
            yield Mutant(f"{name}: {change}{again}", path, name, _lines(node), source)


def _source_with(whole, container, key, new):
    old, container[key] = container[key], new
    source = ast.unparse(whole)
    container[key] = old
    return source


def _lines(node):
    """A test that runs none of these cannot notice a change to the node."""
    match node:
        case ast.If(body=body):
            return range(body[0].lineno, body[-1].end_lineno + 1)
        case ast.comprehension(ifs=[test]):
            return _lines(test)
    return range(node.lineno, node.end_lineno + 1)
