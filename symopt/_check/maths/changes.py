"""A program rewritten: which change of variables was made, and which row became which."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, permutations, product

from symopt._check.maths.forms import Form, names_in
from symopt._check.maths.programs import Limit, Program, Reading, read_as_limit
from symopt._model.names import Name

_MOST_GUESSES = 120
_PLUS = Fraction(1)


def guessed_changes(program: Program, names: Sequence[str]) -> Iterator[dict[str, Form]]:
    """Ways to give every variable a plus sign with these names, for an author who does not say."""
    new = [x for x in names if x not in program.names]
    options: list[list[tuple[str, Form]]] = []
    for x in program.variables:
        sign = program.signs.get(x)
        kin = [y for y in new if _is_kin(x, y)] or new
        if x in names:
            forms: list[Form] = [{x: _PLUS}, {x: -_PLUS}] if sign == -1 else []
            forms += (
                [{x: _PLUS}, *({x: _PLUS, y: -_PLUS} for y in new if _is_kin(x, y))]
                if sign is None
                else []
            )
        elif sign is None:
            forms = [{y: _PLUS, z: -_PLUS} for y, z in permutations(kin, 2)]
        else:
            forms = [{y: Fraction(sign)} for y in kin]
        if forms or x not in names:
            options.append([(x, form) for form in forms])
    for choice in islice(product(*options), _MOST_GUESSES):
        used = [y for _, form in choice for y in form]
        if len(set(used)) == len(used):
            yield {x: form for x, form in choice if form != {x: _PLUS}}


def _is_kin(name: str, other: str) -> bool:
    """x2 and x2^+, x2' or xbar2."""
    a, b = Name.parse(name), Name.parse(other)
    return bool(a and b and (a.base, a.subscripts) == (b.base, b.subscripts))


def paired(rows: Sequence[Limit], program: Program) -> list[Reading | None]:
    """For each row, the program's limit that it stands for. The surest pairs are made first."""
    readings = [
        (reading, k)
        for k, row in enumerate(rows)
        for i in range(len(program.limits))
        if (reading := _reading(row, program, i))
        and reading.misses <= (reading.matches if reading.matches > 1 else i == k) + (i == k)
    ]
    readings.sort(key=lambda pair: (pair[0].misses, -pair[0].matches, pair[0].index != pair[1]))
    chosen: dict[int, Reading] = {}
    for reading, k in readings:
        is_taken = any(other.index == reading.index for other in chosen.values())
        is_half = (
            program.limits[reading.index].is_equality
            and not rows[k].is_equality
            and not reading.misses
        )
        if k not in chosen and (not is_taken or is_half):
            chosen[k] = reading
    return [chosen.get(k) for k in range(len(rows))]


def _reading(row: Limit, program: Program, index: int) -> Reading | None:
    limit = program.limits[index]
    if row.is_equality and (limit.is_equality or set(names_in(row.form)) - set(program.variables)):
        return read_as_limit(row.form, program, [index])
    as_equation = Program(program.sense, {}, (Limit(limit.form, True),), program.variables, {})
    if not (found := read_as_limit(row.form, as_equation, [0])):
        return None
    if row.is_equality:  # it has lost its slack, or its inequality sign
        return Reading(index, limit.form, (), found.misses + 1, found.matches)
    if limit.is_equality or Limit(found.expected).is_same(limit) or found.artificials:
        return Reading(index, found.expected, found.artificials, found.misses, found.matches)
    turned = {x: -a for x, a in found.expected.items()}
    return Reading(index, turned, (), found.misses + 1, found.matches)
