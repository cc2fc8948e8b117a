"""What a search for convexity brings back."""

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Expr

from symopt._algebra.signs.proof import Proof
from symopt._model.certificates.convexity import Affine, Piece, Rule
from symopt._model.steps import Step


@dataclass(frozen=True)
class Found:
    """That `way * function` is convex: the rule for the checker and the steps for the reader."""

    function: Expr
    way: int
    rule: Rule
    steps: tuple[Step, ...] = ()
    proofs: tuple[Proof, ...] = ()  # of the signs and identities that it uses
    pinned: tuple[Expr, ...] = ()  # affine forms that are constant wherever it is affine

    @property
    def piece(self) -> Piece:
        return Piece(self.function, self.rule, self.way < 0 and not self.is_affine)

    @property
    def is_affine(self) -> bool:
        return isinstance(self.rule, Affine)

    @property
    def bend(self) -> int:
        """1 for convex, -1 for concave, 0 for affine."""
        return 0 if self.is_affine else self.way


def steps_of(parts: Iterable[Found]) -> tuple[Step, ...]:
    return tuple(step for part in parts for step in part.steps)


def proofs_of(parts: Iterable[Found]) -> tuple[Proof, ...]:
    return tuple(proof for part in parts for proof in part.proofs)
