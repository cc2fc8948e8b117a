"""Files in CPLEX's LP format. Where solvers disagree we say in a note what we chose."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from symopt._model.errors import InputError, Place
from symopt._model.linear import Row, Sense
from symopt._model.problem import Problem
from symopt._read.solver_files import (
    ONE,
    ZERO,
    Draft,
    NotANumberError,
    Side,
    finite,
    is_infinity,
    is_unreachable,
    quote,
    split_lines,
)
from symopt._runtime.garbage import collection_paused

_SECTIONS = {
    "minimize": r"min(?:imi[sz]e|imum)?",
    "maximize": r"max(?:imi[sz]e|imum)?",
    "constraints": r"subject\s+to|such\s+that|s\.t\.?|st\.?",
    "bounds": r"bounds?",
    "unsupported": r"semi-continuous|semis?|sos|pwl(?:obj)?|(?:lazy|general)\s+constraints"
    r"|user\s+cuts",
    "general": r"gen(?:erals?)?|integers?",
    "binary": r"bin(?:ary|aries)?",
    "end": r"end",
}
# A keyword starts its line. Before a colon or a relation, the same word is a name.
_KEYWORD = re.compile(
    r"\s*(?:{})(?!\S)(?!\s*(?:[:<>=]|free\s*$))".format(
        "|".join(f"(?P<{section}>{words})" for section, words in _SECTIONS.items())
    ),
    re.IGNORECASE,
)
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>(?:[^\W\d]|[!"#$%&?@`'{}|~])[\w!"#$%&?@`'{}|~()/,.;\[\]]*)
      | (?P<relation><=?|>=?|=[<>=]?|[≤≥])
      | (?P<arrow>->)
      | (?P<sign>[-+−])
      | (?P<colon>:)
      | (?P<stray>\S)""",
    re.VERBOSE,
)
_QUADRATIC = "quadratic terms are not supported in an LP file; write the problem in a .opt file"
_REASONS = {
    "[": _QUADRATIC,
    "^": _QUADRATIC,
    "*": "a coefficient stands before its variable without a *",
    "/": "an LP file has no fractions; write a decimal, or use a .opt file",
    "->": "indicator constraints are not supported",
    ";": "a CPLEX LP file has no semicolons; lp_solve's format is not supported",
}


class _Token(NamedTuple):
    kind: str  # a group of _TOKEN, a key of _SECTIONS, or "nothing" after the last
    text: str
    line: int
    column: int


@collection_paused()
def read_lp(text: str, name: str = "<text>") -> Problem:
    """The problem in a CPLEX LP file."""
    return _Reader(split_lines(text), name).read()


def _without_comments(lines: list[str]) -> Iterator[str]:
    r"""A comment runs from `\` to the line's end. In `\* ... *\` it ends sooner."""
    for line in lines:
        kept, start = [], 0
        while (opening := line.find("\\", start)) >= 0:
            closing = line.find("*\\", opening + 2) if line.startswith("\\*", opening) else -1
            end = len(line) if closing < 0 else closing + 2
            kept += [line[start:opening], " " * (end - opening)]
            start = end
        yield "".join(kept) + line[start:]


def _tokens(lines: list[str]) -> Iterator[_Token]:
    last = (1, 1)
    for number, line in enumerate(_without_comments(lines), 1):
        start = 0
        if keyword := _KEYWORD.match(line):
            section, start = str(keyword.lastgroup), keyword.end()
            yield _Token(section, keyword[section], number, keyword.start(section) + 1)
        for match in _TOKEN.finditer(line, start):
            yield _Token(str(match.lastgroup), match[0], number, match.start() + 1)
        if line.strip():
            last = (number, len(line.rstrip()) + 1)
    yield from [_Token("nothing", "", *last)] * 3  # so that looking ahead is safe


