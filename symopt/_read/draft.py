"""A problem being put together from its rows, whatever the format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from sympy import Expr, Symbol

from symopt._model.errors import InputError
from symopt._model.linear import Sense
from symopt._model.names import symbol, unused
from symopt._model.problem import Constraint, Disjunction, Objective, Problem
from symopt._read import conventions, tree
from symopt._read.definedness import erased
from symopt._read.facts import Facts
from symopt._read.objectives import Goal, read_goal, sense_position
from symopt._read.operations import collapsed, entries, is_matrix
from symopt._read.remarks import has_relation, leading_label, words_as_names
from symopt._read.scope import Function, Scope
from symopt._read.statements import RowReader, Statement
from symopt._read.tokens import Token, trimmed
from symopt._read.tree import Apply, Chain, Group, Items, Named, Node

STRICT = (
    "A strict inequality leaves out its boundary. If the best value is approached only there, "
    "no optimum exists and the answer is 'unattained'."
)


@dataclass
class Draft:
    """Rows go in by `add`; `problem` gives their meaning."""

    notes: list[str] = field(default_factory=list)
    goals: list[Goal] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    parameters: list[Symbol] = field(default_factory=list)
    assumptions: list[Constraint] = field(default_factory=list)
    declared: list[Symbol] = field(default_factory=list)  # variables, in the order asked for
    asides: list[Node] = field(default_factory=list)
    word_names: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.scope = Scope(notes=self.notes, infers_vectors=True)
        self.reader = RowReader(self.notes)

    def add(self, tokens: Sequence[Token], aside: bool = False) -> None:
        """An objective, constraints, or both. In an `aside`, after "where", a = 3 gives data."""
        start = len(self.statements)
        self._add(tokens)
        if aside or any(token.means("where") for token in trimmed(tokens)[:1]):
            self.asides += [fact for row in self.statements[start:] for fact in row.facts]

    def give(self, name: Named, meaning: Node) -> None:
        """Let a name stand for a number or a formula."""
        spelling = self.scope.spelling(name)
        if not self.scope.defines(spelling):
            self.scope.values[spelling] = self.scope.value(meaning)
            self.scope.register(spelling)
            self.notes.append(f"{spelling} is given: it stands for {meaning.text.quoted()}.")

    def _without_given_numbers(self) -> list[Statement]:
        bounded, given = set(conventions.bounded_names(self.statements)), set()
        for fact in self.asides:
            match fact:
                case Chain(operands=(Named() as name, Node() as value), relations=("=" | ":=",)):
                    data = not conventions.is_array(value) and not isinstance(value, Group | Items)
                    if (
                        data
                        and name not in bounded
                        and name.base not in ("x", "y", "z")
                        and not any(conventions.names_in([value]))
                    ):
                        self.give(name, value)
                        given.add(id(fact))
        return (
            [
                replace(statement, facts=tuple(f for f in statement.facts if id(f) not in given))
                for statement in self.statements
            ]
            if given
            else self.statements
        )

    def _add(self, tokens: Sequence[Token]) -> None:
        tokens = words_as_names(tokens, self.word_names)
        label, row = leading_label(tokens)
        if (position := sense_position(row)) is None or (
            self.goals and _is_constraint(row, position)
        ):
            self.statements += self.reader.read(without_heading(tokens))
            return
        goal, rest = read_goal(row, position, self.notes, self.reader.doubts)
        named = label and not goal.name and not label.literal
        self.goals.append(replace(goal, name=label) if named else goal)
        if has_relation(goal.over):
            self.statements += self.reader.read(goal.over)
        self.statements += self.reader.read(without_heading(rest))

    def problem(self, title: str = "") -> Problem:
        scope = self.scope
        statements = conventions.without_definitions(self._without_given_numbers(), scope)
        conventions.settle_euler([*self.goals, *statements], scope)
        objectives, facts = self._evaluated(statements)
        self._check_doubts()
        disjunctions = self._with_names(facts)
        parameters = [*self.parameters, *conventions.parameters(self.goals, facts, self.parameters)]
        variables = conventions.ordered(
            [x for x in scope.seen if x not in parameters], self.declared
        )
        if not variables:
            raise self.goals[0].text.error("this problem has no variables")
        for x in {*facts.integers, *facts.binaries} & set(parameters):
            raise scope.seen[x].error(f"{x} is a parameter, so it cannot be integer or binary")
        binaries, integers = set(facts.binaries), {*facts.integers, *facts.binaries}
        problem = Problem(
            objectives[0].sense,
            objectives[0].expression,
            tuple(_without_repeated_signs(facts.constraints)),
            tuple(variables),
            tuple(x for x in variables if x in integers),
            tuple(x for x in variables if x in binaries),
            tuple(parameters),
            tuple(self.assumptions),
            tuple(objectives[1:]),
            disjunctions,
            tuple(facts.logic),
            objectives[0].name,
            title,
        )
        if any(constraint.is_strict for constraint in problem.every_constraint()):
            self.notes.append(STRICT)
        conventions.check_names(problem, scope, facts.bounded | set(self.declared))
        return self._with_domain_kept(problem).replace(notes=tuple(dict.fromkeys(self.notes)))

    def _evaluated(self, statements: list[Statement]) -> tuple[list[Objective], Facts]:
        """Rows are read in order, but only after those that settle what their names mean: `x >= 0`
        and `x_i >= 0` wait for x_1 and x_2, and an objective in x may wait for `Ax = b`."""
        scope = self.scope
        conventions.declare_dimensions(statements, scope)
        waiting = conventions.waiting_rows(self.goals, statements)
        done: dict[int, Facts] = {}
        try:
            objectives = self._first_pass(statements, waiting, done, tolerant=False)
            settled = not conventions.forget_vectors(scope)
        except InputError:
            self._first_pass(statements, waiting, done, tolerant=True)
            conventions.forget_vectors(scope)
            settled = False
        if not settled:
            objectives = self._first_pass(statements, waiting, done, tolerant=False)
        conventions.declare_families(statements, waiting, scope)
        facts = Facts(scope)
        for k, statement in enumerate(statements):
            if k in waiting:
                done[k] = Facts(scope)
                done[k].add(conventions.with_open_ranges(statement, scope))
            for kind in ("constraints", "integers", "binaries", "disjunctions", "logic"):
                getattr(facts, kind).extend(getattr(done[k], kind))
            facts.bounded |= done[k].bounded
        return objectives, facts

    def _first_pass(
        self, statements: list[Statement], waiting: set[int], done: dict[int, Facts], tolerant: bool
    ) -> list[Objective]:
        objectives: list[Objective] = []
        for k, part in [*((-1, goal) for goal in self.goals), *enumerate(statements)]:
            try:
                if isinstance(part, Goal):
                    objectives += self._objectives(part)
                elif k not in waiting:
                    done[k] = Facts(self.scope)
                    done[k].add(part)
            except InputError:
                if not tolerant:
                    raise
        return objectives

    def _objectives(self, goal: Goal) -> list[Objective]:
        scope, formula = self.scope, goal.formula
        if isinstance(formula, tree.Group) and formula.opening == "⟨":
            formula = (
                formula
                if _is_inner_product(formula, scope)
                else replace(formula, opening="(", closing=")")
            )
        value = collapsed(scope.value(formula))
        if is_matrix(value) and not (isinstance(formula, tree.Group) and len(formula.items) > 1):
            raise formula.text.error("the objective is a vector or a matrix, and not a number")
        if any(entry.is_infinite for entry in entries(value)):
            raise formula.text.error("the objective is infinite")
        sense = goal.sense
        if goal.negated:
            sense, value = Sense.MAXIMIZE if sense is Sense.MINIMIZE else Sense.MINIMIZE, -value
            self.notes.append(f"The negated problem is read as: {sense} the negated objective.")
        if is_matrix(value):
            return [Objective(sense, entry) for entry in entries(value)]
        return [Objective(sense, value, self._name(goal, value))]

    def _name(self, goal: Goal, value: Expr) -> str:
        """The objective's name, which the constraints may then use."""
        if goal.name is None:
            return ""
        head = goal.name.head if isinstance(goal.name, Apply) else goal.name
        name = self.scope.spelling(head)
        if isinstance(goal.name, Apply):
            arguments = [a for a in goal.name.group.items if isinstance(a, Named)]
            self.scope.functions[name] = Function(
                tuple(map(self.scope.spelling, arguments)), goal.formula
            )
        elif symbol(name) in value.free_symbols or symbol(name) in self.declared:
            return ""
        elif any(node == head for statement in self.statements for node in statement.walk()):
            self.scope.values[name] = value
            self.notes.append(f"In the constraints, {name} stands for the objective.")
        return name

    def _check_doubts(self) -> None:
        names = {x.name.replace("_", "") for x in self.scope.seen} | set(self.scope.values)
        for doubt in self.reader.doubts:
            if doubt.value in names:
                hint = "Write * before a factor, and leave out a label."
                raise doubt.text.error(f"{doubt.text.quoted()} may be a label or a factor", hint)

    def _with_names(self, facts: Facts) -> tuple[Disjunction, ...]:
        """The disjunctions, with a binary variable for each alternative that has none."""
        taken = {x.name for x in self.scope.seen}
        letter = next((c for c in "yzwuv" if not any(name[0] == c for name in taken)), "y")
        named, count = [], 0
        for disjunction in facts.disjunctions:
            alternatives = []
            for alternative in disjunction.alternatives:
                if not alternative.name:
                    count += 1
                    alternative = replace(alternative, name=unused(f"{letter}{count}", taken))
                    facts.binaries.append(self.scope.variable(alternative.name, self.goals[0].text))
                alternatives.append(alternative)
            named.append(replace(disjunction, alternatives=tuple(alternatives)))
        return tuple(named)

    def _with_domain_kept(self, problem: Problem) -> Problem:
        if not self.scope.conditions:
            return problem
        expressions = [objective.expression for objective in problem.objectives]
        expressions += [constraint.function for constraint in problem.every_constraint()]
        lost = erased(self.scope.conditions, expressions, problem.constraints + problem.assumptions)
        constraints, assumptions = list(problem.constraints), list(problem.assumptions)
        for condition in lost:
            given = condition.expression.free_symbols <= set(problem.parameters)
            (assumptions if given else constraints).append(condition.constraint)
            self.notes.append(
                f"Simplifying hides where {self.scope.conditions[condition].quoted()} is defined, "
                "so that condition is added."
            )
        return problem.replace(constraints=tuple(constraints), assumptions=tuple(assumptions))


def without_heading(tokens: Sequence[Token]) -> list[Token]:
    """The row without the `subject to:` that may start it."""
    tokens = trimmed(tokens)
    while tokens and tokens[0].means("subject to", "where"):
        tokens = trimmed(tokens[1:])
        tokens = trimmed(tokens[1:]) if tokens and tokens[0].means(":") else tokens
    return list(tokens)


def _is_constraint(row: Sequence[Token], position: int) -> bool:
    """A later row that starts with max and compares it is a constraint: max_i x_i <= 3."""
    compares = any(token.means("<=", ">=", "<", ">") for token in row[position:])
    return row[position].kind == "FUNCTION" and (compares or position > 0)


def _is_inner_product(group: tree.Group, scope: Scope) -> bool:
    return len(group.items) == 2 and any(
        isinstance(item, Named) and is_matrix(scope.lookup(item)) for item in group.items
    )


def _without_repeated_signs(constraints: Sequence[Constraint]) -> Iterator[Constraint]:
    """x >= 0 and x in N say one thing."""
    signs = set()
    for constraint in constraints:
        if constraint.sign is None or constraint.name or constraint.sign not in signs:
            yield constraint
        signs.add(constraint.sign)
