"""The methods and derivations of linear programming."""

from symopt._model.catalog import Entry, Kind, Option

_RULE = Option("rule", Kind.CHOICE, "How each pivot is chosen.", ("bland", "dantzig"))
_BASIS = Option("basis", Kind.NAMES, "The basic variables to start from, as x1,s2.")
_START = Option("start", Kind.POINT, "The vertex to start from, as x1=1,x2=0.")
_PIVOTS = Option("pivots", Kind.PAIRS, "The first pivots, as entering:leaving: x1:s2,x2:s1.")
_SENSE = Option("sense", Kind.CHOICE, "The sense of the standard form.", ("minimize", "maximize"))
_SLACKS = Option(
    "slacks", Kind.CHOICE, "Name slacks s1, s2, ... or number them on.", ("s", "numbered")
)
_TABLEAUX = (
    Option("objective_row", Kind.CHOICE, "Where the objective row goes.", ("bottom", "top")),
    Option("dictionary", Kind.FLAG, "Write dictionaries instead of tableaux."),
)
_PIVOTING = (_RULE, _PIVOTS, _SENSE, _SLACKS)

METHODS = (
    Entry(
        "simplex",
        "The two-phase simplex method, on tableaux.",
        "symopt._linear.simplex:simplex",
        (*_PIVOTING, _BASIS, _START, *_TABLEAUX),
    ),
    Entry(
        "revised",
        "The revised simplex method: basis, reduced costs, basic direction and step length.",
        "symopt._linear.simplex:revised_simplex",
        (*_PIVOTING, _BASIS, _START),
    ),
    Entry(
        "dual-simplex",
        "The dual simplex method, from the slack basis.",
        "symopt._linear.dual_simplex:dual_simplex",
        (*_PIVOTING, _BASIS, *_TABLEAUX),
    ),
    Entry(
        "big-m",
        "The big-M method, with M as a symbol.",
        "symopt._linear.big_m:big_m",
        (*_PIVOTING, *_TABLEAUX),
    ),
    Entry(
        "basic-solutions",
        "List every basic solution, and take the best feasible one.",
        "symopt._linear.basic_solutions:basic_solutions",
        (_SENSE, _SLACKS),
    ),
)

_AT = Option("at", Kind.POINT, "The point, as x1=1,x2=0.", required=True)

DERIVATIONS = (
    Entry(
        "standard-form",
        "Rewrite a linear program with equations and nonnegative variables.",
        "symopt._linear.rewriting:derive_standard_form",
        (_SENSE, _SLACKS),
        example="derivations/linear/standard-form.opt",
    ),
    Entry(
        "dual",
        "The dual of a linear program.",
        "symopt._linear.rewriting:derive_dual",
        example="derivations/linear/dual.opt",
    ),
    Entry(
        "complementary-slackness",
        "Test a point of a linear program for optimality, and find the dual solution.",
        "symopt._linear.slackness:complementary_slackness",
        (Option("at", Kind.POINT, "The point to test, as x1=1,x2=0; by default the optimum."),),
        example="derivations/linear/complementary-slackness.opt --at x1=3,x2=3/2",
    ),
    Entry(
        "sensitivity",
        "Shadow prices, and the ranges of costs and right-hand sides.",
        "symopt._linear.sensitivity:sensitivity",
        example="derivations/linear/sensitivity-degenerate.opt",
    ),
    Entry(
        "optima",
        "Whether the optimum of a linear program is unique, and every optimal vertex.",
        "symopt._linear.vertices:optima",
        example="derivations/linear/optima.opt",
    ),
    Entry(
        "vertices",
        "The vertices and extreme rays of the feasible set.",
        "symopt._linear.vertices:vertices",
        example="derivations/linear/vertices.opt",
    ),
    Entry(
        "active-constraints",
        "Which constraints are active, inactive or violated at a point.",
        "symopt._linear.points:active_constraints",
        (_AT,),
        example="derivations/linear/active-constraints.opt --at x1=2,x2=2",
    ),
    Entry(
        "extreme-point",
        "Whether a point is a vertex of the feasible set.",
        "symopt._linear.points:extreme_point",
        (_AT,),
        example="derivations/linear/extreme-point.opt --at x1=1,x2=2",
    ),
    Entry(
        "feasible-direction",
        "Whether a point can move along a direction, and how far.",
        "symopt._linear.points:feasible_direction",
        (_AT, Option("direction", Kind.NUMBERS, "The direction, as 1,-1.", required=True)),
        example="derivations/linear/feasible-direction.opt --at x1=4,x2=0 --direction -1,1",
    ),
    Entry(
        "convex-combination",
        "Whether a point is in the convex hull of the rows of a matrix.",
        "symopt._linear.alternatives:convex_combination",
        (Option("point", Kind.NUMBERS, "The coordinates of the point, as 1,2.", required=True),),
        Kind.MATRIX,
        example='"[[0, 0], [4, 0], [1, 3]]" --point 2,1',
    ),
    Entry(
        "farkas",
        "Farkas' alternative for a matrix A: solve A x = b with x >= 0, or refute it.",
        "symopt._linear.alternatives:farkas",
        (Option("rhs", Kind.NUMBERS, "The right-hand side b, as 1,2.", required=True),),
        Kind.MATRIX,
        example='"[[1, 2, 1], [1, -1, 2]]" --rhs 1,3',
    ),
)
