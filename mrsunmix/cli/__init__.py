"""The `mrsunmix` command. Each subcommand is a module, imported only when it is asked for."""

from mrsunmix.cli.entry import main

__all__ = ["main"]
