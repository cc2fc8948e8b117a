"""Text to model: decoding, LaTeX documents, formulas, .opt, MPS and LP files."""
