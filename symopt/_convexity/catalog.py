"""What this package offers."""

from symopt._model.catalog import Entry, Kind, Option

CONVEXITY = Entry(
    "convexity",
    "Decide whether a function is convex, with a proof or a counterexample.",
    "symopt._convexity.function:convexity",
    (
        Option("on", Kind.CONSTRAINTS, "A constraint of the domain; repeat it for more."),
        Option("parameters", Kind.NAMES, "Names that are constants: find the condition on them."),
    ),
    Kind.FUNCTION,
    example='"x log(x)" --on "x > 0"',
)

DERIVATIONS = (
    Entry(
        "convex-set",
        "Whether constraints describe a convex set.",
        "symopt._convexity.sets:convex_set",
        subject=Kind.CONSTRAINTS,
        example='"x^2 + y^2 <= 4, x + y >= 1"',
    ),
    Entry(
        "convex-problem",
        "Whether a problem is convex and, if not, what spoils it.",
        "symopt._convexity.problems:convex_problem",
        example="derivations/convexity/spoiled-problem.opt",
    ),
)
