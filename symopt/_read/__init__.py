"""Text to model: decoding, LaTeX documents, formulas, .opt, MPS and LP files.

Start at `problems` (whole problems) or `values` (one function, matrix or point). The stages:

==========================  ======================================================================
text with its places        text, tex, limits
documents to spans          macros, document, displays
spans to a problem's rows   lines, passages, nearby, stated; for plain text, opt and declarations
text to tokens              lexer, commands, scripts, numerals, vocabulary, tokens
tokens to a tree            formula, builder, tree
rows to statements          rows, wordings, remarks, clauses, objectives, propositions, row_reader
statements as data          statements
trees to sympy              scope, evaluate, products, calls, operations, ranges, ellipses
statements to a problem     draft, definitions, passes, families, facts, variables, definedness
solver files                mps, cplex, solver_files
==========================  ======================================================================
"""
