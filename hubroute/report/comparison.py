"""The figures of two plans, side by side."""

from hubroute.core.util.labels import plain
from hubroute.core.wording.figures import Figure, Figures
from hubroute.core.wording.formats import joined
from hubroute.core.wording.summary import aligned


class Comparison:
    """Each plan's figures are those of its own problem.

    Attributes:
        opened, closed: The hubs that only `after` has, and those that only `before` has.
    """

    def __init__(self, before: Figures, after: Figures) -> None:
        self.before = before
        self.after = after
        old = before.solution.hubs
        new = after.solution.hubs
        self.opened = [plain(hub) for hub in new if hub not in old]
        self.closed = [plain(hub) for hub in old if hub not in new]

    def hubs_in_words(self) -> str:
        """A sentence on the hubs that open and close."""
        changes = {"opens": self.opened, "closes": self.closed}
        parts = [f"{verb} {joined(list(map(str, hubs)))}" for verb, hubs in changes.items() if hubs]
        return f"It {', and '.join(parts) or 'keeps the same hubs'}."

    def pairs(self) -> list[tuple[Figure, Figure]]:
        """Each figure before and after. It is NaN for a plan that has no such figure."""
        hours = self.after.hour_marks() * (self.before.formats.seconds is not None)
        old = {figure.key: figure for figure in self.before.all(hours)}
        new = {figure.key: figure for figure in self.after.all(hours)}
        blanks = {key: x._replace(value=float("nan")) for key, x in (new | old).items()}
        return [(old.get(key, blank), new.get(key, blank)) for key, blank in blanks.items()]

    def is_comparable(self, kind: str) -> bool:
        """Whether figures of this kind are in one unit. What is not stated is taken to agree."""
        attribute = {"money": "currency", "time": "unit"}.get(kind)
        if attribute is None:
            return True
        units = {getattr(figures.formats, attribute) for figures in (self.before, self.after)}
        return len(units - {""}) <= 1

    def cells(self, old: Figure, new: Figure) -> list[str]:
        """Before, after, and the change."""
        change = ""
        is_unpriced = self.before.is_unpriced(old) and self.after.is_unpriced(new)
        if self.is_comparable(new.kind) and not is_unpriced:
            change = self.after.formats.change(new.kind, old.value, new.value)
        return [self.before.shown(old), self.after.shown(new), change]

    def name(self, old: Figure, new: Figure) -> str:
        """Shares are of each plan's own slowest scenario, which may differ."""
        if old.name == new.name:
            return new.name
        if new.title:
            return f"{new.title}, on its slowest day"
        return f"{old.name} / {new.name}"

    def table(self) -> list[str]:
        """All figures, as lines of text."""
        rows = [["", "Before", "After", "Change"]]
        for old, new in self.pairs():
            rows.append(["  " * new.is_part + self.name(old, new), *self.cells(old, new)])
        return aligned(rows)
