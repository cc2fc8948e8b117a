"""Rounds of cutting planes: choose a source row, add its cut, and restore feasibility."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from symopt._integer.cuts import CutKind, GomoryCut, gomory_cut, tableau_cuts
from symopt._integer.relaxation import Form, Relaxation, objective_step
from symopt._linear.pivoting import Move
from symopt._linear.ratios import least, ratios
from symopt._linear.standard_form import ONE
from symopt._linear.tableau import Tableau
from symopt._model.certificates.integer import Node
from symopt._runtime.budget import Budget

SourceRow: TypeAlias = Literal["largest-fraction", "first", "all", "lexicographic"]

_MOST_CUTS_KEPT = 6
_LONGEST_WEIGHT = 128  # bits; each mixed-integer cut may double the length of the next


@dataclass(frozen=True)
class Round:
    rule: SourceRow
    moves: tuple[Move, ...]  # among optimal bases, to the one that the cuts are read from
    before: Relaxation
    cuts: tuple[GomoryCut, ...]
    solved: Relaxation  # its run is the dual simplex method's
    after: Relaxation  # without the cuts that have become idle

    @property
    def slacks(self) -> list[str]:
        return [added.slack for added in self.solved.added[-len(self.cuts) :]]

    @property
    def dropped(self) -> list[str]:
        return [name for name in self.solved.tableau.names if name not in self.after.tableau.names]

    @property
    def nodes(self) -> list[Node]:
        """Each cut and its proof, for the certificate."""
        numbered = enumerate(self.cuts, self.before.next_number)
        return [node for row, cut in numbered for node in (cut.inequality, *cut.proof(row))]


def cut_round(
    relaxation: Relaxation, rule: SourceRow, kind: CutKind | None, budget: Budget
) -> Round | None:
    """None if there is nothing to cut off, or no row gives a cut that can be used."""
    if relaxation.is_infeasible or not relaxation.fractional:
        return None
    moves = list(_moves(relaxation, rule == "lexicographic", budget))
    before = relaxation.at(moves[-1].after) if moves else relaxation
    if not before.fractional:
        return Round(rule, tuple(moves), before, (), before, before)
    if not (cuts := _chosen(before, rule, kind)):
        return None
    solved = before
    for cut in cuts:
        solved = solved.with_row(cut.inequality, is_cut=True)
    after = solved = solved.resolved(budget)
    kept = [added for added in solved.added if added.is_cut]
    if len(kept) > _MOST_CUTS_KEPT and not solved.is_infeasible and solved.fractional:
        for idle in filter(solved.is_idle, kept):
            after = after.without(idle)
    return Round(rule, tuple(moves), before, cuts, solved, after)


def _chosen(relaxation: Relaxation, rule: SourceRow, kind: CutKind | None) -> tuple[GomoryCut, ...]:
    if rule == "lexicographic":
        found = (gomory_cut(relaxation, source, kind) for source in _in_order(relaxation))
        cuts = [cut] if (cut := next(filter(None, found), None)) else []
    else:
        cuts = tableau_cuts(relaxation, kind)
    cuts = [cut for cut in cuts if not _is_unwieldy(cut)]
    if rule == "all":
        return tuple(
            c for k, c in enumerate(cuts) if all(c.inequality != d.inequality for d in cuts[:k])
        )
    if rule == "largest-fraction":
        cuts.sort(key=lambda cut: -cut.fraction)
    return tuple(cuts[:1])


def _is_unwieldy(cut: GomoryCut) -> bool:
    longest = max((weight.denominator.bit_length() for weight in cut.weights.values()), default=0)
    return cut.kind == "mixed-integer" and longest > _LONGEST_WEIGHT


def _in_order(relaxation: Relaxation) -> Iterator[Form]:
    """Gomory's order of sources: the objective, then the variables. Negating each makes its cut
    round it up, which is the way that a lexicographically least optimum can only move."""
    base = relaxation.base
    if step := objective_step(base.program):
        yield {j: -cost / step for j, cost in enumerate(base.costs) if cost}
    yield from ({j: -ONE} for j in _parts(relaxation) if j in relaxation.integer_columns)


def _parts(relaxation: Relaxation) -> list[int]:
    """The columns that stand for the variables, those of the integer variables first."""
    columns = [j for each in relaxation.base.substitutions for j, _ in each.parts]
    return sorted(columns, key=lambda j: j not in relaxation.integer_columns)


def _moves(relaxation: Relaxation, lexicographic: bool, budget: Budget) -> Iterator[Move]:
    """Pivots that keep the objective's value: to the lexicographically least optimum if that is
    wanted, or else to bring free variables into the basis, so that cuts are linear in them."""
    tableau = relaxation.tableau
    pairs = relaxation.free_pairs
    free, order = {j for pair in pairs for j in pair}, _parts(relaxation)

    def pivots(tableau: Tableau) -> Iterator[tuple[int, int]]:
        if lexicographic:
            columns = [j for j in tableau.nonbasic if _lowers(tableau, j, order)]
        else:
            columns = [j for pair in pairs if not {*pair} & {*tableau.basis} for j in pair]
        for j in columns:
            rows = sorted(least(ratios(tableau, j)), key=tableau.basis.__getitem__)
            yield from ((i, j) for i in rows if lexicographic or tableau.basis[i] not in free)

    while pivot := next(pivots(tableau), None):
        budget.check()
        move = Move(tableau, tableau.pivot(*pivot), *pivot, "bland")
        tableau = move.after
        yield move


def _lowers(tableau: Tableau, j: int, order: list[int]) -> bool:
    """Whether column j leaves the objective alone, and the first of `order` that it moves falls."""
    if tableau.costs.numerators[j]:
        return False
    direction = tableau.direction(j)
    return next((direction[k] for k in order if direction[k]), 0) < 0
