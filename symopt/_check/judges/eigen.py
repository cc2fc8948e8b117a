"""Characteristic polynomials, eigenvalues and eigenvectors of the matrix under discussion."""

import re
from collections.abc import Sequence

from sympy import Expr, ImmutableMatrix, eye

from symopt._algebra.matrices.spectrum import spectrum
from symopt._algebra.normal import factored
from symopt._check.compare import allowance, compare
from symopt._check.desk import Claim, Desk, Side
from symopt._check.evaluate import Evaluator
from symopt._check.maths.systems import real_roots
from symopt._check.names import name_of, names_under, stem_of
from symopt._check.script import LIST, SLOT, Extent, Sentence, Statement, extent_of
from symopt._check.state import Both
from symopt._check.wording import difference_between, shown
from symopt._model.names import symbol
from symopt._read import tree
from symopt._read.operations import Value, entries, is_matrix, is_vector

LAMBDA = symbol("lambda")
_REMEMBERED = 6  # matrices
_LARGEST = 6
_LISTED = re.compile(
    rf"eigenvalues?(?: of (?:the [a-z]+ )?(?:{SLOT}|[a-z ]+?))?(?: are| is|:)? ({LIST})"
)
_OWNER = re.compile(rf"eigenvalues? of (?:the [a-z]+ )?({SLOT})|({SLOT}) has (?:the )?eigenvalue")


def _matrices(desk: Desk) -> list[Both[ImmutableMatrix]]:
    """Those in numbers, the latest first. There are none where λ is a multiplier."""
    exercise = desk.exercise
    is_multiplier = exercise.has_multipliers or desk.heard("lagrang|multiplier|kkt")
    if is_multiplier and not desk.heard("eigen|characteristic", 150):
        return []
    latest = exercise.matrices[::-1][:_REMEMBERED]
    usable = [
        m for m in latest if not m.true.free_symbols | m.own.free_symbols and m.own.rows <= _LARGEST
    ]
    return usable if latest[:1] == usable[:1] else []


def _meant(desk: Desk, sentence: Sentence) -> list[Both[ImmutableMatrix]]:
    """The matrices whose eigenvalues the sentence names, if it names any."""
    owners = [
        statement.sides[0]
        for match in _OWNER.finditer(sentence.words)
        for statement in sentence.statements_in(match, match.lastindex or 0)
        if statement.sides
    ]
    if not owners or not (known := _matrices(desk)):
        return _matrices(desk)
    sides = [desk.side(node) for node in owners]
    if all(is_matrix(s.own) and s.own.is_square and not s.own.free_symbols for s in sides):
        return [Both(side.true, side.own) for side in sides if side.own.rows <= _LARGEST]
    is_plain = not any(isinstance(n, tree.Power | tree.Sum | tree.Product) for n in owners)
    return known if is_plain else []


def judge_shifted(desk: Desk, extent: Extent, matrix: Value) -> bool:
    """Whether it is some A - λI. It is then compared with the matrix under discussion."""
    if not is_matrix(matrix) or not matrix.is_square or matrix.free_symbols != {LAMBDA}:
        return False
    sign = -matrix[0, 0].coeff(LAMBDA)
    written = (sign * matrix + LAMBDA * eye(matrix.rows)).expand()
    if sign not in (1, -1) or written.free_symbols:
        return False
    known = [m for m in _matrices(desk) if m.own.shape == matrix.shape]
    holds = Both(*(any(m[world] == written for m in known) for world in (0, 1)))
    if desk.confirm(extent, "eigenvalue", holds):
        return True
    true = written
    if known and len((comparison := compare(known[0].own, written)).cells) == 1:
        expected = sign * (known[0].own - LAMBDA * eye(matrix.rows))
        desk.wrong(
            extent, "eigenvalue", shown(expected), difference_between(expected, matrix, comparison)
        )
        true = known[0].true
    desk.exercise.show(Both(true, written))
    return True


def note_statement(desk: Desk, statement: Statement, sides: Sequence[Side]) -> None:
    """Look into det[...], and keep the author's own polynomial for the roots that come next."""
    desk.exercise.earlier_polynomial = desk.exercise.polynomial
    for side in sides[:2]:
        for part in side.node.walk():
            if (
                isinstance(part, tree.Matrix)
                and part is not side.node
                and "lambda" in names_under(part)
            ):
                judge_shifted(desk, extent_of(part.text), desk.side(part).own)
                break
    is_characteristic = desk.heard("characteristic", 200)
    for side in sides:
        if (value := side.own) is None or is_matrix(value):
            continue
        if len(value.free_symbols) == 1 and is_characteristic:
            value = value.xreplace(dict.fromkeys(value.free_symbols, LAMBDA))
        is_polynomial = value.free_symbols == {LAMBDA} and value.is_polynomial(LAMBDA)
        if is_polynomial and value.as_poly(LAMBDA).degree() > 1:
            desk.exercise.polynomial = value


