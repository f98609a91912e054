"""One self-contained HTML page. Its scripts only draw what `page_data` has worked out."""

import html
import json
from collections.abc import Iterable, Iterator
from importlib.resources import files
from pathlib import Path
from string import Template

import pandas as pd

from hubroute.core.wording import remarks, summary, tables, volumes
from hubroute.core.wording.figures import Figure, Figures
from hubroute.report.globe import CREDIT
from hubroute.report.page_data import colours_of, page_data, when_in_words
from hubroute.report.page_hubs import Card, cards, town_table
from hubroute.report.story import Story

_SCRIPTS = ("page_map.js", "page_tables.js", "page.js")
_CARDS = 4


def write_page(story: Story, path: Path) -> None:
    figures, change = story
    assets, data = files("hubroute.report"), page_data(story)
    hubs = ", ".join(figures.names[hub] for hub in figures.day.timetable.hubs)
    standing = remarks.standing(figures)
    lead = [f"Hubs: {hubs}.", f"The plan is {standing}.", *summary.clock(figures)]
    if change is not None:
        lead.insert(1, change.hubs_in_words())
    words = {
        "title": figures.network.name or "Parcel network",
        "headline": f"{figures.headline()}.",
        "lead": " ".join(lead),
        "when": when_in_words(figures.day),
        "notes": " ".join([*figures.network.notes, *[CREDIT] * (data["land"] is not None)]),
    }
    page = Template((assets / "page.html").read_text(encoding="utf-8")).substitute(
        {name: html.escape(text) for name, text in words.items()},
        style=(assets / "page.css").read_text(encoding="utf-8"),
        cards="".join(_cards(story)),
        breaches=_alert("What overflows, by hub:", list(volumes.overflows(figures)))
        + _alert("This plan breaks these rules:", list(remarks.breaches(figures))),
        volumes=_volumes(figures),
        warnings=(_tag("p", change.how_made(), "quiet") if change else "")
        + _alert(
            "Before breaks rules that this plan is held to:", change.breaches() if change else []
        ),
        depots="".join(_depot(story, card) for card in cards(story, figures.day)),
        shaped=_list("What shaped the plan", remarks.limits(figures))
        + _list("What is proven", remarks.proofs(figures))
        + _list("What it assumes", [*remarks.assumptions(figures), *summary.spread(figures)]),
        figures=_figures(story),
        towns=_table(figures, town_table(story, figures.day)),
        # With no "<" in it, the data cannot end the element that holds it.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join((assets / name).read_text(encoding="utf-8") for name in _SCRIPTS),
    )
    path.write_text(page, encoding="utf-8")


def _tag(tag: str, text: str, style: str = "") -> str:
    return f"<{tag}{f' class={style}' * bool(style)}>{html.escape(text)}</{tag}>"


def _list(title: str, lines: Iterable[str]) -> str:
    items = "".join(_tag("li", line) for line in lines)
    return f"<div>{_tag('h2', title) * bool(title)}<ul>{items}</ul></div>" * bool(items)


def _alert(title: str, lines: list[str]) -> str:
    return f'<div class="alert">{_tag("strong", title)}{_list("", lines)}</div>' * bool(lines)


def _rows(story: Story) -> list[tuple[Figure, str, list[str]]]:
    """Each figure, its name, and its cells: now; or before, after, and the change."""
    figures, change = story
    if change is None:
        return [(figure, figure.name, [figures.shown(figure)]) for figure in figures.all()]
    return [(new, change.name(old, new), change.cells(old, new)) for old, new in change.pairs()]


def _cards(story: Story) -> Iterator[str]:
    rows = {figure.key: (name, cells) for figure, name, cells in _rows(story)}
    shares = [key for key in rows if key.startswith("within")]
    slowest = "waiting" if story.figures.guarantee and "waiting" in rows else "slowest"
    keys = [key for key in rows if key in (slowest, "cost", "on time", "parcel cost")]
    keys += shares[len(shares) // 2 :][: "on time" not in rows]
    for key in [*keys, "vans", "driving", "trucks"][:_CARDS]:
        name, cells = rows[key]
        before = _tag("span", f"Before: {cells[0]}") + _tag("span", cells[2]) if cells[1:] else ""
        now = _tag("strong", cells[len(cells) > 1])
        yield f'<div class="card">{_tag("span", name, "name")}{now}{before}</div>'


def _figures(story: Story) -> str:
    heading = ["Figure", "Before", "After", "Change"] if story.change else ["Figure", "This plan"]
    rows = "".join(
        f"<tr>{_tag('td', name, 'part' * figure.is_part)}"
        f"{''.join(_tag('td', x) for x in cells)}</tr>"
        for figure, name, cells in _rows(story)
    )
    title = _tag("h2", "Before and after" if story.change else "All figures")
    return (
        f'{title}<div class="wide"><table class="figures"><thead><tr>'
        f"{''.join(_tag('th', x) for x in heading)}</tr></thead><tbody>{rows}</tbody></table></div>"
        + _list("", story.change.remarks() if story.change else ())
    )


def _volumes(figures: Figures) -> str:
    """The section on each volume; empty unless they vary."""
    frame = volumes.by_volume(figures)
    if frame.empty:
        return ""
    table = f'<div class="scroller" tabindex="0">{_table(figures, frame)}</div>'
    return f'<section id="volumes">{_tag("h2", "By volume")}{table}</section>'


def _table(figures: Figures, frame: pd.DataFrame) -> str:
    """One of `wording.tables`, with its words flush left."""
    styles = ["name" * (tables.KINDS.get(x) in ("name", "text")) for x in frame]

    def row(tag: str, cells: list[str]) -> str:
        """One line of it."""
        tagged = (_tag(tag, *pair) for pair in zip(cells, styles, strict=True))
        return f"<tr>{''.join(tagged)}</tr>"

    head, *rows = tables.in_words(figures, frame)
    body = "".join(row("td", cells) for cells in rows)
    return f'<table class="figures"><thead>{row("th", head)}</thead><tbody>{body}</tbody></table>'


def _depot(story: Story, card: Card) -> str:
    """One hub's card, for readers whose scripts are off."""
    colour = "#9AA3AD"
    if card.counts:
        colour = colours_of(story)[card.hub]
    heading = _tag("h3", story.figures.names[card.hub]) + _tag("p", card.counts, "quiet")
    facts = "".join(_tag("dt", name) + _tag("dd", value) for name, value in card.facts.items())
    lines = "".join(_tag("p", line) for line in card.lines)
    style = f"border-top-color: {colour}"
    return f'<div class="depot" style="{style}">{heading}<dl>{facts}</dl>{lines}</div>'
