"""A problem in the plain-text syntax, such that reading it gives the same problem."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import groupby

from sympy import Expr, Mul, S, Symbol

from symopt._model.errors import InputError
from symopt._model.keywords import FUNCTIONS, is_reserved
from symopt._model.names import Name
from symopt._model.numbers import spell_rational
from symopt._model.problem import Constraint, Disjunction, Logic, Problem
from symopt._write.solver_files import decimal, one_line

_WIDTH = 100
_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly a printed expression holds together
_CONSTANTS = {S.Pi: "pi", S.Exp1: "exp(1)"}
_SAFE_SUBSCRIPT = re.compile(r"[A-Za-z][A-Za-z0-9]*|[0-9]+[A-Za-z]{0,2}")


def write_opt(problem: Problem) -> str:
    """The text of a .opt file."""
    printer = _Printer(problem)
    lines = [f"# {one_line(problem.title)}"] if one_line(problem.title) else []
    lines += _lists("param ", problem.parameters, "")
    lines += [f"assume {printer.constraint(assumption)}" for assumption in problem.assumptions]
    if not _is_evident(problem):
        lines += _lists("var ", problem.variables, "")
    for objective in problem.objectives:
        label = f"{_label(objective.name, problem)}: " if objective.name else ""
        lines.append(f"{objective.sense} {label}{printer.expression(objective.expression)}")
    rows = list(_rows(problem, printer))
    lines += ["subject to", *(f"  {row}" for row in rows)] if rows else []
    return "".join(f"{part}\n" for line in lines for part in _wrapped(line))


def _is_evident(problem: Problem) -> bool:
    """Whether a reader will find the variables, in their order, without being told them."""
    names = [x.name for x in problem.variables]
    numbered = len({name[0] for name in names}) == 1 and all(
        re.fullmatch("[a-df-z][0-9]", n) for n in names
    )
    if names != sorted(names) or not (numbered or set(names) <= set("xyz")):
        return False
    sides = [side for c in problem.constraints for side in (c.lhs, c.rhs)]
    return set(problem.variables) <= {
        x for e in (problem.objective, *sides) for x in e.free_symbols
    }


def _rows(problem: Problem, printer: "_Printer") -> Iterator[str]:
    def bound(constraint: Constraint) -> tuple[str, Expr] | None:
        plain = not constraint.name and constraint.penalty is None and not constraint.is_equality
        simple = plain and constraint.lhs.is_Symbol and constraint.rhs.is_Rational
        return (constraint.relation, constraint.rhs) if simple else None

    for shared, group in groupby(problem.constraints, bound):
        constraints = list(group)
        if shared and len({c.lhs for c in constraints}) == len(constraints):
            ending = f" {shared[0]} {printer.expression(shared[1])}"
            yield from _lists("", [c.lhs for c in constraints], ending)
        else:
            yield from map(printer.constraint, constraints)
    for disjunction in problem.disjunctions:
        yield from printer.disjunction(disjunction)
    yield from map(_proposition, problem.logic)
    binaries = set(problem.binaries)
    yield from _lists("", [x for x in problem.integers if x not in binaries], " integer")
    yield from _lists("", problem.binaries, " binary")


def _lists(start: str, variables: Iterable[Symbol], end: str) -> Iterator[str]:
    """As many statements as it takes for each to fit a line."""
    listed = ""
    for name in (_name(x.name) for x in variables):
        if listed and len(start + listed + name + end) + 4 > _WIDTH:
            yield start + listed + end
            listed = ""
        listed += f", {name}" if listed else name
    if listed:
        yield start + listed + end


def _wrapped(line: str) -> Iterator[str]:
    """A line that ends with a sign goes on in the next."""
    current = ""
    for piece in (
        re.findall(r'(?:"(?:[^"\\]|\\.)*"|.)*?(?: [-+] |$)', line) if line[0] != "#" else [line]
    ):
        if current.strip() and piece and len(current + piece) > _WIDTH:
            yield current.rstrip()
            current = "      "
        current += piece
    yield current


def _name(name: str) -> str:
    parts = Name.parse(name)
    word = re.split("[_^']", name)[0]
    if (
        parts
        and str(parts) == name
        and not parts.superscript
        and not (is_reserved(word) or word.lower().rstrip("0123456789") in (*FUNCTIONS, "e"))
        and all(
            _SAFE_SUBSCRIPT.fullmatch(s) and not re.match("0.|[0-9]+[A-Za-z]$", s)
            for s in parts.subscripts
        )
    ):
        return name
    return _quoted(name)


def _quoted(name: str) -> str:
    if not name or not name.isprintable():
        raise InputError(f"the name {name!r} cannot be written in a .opt file")
    return '"{}"'.format(re.sub(r'["\\]', r"\\\g<0>", name))


def _label(name: str, problem: Problem) -> str:
    """In quotes, an objective's name is only a name, even if a variable shares it."""
    return _quoted(name) if any(x.name == name for x in problem.variables) else _name(name)


