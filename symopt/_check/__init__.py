"""Homework: from a document to its claims, and from claims to findings."""