def judge(desk: Desk, claim: Claim) -> bool:
    is_set = claim.relation == "in" and getattr(claim.right.node, "opening", "") == "{"
    if not (claim.is_equation or is_set) or not (known := _matrices(desk)):
        return False
    if _is_named_polynomial(desk, claim, known[0].own.rows):
        _judge_named_polynomial(desk, claim, known)
        return False  # it is also a definition
    names = [stem_of(name_of(n)) for n in tree.items_of(claim.left.node)]
    if set(names) == {"lambda"}:
        if not all(
            stem_of(x.name) == "lambda"
            for x in (claim.right.own.free_symbols if claim.right.own is not None else ())
        ):
            return False
        desk.exercise.eigenvalue_sentence = claim.sentence
        nodes = tree.items_of(claim.right.node)
        return _judge_values(desk, claim.extent, nodes, _meant(desk, claim.sentence))
    if (
        claim.left.own is None
        or claim.right.own is None
        or is_matrix(claim.left.own)
        or is_matrix(claim.right.own)
    ):
        return False
    written = claim.left.own - claim.right.own
    if written.free_symbols != {LAMBDA} or not written.is_polynomial(LAMBDA):
        return False
    return _judge_polynomial(desk, claim, written, known)


def _is_named_polynomial(desk: Desk, claim: Claim, degree: int) -> bool:
    """p(λ) = ..., where the characteristic polynomial is wanted."""
    left, value = claim.left.node, claim.right.own
    if not isinstance(left, tree.Apply) or value is None or is_matrix(value):
        return False
    variables = value.free_symbols
    is_called_so = left.head.base == "chi" or claim.sentence.says("characteristic")
    return (
        (is_called_so or (variables == {LAMBDA} and left.head.base == "p"))
        and len(variables) == 1
        and value.is_polynomial()
        and value.as_poly(*variables).degree() == degree
    )


def _judge_named_polynomial(desk: Desk, claim: Claim, known: list[Both[ImmutableMatrix]]) -> None:
    written = claim.right.own.xreplace(dict.fromkeys(claim.right.own.free_symbols, LAMBDA))
    polynomials = Both(*([spectrum(m[world]).polynomial for m in known] for world in (0, 1)))
    holds = Both(*(any(factored(p / written).is_number for p in found) for found in polynomials))
    if not desk.confirm(claim.extent, "eigenvalue", holds):
        _accuse_polynomial(desk, claim, written, polynomials.own[0], known[0].own)


def _accuse_polynomial(
    desk: Desk, claim: Claim, written: Expr, expected: Expr, matrix: ImmutableMatrix
) -> None:
    expected = expected * written.as_poly(LAMBDA).LC() / expected.as_poly(LAMBDA).LC()
    reason = f"This is not the characteristic polynomial of {shown(matrix)}. "
    reason += difference_between(expected, written, compare(expected, written))
    desk.blame(claim.extent, "eigenvalue", shown(expected.expand()), reason)


def _judge_polynomial(
    desk: Desk, claim: Claim, written: Expr, known: list[Both[ImmutableMatrix]]
) -> bool:
    exercise, earlier = desk.exercise, desk.exercise.earlier_polynomial
    polynomials = Both(*([spectrum(m[world]).polynomial for m in known] for world in (0, 1)))
    own = [*polynomials.own, *([] if earlier is None else [earlier])]
    holds = Both(
        *(
            any(factored(p / written).is_polynomial(LAMBDA) for p in ps)
            for ps in (polynomials.true, own)
        )
    )
    exercise.polynomial = written if written.as_poly(LAMBDA).degree() > 1 else earlier
    if desk.confirm(claim.extent, "eigenvalue", holds) or len(claim.statement.sides) > 2:
        return True
    if written.as_poly(LAMBDA).degree() != known[0].own.rows:
        return False
    _accuse_polynomial(desk, claim, written, own[0] if earlier is None else earlier, known[0].own)
    return True


