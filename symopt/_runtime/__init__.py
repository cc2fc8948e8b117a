"""Time limits that hold even when a library call never returns."""