class _Reader:
    def __init__(self, lines: list[str], file: str) -> None:
        self.lines, self.file = lines, file
        self.tokens = list(_tokens(lines))
        self.at = 0
        self.draft = Draft()
        self.binaries: list[str] = []

    def read(self) -> Problem:
        self._skip_title()
        self.draft.sense = Sense(self._next().kind)
        self._objective()
        statements = {
            "constraints": self._constraint,
            "bounds": self._bound,
            "general": self._general,
            "binary": self._binary,
        }
        while (heading := self._next()).kind != "end":
            if heading.kind == "unsupported" and self._in_section():
                raise self._error(f"the section {quote(heading.text)} is not supported", heading)
            if heading.kind not in (*statements, "unsupported"):
                raise self._expected("+, - or a section, such as Subject To or End", heading)
            while self._in_section():
                statements[heading.kind]()
        if self._peek().kind != "nothing":
            raise self._error("the file goes on after End", self._peek())
        if not self.draft.columns:
            raise self._error("the file has no variables", heading)
        self._bound_binaries()
        return self.draft.problem()

    def _peek(self, ahead: int = 0) -> _Token:
        return self.tokens[self.at + ahead]

    def _next(self) -> _Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def _take(self, kind: str, what: str) -> _Token:
        if self._peek().kind != kind:
            raise self._expected(what, self._peek())
        return self._next()

    def _in_section(self) -> bool:
        return self._peek().kind not in _SECTIONS and self._peek().kind != "nothing"

    def _error(self, message: str, token: _Token) -> InputError:
        place = Place(self.file, token.line, token.column, self.lines[token.line - 1])
        return InputError(message, place)

    def _expected(self, what: str, token: _Token) -> InputError:
        found = quote(token.text) if token.text else "the end of the file"
        return self._error(_REASONS.get(token.text, f"expected {what}, not {found}"), token)

    def _skip_title(self) -> None:
        first = self._peek()
        while self._in_section():
            self.draft.warn("The text before the objective (line {}) is not read.", self._line())
            self._next()
        if self._peek().kind not in ("minimize", "maximize"):
            semicolon = next((token for token in self.tokens if token.text.endswith(";")), None)
            if semicolon:
                raise self._error(_REASONS[";"], semicolon)
            raise self._expected("Minimize or Maximize", first)

    def _line(self) -> str:
        return str(self._peek().line)

    def _label(self) -> str:
        if self._peek().kind not in ("name", "number") or self._peek(1).kind != "colon":
            return ""
        self.at += 2
        return self._peek(-2).text

    def _sign(self) -> int:
        sign = 1
        while self._peek().kind == "sign":
            sign *= 1 if self._next().text == "+" else -1
        return sign

    def _number(self) -> Fraction:
        token = self._take("number", "a number")
        try:
            return self.draft.decimals[token.text]
        except NotANumberError as error:
            raise self._error(error.args[1], token) from None

    def _side(self, owner: str) -> Side:
        sign, token = self._sign(), self._peek()
        if is_infinity(token.text):
            self._next()
        else:
            self._number()
        return sign * self.draft.side(token.text, owner)

    def _variable(self) -> str:
        token = self._take("name", "a variable")
        if is_infinity(token.text):
            raise self._error("only a bound or a right side can be infinite", token)
        if "/" in token.text:
            self.draft.warn("The / in {} is part of a name, not a division.", token.text)
        self.draft.column(token.text)
        return token.text

    def _sum(self) -> tuple[dict[int, Fraction], Fraction]:
        """The coefficients by column and the constant of a sum, which may be empty."""
        terms: dict[int, Fraction] = {}
        constant = ZERO
        starts: tuple[str, ...] = ("sign", "number", "name")
        while self._peek().kind in starts:
            starts = ("sign",)
            sign, has_number = self._sign(), self._peek().kind == "number"
            value = self._number() if has_number else ONE
            value = value if sign > 0 else -value
            if has_number and self._peek().kind != "name":
                constant += value
            else:
                j = self.draft.columns[self._variable()].position
                terms[j] = terms[j] + value if j in terms else value
        return {j: a for j, a in sorted(terms.items()) if a}, constant

    def _objective(self) -> None:
        self._label()
        costs, self.draft.constant = self._sum()
        for column in self.draft.columns.values():
            column.cost = costs.get(column.position, ZERO)

    def _starts_with_side(self) -> bool:
        """Whether a number and a relation come next, as in `-1 <= x`."""
        ahead = int(self._peek().kind == "sign")
        token = self._peek(ahead)
        is_side = token.kind == "number" or is_infinity(token.text)
        return is_side and self._peek(ahead + 1).kind == "relation"

    def _relation(self) -> str:
        text = self._take("relation", "+, -, <=, >= or =").text
        return "<" if {"<", "≤"} & {*text} else ">" if {">", "≥"} & {*text} else "="

    def _left_limit(self, owner: str) -> dict[str, Side]:
        """What `3 <=` says of the thing after it, as a side by its relation: {">": 3}."""
        if not self._starts_with_side():
            return {}
        side = self._side(owner)
        return {{"<": ">", ">": "<", "=": "="}[self._relation()]: side}

    def _limits(self, left: dict[str, Side], owner: str) -> tuple[Side | None, Side | None]:
        """The lower and upper side, from the limit on the left and any that follows."""
        limits, token = dict(left), self._peek()
        if token.kind == "relation" or not left:
            relation = self._relation()
            limits[relation] = self._side(owner)
            if left and limits.keys() != {"<", ">"}:
                raise self._error("both relations of a range must point the same way", token)
        lower, upper = limits.get(">", limits.get("=")), limits.get("<", limits.get("="))
        if is_unreachable(lower, upper):
            raise self._error("this side cannot be infinite", self._peek(-1))
        return lower, upper

    def _constraint(self) -> None:
        name = self._label()
        owner = name or f"the row on line {self._line()}"
        left = self._left_limit(owner)
        coefficients, constant = self._sum()
        lower, upper = map(finite, self._limits(left, owner))
        following = self._peek()
        on_same_line = self._in_section() and following.line == self._peek(-1).line
        if on_same_line and self._peek(1).kind != "colon":
            raise self._expected("a new line: the right side is a single number", following)
        if constant:
            doubt = "The constant on the left of {} is moved to the right; HiGHS would drop it."
            self.draft.warn(doubt, owner)
            lower, upper = (None if side is None else side - constant for side in (lower, upper))
        self.draft.rows.append(Row(name, coefficients, lower, upper))

    def _bound(self) -> None:
        left = self._left_limit(f"line {self._line()}")
        name = self._variable()
        lower: Side | None = -math.inf
        upper: Side | None = math.inf
        if not left and self._peek().text.lower() == "free":
            self._next()
        else:
            lower, upper = self._limits(left, name)
        column = self.draft.columns[name]
        for old, new in ((column.lower, lower), (column.upper, upper)):
            if isinstance(old, Fraction) and new is not None and new != old:
                self.draft.warn("A bound of {} is given twice. The last one is kept.", name)
        column.lower = column.lower if lower is None else lower
        column.upper = column.upper if upper is None else upper

    def _general(self) -> None:
        self.draft.columns[self._variable()].integer = True

    def _binary(self) -> None:
        self.binaries.append(self._variable())

    def _bound_binaries(self) -> None:
        for name in self.binaries:
            column = self.draft.columns[name]
            column.integer = True
            if finite(column.upper) is None:
                column.upper = ONE
            if (column.lower or 0) < 0 or (column.upper or 0) > 1:
                doubt = "Binary {} keeps its bounds beyond 0 and 1, as in HiGHS."
                self.draft.warn(doubt, name)
