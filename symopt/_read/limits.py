"""How large an input may be. docs/limits.md states the same figures."""

FILE_BYTES = 1_000_000_000  # of a solver file, after unzipping
DOCUMENT_CHARACTERS = 20_000_000
NESTING = 50
DIGITS = 4_000
EXPANSIONS = 100_000
EXPANSION_DEPTH = 40
EXPANDED_CHARACTERS = 5_000_000
INPUT_FILES = 500
INDEX_VALUES = 100_000
