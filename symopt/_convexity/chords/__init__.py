"""The search for chords that refute convexity.

Floating point proposes, and prefers small round points. Exact arithmetic or Arb decides. `side` is
where a chord should lie: -1, below the graph, refutes convexity, 1 concavity, and 0 strictness.
"""
