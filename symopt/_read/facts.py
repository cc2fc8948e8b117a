"""Statements to constraints, domains, disjunctions and logic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product

from sympy import Expr, S, Symbol

from symopt._model.names import symbol
from symopt._model.problem import Alternative, Constraint, Disjunction, Logic, Relation
from symopt._read import tree
from symopt._read.ellipses import filled
from symopt._read.operations import Value, alike, collapsed, entries, is_matrix, is_vector
from symopt._read.propositions import Proposition, logic_of
from symopt._read.ranges import bindings
from symopt._read.scope import Scope
from symopt._read.statements import Choice, Domain, Fact, Statement
from symopt._read.tree import Chain, Group, Items, Named, Node, NumberSet, is_bare, items_of

RELATIONS: dict[str, Relation] = {
    "<=": "<=", ">=": ">=", "=": "=", ":=": "=", "<": "<", ">": ">",
    "⪯": "<=", "⪰": ">=", "≺": "<", "≻": ">",
}  # fmt: skip
_WORD_OF_SET = {"R": "free", "Q": "free", "Z": "integer", "N": "integer", "B": "binary"}
_SIGN_OF_WORD: dict[str, Relation] = {"nonnegative": ">=", "nonpositive": "<=", "positive": ">"}


@dataclass
class Facts:
    """What some statements come to."""

    scope: Scope
    constraints: list[Constraint] = field(default_factory=list)
    integers: list[Symbol] = field(default_factory=list)
    binaries: list[Symbol] = field(default_factory=list)
    disjunctions: list[Disjunction] = field(default_factory=list)  # an unnamed alternative has ""
    logic: list[Logic] = field(default_factory=list)
    bounded: set[Symbol] = field(default_factory=set)  # named in a domain, so surely variables
    _signs: set[tuple[Symbol, int] | None] = field(default_factory=set)

    def add(self, statement: Statement) -> None:
        scope, start = self.scope, len(self.constraints)
        body = Items(statement.text, statement.facts)
        for _ in bindings(statement.ranges, body, scope):
            name = scope.spelling(statement.label) if statement.label else ""
            if statement.label and not statement.label.subscripts and _uses_indices(body, scope):
                name = "_".join([name, *map(str, scope.indices.values())])
            first = len(self.constraints)
            for fact in statement.facts:
                self._add_fact(fact, name)
            if name or statement.penalty:
                penalty = statement.penalty and scope.scalar(statement.penalty)
                self.constraints[first:] = [
                    replace(constraint, name=name, penalty=penalty)
                    for constraint in self.constraints[first:]
                ]
        if statement.ranges:  # a fact beside them need not use every index
            self.constraints[start:] = dict.fromkeys(self.constraints[start:])

    def include(self, other: "Facts") -> None:
        """Add what another has found. `x >= 0` and `x in N` say one thing."""
        for constraint in other.constraints:
            if constraint.name or not constraint.sign or constraint.sign not in self._signs:
                self.constraints.append(constraint)
            self._signs.add(constraint.sign)
        self.integers += other.integers
        self.binaries += other.binaries
        self.disjunctions += other.disjunctions
        self.logic += other.logic
        self.bounded |= other.bounded

    def _add_fact(self, fact: Fact, name: str) -> None:
        if isinstance(fact, Proposition):
            self.logic.append(logic_of(fact, self.scope, self.binaries))
        elif isinstance(fact, Choice):
            self.disjunctions.append(Disjunction(tuple(self._alternatives(fact)), name))
        elif isinstance(fact, Domain) and fact.within:
            names = (Named(fact.text, x.name, literal=True) for x in self.scope.seen)
            if len(self.scope.seen) > 1 and isinstance(fact.within, Group):
                raise fact.text.error("it is not clear which variable lies in this set")
            self._add_membership(Items(fact.text, tuple(names)), fact.within)
        elif isinstance(fact, Domain):
            subjects = self._variables(fact.subjects) if fact.subjects else list(self.scope.seen)
            self._restrict(subjects, fact.word)
        else:
            self._add_chain(fact)

    def _alternatives(self, choice: Choice) -> Iterator[Alternative]:
        for branch in choice.branches:
            inner = Facts(self.scope)
            for statement in branch.statements:
                inner.add(statement)
            if inner.integers or inner.binaries or inner.disjunctions:
                raise branch.text.error("an alternative may hold only equations and inequalities")
            chosen = self._variables([branch.label]) if branch.label else []
            self.binaries += chosen
            yield Alternative(chosen[0].name if chosen else "", tuple(inner.constraints))

    # Relations

    def _add_chain(self, chain: Chain) -> None:
        operands = [operand for operand in chain.operands if operand]
        relations = list(chain.relations)
        last = operands[-1]
        if (
            relations[-1] == "="
            and isinstance(last, Items)
            and isinstance(last.items[0], tree.Number)
        ):
            if [str(item.text) for item in last.items[:2]] != ["0", "1"]:
                hint = "Write a decimal point, or a set in braces."
                raise last.text.error(f"{last.text.quoted()} may be a decimal or a list", hint)
            relations[-1], operands[-1] = "in", Group(last.text, "{", last.items, "}")
        if relations == ["≷"] and str(last.text) == "0":
            self._restrict(self._variables(items_of(operands[0])), "free")
            return
        if relations[-1] == "in" and len(operands) > 1:
            subject = next((side for side in operands[-2::-1] if _is_list_of_names(side)), None)
            self._add_membership(subject or operands[-2], operands.pop())
            relations.pop()
        if unknown := [relation for relation in relations if relation not in RELATIONS]:
            advice = "Write it as: either x < a or x > a." if unknown[0] == "!=" else None
            raise chain.text.error(f"the relation {unknown[0]} cannot be a constraint", advice)
        if {"<", ">"} <= {RELATIONS[relation][0] for relation in relations}:
            hint = "Put each constraint on a line of its own."
            raise chain.text.error("the inequalities of this chain point both ways", hint)
        sides = [self._side(operand) for operand in operands] if relations else [[]]
        if sum(len(side) > 1 for side in sides) > 1:
            raise chain.text.error("only one side of a relation can be a list")
        for values in product(*sides):
            self._compare(values, relations, chain)

    def _side(self, node: Node) -> list[Value]:
        if not isinstance(node, Items):
            return self._listed([node])
        for item in node.items:
            if not any(isinstance(part, Named | tree.Dots) for part in item.walk()):
                hint = "Write a decimal point, or put each constraint on a line of its own."
                raise item.text.error("this number stands in a list of variables", hint)
            if isinstance(item, tree.Sum) and len(item.terms) > 1:
                raise item.text.error(
                    f"{item.text.quoted()} is not a constraint", "Add <=, >= or =."
                )
        return self._listed(node.items)

    def _listed(self, nodes: Sequence[Node]) -> list[Value]:
        """With dots between two known names of a family, the known names between them."""
        scope = self.scope
        for k, node in enumerate(nodes[1:-1], 1):
            first, last = nodes[k - 1], nodes[k + 1]
            if isinstance(node, tree.Dots) and isinstance(first, Named) and isinstance(last, Named):
                known = [str(name) for name in scope.family(first)]
                start, stop = scope.spelling(first), scope.spelling(last)
                open_ended = is_bare(last.subscripts[-1]) if last.subscripts else False
                double = len(first.subscripts) > 1 or start[-2:].isdigit()
                if start in known and (
                    stop in known if double else open_ended and stop not in known
                ):
                    end = known.index(stop) + 1 if stop in known else len(known)
                    between = [symbol(name) for name in known[known.index(start) : end]]
                    return [*self._listed(nodes[: k - 1]), *between, *self._listed(nodes[k + 2 :])]
        return [
            scope.value(name) for node in filled(nodes, scope.whole) for name in self._apart(node)
        ]

    def _apart(self, node: Node) -> list[Node]:
        """x_{1,2} and x_{1...3} list variables, if those exist and no variable is so named."""
        scope = self.scope
        if not isinstance(node, Named) or len(scripts := node.subscripts) < 2:
            return [node]
        dotted = any(isinstance(script, tree.Dots) for script in scripts)
        if not dotted and not all(isinstance(script, tree.Number) for script in scripts):
            return [node]
        names = [replace(node, subscripts=(script,)) for script in scripts]
        if dotted:
            return list(
                filled(
                    [
                        s if isinstance(s, tree.Dots) else n
                        for s, n in zip(scripts, names, strict=True)
                    ],
                    scope.whole,
                )
            )
        known = [symbol(scope.spelling(name)) in scope.seen for name in (node, *names)]
        return list(names) if all(known[1:]) and not known[0] else [node]

    def _compare(self, values: Sequence[Value], relations: Sequence[str], chain: Chain) -> None:
        columns = []
        for left, relation, right in zip(values, relations, values[1:], strict=False):
            left, right = alike(left, right, chain.text)
            if relation in "⪯⪰≺≻" and is_matrix(left) and not is_vector(left):
                raise chain.text.error("semidefinite constraints are not supported")
            pairs = zip(entries(left), entries(right), strict=True)
            columns.append([Constraint(a, RELATIONS[relation], b) for a, b in pairs])
        for k in range(max(map(len, columns))):
            for constraint in (column[k] for column in columns if k < len(column)):
                if not {constraint.lhs, constraint.rhs} & {S.Infinity, S.NegativeInfinity}:
                    self.constraints.append(constraint)
                elif constraint.is_equality or constraint.function is not S.NegativeInfinity:
                    raise chain.text.error("no number meets this infinite bound")

    # Domains

    def _variables(self, nodes: Sequence[Node]) -> list[Symbol]:
        found = [entry for value in self._listed(nodes) for entry in entries(collapsed(value))]
        if not all(entry.is_Symbol for entry in found):
            text = nodes[0].text.through(nodes[-1].text)
            raise text.error(
                "only a variable can have a domain", "Give the expression a name first."
            )
        return found

    def _restrict(self, variables: Sequence[Symbol], word: str) -> None:
        self.bounded.update(variables)
        if word in _SIGN_OF_WORD:
            self.constraints += [Constraint(x, _SIGN_OF_WORD[word], S.Zero) for x in variables]
        elif word != "free":
            (self.binaries if word == "binary" else self.integers).extend(variables)

    def _add_membership(self, subject: Node, where: Node) -> None:
        if isinstance(where, tree.Product) and set(where.operators[1:]) == {"*"}:
            parts = subject.items if isinstance(subject, Group) else ()
            if len(parts) != len(where.factors):
                raise where.text.error(
                    "each variable needs a set of its own", "Write x in R, y in Z."
                )
            for part, factor in zip(parts, where.factors, strict=True):
                self._add_membership(part, factor)
            return
        where = as_set(where, self.scope)
        variables = self._variables(items_of(subject))
        if isinstance(where, NumberSet):
            self._restrict(variables, _WORD_OF_SET[where.letter])
            if sign := where.sign or (">=" if where.letter == "N" else ""):
                whole = sign in "<>" and where.letter in "ZN"
                bound = S(1 if sign == ">" else -1) if whole else S.Zero
                relation = RELATIONS[sign + "=" if whole else sign]
                self.constraints += [Constraint(x, relation, bound) for x in variables]
        elif isinstance(where, Group) and where.opening == "{":
            self._add_values(variables, where)
        elif isinstance(where, Group) and where.opening in "([" and len(where.items) == 2:
            low, high = map(self.scope.scalar, where.items)
            relations = [
                "<=" if where.opening == "[" else "<",
                "<=" if where.closing == "]" else "<",
            ]
            for x in variables:
                self._compare((low, x, high), relations, Chain(where.text, (), ()))
        else:
            hint = "Use R, Z, N, an interval, or a list in braces."
            raise where.text.error(f"the set {where.text.quoted()} is not known", hint)

    def _add_values(self, variables: Sequence[Symbol], where: Group) -> None:
        endless = len(where.items) > 2 and isinstance(where.items[-1], tree.Dots)
        listed = filled(where.items[: -1 if endless else None], self.scope.whole)
        values: list[Expr] = list(dict.fromkeys(self.scope.scalar(item) for item in listed))
        if not values or not all(value.is_comparable for value in values):
            raise where.text.error("the members of this set must be numbers")
        values.sort()
        low, high = values[0], values[-1]
        run = all(value.is_Integer for value in values) and high - low == len(values) - 1
        if run and (low, high) == (0, 1) and not endless:
            self._restrict(variables, "binary")
        elif run:
            self._restrict(variables, "integer")
            for x in variables:
                self.constraints += [Constraint(x, ">=", low), Constraint(x, "<=", high)][
                    : 2 - endless
                ]
        elif endless:
            raise where.text.error("the pattern of these dots is not clear")
        else:
            for x in variables:
                self.constraints += [Constraint(x, ">=", low), Constraint(x, "<=", high)]
                choices = (Alternative("", (Constraint(x, "=", value),)) for value in values)
                self.disjunctions += [Disjunction(tuple(choices))] if low != high else []


def _uses_indices(node: Node, scope: Scope) -> bool:
    return any(isinstance(part, Named) and part.base in scope.indices for part in node.walk())


def _is_list_of_names(node: Node) -> bool:
    return all(isinstance(item, Named | tree.Dots) for item in items_of(node))


def as_set(node: Node, scope: Scope) -> Node:
    """A set without its dimension, and with a plain R, Z or N read as the set of that letter."""
    if isinstance(node, tree.Power):
        return as_set(node.base, scope)
    if not isinstance(node, Named):
        return node
    if (name := scope.spelling(node)) in scope.sets:
        numbers = [member for member in scope.sets[name] if isinstance(member, int)]
        if len(numbers) < len(scope.sets[name]):
            raise node.text.error("the members of this set must be numbers")
        members = (tree.Number(node.text, Fraction(number)) for number in numbers)
        return Group(node.text, "{", tuple(members), "}")
    signs = node.superscript + "".join(str(script.text) for script in node.subscripts)
    if node.base in _WORD_OF_SET and signs in ("", "+", "0", "\\ge 0", "\\geq 0"):
        return NumberSet(node.text, node.base, ">=" if signs else "")
    return node
