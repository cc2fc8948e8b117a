"""The tree for each rule of the grammar: scripts go to their names, functions get arguments."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from symopt._read import limits, tree
from symopt._read.numerals import value_of
from symopt._read.text import Text
from symopt._read.tokens import Token
from symopt._read.tree import Call, Group, Named, Node, Number, items_of

_PARTNERS = {"(": ")]", "[": "])", "{": "}", "|": "|", "‖": "‖", "⌊": "⌋", "⌈": "⌉", "⟨": "⟩"}
_SIGN_OF_SET = {"+": ">=", "++": ">", "-": "<=", "--": "<", "*": ">", "0": ">=", "0+": ">="}


def _span(parts: Sequence[Any]) -> Text:
    text: Text = parts[0].text.through(parts[-1].text)
    return text


def _nodes(parts: Sequence[Any]) -> tuple[Node, ...]:
    return tuple(part for part in parts if isinstance(part, Node))


def _shown(node: Node) -> Node:
    """The content of TeX's invisible braces."""
    if not isinstance(node, Group) or node.opening not in ("", "_"):
        return node
    if not node.items:
        raise node.text.error("these braces are empty")
    return node.items[0] if len(node.items) == 1 else tree.Items(node.text, node.items)


class Builder:
    """One method for each rule of the grammar."""

    def start(self, parts: list[Any]) -> Node:
        body, *conditions = _nodes(parts)
        listed = tuple(item for condition in conditions for item in items_of(condition))
        return tree.Such(_span(parts), body, listed) if conditions else body

    def items(self, parts: list[Any]) -> Node:
        items = _nodes(parts)
        return items[0] if len(items) == 1 else tree.Items(_span(items), items)

    def chain(self, parts: list[Any]) -> Node:
        operands = _nodes(parts)
        relations = tuple(part.value for part in parts if isinstance(part, Token))
        if not relations:
            return operands[0]
        missing = (None,) if len(operands) == len(relations) else ()
        return tree.Chain(_span(parts), (*missing, *operands), relations)

    def sum(self, parts: list[Any]) -> Node:
        if len(parts) == 1:
            return _nodes(parts)[0]
        signs, sign = [], "+"
        for part in parts:
            if isinstance(part, Node):
                signs.append(sign)
                sign = "+"
            elif part.value != "+":
                sign = {"+-": "-", "--": "+", "-±": "∓", "±-": "∓"}.get(
                    sign + part.value, part.value
                )
        return tree.Sum(_span(parts), tuple(signs), _nodes(parts))

    def term(self, parts: list[Any]) -> Node:
        if len(parts) == 1 and not isinstance(parts[0], Call):
            return _shown(parts[0])
        factors: list[tuple[str, Node]] = []
        operator, sign = "", None
        for part in parts:
            if isinstance(part, Token):
                operator, sign = (part.value, None) if part.kind == "TIMES" else (operator, part)
                continue
            if sign:
                if _is_waiting(part):
                    raise sign.text.error("put brackets round this signed factor")
                part = tree.Sum(_span([sign, part]), (sign.value,), (part,))
            applied = factors and not operator and _applied(factors[-1][1], part)
            factors += [(factors.pop()[0], applied)] if applied else [(operator, part)]
            operator, sign = "", None
        return _product(_with_arguments(factors))

    def factor(self, parts: list[Any]) -> Node:
        if len(parts) == 1:
            return _nodes(parts)[0]
        node, scripts = parts[0], list[tuple[Token, Node | None]]()
        for before, part in pairwise(parts):
            if isinstance(part, Token) and part.kind != "SIGN":
                scripts.append((part, None))
            elif isinstance(part, Node):
                signed = before.kind == "SIGN"
                script = (
                    tree.Sum(_span([before, part]), (before.value,), (part,)) if signed else part
                )
                scripts[-1] = scripts[-1][0], script
        if len(scripts) > limits.NESTING:
            raise _span(parts).error(f"scripts are nested more than {limits.NESTING} deep")
        return _scripted(node, scripts)

    def atom(self, parts: list[Any]) -> Node:
        if len(parts) == 1:
            return leaf(parts[0])
        first, text, inner = parts[0], _span(parts), _nodes(parts)
        if first.kind == "OPEN":
            return _group(first, inner[0] if inner else None, parts[-1])
        if first.kind == "FRACTION":
            return tree.Quotient(text, _shown(inner[0]), _shown(inner[1]))
        if first.kind == "ACCENT":
            if not isinstance(name := _shown(inner[0]), Named) or name.accent:
                raise text.error("an accent belongs on a single letter")
            return replace(name, text=text, accent=first.value)
        return _matrix(parts)


