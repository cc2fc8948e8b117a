"""`python -m symopt` is the `symopt` command."""

from symopt._cli.main import run

if __name__ == "__main__":
    run()