def _proposition(logic: Logic | str, nested: bool = False) -> str:
    if isinstance(logic, str):
        return _name(logic)
    operands = [_proposition(operand, nested=True) for operand in logic.operands]
    if logic.operator == "not":
        return f"not {operands[0]}"
    if logic.operator in ("exactly one", "at most one"):
        return f"{logic.operator} of ({', '.join(operands)})"
    if len(operands) == 1:
        return f"at least one of ({operands[0]})"
    text = f" {logic.operator} ".join(operands)
    return f"({text})" if nested else text


class _Printer:
    def __init__(self, problem: Problem) -> None:
        self.ranks = {x: k for k, x in enumerate(problem.variables)}

    def constraint(self, constraint: Constraint) -> str:
        label = f"{_name(constraint.name)}: " if constraint.name else ""
        lhs, rhs = self.expression(constraint.lhs), self.expression(constraint.rhs)
        soft = (
            "" if constraint.penalty is None else f" penalty {self.expression(constraint.penalty)}"
        )
        return f"{label}{lhs} {constraint.relation} {rhs}{soft}"

    def disjunction(self, disjunction: Disjunction) -> Iterator[str]:
        lead = (f"{_name(disjunction.name)}: " if disjunction.name else "") + "either"
        for k, choice in enumerate(disjunction.alternatives):
            rows = "; ".join(map(self.constraint, choice.constraints))
            yield f"{'or'.rjust(len(lead)) if k else lead} [{_name(choice.name)}: {rows}]"

    def expression(self, value: Expr, within: int = _SUM) -> str:
        text, tightness = self._printed(value)
        return f"({text})" if tightness < within else text

    def _printed(self, value: Expr) -> tuple[str, int]:
        if value.is_Symbol:
            return _name(value.name), _ATOM
        if value in _CONSTANTS:
            return _CONSTANTS[value], _ATOM
        if value.is_Rational:
            text = _number(Fraction(int(value.p), int(value.q)))
            return text, _SUM if value < 0 else _PRODUCT if "/" in text else _ATOM
        if value.is_Add:
            first, *terms = (self.expression(term) for term in sorted(value.args, key=self._order))
            return first + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms), _SUM
        if value.is_Mul or _is_reciprocal(value):
            return self._product(value)
        if value.is_Pow and value.exp != S.Half:
            return (
                f"{self.expression(value.base, _ATOM)}^{self.expression(value.exp, _ATOM)}",
                _POWER,
            )
        function, arguments = (
            ("sqrt", [value.base]) if value.is_Pow else (type(value).__name__.lower(), value.args)
        )
        if function not in FUNCTIONS:
            raise InputError(f"{type(value).__name__} cannot be written in a .opt file")
        return f"{function}({', '.join(map(self.expression, arguments))})", _ATOM

    def _product(self, value: Expr) -> tuple[str, int]:
        coefficient, rest = value.as_coeff_Mul(rational=True)
        factors = sorted(
            Mul.make_args(rest), key=lambda f: bool(f.free_symbols & self.ranks.keys())
        )
        above = "*".join(self.expression(f, _POWER) for f in factors if not _is_reciprocal(f))
        below = "".join(f"/{self.expression(1 / f, _POWER)}" for f in factors if _is_reciprocal(f))
        number = self.expression(abs(coefficient))
        if above and abs(coefficient) != 1:
            above = number + (" " if above[0].isalpha() or above[0] == '"' else "*") + above
        text = (above or number) + below
        return (f"-{text}", _SUM) if coefficient < 0 else (text, _PRODUCT)

    def _order(self, value: Expr) -> list[int]:
        """By the variables' order, with what is constant after them."""
        ranks = sorted(self.ranks[x] for x in value.free_symbols if x in self.ranks)
        return ranks or [len(self.ranks)]


def _is_reciprocal(value: Expr) -> bool:
    return bool(value.is_Pow and value.exp.is_Rational and value.exp < 0)


def _number(value: Fraction) -> str:
    """0.35 rather than 7/20, but 1/2 and 1/3 as they are."""
    ends = pow(10, value.denominator.bit_length(), value.denominator) == 0
    return decimal(value) if ends and value.denominator % 5 == 0 else spell_rational(value)
