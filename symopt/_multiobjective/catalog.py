"""Methods for several objectives. Each is called as `(problem, budget, solve, **options)`, where
`solve(problem, budget)` answers a problem that has one objective."""

from symopt._model.catalog import Entry, Kind, Option

METHODS = (
    Entry(
        "lexicographic",
        "Optimise several objectives in turn, each among the optima of those before it.",
        "symopt._multiobjective.methods:lexicographic",
    ),
    Entry(
        "weighted-sum",
        "Optimise a weighted sum of several objectives.",
        "symopt._multiobjective.methods:weighted_sum",
        (
            Option(
                "weights", Kind.NUMBERS, "One weight for each objective, as 2,1; by default all 1."
            ),
        ),
    ),
    Entry(
        "epsilon-constraint",
        "Optimise the first objective, with a limit on each of the others.",
        "symopt._multiobjective.methods:epsilon_constraint",
        (
            Option(
                "epsilon",
                Kind.NUMBERS,
                "The worst value allowed for each later objective.",
                required=True,
            ),
        ),
    ),
)

DERIVATIONS = (
    Entry(
        "pareto-front",
        "The exact Pareto front of two linear objectives.",
        "symopt._multiobjective.front:pareto_front",
        example="derivations/linear/pareto-front.opt",
    ),
)
