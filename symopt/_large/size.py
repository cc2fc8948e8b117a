"""Where classroom size ends."""

from symopt._model.linear import LinearProgram

_MOST_ENTRIES = 640  # of the constraint matrix, zeros included
_MOST_OF_EITHER = 60  # rows or columns
_MOST_INTEGERS = 25


def is_large(linear: LinearProgram) -> bool:
    """Whether the tableaux or the tree would be too big for anyone to read."""
    m, n = len(linear.rows), len(linear.columns)
    if m * n > _MOST_ENTRIES or max(m, n) > _MOST_OF_EITHER:
        return True
    return sum(column.integer for column in linear.columns) > _MOST_INTEGERS
