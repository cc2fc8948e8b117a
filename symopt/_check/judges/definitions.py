"""Names being given a meaning. Most definitions claim nothing, but `H = ...` is a Hessian."""

import re
from collections.abc import Iterator

from sympy import ImmutableMatrix, Symbol

from symopt._calculus.rules import variables_of
from symopt._check.compare import allowance, compare
from symopt._check.derivatives import derivatives_of
from symopt._check.desk import Claim, Desk
from symopt._check.evaluate import Evaluator
from symopt._check.judges import data, eigen, lagrangian, rivals, taylor
from symopt._check.names import Function, Names, name_of, names_under, stem_of, unstarred
from symopt._check.script import Mood
from symopt._check.state import Both, Steps
from symopt._check.wording import difference_between, shown
from symopt._model.names import symbol
from symopt._read import tree
from symopt._read.operations import Value, entries, is_matrix, is_vector
from symopt._read.tree import Named

_FUNCTION_NAME = re.compile(r"[fgLF]\d?|Lambda|ell")


def judge(desk: Desk, claim: Claim) -> bool:
    if not claim.is_equation or isinstance(claim.right.node, tree.Items):
        return False
    node, value = claim.left.node, claim.result.own
    head = node.head if isinstance(node, tree.Apply) else node
    if is_matrix(value) and _is_hessian(desk, claim):
        return True
    if isinstance(node, tree.Transpose) and is_vector(value) and not is_matrix(claim.left.true):
        data.judge(desk, claim, name_of(node.operand))
    if not isinstance(head, Named):
        return is_matrix(value) and _is_given_result(desk, claim)
    name = name_of(head)
    if value is None:
        _forget(desk, name, claim)
        return False
    if is_matrix(value):
        return head is node and _define_matrix(desk, claim, name)
    if not value.free_symbols or symbol(name) in value.free_symbols:
        if name in desk.names.true.values:
            _forget(desk, name, claim)
        return False
    if _is_piecewise(claim):
        _forget(desk, name, claim)
        return True
    if taylor.judge(desk, claim):
        return True
    return _define_function(desk, claim, name)


def _is_piecewise(claim: Claim) -> bool:
    is_conditional = re.match(
        r"\W*(if|for|when|otherwise)\b", claim.sentence.after(claim.statement)
    )
    in_cases = re.search(r"cases|\\left\s*\\\{", str(claim.statement.text))
    return isinstance(claim.left.node, tree.Apply) and bool(
        in_cases or (is_conditional and claim.sentence.is_display)
    )


def _forget(desk: Desk, name: str, claim: Claim) -> None:
    """A name that is given a meaning which we cannot work out loses its old one."""
    for names in desk.names:
        names.forget(name)
    desk.exercise.worked_out = {n for n in desk.exercise.worked_out if name not in names_under(n)}
    if desk.exercise.function == name:
        desk.exercise.function = ""


def _note(desk: Desk, name: str, claim: Claim) -> None:
    """A name with numbers of its own, first in its item, owes nothing to earlier slips."""
    is_given = (
        not names_under(claim.right.node) & desk.exercise.fresh and claim.mood is not Mood.DERIVED
    )
    if is_given and not desk.exercise.recent and not desk.exercise.problem and name[0] != "H":
        desk.exercise.mistake = desk.exercise.polynomial = None
        desk.exercise.false_eigenvalues = []
        if name in desk.exercise.fresh and not is_vector(claim.result.own):
            desk.begin_equations()
    desk.exercise.idle = 0
    desk.exercise.fresh.add(name)
    desk.exercise.recent.add(name)


def _define_matrix(desk: Desk, claim: Claim, name: str) -> bool:
    own = claim.result.own
    true = claim.right.true if is_matrix(claim.right.true) else own
    if eigen.judge_shifted(desk, claim.extent, own):
        return True
    true = data.judge(desk, claim, name) or true
    exercise = desk.exercise
    if name in exercise.recent and desk.names.own.values.get(name, own) != own:
        exercise.changed |= set() if is_vector(own) else {name}
    _bind(desk, claim, name, Both(true, own))
    if not is_vector(own):
        rivals.note(desk, name, own)
        data.imply_data(desk, name, own)
    return not is_vector(own)  # a vector may also be a point, or an eigenvector


