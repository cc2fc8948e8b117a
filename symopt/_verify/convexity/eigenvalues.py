"""NumPy's second opinion on the eigenvalues of a Hessian."""

import mpmath
from sympy import Expr, ImmutableMatrix, Symbol

from symopt._algebra import curvature
from symopt._algebra.balls import enclose
from symopt._algebra.conditions import conditions_of, has_kinks, smooth_where
from symopt._algebra.region import Region
from symopt._algebra.zero import holds_at
from symopt._model.certificates import Certificate
from symopt._model.certificates.convexity import FunctionVerdict
from symopt._model.numbers import to_sympy
from symopt._model.outcomes import CrossCheck
from symopt._runtime.budget import Budget

_TOLERANCE = 1e-9
_LARGEST = 1e100
_MOST_VARIABLES = 30


def cross_check(certificate: Certificate) -> CrossCheck | None:
    """At one point of the domain, NumPy must find our eigenvalues, with the verdict's signs."""
    if not isinstance(certificate, FunctionVerdict) or not (
        found := _hessian_somewhere(certificate)
    ):
        return None
    H, point = found
    entries = [enclose(entry, point, bits=256) for entry in H]
    middles = [entry.midpoint for entry in entries if entry and abs(entry.midpoint) < _LARGEST]
    if len(middles) < len(entries):
        return None
    import numpy

    theirs = numpy.linalg.eigvalsh(numpy.array(middles, dtype=float).reshape(H.shape)).tolist()
    with mpmath.workdps(60):
        matrix = mpmath.matrix(*H.shape)
        for k, middle in enumerate(middles):
            matrix[divmod(k, H.rows)] = mpmath.mpf(middle.numerator) / middle.denominator
        tiny = mpmath.mnorm(matrix, 1) * mpmath.mpf(10) ** -50
        ours = [float(v) if abs(v) > tiny else 0.0 for v in mpmath.eigsy(matrix, eigvals_only=True)]
    difference = max(abs(a - b) for a, b in zip(ours, theirs, strict=True))
    slack, evidence = _TOLERANCE * max(1.0, *map(abs, ours)), certificate.evidence
    clashes = (evidence.convex and theirs[0] < -slack) or (evidence.concave and theirs[-1] > slack)
    place = (
        " at " + ", ".join(f"{x} = {value}" for x, value in point.items()) if H.free_symbols else ""
    )
    return CrossCheck(
        "NumPy",
        difference <= slack and not clashes,
        tuple(theirs),
        difference,
        quantity=f"the eigenvalues of the Hessian{place}",
        exact=tuple(ours),
    )


def _hessian_somewhere(
    certificate: FunctionVerdict,
) -> tuple[ImmutableMatrix, dict[Symbol, Expr]] | None:
    conditions = conditions_of(certificate.domain)
    region = Region.of(certificate.variables, conditions, Budget())
    f, region = certificate.function.xreplace(region.elimination), region.flattened
    if has_kinks(f) or not 0 < len(region.variables) <= _MOST_VARIABLES:
        return None
    for sample in region.domain.samples(region.variables):
        point = {x: to_sympy(sample[x]) for x in region.variables}
        if holds_at(smooth_where(f), point):
            return curvature.second_derivatives(f, region.variables), point
    return None
