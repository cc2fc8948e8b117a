"""What a link is meant as: a definition, an identity, or an equation that may well be false."""

import re

from sympy import Expr

from symopt._check.compare import Comparison, compare
from symopt._check.derivatives import as_derivative
from symopt._check.desk import Claim, Desk, Side
from symopt._check.evaluate import Evaluator, may_be_matrix
from symopt._check.judges.subjects import REWRITING
from symopt._check.maths.systems import Holds, System
from symopt._check.names import name_of, names_under, stem_of
from symopt._check.script import SLOT, Mood
from symopt._read import tree
from symopt._read.operations import is_matrix, is_vector
from symopt._read.tree import Named, Node


def is_being_defined(desk: Desk, side: Side, link: Claim) -> bool:
    """Whether the link gives a name its meaning, as `A = ...` and `f(x) = ...` do."""
    names, node = desk.names.true, side.node
    if isinstance(node, Named):
        return side.name in names.values or side.name in names.functions or not computes(desk, node)
    if not (isinstance(node, tree.Apply) and all(map(name_of, node.group.items))):
        return False
    name = name_of(node.head)
    if name not in names.functions:
        return Evaluator(names=names).function(node.head) is None
    if any(name_of(item) in names.values for item in node.group.items):
        return not is_closed(desk, link.right)
    if compare(side.own, link.right.own):
        return False
    is_new = link.mood is Mood.SUPPOSED or link.sentence.says(r"\b(now|next|another|new|also)\b")
    is_near = (
        len((side.own - link.right.own).expand().as_ordered_terms()) <= 2
        if not is_matrix(link.right.own)
        else False
    )
    return is_new or not (
        name in desk.exercise.recent and len(link.statement.sides) > 2 and is_near
    )


def is_closed(desk: Desk, side: Side) -> bool:
    """Whether it has no unknown in it, not even one that cancels."""
    if side.own is None or side.own.free_symbols:
        return False
    evaluate = Evaluator(names=desk.names.true)
    return computes(desk, side.node) or all(
        evaluate.lookup(part) is not None or part.base in ("pi", "e", "I")
        for part in side.node.walk()
        if isinstance(part, Named)
    )


def computes(desk: Desk, node: Node) -> bool:
    """Whether it asks for something to be worked out: a derivative, a determinant, f(2)."""
    evaluate = Evaluator(names=desk.names.true)
    for part in node.walk():
        match part:
            case (
                tree.Call(function="det" | "trace")
                | tree.Group(opening="|", items=(tree.Matrix(),))
            ):
                return True
            case Named() if evaluate.function(part) and evaluate.lookup(part) is not None:
                return True
            case tree.Apply(head=head) if evaluate.function(head):
                return True
            case tree.Group(opening="|", items=(inside,)) if (
                names_under(inside) & evaluate.names.values.keys()
            ):
                return True
        if as_derivative(part):
            return True
    return False


def is_meant_as_identity(desk: Desk, link: Claim) -> bool:
    a, b, statement = link.left, link.right, link.statement
    if is_closed(desk, a) and is_closed(desk, b):
        return True
    left, right = a.own.free_symbols, b.own.free_symbols
    is_last = b.node is statement.sides[-1]
    if computes(desk, a.node) and not computes(desk, b.node):
        declared = set().union(
            *(desk.names.true.functions[f].variables for f in _functions(desk, a.node))
        )
        is_put_in = bool(_functions(desk, a.node)) and not left <= right | declared
        return bool(right) and right <= left | declared and not is_put_in and link.relation == "="
    if not right or not right <= left or link.relation != "=" or b.own.is_Symbol:
        return False
    if is_matrix(a.own) or is_matrix(b.own):
        is_literal = any(isinstance(part, tree.Matrix) for part in a.node.walk())
        return is_literal and (not is_last or not is_vector(a.own) or not is_vector(b.own))
    if may_be_matrix(a.own):
        return _has_literal_product(a.node)
    if _follows_from_equations(desk, a.own - b.own):
        return False
    if statement.is_continued:
        return right == left or not (desk.exercise.problem or desk.exercise.steps.current.equations)
    starts_with_name = isinstance(statement.sides[0], Named | tree.Apply) or computes(
        desk, statement.sides[0]
    )
    is_rewriting = desk.heard(REWRITING, 120) and not desk.heard(r"solv|root|equation")
    if len(statement.sides) == 2:
        return right == left and is_rewriting
    is_equation_chain = not starts_with_name and not desk.side(statement.sides[-1]).node.children()
    return (right == left and not is_equation_chain and link.mood is not Mood.SUPPOSED) or (
        right == left and is_rewriting
    )


def _functions(desk: Desk, node: Node) -> set[str]:
    named = _outer_names(node) | {stem_of(name) for name in _outer_names(node)}
    return named & desk.names.true.functions.keys()


def _has_literal_product(node: Node) -> bool:
    return isinstance(node, tree.Product) and all(isinstance(f, tree.Matrix) for f in node.factors)


