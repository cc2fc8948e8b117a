"""How large an input may be. docs/limits.md states the same figures."""

from symopt._model.errors import InputError

FILE_BYTES = 1_000_000_000  # of a solver file, after unzipping
DOCUMENT_CHARACTERS = 20_000_000
NESTING = 50
DIGITS = 4_000
EXPANSION_DEPTH = 40
EXPANSIONS = 5_000  # and one more for every two characters of the source
EXPANDED_CHARACTERS = 500_000  # and twenty more for each character of the source
INPUT_FILES = 500
INDEX_VALUES = 100_000  # in one statement
STEPS = 1_000_000  # values of indices and calls of functions, in one problem


class LimitError(InputError):
    """A limit is passed. Unlike a faulty formula, this is not tried again in another way."""
