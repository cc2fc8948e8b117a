"""Checks the answers to problems that were rewritten, against the problems as they were stated."""

from symopt._verify.reformulation.claims import check, establish

__all__ = ["check", "establish"]