def _follows_from_equations(desk: Desk, difference: Expr) -> bool:
    problem, steps = desk.exercise.problem, desk.exercise.steps
    systems = [steps.current, steps.own or steps.current]
    if problem and not problem.linear:
        systems += [System().adding(c.function) for c in problem.constraints]
    return any(system.holds(difference) in (Holds.ALWAYS, Holds.SOMETIMES) for system in systems)


def doubt_about(desk: Desk, link: Claim, comparison: Comparison) -> str:
    """Why a link that does not hold as we read it may still be what its author means."""
    a, b, exercise = link.left, link.right, desk.exercise
    if not comparison.differs:
        return "the two sides could not be compared"
    if (
        is_bare(a.node)
        and is_bare(b.node)
        and not link.statement.is_continued
        and len(link.statement.sides) == 2
    ):
        return "it seems to be a contradiction reached on purpose"
    is_final = b.node is link.statement.sides[-1]
    if (
        is_final
        and is_bare(b.node)
        and link.sentence.says_after(r"contradict|impossible|false|absurd|not (true|possible)|\?")
    ):
        return "it seems to be a contradiction reached on purpose"
    if as_derivative(a.node) and is_matrix(a.own) and is_matrix(b.own) and len(a.own) != len(b.own):
        return "it is not clear which letters are the variables"
    if _is_run_on(desk, link):
        return "the = seems to mean 'and then'"
    if (
        any(getattr(part, "function", "") in ("sin", "cos", "tan") for part in a.node.walk())
        and a.own.is_number
        and "pi" not in names_under(a.node)
    ):
        return "the angle may be in degrees"
    if link.sentence.after(link.statement).lstrip().startswith(("%", "percent")):
        return "percentages are not read"
    if doubt := _doubt_about_notation(link) or _doubt_about_values(desk, link):
        return doubt
    known = desk.names.true.values.keys() | desk.names.true.functions.keys()
    used = {
        n for side in (a, b) for n in (*_outer_names(side.node), *_functions(desk, side.node))
    } & known
    if used and (b.own == 0 or b.name) and (link.mood is Mood.SUPPOSED or b.name):
        return "it may be a condition rather than a result"
    is_near = comparison.cells and 2 * len(comparison.cells) <= len(
        b.own if is_matrix(b.own) else a.own
    )
    of_a_basis = {
        name
        for name in used
        if name.endswith(("_B", "_N")) and not (is_near and name in exercise.recent)
    }
    if a.node in exercise.worked_out or of_a_basis or (used - exercise.fresh and not is_near):
        return "its names may have been given new values"
    return ""


def _doubt_about_notation(link: Claim) -> str:
    a, b, sentence, statement = link.left, link.right, link.sentence, link.statement
    if {x.name for x in a.own.free_symbols | b.own.free_symbols} & {"g", "i"} == {"i"}:
        return "complex numbers are not read"
    if re.search(r"\\equiv|≡|\\[pb]?mod\b", str(statement.text)):
        return "it may be a congruence or an equivalence"
    if re.search(r"\b(if|whether|unless)\W*$", sentence.before(statement)):
        return "it may be a condition rather than a result"
    following = sentence.statements[sentence.position_of(statement) + 1 :][:1]
    if (
        b.node is statement.sides[-1]
        and not sentence.is_display
        and sentence.after(statement).startswith(f" {SLOT}")
        and not (following[0].relations or following[0].is_listed or following[0].link)
    ):
        return "the formula seems to go on in the next one"
    if isinstance(a.node, tree.Matrix) and isinstance(b.node, tree.Matrix) and a.own.free_symbols:
        rows = [i for i, _ in compare(a.own, b.own).cells]
        if any(rows.count(i) == a.own.cols > 1 for i in rows):
            return "the = may stand for a row operation"
    return ""


def _doubt_about_values(desk: Desk, link: Claim) -> str:
    a, b, values = link.left, link.right, desk.exercise.values
    gone = {x: values[x] for x in a.own.free_symbols - b.own.free_symbols if x in values}
    if gone and compare(a.own.xreplace(gone), b.own):
        return "it holds only for the values that were given earlier"
    if is_matrix(a.own) and is_matrix(a.true) and a.true == a.true.T and a.own != a.own.T:
        return "it may rest on an earlier mistake in a derivative"
    if desk.exercise.changed & _outer_names(a.node):
        return "its names have had several values"
    return ""


def _outer_names(node: Node) -> set[str]:
    """The names in it, but for the entries of matrices that are written out."""
    inner = {
        name for part in node.walk() if isinstance(part, tree.Matrix) for name in names_under(part)
    }
    return names_under(node) - inner


def _is_run_on(desk: Desk, link: Claim) -> bool:
    """3 + 4 = 7 * 2 = 14: the next side starts from the result of this one."""
    node = link.right.node
    if (
        node is link.statement.sides[-1]
        or link.statement.is_continued
        or not link.left.own.is_number
    ):
        return False
    while isinstance(node, tree.Sum | tree.Product) and len(node.children()) > 1:
        node = node.children()[0]
    return (
        node is not link.right.node
        and isinstance(node, tree.Number)
        and node.value == link.left.own
    )


def is_bare(node: Node) -> bool:
    node = node.terms[0] if isinstance(node, tree.Sum) and len(node.terms) == 1 else node
    return isinstance(node, tree.Number | Named)
