"""Write methods.md from the registry: `python docs/method_list.py`."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from mrsunmix.methods.registry import METHODS
from mrsunmix.model.options import Option

PAGE = Path(__file__).with_name("methods.md")
INTRODUCTION = """\
# Methods

<!-- Written by method_list.py from the registry. -->

[Choosing a method](choosing.md) says where to start. The mathematics, and where we depart from
the papers, is under [cumulant methods](cumulant-methods.md) and
[classical methods](classical-methods.md). Options are keywords of `mrsunmix.unmix`, flags of
`mrsunmix run` and fields in the window; `mrsunmix methods NAME` explains each.
"""


def setting(option: Option) -> str:
    return f"`{option.name}` ({option.format(option.default) or 'none'})"


def blocks() -> Iterator[str]:
    yield INTRODUCTION.rstrip()
    for family, methods in groupby(METHODS.values(), lambda method: method.family):
        yield f"## {family}"
        for method in methods:
            yield f"### `{method.name}`: {method.label}"
            yield method.summary
            yield (
                f"- Options and defaults: {', '.join(map(setting, method.options)) or 'none'}\n"
                f"- Negative values: {method.negative_input}\n"
                f"- Source: {method.citation}"
            )


def page() -> str:
    return "\n\n".join(blocks()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