def leaf(token: Token) -> Node:
    match token.kind:
        case "NUMBER":
            return Number(token.text, *value_of(token.value, token.text), token.bold)
        case "NAME" | "QUOTED":
            return Named(token.text, token.value, bold=token.bold, literal=token.kind == "QUOTED")
        case "CONSTANT":
            return tree.Constant(token.text, token.value)
        case "SET":
            return tree.NumberSet(token.text, token.value)
        case "DOTS":
            return tree.Dots(token.text)
    return Call(token.text, token.value, ())


def _group(opening: Token, content: Node | None, closing: Token) -> Node:
    text, items = _span([opening, closing]), items_of(content)
    interval = len(items) == 2 or opening.value + closing.value not in ("(]", "[)")
    if closing.value not in _PARTNERS.get(opening.value, "") or not interval:
        raise closing.text.error(f"this does not close the bracket {opening.text.quoted()}")
    if opening.value in ("(", "[") and len(items) == 1 and isinstance(items[0], tree.Matrix):
        return replace(items[0], text=text)
    if opening.value == "[" and ";" in str(text) and len(items) > 1:
        rows: list[list[Node]] = [[items[0]]]
        for before, item in pairwise(items):
            if ";" in text.buffer.string[before.text.end : item.text.start]:
                rows.append([])
            rows[-1].append(item)
        return tree.Matrix(text, tuple(map(tuple, rows)))
    return Group(text, opening.value, items, closing.value)


def _matrix(parts: list[Any]) -> Node:
    rows: list[list[Node | None]] = [[None]]
    for part in parts[1:-1]:
        if isinstance(part, Node):
            rows[-1][-1] = part
        elif part.value == "&":
            rows[-1].append(None)
        else:
            rows.append([None])
    return tree.Matrix(_span(parts), tuple(tuple(row) for row in rows if any(row)))


def _scripted(node: Node, scripts: list[tuple[Token, Node | None]]) -> Node:
    """Subscripts and labels belong to a name, in whatever order they and a power were typed."""
    if not scripts:
        return node
    text = node.text.through((scripts[-1][1] or scripts[-1][0]).text)
    if not isinstance(node, Named | Call | tree.NumberSet):
        node = _shown(node)
    if isinstance(node, Named) and not any(token.value == "^^" for token, _ in scripts):
        scripts = sorted(scripts, key=lambda pair: pair[0].value == "^" or pair[0].value == "T")
    for position, (token, script) in enumerate(scripts):
        if token.value == "^^" and script:  # plain text: a^b^c is a^(b^c)
            return _decorated(node, "^", _scripted(script, scripts[position + 1 :]), text)
        if token.value == "^" and isinstance(node, tree.Power):
            raise token.text.error("this is a second exponent", "Put brackets round one power.")
        if token.value == "[" and isinstance(script, Group):
            script = replace(script, opening="_")
        upto = text if position == len(scripts) - 1 else node.text.through((script or token).text)
        node = _decorated(node, token.value, script and _shown(script), upto)
    return node


