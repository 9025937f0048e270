"""`python -m hpvfit.cli` is the `hpvfit` command."""

from . import main

if __name__ == "__main__":
    main()
