"""Exact regression tests for floating-point code. Each failure says what is off, and by how much.

>>> from symopt.testing import assert_gradient, assert_optimal
>>> assert_optimal("minimize (x - 1/3)^2 + y subject to y >= x", [-0.16666667, -0.16666667])
>>> assert_gradient(lambda v: [2 * v[0] * v[1], v[0] ** 2], "x^2 y")

With pytest, the fixture `exact_snapshot` keeps a problem's exact answer beside the test.
"""

from symopt._testing.derivatives import assert_gradient, assert_hessian, assert_jacobian
from symopt._testing.expressions import assert_equal
from symopt._testing.optimum import assert_optimal

__all__ = ["assert_equal", "assert_gradient", "assert_hessian", "assert_jacobian", "assert_optimal"]
