"""The `symopt` command. Nothing here imports sympy before a command runs."""
