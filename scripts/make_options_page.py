"""Write docs/options.md from the table of options."""

import inspect
from pathlib import Path

from hubroute import Problem
from hubroute.core.options import BY_SUBJECT, PRICES, Kind, flag_of

PAGE = Path(__file__).parents[1] / "docs/options.md"
HEAD = """# Options

<!-- scripts/make_options_page.py writes this page from hubroute/core/options.py. -->

Each is an argument of `Problem`, and any may be combined with any other. [The model](model.md) and
[a carrier's rules](rules.md) show them at work.

| Value | In Python | As a flag |
|---|---|---|
| By node | One number, or one for each node, in order or by label | A number, or a column of the \
`--nodes` file. A town that cannot be a hub may leave a hub's figures blank. \
`--vehicles-at TOWN=V` sets one fleet. |
| Nodes | Labels | `A,B`, or a column that marks them |
| A time | A number in the network's unit, or a `timedelta` | A number, `0:15` or `36:00`. With \
`--start`, `--due` may be `"day 2 10:00"`. |
| A range of hubs | `range(4, 10)` | `4-9` |
| Flows | A matrix, or `"proportional"` | [A file](files.md#flows), or `proportional` |
"""


def row(option):
    default = inspect.signature(Problem).parameters[option.name].default
    shown = "" if default in (None, inspect.Parameter.empty) else f"`{default!r}`"
    flags = [option.flag or flag_of(option.name)]
    if option.kind is Kind.COSTS:
        flags = [flag_of(price.name) for price in PRICES.values()]
    needs = f" It needs `{option.needs.option}`." if option.needs else ""
    flags = ", ".join(f"`{flag}`" for flag in flags)
    return f"| `{option.name}` | {flags} | {shown} | {option.meaning}{needs} |\n"


def page():
    text = HEAD
    for subject, options in BY_SUBJECT.items():
        text += f"\n## {subject}\n\n| Option | Flag | Default | Meaning |\n|---|---|---|---|\n"
        text += "".join(map(row, options))
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
