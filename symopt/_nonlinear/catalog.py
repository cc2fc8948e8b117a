"""The methods and derivations of nonlinear programming."""

from symopt._model.catalog import Entry, Kind, Option

_START = Option("start", Kind.POINT, "A point to start from, as x1=1,x2=5.")
_NOTATION = (
    Option(
        "convention",
        Kind.CHOICE,
        "The sign of the multipliers' terms in the Lagrangian.",
        ("plus", "minus"),
    ),
    Option("multipliers", Kind.NAMES, "Letters for inequalities and equalities, as mu,lambda."),
)

METHODS = (
    Entry(
        "kkt",
        "The KKT conditions, case by case, and an argument that the best point is global.",
        "symopt._nonlinear.methods:kkt",
        (_START, *_NOTATION),
    ),
    Entry(
        "nonlinear-branch-and-bound",
        "Branch and bound on relaxations that are solved globally.",
        "symopt._nonlinear.methods:branch_and_bound",
        (_START, *_NOTATION),
    ),
    Entry(
        "enumeration",
        "Solve the continuous problem for each choice of the integer variables.",
        "symopt._nonlinear.methods:enumeration",
    ),
)

DERIVATIONS = ()
