"""`python -m symopt` is the `symopt` command."""

from symopt._cli.main import main

if __name__ == "__main__":
    main(prog_name="symopt")
