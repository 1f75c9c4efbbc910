"""The functions that expressions denote, and the domains that they bring with them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Literal

from flint import fmpq

from exactfr import limits
from exactfr.arith import reals
from exactfr.arith.rational import HALF, ONE, ZERO
from exactfr.arith.symbolic import Real, terms_of
from exactfr.errors import InputError
from exactfr.model.expression import (
    Call,
    Comparison,
    Expression,
    List,
    Name,
    Negation,
    Number,
    Power,
    Sum,
    Term,
    parse,
)
from exactfr.model.expression_conic import SHORT_BITS
from exactfr.model.names import suggestion
from exactfr.model.smooth import function as make
from exactfr.model.smooth.function import Atom, Function, combine, constant, exponents, of_atom
from exactfr.model.smooth.quadratic import completed, merged, tidy
from exactfr.model.smooth.structure import degree, is_nonnegative, is_positive, is_squared_norm

Kind = Literal["open", "closed"]

FUNCTIONS = ("exp", "log", "sqrt", "cosh", "logsumexp")
NORMS = ("norm", "abs")
_SPARE_ATOMS = 2000
_ATOMS_PER_NODE = 8


class Translator:
    """Turns expressions over some variables into functions.

    While an inequality is being expanded, its k-th norm stands as one more variable, of index -1 - k.
    """

    def __init__(self, variables: Mapping[str, int]) -> None:
        self._variables = variables
        self._nodes = 0
        self.norms: list[list[Function]] = []
        self.absolutes: set[int] = set()
        """The indices of those that are written with abs."""
        self.domains: list[tuple[Function, Kind, bool]] = []
        """Arguments that must be positive or not negative, even if their atom cancels later, and whether
        that is the choice of a branch."""
        self.has_roots = False
        """Whether a root or a logarithm was taken of something that varies."""

    def function(self, expression: Expression | Comparison) -> Function:
        """The function that an expression denotes."""
        return self.rooted(self.expand(expression))

    def rooted(self, function: Function) -> Function:
        """With each norm as the root of a sum of squares."""
        roots = {j: make.power(_squares(self.norms[-1 - j]), HALF) for j in function.variables if j < 0}
        self.has_roots |= bool(roots)
        return self._modest(make.substitute(function, roots)) if roots else function

    def expand(self, expression: Expression | Comparison) -> Function:
        if isinstance(expression, Comparison):
            raise InputError("expected an expression, found a comparison")
        self._nodes += 1
        found = self._modest(self._expand(expression))
        for value in (found.constant, *found.linear.values(), *(c for c, _ in found.terms)):
            for factor in terms_of(value).values() if not isinstance(value, fmpq) else (value,):
                if (bits := factor.height_bits()) > SHORT_BITS:
                    limits.DIGITS.check(limits.digits_in(bits))
        return found

    def _modest(self, function: Function) -> Function:
        """Rewriting copies arguments, so a short text could stand for a huge function."""
        if function.terms:
            count, depth = function.extent
            limits.check_depth(depth, limits.COMPOSITION)
            if count > _SPARE_ATOMS + _ATOMS_PER_NODE * self._nodes:
                raise InputError("the expression is too long to expand; name a part of it with a variable")
        return function

    def _expand(self, expression: Expression) -> Function:
        match expression:
            case Number(value):
                return constant(value)
            case Name(name):
                if name not in self._variables:
                    raise InputError(
                        f"{name[:40]!r} is not one of the variables{suggestion(name, self._variables)}"
                    )
                return make.variable(self._variables[name])
            case Negation(operand):
                return -self._expand(operand)
            case Sum(terms):
                return combine((ONE, self.expand(term)) for term in terms)
            case Term(factors, divisors):
                parts = [*map(self.expand, factors), *map(self._reciprocal, divisors)]
                parts.sort(key=lambda part: part.is_constant)
                return reduce(lambda a, b: self._modest(self._product(a, b)), parts)
            case Power(Call("norm" | "abs") as norm, exponent):
                root = self._expand(norm)
                squares, order = _squares(self.norms[-1]), self.function(exponent)
                if order.is_constant and isinstance(order.constant, fmpq) and order.constant >= 0:
                    return self._raised(squares, order.scaled(HALF))
                return self._raised(self.rooted(root), order)
            case Power(base, exponent):
                return self._raised(self.function(base), self.function(exponent))
            case Call(name, arguments):
                return self._call(name, arguments)
            case List():
                raise InputError("expected a scalar, found a list")

    def _call(self, name: str, arguments: Sequence[Expression]) -> Function:
        if name in ("psd", "rotated"):
            raise InputError(f"{name}(...) is a whole constraint, and cannot be part of an expression")
        if name not in (*FUNCTIONS, *NORMS):
            if name in self._variables:
                raise InputError(f"{name!r} is a variable, not a function; write * for a product")
            advice = suggestion(name, FUNCTIONS) or f"; the functions are {', '.join((*FUNCTIONS, *NORMS))}"
            raise InputError(f"the function {name[:40]!r} is not supported{advice}")
        if name in ("norm", "logsumexp"):
            if len(arguments) == 1 and isinstance(arguments[0], List):
                arguments = arguments[0].items
        elif len(arguments) != 1:
            raise InputError(f"{name} takes one argument")
        parts = [tidy(self.function(argument)) for argument in arguments]
        match name:
            case "exp":
                return make.exp(parts[0])
            case "log":
                return self._log(parts[0])
            case "sqrt":
                return self._power(parts[0], HALF)
            case "cosh":
                return (make.exp(parts[0]) + make.exp(-parts[0])).scaled(HALF)
            case "logsumexp":
                self.has_roots = True
                return make.log(combine((ONE, make.exp(part)) for part in parts))
        if any(part.terms for part in parts):
            raise InputError(
                f"the arguments of {name} must be affine; add a variable that bounds each other one"
            )
        self.norms.append(parts)
        if name == "abs":
            self.absolutes.add(-len(self.norms))
        return make.variable(-len(self.norms))

    def _reciprocal(self, divisor: Expression) -> Function:
        if (found := self.function(divisor)).is_constant:
            return constant(reals.inverse(found.constant))
        return self._power(found, -ONE)

    def _raised(self, base: Function, exponent: Function) -> Function:
        if not isinstance(rational := exponent.constant, fmpq) or not exponent.is_constant:
            if _touches_zero(base):
                raise InputError(
                    "a norm or a square that can be 0 needs a rational exponent; bound it by a variable"
                )
            return make.exp(tidy(self._product(exponent, self._log(base))))
        if not base.is_constant:
            limits.POWER.check(int(abs(rational).ceil()))
        if base.is_constant and rational.q == 1 and rational < 0:
            return make.power(constant(reals.inverse(base.constant)), -rational)
        return self._power(base, rational)

    def _power(self, base: Function, exponent: fmpq, is_branch: bool = False) -> Function:
        is_whole = exponent.q == 1
        self.has_roots |= not (is_whole or base.is_constant)
        if is_whole and exponent >= 0:
            return make.power(tidy(base), exponent)
        if is_whole and is_positive(-base):
            return make.power(-base, exponent).scaled(_scale(-ONE, exponent))
        if (term := base.only_term) and (is_whole or reals.sign(term[0]) > 0):
            factor, atom = term
            if _is_monomial(base):
                parts = [self._power(argument, exponent, True) for argument in atom.arguments]
                return self._product(*parts).scaled(_scale(factor, exponent))
            if _is_power_of_norm(atom) and atom.exponent * exponent < 0:
                squares = self._within(atom.argument, "open", False)
                return make.power(squares, atom.exponent * exponent).scaled(_scale(factor, exponent))
            # An even power hides its base's sign from a root: sqrt(x^2) is not x.
            if atom.kind == "power" and (is_whole or atom.is_partial or is_branch):
                self._within(atom.argument, "open" if exponent < 0 else "closed", not atom.is_partial)
                return self._power(atom.argument, atom.exponent * exponent).scaled(_scale(factor, exponent))
        domain: Kind = "open" if exponent < 0 else "closed"
        return make.power(self._within(base, domain, is_whole or is_branch), exponent)

    def _log(self, argument: Function, is_branch: bool = False) -> Function:
        self.has_roots |= not argument.is_constant
        if (term := argument.only_term) and reals.sign(term[0]) > 0:
            factor, atom = term
            if atom.kind == "power":
                if _is_power_of_norm(atom):
                    logarithm = make.log(self._within(atom.argument, "open", False))
                else:
                    logarithm = self._log(atom.argument, is_branch or not atom.is_partial)
                return logarithm.scaled(atom.exponent).plus(reals.log(factor))
            if _is_monomial(argument):
                logarithms = ((ONE, self._log(part, True)) for part in atom.arguments)
                return combine(logarithms).plus(reals.log(factor))
        return make.log(self._within(argument, "open", is_branch))

    def _within(self, argument: Function, kind: Kind, is_branch: bool) -> Function:
        argument = completed(argument) if degree(argument) == 2 else tidy(argument)
        if not argument.is_constant and not (is_positive if kind == "open" else is_nonnegative)(argument):
            self.domains.append((argument, kind, is_branch))
        return argument

    def _product(self, first: Function, second: Function) -> Function:
        """Rewritten where that can let its convexity show."""
        if first.is_constant or second.is_constant:
            return make.product(first, second)
        if first.terms and not second.terms:
            first, second = second, first
        (a, u, p), (b, v, q) = _as_power(first), _as_power(second)
        if u == v and abs(p + q) <= limits.POWER.default:
            return make.power(u, p + q).scaled(a * b)
        if (left := exponents(first)) and (right := exponents(second)) and 1 in (len(left), len(right)):
            return combine((c * d, make.exp(tidy(f + g))) for c, f in left for d, g in right)
        if not first.terms and not second.linear and any(atom.is_partial for _, atom in second.terms):
            parts = [(c, self._affine_times(first, atom)) for c, atom in second.terms]
            return combine([*parts, (second.constant, first)])
        if q < 0 and first.terms and not first.only_term and degree(first):
            square = completed(merged(first))
            parts = [(c, self._product(of_atom(atom), second)) for c, atom in square.terms]
            return combine([*parts, (ONE, self._product(Function(square.linear, square.constant), second))])
        return make.product(first, second)

    def _affine_times(self, affine: Function, atom: Atom) -> Function:
        """(k u + c) h(u) is k u h(u) + c h(u), for a logarithm or a power h."""
        inner = atom.argument
        if atom.kind not in ("log", "power") or not atom.is_partial or inner.terms:
            return make.product(affine, of_atom(atom))
        pivot = min(inner.linear)
        ratio = affine.linear.get(pivot, ZERO) * reals.inverse(inner.linear[pivot])
        if not (rest := affine - inner.scaled(ratio)).is_constant:
            return make.product(affine, of_atom(atom))
        if atom.kind == "log" and not rest.constant and (inner, "open", False) in self.domains:
            self.domains[self.domains.index((inner, "open", False))] = (inner, "closed", False)
        raised = make.entropy(inner) if atom.kind == "log" else make.power(inner, atom.exponent + 1)
        return combine([(ratio, raised), (rest.constant, of_atom(atom))])


def _squares(entries: Sequence[Function]) -> Function:
    return combine((ONE, make.power(entry, fmpq(2))) for entry in entries)


def _is_power_of_norm(atom: Atom) -> bool:
    """Then it is not read on a branch: log(abs(x)) is not log(x)."""
    return atom.kind == "power" and atom.is_partial and is_squared_norm(atom.argument)


def _touches_zero(function: Function) -> bool:
    """Whether it is defined everywhere and never negative, but may be 0. Its logarithm would lose points."""
    is_total = all(is_nonnegative(atom.argument) for atom in function.atoms() if atom.is_partial)
    return bool(function.terms) and is_total and is_nonnegative(function) and not is_positive(function)


def _is_monomial(function: Function) -> bool:
    """Whether it is a product that is read factor by factor. One like x*(1 - x) has a domain of its own."""
    term = function.only_term
    if not term or term[1].kind != "product":
        return False
    return degree(function) != 2 or completed(function) == function


def _scale(factor: Real, exponent: fmpq) -> Real:
    return reals.power(reals.inverse(factor), -exponent) if exponent < 0 else reals.power(factor, exponent)


def _as_power(function: Function) -> tuple[Real, Function, fmpq]:
    """c, u and p such that the function is c u^p."""
    if (term := function.only_term) and term[1].kind == "power":
        return term[0], term[1].argument, term[1].exponent
    return ONE, function, ONE


def read_constant(text: str) -> Real:
    """A number such as "sqrt(2)/2". Raises InputError if the text is not one.

    >>> read_constant("1/sqrt(2)")
    1/2*sqrt(2)
    """
    try:
        return Translator({}).function(parse(text)).constant
    except ArithmeticError as error:
        raise InputError(str(error)) from None
