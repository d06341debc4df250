"""`python -m gsgraph` is the `gsgraph` command."""

from gsgraph.cli import main

if __name__ == "__main__":
    main()