def _decorated(node: Node, mark: str, script: Node | None, text: Text) -> Node:
    if isinstance(node, tree.NumberSet):
        return _decorated_set(node, mark, script, text)
    if _is_waiting(node) and isinstance(node, Call):
        script = script or Named(text, mark)
        below = mark in ("_", "[")
        return replace(node, text=text, **{"below" if below else "above": script})  # type: ignore[arg-type]
    if script and mark == "^":
        return tree.Power(text, node, _product(_with_arguments([("", script)])))
    if script and isinstance(node, Named):
        if isinstance(script, Named) and script.base == "*":
            return replace(node, text=text, superscript="*")
        return replace(node, text=text, subscripts=node.subscripts + items_of(script))
    if script:
        return tree.Subscripted(text, node, items_of(script))
    if mark == "T" or (mark == "'" and not isinstance(node, Named)):
        return tree.Transpose(text, node)
    if not isinstance(node, Named):
        raise text.error(f"the mark {mark} belongs on a name")
    if mark[0] == "'":
        return replace(node, text=text, primes=node.primes + len(mark))
    return replace(node, text=text, superscript=node.superscript + mark)


def _decorated_set(node: tree.NumberSet, mark: str, script: Node | None, text: Text) -> Node:
    if script and mark == "^" and not isinstance(script, tree.Chain):
        return replace(node, text=text, dimension=script)
    if isinstance(script, tree.Chain) and script.operands[0] is None:
        bound, sign = script.operands[1], script.relations[0]
        known = isinstance(bound, Number) and bound.value == 0 and sign in (">=", ">", "<=", "<")
    else:
        sign = _SIGN_OF_SET.get(str(script.text).strip("{} ") if script else mark, "")
        known = bool(sign) and (mark != "*" or node.letter == "N")
    if not known:
        raise text.error("this set is not known", "State the bounds as constraints.")
    if node.letter == "N" and sign == ">=" and "+" in str(text):
        sign = ">"
    return replace(node, text=text, sign=sign)


def _is_waiting(node: Node) -> bool:
    """Whether it is a function that has yet to be given its arguments."""
    return isinstance(node, Call) and not node.arguments


def _applied(head: Node, node: Node) -> Node | None:
    """`head` applied to the brackets with which `node` begins: f(x)^2 is the square of f(x)."""
    text = head.text.through(node.text)
    if isinstance(node, tree.Power) and (base := _applied(head, node.base)):
        return tree.Power(text, base, node.exponent)
    if isinstance(node, tree.Transpose) and (operand := _applied(head, node.operand)):
        return tree.Transpose(text, operand)
    if not isinstance(node, Group):
        return None
    if isinstance(head, Named) and node.opening == "(":
        return tree.Apply(text, head, node)
    if not (isinstance(head, Call) and _is_waiting(head) and node.items):
        return None
    if head.function in ("sum", "prod") and (head.below or node.opening != "("):
        return None
    if node.opening in ("(", "[", "{", ""):
        return replace(head, text=text, arguments=node.items)
    return None


def _with_arguments(factors: list[tuple[str, Node]]) -> list[tuple[str, Node]]:
    """Give each function without brackets its argument: a sum takes the rest of the term, a root
    or a derivative one factor, and any other the factors up to the next function or operator."""
    if sum(_is_waiting(node) for _, node in factors) > limits.NESTING:
        raise factors[0][1].text.error(f"functions are nested more than {limits.NESTING} deep")
    done: list[tuple[str, Node]] = []  # the factors to the right, last first
    for operator, node in reversed(factors):
        if isinstance(node, Call) and _is_waiting(node):
            taken = [done.pop()] if done and not done[-1][0] else []
            while taken and done and _continues(node.function, taken[-1][1], *done[-1]):
                taken.append(done.pop())
            if taken:
                argument = _product(taken)
                node = replace(node, text=_span([node, argument]), arguments=(argument,))
            elif node.function not in ("partial", "nabla"):
                name = node.text.quoted()
                raise node.text.error(f"{name} has no argument", "Put one in brackets after it.")
        done.append((operator, node))
    return done[::-1]


def _continues(function: str, last: Node, operator: str, following: Node) -> bool:
    if function in ("sum", "prod"):
        return True
    if operator or function in ("sqrt", "nabla", "partial", "det") or isinstance(last, Group):
        return False
    return not isinstance(following.base if isinstance(following, tree.Power) else following, Call)


def _product(factors: list[tuple[str, Node]]) -> Node:
    operators, nodes = zip(*((operator, _shown(node)) for operator, node in factors), strict=True)
    return nodes[0] if len(nodes) == 1 else tree.Product(_span(nodes), operators, nodes)
