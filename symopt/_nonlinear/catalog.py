"""The methods and derivations of nonlinear programming."""

from symopt._model.catalog import Entry, Kind, Option

_START = Option("start", Kind.POINT, "A point to start from, as x1=1,x2=5.")
_LETTERS = Option(
    "multipliers", Kind.NAMES, "Letters for inequalities and equalities, as mu,lambda."
)
_NOTATION = (
    Option(
        "convention",
        Kind.CHOICE,
        "The sign of the multipliers' terms in the Lagrangian.",
        ("plus", "minus"),
    ),
    _LETTERS,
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

DERIVATIONS = (
    Entry(
        "kkt",
        "The KKT conditions, their solutions, and the second-order test at each.",
        "symopt._nonlinear.derivations:kkt",
        _NOTATION,
        example="derivations/nonlinear/kkt.opt",
    ),
    Entry(
        "optimality",
        "Whether a given point is optimal: its multipliers, or the condition that fails.",
        "symopt._nonlinear.derivations:optimality",
        (Option("at", Kind.POINT, "The point, such as x=1,y=2.", required=True), *_NOTATION),
        example="derivations/nonlinear/kkt.opt --at x1=1,x2=5",
    ),
    Entry(
        "stationary-points",
        "The points where a function's gradient vanishes, each classified.",
        "symopt._nonlinear.derivations:stationary_points",
        (Option("variables", Kind.NAMES, "The variables in order; other names are constants."),),
        Kind.FUNCTION,
        example='"x^3 + y^3 - 3 x y"',
    ),
    Entry(
        "lagrange-dual",
        "The Lagrange dual function, the dual problem and the duality gap.",
        "symopt._nonlinear.duality:lagrange_dual",
        (_LETTERS,),
        example="derivations/nonlinear/duality-gap.opt",
    ),
)
