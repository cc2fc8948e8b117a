"""A problem being put together from its rows, whatever the format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from sympy import Symbol

from symopt._model.names import unused
from symopt._model.problem import Constraint, Disjunction, Problem
from symopt._read import doubts, variables
from symopt._read.definedness import erased, odd_roots
from symopt._read.definitions import settle_euler, without_definitions
from symopt._read.facts import Facts
from symopt._read.formula import parse_tokens
from symopt._read.objectives import Goal, read_goal, sense_position
from symopt._read.passes import meaning_of
from symopt._read.remarks import has_relation, leading_label
from symopt._read.row_reader import RowReader
from symopt._read.scope import Scope
from symopt._read.statements import Statement
from symopt._read.tokens import Token, text_of, trimmed
from symopt._read.tree import items_of
from symopt._read.wordings import with_positive, words_as_names

STRICT = (
    "A strict inequality leaves out its boundary. If the best value is approached only there, "
    "no optimum exists and the answer is 'unattained'."
)


@dataclass
class Draft:
    """Rows go in by `add`; `problem` gives their meaning."""

    notes: list[str] = field(default_factory=list)
    typeset: bool = False  # in a document, where nothing is declared
    goals: list[Goal] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    declared: list[Symbol] = field(default_factory=list)  # variables, in the order asked for
    parameters: list[Symbol] = field(default_factory=list)
    assumptions: list[Constraint] = field(default_factory=list)
    word_names: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.scope = Scope(notes=self.notes, infers_vectors=True)
        self.reader = RowReader(self.notes)

    def add(self, tokens: Sequence[Token], aside: bool = False) -> None:
        """An objective, constraints, or both. An `aside` follows a "where" in the prose."""
        tokens = words_as_names(with_positive(tokens), self.word_names)
        label, row = leading_label(tokens)
        position = sense_position(row)
        if row[1:] and row[0].means("parameters"):
            self.parameters += map(self.scope.scalar, items_of(parse_tokens(row[1:])))
        elif row[1:] and row[0].means("assuming"):
            self.assume(self.reader.read(row[1:]))
        elif position is None or (self.goals and _is_constraint(row, position)):
            self._add_constraints(tokens, aside)
        else:
            goal, rest = read_goal(row, position, self.notes, self.reader.doubts)
            named = label and not goal.name and not label.literal and str(label.text).islower()
            self.goals.append(replace(goal, name=label) if named else goal)
            self._add_constraints(goal.over if has_relation(goal.over) else (), aside)
            self._add_constraints(rest, aside)

    def _add_constraints(self, tokens: Sequence[Token], aside: bool) -> None:
        tokens = trimmed(tokens)
        if tokens and tokens[-1].means("}") and not any(token.means("{") for token in tokens):
            tokens = trimmed(tokens[:-1])  # the end of max{f : ...}, some rows down
        while tokens and tokens[0].means("subject to", "where", ":"):
            aside = aside or tokens[0].means("where")
            tokens = trimmed(tokens[1:])
        found = self.reader.read(tokens)
        self.statements += [replace(s, aside=True) for s in found] if aside else found
        if not found and sum(token.kind == "WORDS" for token in tokens) > 2:
            self.notes.append(f"The words {text_of(tokens).quoted()} are not read as a constraint.")

    def assume(self, statements: Sequence[Statement]) -> None:
        for statement in statements:
            (facts := Facts(self.scope)).add(statement)
            symbols = {x for c in facts.constraints for x in c.function.free_symbols}
            if not (facts.constraints and symbols <= set(self.parameters)) or facts.integers:
                hint = "Declare them first, as in: param a, b."
                raise statement.text.error("an assumption relates symbolic parameters", hint)
            self.assumptions += facts.constraints

    def problem(self, title: str = "") -> Problem:
        scope = self.scope
        statements = list(without_definitions(self.statements, scope))
        settle_euler([*self.goals, *statements], scope)
        (first, *further), facts = meaning_of(self.goals, statements, scope)
        disjunctions = tuple(self._with_names(facts))
        over = {token.value for goal in self.goals for token in goal.over if token.kind == "NAME"}
        inferred = set(variables.not_chosen(over, facts))
        given = dict.fromkeys([*self.parameters, *(x for x in scope.seen if x in inferred)])
        chosen = variables.ordered([x for x in scope.seen if x not in given], self.declared)
        if not chosen:
            raise self.goals[0].text.error("this problem has no variables")
        binaries, integers = set(facts.binaries), {*facts.integers, *facts.binaries}
        if whole := [x for x in given if x in integers]:
            raise scope.seen[whole[0]].error(f"the parameter {whole[0]} cannot have a domain")
        assumed = [
            c for c in facts.constraints if inferred and set() < c.function.free_symbols <= inferred
        ]
        problem = Problem(
            sense=first.sense,
            objective=first.expression,
            constraints=tuple(c for c in facts.constraints if c not in assumed),
            variables=tuple(chosen),
            integers=tuple(x for x in chosen if x in integers),
            binaries=tuple(x for x in chosen if x in binaries),
            parameters=tuple(given),
            assumptions=(*self.assumptions, *assumed),
            further_objectives=tuple(further),
            disjunctions=disjunctions,
            logic=tuple(facts.logic),
            objective_name=first.name,
            title=title,
        )
        self._check(problem, facts)
        return self._with_domain_kept(problem).replace(notes=tuple(dict.fromkeys(self.notes)))

    def _check(self, problem: Problem, facts: Facts) -> None:
        sure = {*facts.bounded, *facts.binaries, *self.declared, *problem.parameters}
        nodes = [*self.goals, *self.statements]
        doubts.check_labels(self.reader.doubts, self.scope)
        doubts.check_spellings(problem, self.scope, sure)
        doubts.check_lone_uses(nodes, self.scope, sure)
        doubts.check_indices(nodes, self.scope)
        if self.typeset:
            doubts.check_coefficients(problem, self.scope, variables.bounded(facts))
        self.notes += doubts.oddities(problem, self.scope, self.declared)
        self.notes += odd_roots(self.scope, problem.constraints + problem.assumptions)
        if any(constraint.is_strict for constraint in problem.every_constraint()):
            self.notes.append(STRICT)

    def _with_names(self, facts: Facts) -> Iterator[Disjunction]:
        """The disjunctions, with a new binary variable for each alternative that has none."""
        taken = {x.name for x in self.scope.seen}
        letter = next((c for c in "yzwuv" if not any(name[0] == c for name in taken)), "y")
        count = 0
        for disjunction in facts.disjunctions:
            alternatives = []
            for alternative in disjunction.alternatives:
                if not alternative.name:
                    count += 1
                    alternative = replace(alternative, name=unused(f"{letter}{count}", taken))
                    facts.binaries.append(self.scope.variable(alternative.name, self.goals[0].text))
                alternatives.append(alternative)
            yield replace(disjunction, alternatives=tuple(alternatives))

    def _with_domain_kept(self, problem: Problem) -> Problem:
        if not self.scope.conditions:
            return problem
        expressions = [objective.expression for objective in problem.objectives]
        expressions += [constraint.function for constraint in problem.every_constraint()]
        lost = erased(self.scope.conditions, expressions, problem.constraints + problem.assumptions)
        constraints, assumptions = list(problem.constraints), list(problem.assumptions)
        for condition in lost:
            given = condition.expression.free_symbols <= set(problem.parameters)
            (assumptions if given else constraints).append(condition.constraint())
            where = self.scope.conditions[condition].quoted()
            self.notes.append(
                f"Simplifying hides what {where} needs, so that is made a constraint."
            )
        return problem.replace(constraints=tuple(constraints), assumptions=tuple(assumptions))


def _is_constraint(row: Sequence[Token], position: int) -> bool:
    """Whether a later row with max in it compares that, rather than state another objective."""
    compares = any(token.means("<=", ">=", "<", ">") for token in row[position:])
    return row[position].kind == "FUNCTION" and (compares or position > 0)
