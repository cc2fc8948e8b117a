"""Blocks to LaTeX, Markdown, HTML and the terminal."""