def _bind(desk: Desk, claim: Claim, name: str, matrix: Both[ImmutableMatrix]) -> None:
    _forget(desk, name, claim)
    _note(desk, name, claim)
    if desk.exercise.linear:
        desk.exercise.linear.implied.discard(name)
    for names, value in zip(desk.names, matrix, strict=True):
        names.values[name] = value
    exercise = desk.exercise
    is_rounded = not allowance(claim.result.node, Evaluator(names=desk.names.own)).is_zero_matrix
    exercise.rounded = exercise.rounded | {name} if is_rounded else exercise.rounded - {name}
    exercise.show(matrix)
    if not is_vector(matrix.own):
        exercise.reduced, exercise.row_operations = Both(matrix.own, matrix.own), []


def _is_given_result(desk: Desk, claim: Claim) -> bool:
    """`B^{-1} = ...` with no B in sight gives the inverse as data."""
    if not isinstance(claim.left.node, tree.Power | tree.Transpose) or claim.left.true is not None:
        return False
    for names in desk.names:
        names.results[claim.left.node] = claim.result.own
    return True


def _define_function(desk: Desk, claim: Claim, name: str) -> bool:
    node, body, exercise = claim.left.node, claim.result.own, desk.exercise
    if isinstance(node, tree.Apply):
        given = [name_of(item) for item in node.group.items]
        if not all(given) or node.head.primes or unstarred(given[0]) != given[0]:
            return False
        variables = tuple(x for name in given for x in _members(name, body))
    elif _FUNCTION_NAME.fullmatch(name) and not _is_variable(desk, name):
        variables = _in_order(desk, body)
    else:
        return False
    if not set(variables) & body.free_symbols or (
        names_under(claim.right.node) & desk.names.true.functions.keys()
        and name in desk.names.true.functions
        and claim.mood is Mood.SUPPOSED
    ):
        return False
    true = body if claim.right.true is None or is_matrix(claim.right.true) else claim.right.true
    is_lagrangian = stem_of(name) in ("L", "Lambda", "ell") or claim.sentence.says("lagrang")
    if is_lagrangian:
        true = lagrangian.judge(desk, claim) or true
    elif name in desk.names.true.functions and not compare(
        desk.names.true.functions[name].body, true
    ):
        if not exercise.problem:
            desk.begin_exercise()
        desk.hear(claim.sentence.words)
        desk.exercise.steps = Steps()
    _forget(desk, name, claim)
    _note(desk, name, claim)
    for names, value in zip(desk.names, (true, body), strict=True):
        names.functions[name] = Function(variables, value)
        names.bare |= {name} if name[0] in "fgLF" else set()
    if not is_lagrangian:
        desk.exercise.function = name
        rivals.note(desk, name, Function(variables, body))
    return True


def _in_order(desk: Desk, body: Value) -> tuple[Symbol, ...]:
    """Of a function that does not list them: the problem's variables, or x, y, z, come first."""
    problem = desk.exercise.problem
    first = (
        problem.variables if problem else tuple(x for x in variables_of(body) if x.name[0] in "xyz")
    )
    return tuple(dict.fromkeys((*first, *variables_of(body))))


def _is_variable(desk: Desk, name: str) -> bool:
    problem = desk.exercise.problem
    return symbol(name) in (
        *(problem.variables if problem else ()),
        *desk.exercise.steps.current.unknowns,
    )


def _members(name: str, body: Value) -> tuple[Symbol, ...]:
    """The x of f(x) may be a number, or stand for x1, x2 and so on."""
    family = tuple(x for x in variables_of(body) if stem_of(x.name) == name)
    return family if family and symbol(name) not in family else (symbol(name),)


