"""`python -m mrsunmix` is the `mrsunmix` command."""

from mrsunmix.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
