"""The method for linear and integer programs above classroom size."""

from symopt._model.catalog import Entry

METHODS = (
    Entry(
        "certified",
        "For large LPs and MILPs: floating point guides, and exact arithmetic proves.",
        "symopt._large.method:certified",
    ),
)
