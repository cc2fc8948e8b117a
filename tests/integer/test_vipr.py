"""The exported file is read back by the format's own rules, with none of our checker's code."""

from fractions import Fraction
from math import ceil

import pytest

from symopt._integer.methods import branch_and_bound, branch_and_cut, gomory
from symopt._linear.simplex import simplex
from symopt._model.errors import InputError
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget
from symopt._write.vipr import write_vipr
from tests.integer.programs import random_problem
from tests.linear.programs import claim_of, lp

SENSES = {"G": 1, "E": 0, "L": -1}


class Reader:
    """A constraint is (sense, terms, side, assumptions)."""

    def __init__(self, text):
        self.words = iter(" ".join(row for row in text.split("\n") if row[:1] != "%").split())
        assert self.take(3) == ["VER", "1.0", "VAR"]
        self.take(self.count())
        self.integers = set(map(int, self.take(self.count("INT"))))
        self.sense = 1 if self.take(2) == ["OBJ", "min"] else -1
        self.objective = self.terms()
        given, _ = self.count("CON"), self.count()
        self.lines = [(*self.constraint(), set()) for _ in range(given)]
        self.range = self.take(2) if self.take(2) == ["RTP", "range"] else None
        self.points = [self.take(1) and self.terms() for _ in range(self.count("SOL"))]
        for _ in range(self.count("DER")):
            self.derive()

    def take(self, n):
        return [next(self.words) for _ in range(n)]

    def count(self, heading=""):
        assert not heading or next(self.words) == heading
        return int(next(self.words))

    def terms(self):
        if (first := next(self.words)) == "OBJ":
            return self.objective
        return {self.count(): Fraction(next(self.words)) for _ in range(int(first))}

    def constraint(self):
        _, sense, side = self.take(3)
        return SENSES[sense], self.terms(), Fraction(side)

    def is_whole(self, terms):
        return all(j in self.integers and a.denominator == 1 for j, a in terms.items())

    def derive(self):
        claimed, (_, rule) = self.constraint(), self.take(2)
        assumed = {len(self.lines)}
        if rule == "uns":
            first, below, second, above = map(int, self.take(4))
            (down, terms, side, _), (up, *other, _) = self.lines[below], self.lines[above]
            assert (down, up, *other) == (-1, 1, terms, side + 1)
            assert self.is_whole(terms)
            assert all(dominates(self.lines[k], claimed) for k in (first, second))
            assumed = (self.lines[first][3] - {below}) | (self.lines[second][3] - {above})
        elif rule != "asm":
            sense, terms, side, assumed = self.sum(
                [(self.lines[k], y) for k, y in self.terms().items()]
            )
            if rule == "rnd":
                assert sense == 1
                assert self.is_whole(terms)
                side = ceil(side)
            assert dominates((sense, terms, side), claimed)
        assert self.take(2) == ["}", "-1"]
        self.lines.append((*claimed, assumed))

    def sum(self, used):
        (sense,) = {line[0] * (1 if y > 0 else -1) for line, y in used} - {0} or {0}
        columns = {j for line, _ in used for j in line[1]}
        terms = {j: a for j in columns if (a := sum(y * line[1].get(j, 0) for line, y in used))}
        assumed = set().union(*(line[3] for line, _ in used))
        return sense, terms, sum(y * line[2] for line, y in used), assumed


def is_absurd(line):
    sense, terms, side = line[:3]
    return not terms and (sense * side > 0 if sense else side != 0)


def dominates(line, claimed):
    (sense, terms, side), (way, wanted, needed) = line[:3], claimed
    return is_absurd(line) or (terms == wanted and sense in (way, 0) and way * (side - needed) >= 0)


def assert_proves(problem, solution):
    found = Reader(write_vipr(claim_of(problem, solution), solution.certificate))
    last = found.lines[-1]
    assert not last[3]
    if solution.status is Status.INFEASIBLE:
        assert found.range is None
        assert is_absurd(last)
        return
    value = solution.objective - problem.linear.constant
    assert list(map(Fraction, found.range)) == [value, value]
    assert dominates(last, (found.sense, found.objective, value))
    assert sum(c * found.points[0].get(j, 0) for j, c in found.objective.items()) == value


@pytest.mark.parametrize("seed", range(36))
def test_the_file_proves_the_claim(seed):
    problem = random_problem(seed, mixed=seed % 2 == 0)
    assert_proves(problem, (branch_and_bound, gomory, branch_and_cut)[seed % 3](problem, Budget()))


@pytest.mark.parametrize("side", ["1", "-1"])
def test_linear_programs_export_too(side):
    problem = lp("max x + 2y + 5", f"x + 3y <= {side}", "x, y >= 0")
    assert_proves(problem, simplex(problem, Budget()))


def test_an_unbounded_problem_cannot_be_exported():
    problem = lp("max x", "x integer")
    solution = branch_and_bound(problem, Budget())
    with pytest.raises(InputError, match="VIPR"):
        write_vipr(claim_of(problem, solution), solution.certificate)
