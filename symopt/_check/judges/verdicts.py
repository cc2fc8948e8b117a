"""Verdicts in words or signs: positive definite, convex, singular, a saddle point."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sympy import ImmutableMatrix

from symopt._algebra.matrices.entries import is_symmetric, vanishes
from symopt._algebra.matrices.ldl import ldl
from symopt._algebra.matrices.minors import determinant
from symopt._check.derivatives import derivatives_of
from symopt._check.desk import Claim, Desk
from symopt._check.maths.extrema import directions_of_change
from symopt._check.names import Function, name_of, unstarred
from symopt._check.script import SLOT, Mood, Sentence, extent_of
from symopt._check.state import Both
from symopt._check.wording import shown, shown_point
from symopt._read import tree
from symopt._read.operations import is_matrix, is_vector

Test = Callable[[set[int]], bool]  # of the signs of a symmetric matrix's eigenvalues

_DEFINITENESS: dict[str, Test] = {
    r"positive[ -]?semi[ -]?definite|psd": lambda signs: -1 not in signs,
    r"negative[ -]?semi[ -]?definite|nsd": lambda signs: 1 not in signs,
    r"positive[ -]definite|pd": lambda signs: signs == {1},
    r"negative[ -]definite": lambda signs: signs == {-1},
    r"indefinite": lambda signs: {1, -1} <= signs,
}
_CURVATURE: dict[str, Test] = {
    r"(?:strictly|strongly) convex": lambda signs: signs == {1},
    r"(?:strictly|strongly) concave": lambda signs: signs == {-1},
    r"convex": lambda signs: -1 not in signs,
    r"concave": lambda signs: 1 not in signs,
}
_NATURE: dict[str, Test] = {
    r"saddle": lambda signs: {1, -1} <= signs,
    r"(?:strict )?(?:local|relative) min\w*": lambda signs: signs == {1},
    r"(?:strict )?(?:local|relative) max\w*": lambda signs: signs == {-1},
}
_SIGNS: dict[str, Test] = dict(zip("⪰⪯≻≺", _DEFINITENESS.values(), strict=False))
_SINGULAR = r"singular|invertible|nonsingular|non-singular"
_ANY = "|".join([*_DEFINITENESS, *_CURVATURE, *_NATURE, _SINGULAR])
_PHRASE = re.compile(
    rf"(?P<subject>{SLOT}|\b[a-z]+)?[^\w{SLOT}]*\b(?:is|are|'s|has|have)\b(?: (?:also|thus"
    r"|therefore|hence|clearly|indeed|still|always|then))*"
    rf"(?P<phrases>(?:,? (?:not|neither|nor|and|but|an?|only|therefore|hence|also|non-?)"
    rf"|,? ?(?:{_ANY})\b)+)"
)
_TERSE = re.compile(  # "..., so positive definite."
    rf"(?P<subject>)(?:\b(?:so|hence|thus|therefore)|{SLOT}[,:]?) "
    rf"(?P<phrases>(?:not )?(?:an? )?(?:{_ANY})(?: point)?)\W*$"
)
_WORD = re.compile(
    r"(?P<no>\b(?:not|neither|nor) (?:an? )?"
    rf"|\bnon-?(?=con))?\b(?P<word>{_ANY})\b|\bnon-?(?P<non>convex|concave)"
)
_UNASSERTED = re.compile(
    r"\b(if|iff|whether|when(ever)?|where|unless|show|prove|check|determine|decide|verify|test"
    r"|suppose"
    r"|assume|need|must|would|could|any|every|each|recall|definition|means|either|cannot|find|tell"
    r"|which of|for which|claim|let|such that|want|conclude|imply|sum|composition|called|said)\b|\?"
)
_RESTRICTED = re.compile(
    r"^\W*(on|over|for|in|at|near|along|when|if|only|where|whenever|provided|as long|unless|iff"
    r"|around"
    r"|with respect|inside|within|set|combination|hull|region|here|there|everywhere)\b"
)
_PRONOUNS = ("", "it", "this", "which", "and", "so", "hence", "therefore", "thus")
_SECONDS = 1.0


@dataclass(frozen=True)
class Verdict:
    sentence: Sentence
    subject: str  # a word, or a name
    node: tree.Node | None  # if the subject is a formula
    word: str
    is_denied: bool
    rest: str  # the words after it


def _verdicts(sentence: Sentence) -> Iterator[Verdict]:
    matches = list(_PHRASE.finditer(sentence.words))
    for match in [*matches, *_TERSE.finditer(sentence.words, matches[-1].end() if matches else 0)]:
        if _UNASSERTED.search(sentence.words[: match.start("phrases")]) or "?" in sentence.words:
            continue
        rest = sentence.words[match.end() :]
        if re.search(r"\b(if|iff|when|whenever|provided|unless)\b", rest):
            continue
        subject, node = match["subject"] or "", None
        if subject == SLOT:
            statement = sentence.statement_at(match.start("subject"))
            if not statement.sides:
                continue
            node = statement.sides[0]
            subject = name_of(node.head if isinstance(node, tree.Apply) else node)
        elif len(subject) == 1:
            node = tree.Named(sentence.text, subject)
        for found in _WORD.finditer(match["phrases"]):
            word = found["word"] or found["non"]
            yield Verdict(sentence, subject, node, word, bool(found["no"] or found["non"]), rest)


def _test(tests: dict[str, Test], word: str) -> Test | None:
    return next((test for pattern, test in tests.items() if re.fullmatch(pattern, word)), None)


def judge(desk: Desk, sentence: Sentence) -> None:
    verdicts = list(_verdicts(sentence))
    doubts = []
    for verdict in verdicts:
        judged = desk.judged
        if test := _test(_CURVATURE, verdict.word):
            _judge_curvature(desk, verdict, test)
        else:
            _judge_matrix(desk, verdict)
        if desk.judged == judged and not (len(verdicts) > 1 and _suits_last_matrix(desk, verdict)):
            doubts.append(verdict)
    found = desk.found.get(extent_of(sentence.text))
    is_concrete = desk.exercise.function or desk.exercise.matrices
    if doubts and is_concrete and (not found or found.verdict == "right"):
        desk.withdraw(sentence.text)
        desk.unchecked(sentence.text, "verdict", f"'{doubts[0].word}' could not be decided here")
    if verdicts:
        desk.exercise.judged_matrices = len(desk.exercise.matrices)


def _suits_last_matrix(desk: Desk, verdict: Verdict) -> bool:
    """Whether a verdict with no clear subject only says again what the last matrix shows."""
    test = _test(_DEFINITENESS | _CURVATURE | _NATURE, verdict.word)
    signs = _signs(desk.exercise.matrices[-1].own) if desk.exercise.matrices else None
    return bool(test and signs and test(signs) != verdict.is_denied)


def judge_sign(desk: Desk, claim: Claim) -> bool:
    """H ⪰ 0."""
    left = claim.left
    if claim.relation not in _SIGNS or claim.right.own != 0 or not is_matrix(left.own):
        return False
    signs = Both(_signs(left.true), _signs(left.own))
    if signs.own is None:
        return False
    test = _SIGNS[claim.relation]
    holds = Both(*(found is not None and test(found) for found in signs))
    is_asserted = claim.mood is not Mood.SUPPOSED and not (
        claim.sentence.has_denial or _UNASSERTED.search(claim.sentence.words)
    )
    if not desk.confirm(claim.extent, "definiteness", holds) and is_asserted:
        desk.wrong(claim.extent, "definiteness", _kind_of(left.own), _evidence(left.own))
    return True


def _signs(matrix: ImmutableMatrix | None) -> set[int] | None:
    """Of the eigenvalues, if they are the same whatever the symbols are."""
    if matrix is None or not is_matrix(matrix) or not is_symmetric(matrix):
        return None
    factors = ldl(matrix)
    return set(factors.signs) if factors else None


def _kind_of(matrix: ImmutableMatrix) -> str:
    factors = ldl(matrix)
    return factors.verdict.value if factors else ""


def _evidence(matrix: ImmutableMatrix) -> str:
    factors = ldl(matrix)
    vectors = [v for s in (-1, 0, 1) if factors and (v := factors.witness(s)) is not None]
    values = ", and ".join(
        f"{shown((v.T * matrix * v)[0].expand())} for v = {shown(v)}" for v in vectors[:2]
    )
    return f"{shown(matrix)} is {_kind_of(matrix)}: v'Hv is {values}."


def _subjects(desk: Desk, verdict: Verdict) -> list[Both[ImmutableMatrix]]:
    """The matrices that may be meant, the likeliest first."""
    exercise = desk.exercise
    latest = exercise.matrices[min(exercise.judged_matrices, len(exercise.matrices) - 1) :][::-1]
    if verdict.node is not None and not _test(_NATURE, verdict.word):
        side = desk.side(verdict.node)
        if side.own is None or not is_matrix(side.own):
            side = desk.side(tree.Named(verdict.node.text, verdict.subject.upper()))
        if (
            is_matrix(side.own)
            and side.own.is_square
            and (not verdict.subject or {verdict.subject, verdict.subject.upper()} & exercise.fresh)
        ):
            named = [Both(side.true, side.own)]
            return named + latest if side.own.free_symbols else named
        return latest if verdict.subject.lower() == "h" else []
    is_meant = verdict.subject in (*_PRONOUNS, "hessian", "matrix") or _test(_NATURE, verdict.word)
    return latest if is_meant and exercise.matrix_age <= 6 else []


def _judge_matrix(desk: Desk, verdict: Verdict) -> None:
    subjects, where = _subjects(desk, verdict), verdict.sentence.text
    is_nature = _test(_NATURE, verdict.word)
    if is_nature and (
        not desk.exercise.function or (desk.exercise.problem and desk.exercise.problem.constraints)
    ):
        return
    if (
        is_nature
        or _RESTRICTED.search(verdict.rest)
        or any(m.own.free_symbols for m in subjects[:1])
    ):
        subjects = _at_points(desk, subjects, verdict) or ([] if is_nature else subjects)
    if is_nature and (not subjects or _is_degenerate(subjects[0].true)):
        _judge_along_lines(desk, verdict, is_degenerate=bool(subjects))
        return
    if not subjects:
        return
    holds = Both(*([_holds(m[world], verdict) for m in subjects] for world in (0, 1)))
    if desk.confirm(where, "definiteness", Both(True in holds.true, True in holds.own)):
        return
    matrix = subjects[0].own
    is_restricted = (
        re.search(r"^\W*(on|over|along|for|in|with)\b", verdict.rest) or matrix.free_symbols
    )
    if None in holds.own or is_restricted or (is_nature and 0 in (_signs(matrix) or {0})):
        desk.unchecked(where, "definiteness", "it is not clear which matrix is meant, or where")
    elif re.fullmatch(_SINGULAR, verdict.word):
        size = determinant(matrix)
        desk.wrong(
            where,
            "matrix",
            "singular" if size == 0 else "invertible",
            f"The determinant is {shown(size)}.",
        )
    else:
        is_excused = (
            desk.exercise.false_eigenvalues
            or desk.names.own.results != desk.names.true.results
            or (desk.exercise.mistake and desk.exercise.polynomial is not None)
        )
        (desk.blame if is_excused or desk.exercise.mistake else desk.wrong)(
            where, "definiteness", _kind_of(matrix), _evidence(matrix)
        )


def _is_degenerate(hessian: ImmutableMatrix) -> bool:
    signs = _signs(hessian) or set()
    return 0 in signs and not {1, -1} <= signs


def _judge_along_lines(desk: Desk, verdict: Verdict, is_degenerate: bool) -> None:
    """Where no Hessian tells, look at the function along some lines through the point."""
    function = desk.names.true.functions[desk.exercise.function]
    points = _points_named(desk, verdict, function) or desk.exercise.points[-1:] * is_degenerate
    if len(points) != 1 or len(points[0]) != len(function.variables) or verdict.is_denied:
        return
    lines, where = directions_of_change(function, points[0]), verdict.sentence.text
    against = -1 if "min" in verdict.word else 1
    if verdict.word == "saddle":
        if len(lines) == 2:
            desk.right(where, "optimum")
    elif against in lines:
        change = "rises" if against > 0 else "falls"
        start, way = shown(points[0]), f"along {shown(lines[against])}"
        if len(function.variables) == 1:
            start = shown_point({function.variables[0]: points[0][0]})
            way = "to the right" if lines[against][0] > 0 else "to the left"
        reason = f"From {start} the function {change} {way}."
        desk.blame(where, "optimum", f"no {verdict.word}", reason)
    elif lines and len(function.variables) == 1:
        desk.right(where, "optimum")


def _points_named(desk: Desk, verdict: Verdict, function: Function) -> list[ImmutableMatrix]:
    statements = [s for s in verdict.sentence.statements if s.sides]
    if len(function.variables) == 1:
        x = function.variables[0].name
        named = [
            s for s in statements if unstarred(name_of(s.sides[0])) == x and "=" in s.relations
        ]
        values = [desk.side(s.sides[-1]).own for s in named]
        return [
            ImmutableMatrix([v])
            for v in values
            if v is not None and not is_matrix(v) and v.is_number
        ]
    values, size = [desk.side(s.sides[-1]).own for s in statements], len(function.variables)
    return [p for p in values if is_vector(p) and len(p) == size and not p.free_symbols]


def _at_points(
    desk: Desk, subjects: list[Both[ImmutableMatrix]], verdict: Verdict
) -> list[Both[ImmutableMatrix]]:
    """The matrices in numbers, and a Hessian in symbols at the points that the sentence names."""
    function = desk.names.true.functions.get(desk.exercise.function)
    points = _points_named(desk, verdict, function) if function else []
    if not function or not points or len(function.variables) == 1:
        return [m for m in subjects if not m.own.free_symbols]
    general = Both(
        *(derivatives_of(n, desk.exercise.function, 2, function.variables) for n in desk.names)
    )
    written = [m for m in subjects if not m.own.free_symbols and m.true != m.own]
    return [
        Both(*(h.xreplace(dict(zip(function.variables, p, strict=True))) for h in general))
        for p in points
    ] + written


def _holds(matrix: ImmutableMatrix, verdict: Verdict) -> bool | None:
    if re.fullmatch(_SINGULAR, verdict.word):
        is_singular = None if matrix.free_symbols else vanishes(determinant(matrix))
        return (
            None
            if is_singular is None
            else (is_singular == (verdict.word == "singular")) != verdict.is_denied
        )
    test, signs = _test(_DEFINITENESS | _NATURE, verdict.word), _signs(matrix)
    return None if signs is None or test is None else test(signs) != verdict.is_denied


def _judge_curvature(desk: Desk, verdict: Verdict, test: Test) -> None:
    exercise, where, name = desk.exercise, verdict.sentence.text, verdict.subject
    if verdict.node is None:
        has_others = any(
            s.sides and s.sides[0].children() and not s.relations
            for s in verdict.sentence.statements
        )
        is_alone = (
            not has_others
            and not (exercise.problem and exercise.problem.constraints)
            and "set" not in verdict.sentence.words
        )
        name = (
            exercise.function
            if name == "objective" or (is_alone and name in (*_PRONOUNS, "function"))
            else ""
        )
    if name not in exercise.fresh or not (function := desk.names.true.functions.get(name)):
        return
    hessians = Both(*(derivatives_of(names, name, 2, function.variables) for names in desk.names))
    shown_ones = [m.own for m in exercise.matrices[-1:] if m.true == hessians.true]
    signs = Both(_signs(hessians.true), _signs(shown_ones[0] if shown_ones else hessians.own))
    is_restricted = _RESTRICTED.search(verdict.rest) and not _is_everywhere(verdict)
    if signs.true is not None and not hessians.true.free_symbols:
        holds = Both(*(found is not None and test(found) != verdict.is_denied for found in signs))
        if (
            not desk.confirm(where, "convexity", holds)
            and not is_restricted
            and not exercise.has_domain
        ):
            should = (
                {1: "convex", -1: "concave", 0: "neither convex nor concave"}[sum(signs.true)]
                if signs.true != {0}
                else "affine"
            )
            desk.blame(where, "convexity", should, f"Its Hessian {_evidence(hessians.true)}")
    elif (found := _curvature(desk, function, verdict.word)) is not None:
        is_so, reason = found
        if is_so != verdict.is_denied and not (verdict.is_denied and is_restricted):
            desk.right(where, "convexity")
        elif not (
            is_restricted or exercise.has_inequality or exercise.has_domain or exercise.problem
        ) or (not verdict.is_denied and _is_opposite(desk, function, verdict.word)):
            desk.blame(where, "convexity", f"{'' if is_so else 'not '}{verdict.word}", reason)
    else:
        desk.unchecked(where, "convexity", "neither a proof nor a counterexample was found")


def _is_opposite(desk: Desk, function: Function, word: str) -> bool:
    """Whether it bends strictly the other way, so that no smaller domain can help."""
    found = _curvature(desk, function, f"strictly {'concave' if 'convex' in word else 'convex'}")
    return found is not None and found[0]


def _is_everywhere(verdict: Verdict) -> bool:
    is_whole_space = any(
        isinstance(side, tree.NumberSet) and not side.sign
        for s in verdict.sentence.statements
        for side in s.sides[:1]
    )
    return is_whole_space or "everywhere" in verdict.rest


def _curvature(desk: Desk, function: Function, word: str) -> tuple[bool, str] | None:
    """Whether the function is so, wherever it is defined, and the evidence."""
    from symopt._convexity.decide import Inquiry

    way = 1 if "convex" in word else -1
    inquiry = Inquiry(function.body, function.variables, (), desk.budget.within(_SECONDS), None)
    inquiry.settle([way])
    if chord := inquiry.chords.get(way):
        ends = " and ".join(shown(ImmutableMatrix(end)) for end in (chord.first, chord.second))
        return (
            False,
            f"Halfway between {ends}, the graph is {'above' if way > 0 else 'below'} its chord.",
        )
    proof = inquiry.proofs.get(way)
    if proof and (proof.strict or " " not in word):
        return True, f"It is {word} wherever it is defined."
    return None