def _is_hessian(desk: Desk, claim: Claim) -> bool:
    """`H`, `H(1, 2)`, `H_f` or `Hf`, while a function is under discussion."""
    node, written, exercise = claim.left.node, claim.result.own, desk.exercise
    parts = [part for part in node.walk() if isinstance(part, Named)]
    is_named = (parts and parts[0].base in ("H", "Hf", "Hess")) or (
        isinstance(node, Named) and claim.sentence.says(r"hessian( matrix)?( of §)? is\W*§")
    )
    is_plain = not any(
        isinstance(part, tree.Power | tree.Sum | tree.Call) for part in (node, *node.children())
    )
    if not (is_named and is_plain and written.is_square) or claim.sentence.says(
        "border|reduced|approx"
    ):
        return False
    if isinstance(node, tree.Product) and not names_under(node) & desk.names.true.functions.keys():
        return False
    first = claim.right.own if is_matrix(claim.right.own) else written
    allowed = [allowance(claim.right.node, Evaluator(names=desk.names.own))]
    readings = [list(_hessians(desk, names, claim, written.rows)) for names in desk.names]
    if not readings[0]:
        return False
    holds = Both(*(any(compare(h, first, allowed) for h in found) for found in readings))
    true = next((h for h in readings[0] if compare(h, first, allowed)), readings[0][0])
    if not desk.confirm(claim.extent, "derivative", holds):
        expected = readings[1][0]
        comparison = compare(expected, first, allowed)
        if expected != expected.T:
            desk.blame(claim.extent, "derivative", shown(true.expand()), "It is not the Hessian.")
        elif comparison.differs and bool(expected.free_symbols) <= bool(first.free_symbols):
            desk.wrong(
                claim.extent,
                "derivative",
                shown(expected.expand()),
                difference_between(expected, first, comparison),
            )
        else:
            desk.unchecked(
                claim.extent, "derivative", "it is not clear at which point the Hessian is taken"
            )
            true = written
    is_general = (
        isinstance(node, Named)
        or written.free_symbols
        or not any(isinstance(p, tree.Number) for p in node.children()[-1].walk())
    )
    if is_general:
        _bind(desk, claim, name_of(parts[0]), Both(true, written))
    else:
        exercise.show(Both(true, written))
    for names, value in zip(desk.names, (true, written), strict=True):
        if not isinstance(node, Named):
            names.results[node] = value
    return True


def _hessians(desk: Desk, names: Names, claim: Claim, size: int) -> Iterator[ImmutableMatrix]:
    """What the author may mean, the likeliest first."""
    exercise, node = desk.exercise, claim.left.node
    mentioned = {stem for n in names_under(node) for stem in (n, n.removeprefix("H_"))}
    fresh = sorted(
        exercise.fresh & names.functions.keys(),
        key=lambda f: (f not in mentioned, f != exercise.function, f),
    )
    for name in fresh:
        variables = names.functions[name].variables
        primal = exercise.problem.variables if exercise.problem else variables
        among = variables if len(variables) == size else primal
        if len(among) != size:
            continue
        hessian = derivatives_of(names, name, 2, among)
        forms = [hessian]
        earlier = names.values.get("H", hessian)
        if earlier.shape == hessian.shape and earlier.free_symbols:
            forms.insert(0, earlier)
        at = _argument(names, node)
        for form in forms:
            if at is not None and len(at) == size:
                yield form.xreplace(dict(zip(among, at, strict=True)))
                continue
            if claim.result.own.free_symbols:
                yield form
            points = [
                dict(zip(among, p, strict=True)) for p in exercise.points[::-1] if len(p) == size
            ]
            for point in (*points, exercise.values):
                yield form.xreplace(exercise.values | point)


def _argument(names: Names, node: tree.Node) -> list[Value] | None:
    """The point of H(1, 2), if the node has one."""
    groups = [part for part in node.walk() if isinstance(part, tree.Group)]
    value = Evaluator(names=names).attempt(groups[-1]) if groups else None
    return None if value is None or value.free_symbols else entries(value)
