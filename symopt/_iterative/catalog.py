"""The iterative methods of `symopt solve`."""

from symopt._model.catalog import Entry, Kind, Option

_START = Option("start", Kind.POINT, "A point to start from, as x1=1,x2=5.")
_ITERATIONS = Option("iterations", Kind.COUNT, "Stop after so many iterations.")
_NUMERICAL = (
    _START,
    _ITERATIONS,
    Option("tolerance", Kind.NUMBER, "Stop when the gradient, or the gap, is this small."),
    Option("digits", Kind.COUNT, "The working precision; 30 if not given."),
)
_STEPS = (
    Option(
        "line_search", Kind.CHOICE, "How each step's length is found.", ("exact", "backtracking")
    ),
    Option(
        "step_size", Kind.NUMBER, "The length of each step, or the first that backtracking tries."
    ),
)

METHODS = (
    Entry(
        "newton",
        "Newton's method for a problem without constraints, with its table of iterates.",
        "symopt._iterative.unconstrained:newton",
        (*_NUMERICAL, *_STEPS),
    ),
    Entry(
        "steepest-descent",
        "Steepest descent with a line search, with its table of iterates.",
        "symopt._iterative.unconstrained:steepest_descent",
        (*_NUMERICAL, *_STEPS),
    ),
    Entry(
        "barrier",
        "The interior-point method: slacks, a log barrier, and Newton steps as t grows.",
        "symopt._iterative.interior_point:barrier",
        (
            *_NUMERICAL,
            Option("mu", Kind.NUMBER, "The barrier's weight and t's growth; 10 if not given."),
        ),
    ),
    Entry(
        "outer-approximation",
        "For a convex MINLP: NLPs with the integers fixed, and a master of their tangents.",
        "symopt._iterative.decomposition.methods:outer_approximation",
        (_START, _ITERATIONS),
    ),
    Entry(
        "benders",
        "Generalized Benders decomposition of a convex MINLP, or of an MILP.",
        "symopt._iterative.decomposition.methods:benders",
        (_START, _ITERATIONS),
    ),
)