def _judge_values(
    desk: Desk, extent: Extent, nodes: Sequence[tree.Node], known: list[Both[ImmutableMatrix]]
) -> bool:
    if not known:
        return False
    exercise = desk.exercise
    written: list[tuple[Expr, Value]] = []
    for node in nodes:
        for item in node.items if isinstance(node, tree.Group) and len(node.items) > 1 else [node]:
            for evaluate in (Evaluator(names=desk.names.own, sign=sign) for sign in (1, -1)):
                if (
                    (value := evaluate.attempt(item)) is None
                    or is_matrix(value)
                    or not value.is_number
                ):
                    return False
                written.append((value, allowance(item, evaluate)))
    spectra = Both(
        *([v for m in known for v in spectrum(m[world]).eigenvalues or ()] for world in (0, 1))
    )
    if exercise.polynomial is not None and exercise.mistake:
        spectra.own.extend(real_roots(exercise.polynomial.as_poly(LAMBDA)) or ())
    strays = Both(
        *(
            [v for v, unit in written if not any(compare(e, v, [unit]) for e in found)]
            for found in spectra
        )
    )
    exercise.eigenvalue = written[0][0] if len({v for v, _ in written}) == 1 else None
    if desk.confirm(extent, "eigenvalue", Both(not strays.true, not strays.own)):
        return True
    expected = spectrum(known[0].own).eigenvalues
    degree = 0 if exercise.polynomial is None else exercise.polynomial.as_poly(LAMBDA).degree()
    if expected and degree <= len(expected) and (degree or desk.heard("eigenvalue", 200)):
        if strays.own[0] not in exercise.false_eigenvalues:
            reason = f"{shown(strays.own[0])} is not an eigenvalue of {shown(known[0].own)}."
            desk.blame(
                extent,
                "eigenvalue",
                f"one of the eigenvalues {', '.join(map(shown, expected))}",
                reason,
            )
            exercise.false_eigenvalues += strays.own
        else:
            desk.carried(extent, "eigenvalue")
        return True
    return False


def judge_sentence(desk: Desk, sentence: Sentence) -> None:
    """Eigenvalues listed in words, and eigenvectors."""
    if sentence.says(r"\b(if|not|no|would)\b"):
        return
    for match in _LISTED.finditer(sentence.words):
        for statement in sentence.statements_in(match):
            if len(statement.sides) == 1:
                extent = extent_of(statement.text)
                _judge_values(desk, extent, statement.sides, _meant(desk, sentence))


def judge_vector(desk: Desk, sentence: Sentence, statement: Statement, side: Side) -> bool:
    vector, known = side.own, _matrices(desk)
    if (
        not is_vector(vector)
        or not (desk.heard("eigenvector|eigenspace", 500) or _follows_eigenvalue(desk, sentence))
        or vector.is_zero_matrix
    ):
        return False
    known = [m for m in known if m.own.rows == len(vector)]
    if (
        not known
        or len(vector.free_symbols) > 1
        or symbol("i") in vector.free_symbols
        or any(
            isinstance(p, tree.Matrix) and len(p.rows) > 1 < len(p.rows[0])
            for s in statement.sides
            for p in s.walk()
        )
    ):
        return False
    column, where = ImmutableMatrix(entries(vector)), statement.text
    unit = max(
        allowance(side.node, Evaluator(names=desk.names.own)), key=lambda a: a.is_number and a
    )
    rates = Both(
        *(
            [r for m in known if (r := _stretch(m[world], column, unit)) is not None]
            for world in (0, 1)
        )
    )
    named = desk.exercise.eigenvalue if desk.exercise.eigenvalue_sentence is sentence else None
    fits = Both(
        *(
            any(named is None or compare(r, named, [unit + abs(named) / 100]) for r in found)
            for found in rates
        )
    )
    if desk.confirm(where, "eigenvector", fits):
        return True
    is_called_one = re.search(
        r"eigenvectors?\b(?!.*\b(solve|times|check|gives)\b)", sentence.before(statement)
    )
    is_named_one = (
        re.fullmatch(r"[vuwx]\d?", name_of(statement.sides[0]))
        and desk.exercise.eigenvalue is not None
    )
    if (
        (is_called_one or is_named_one)
        and len(statement.sides) <= 2
        and not sentence.says(r"\b(not|whether)\b|\?")
        and not desk.heard("generali[sz]ed|jordan|repeated|defective", 600)
        and not (
            rates.own
            and sum(
                len(s.sides) > 1 and stem_of(name_of(s.sides[0])) == "lambda"
                for s in sentence.statements
            )
            > 1
        )
    ):
        matrix, value = known[0].own, desk.exercise.eigenvalue
        basis = (matrix - value * eye(matrix.rows)).nullspace() if value is not None else []
        should = f"a multiple of {shown(ImmutableMatrix(basis[0]))}" if len(basis) == 1 else None
        wanted = "a multiple of it" if named is None else f"{shown(named)} times it"
        desk.blame(
            where,
            "eigenvector",
            should,
            f"The matrix takes this vector to {shown(matrix * column)}, which is not {wanted}.",
        )
        return True
    return False


def _follows_eigenvalue(desk: Desk, sentence: Sentence) -> bool:
    """As in "for λ = 2 we get v = (1, -1)"."""
    is_in_sentence = desk.exercise.eigenvalue_sentence is sentence
    return is_in_sentence and desk.exercise.eigenvalue is not None and desk.heard("eigen")


def _stretch(matrix: ImmutableMatrix, vector: ImmutableMatrix, unit: Expr) -> Expr | None:
    """The eigenvalue that the vector belongs to, if there is one."""
    image = matrix * vector
    rate = factored(image.dot(vector) / vector.dot(vector))
    slack = 2 * unit * sum(map(abs, matrix))
    return (
        rate
        if rate.is_number and compare(image, rate * vector, [image.applyfunc(lambda _: slack)])
        else None
    )
