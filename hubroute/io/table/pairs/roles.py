"""Which column of a table of pairs holds what. A guess needs a heading and values that agree."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError, MissingColumn
from hubroute.core.messages import in_python
from hubroute.core.util.labels import fold, listing
from hubroute.io.hints import NO_COLUMN, ROWS
from hubroute.io.notes import Doubt
from hubroute.io.table.columns import heading_of, named_column, title
from hubroute.io.table.grid import Grid, as_label
from hubroute.io.table.header import TIME_WORDS, find_columns, is_rate, word_set, words
from hubroute.io.table.numbers import Cell, is_number
from hubroute.io.table.pairs.ends import Ends
from hubroute.io.units import KM, TIMES, UNITS

_TIME = TIME_WORDS | {word for word, unit in UNITS.items() if unit in TIMES and unit != "d"}
_DISTANCE = word_set("distance dist length mesafe") | {word for word in UNITS if UNITS[word] in KM}
VOLUME_WORDS = word_set(
    "volume flow flows parcels packages shipments pieces quantity qty demand kg tonnes"
)
# These name a volume too, but give way to those above.
_MEASURES = word_set(
    "weight tons tonnage pallets items units orders consignments count trips loads cartons lbs "
    "parcel package volumes menge pakete adet"
)
_DAY = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}")
_IDENTIFIERS = word_set(
    "id key osmid gid fid seq index code no number zip lat lon lng x y date year"
)
# A moment, a speed, a count, or time that is not spent on the road.
_NOT_A_LENGTH = word_set(
    "departure depart departs arrival arrive arrives start end timestamp clock hod window tw "
    "speed maxspeed kph kmh mph trips count lanes frequency service"
)
_MONEY = word_set("price revenue cost fee charge eur usd gbp")
# With no words but these, a heading speaks of the trip itself.
_OF_A_TRIP = word_set(
    "travel drive driving trip transit journey lead road route total net avg average mean "
    "estimated in car van truck cost agg hh mm ss value weight"
)
_OF_A_TRIP |= _TIME | _DISTANCE
_SAMPLE = 2000  # The rows whose values are looked at.
_FEWEST_TO_COMPARE = 6  # In fewer rows, a pattern may be chance.
_LEAST_CORRELATION = 0.5  # By rank. Times and distances have far more, even across road classes.
_SCENARIO, _WEIGHT = ("scenario", "senaryo", "day", "date"), word_set("weight probability prob")
_REVERSE = word_set("reverse back return backward")


def marks_two_way(heading: Cell) -> bool:
    return any(word in "".join(words(heading)) for word in ("twoway", "bidirectional", "bothways"))


def day_in(label: str) -> str:
    """The date that a moment begins with; or else the whole label."""
    date = _DAY.match(label)
    if date is None:
        return label
    return date[0]


class PairColumns:
    """Finds the columns one by one. `used` are those that have a role so far."""

    def __init__(self, grid: Grid, ends: Ends, rows: np.ndarray) -> None:
        self._grid, self._header, self._rows = grid, ends.header, rows
        self._ends = ends.origin[0], ends.destination[0]
        self.heading = heading_of(grid, ends.header)
        self.used = {*ends.origin, *ends.destination}

    def title(self, column: int) -> str | int:
        return title(self._grid, self._header, column)

    def take(self, wanted: str | int | None, guesses: list[int]) -> int | None:
        """The user's column; or else the first guess that is free."""
        if wanted is not None:
            guesses = [named_column(self._grid, self._header, wanted, self.used)]
        column = next((j for j in guesses if j not in self.used), None)
        self.used |= set() if column is None else {column}
        return column

    def scenario(self, pairs: np.ndarray) -> tuple[int | None, int | None]:
        """The columns of the scenario and of its weight. `pairs` has a number for each pair."""
        grid, hints = self._grid, self._grid.hints
        wanted = hints.role("scenario") if hints.scenario_column is None else hints.scenario_column
        named = [j for name in _SCENARIO for j in find_columns(self.heading, [name], _WEIGHT)]
        guesses = [j for j in named if not is_rate(self.heading[j]) and self._repeats(j, pairs)]
        if (column := self.take(wanted, guesses)) is None:
            for j in find_columns(self.heading, _SCENARIO[:2], _WEIGHT):
                doubt = f"{self.title(j)!r} does not repeat the pairs, so it makes no scenarios."
                grid.notes.append(Doubt(f"{doubt} If it should, give --scenario-column."))
            return None, self.take(hints.role("weight"), [])
        return column, self.take(hints.role("weight"), find_columns(self.heading, _WEIGHT))

    def scenario_of_volumes(self) -> int | None:
        """The column that the user has named, or one that is headed "scenario".

        With neither, a log of several days is refused, since it would pass for one night.
        """
        hints = self._grid.hints
        wanted = hints.scenario_column
        if wanted is None:
            wanted = hints.role("scenario")
        if self._is_word(wanted, NO_COLUMN):
            return None
        column = self.take(wanted, find_columns(self.heading, _SCENARIO[:2]))
        dated = [j for j in range(len(self.heading)) if j not in self.used and self._has_days(j)]
        days = {j: len({*map(day_in, self._grid.labels(self._rows, j))} - {""}) for j in dated}
        if column is None and min(days.values(), default=0) > 1:
            name = self.title(dated[0])
            raise InputError(
                f"its column {name!r} has {days[dated[0]]:,} days, and a plan is for one night. "
                f'For a scenario for each day, give --scenario-column "{name}"'
                f"{in_python('scenario_column=')}; for their mean, add --volume mean. To add them "
                f"all up, give --scenario-column {NO_COLUMN}."
            )
        return column

    def _has_days(self, column: int) -> bool:
        """Whether it is headed as a day, or holds dates."""
        heading = self.heading[column]
        is_named = words(heading)[-1:] in (["day"], ["date"], ["weekday"], ["week"])
        is_named &= not is_rate(heading) and not VOLUME_WORDS & set(words(heading))
        return is_named or bool(_DAY.match(as_label(self._sample(column)[0])))

    def _is_word(self, wanted: str | int | None, word: str) -> bool:
        """Whether the user has typed this word in place of a column, and none has that name."""
        return fold(wanted or "") == word and word not in map(fold, self.heading)

    def volumes(self) -> int | None:
        """The column that the user or its heading names; None if each row counts as one."""
        wanted = self._grid.hints.value_column
        if self._is_word(wanted, ROWS):
            return None
        if wanted is not None:
            return self.take(wanted, [])
        numeric = [
            j for j in range(len(self.heading)) if j not in self.used and self._is_numeric(j)
        ]
        possible = [j for j in numeric if self._could_hold_volumes(j)]
        named = (find_columns(self.heading, kind) for kind in (VOLUME_WORDS, _MEASURES))
        options = next(filter(None, ([j for j in each if j in possible] for each in named)), [])
        if self._header < 0:  # With no headings at all, a third column can mean nothing else.
            options = numeric
        if len(options) == 1:
            return self.take(None, options)
        choices = [self.title(j) for j in options or numeric]
        question = "no column holds volumes."
        if choices:
            question = f"which column holds the volumes: {listing(choices)}? Say so, as in "
            question += f'--flows-column "{choices[0]}"{in_python("column=")}.'
        raise InputError(f"{question} To count each row as one, give --flows-column {ROWS}.")

    def _could_hold_volumes(self, column: int) -> bool:
        """Whether its heading is not that of an id, a price or a time."""
        found = words(self.heading[column])
        return not (_IDENTIFIERS & set(found[-1:]) or set(found) & {*_MONEY, *_TIME, "rate"})

    def _repeats(self, column: int, pairs: np.ndarray) -> bool:
        days, labels = pd.factorize(self._grid.cells[self._rows, column])
        count = len(pd.unique(pairs))
        is_single = len(labels) == 1 and not is_number(labels[0])
        return is_single or len(pd.unique(pairs * len(labels) + days)) >= 1.5 * count

    def direction(self) -> int | None:
        guesses = [j for j, cell in enumerate(self.heading) if "oneway" in "".join(words(cell))]
        guesses += [j for j, cell in enumerate(self.heading) if marks_two_way(cell)]
        return self.take(self._grid.hints.role("oneway"), guesses)

    def reverse_of(self, column: int) -> int | None:
        """The column that is headed as `column` is, with a word such as "reverse"."""
        own = words(self.heading[column])
        guesses = [
            j
            for j in find_columns(self.heading, _REVERSE)
            if [word for word in words(self.heading[j]) if word not in _REVERSE] in (own, [])
            and self._is_numeric(j)
        ]
        return self.take(self._grid.hints.role("reverse"), guesses)

    def values(self) -> int:
        hints = self._grid.hints
        wanted = hints.value_column
        reverse = hints.role("reverse")
        spoken_for = set() if reverse is None else {named_column(self._grid, self._header, reverse)}
        column = self.take(wanted, [self._guess_values(spoken_for)] if wanted is None else [])
        assert column is not None
        return column

    def _is_numeric(self, column: int) -> bool:
        cells = self._sample(column)
        return any(map(is_number, cells[cells != ""][:50]))

    def _sample(self, column: int) -> np.ndarray:
        return self._grid.cells[self._rows[:_SAMPLE], column]

    def _guess_values(self, spoken_for: set[int]) -> int:
        hints, heading = self._grid.hints, self.heading
        free = set(range(len(heading))) - self.used - spoken_for
        numeric = [j for j in sorted(free) if self._is_numeric(j)]
        if not numeric:
            raise MissingColumn(
                "no column holds times. Add one named time, beside origin and destination."
            )
        # QNEAT3 also gives the parts of this sum, each under a heading with "cost".
        for j in (j for j in numeric if words(heading[j]) == ["total", "cost"]):
            return j
        possible = [j for j in numeric if self._could_hold_values(j)]
        kinds = [_DISTANCE, _TIME] if hints.speed or hints.unit in KM else [_TIME, _DISTANCE]
        named = [[j for j in find_columns(heading, kind) if j in possible] for kind in kinds]
        options = next(filter(None, named), [])
        if not options and (len(possible) > 1 or all(map(self._is_of_a_trip, possible))):
            options = possible
        if len(options) == 1:
            options = [*self._rivals(options[0], possible), *options]
        if len(options) != 1:
            choices = [self.title(j) for j in options or numeric]
            raise InputError(
                f"which column holds the times: {listing(choices)}? Say so, as in "
                f'--column "{choices[0]}"{in_python("column=")}.'
            )
        if hints.speed and not named[0] and named[1]:
            raise InputError(
                f"column {self.title(options[0])!r} holds times, not distances. "
                "Leave the speed out."
            )
        return options[0]

    def _could_hold_values(self, column: int) -> bool:
        cell = self.heading[column]
        found = set(words(cell))
        if self._header >= 0 and not found and column == 0:  # The index that pandas writes.
            return False
        if found & _IDENTIFIERS and not found & (_TIME | _DISTANCE | VOLUME_WORDS):
            return False
        is_moment = found in ({"hour"}, {"day"}) or {"of", "day"} <= found
        return not (is_moment or is_rate(cell) or found & (_NOT_A_LENGTH | VOLUME_WORDS | _REVERSE))

    def _is_of_a_trip(self, column: int) -> bool:
        """Whether its heading speaks of the trip alone, or it has none."""
        return set(words(self.heading[column])) <= _OF_A_TRIP

    def _rivals(self, column: int, possible: list[int]) -> list[int]:
        """Other columns to ask about, if the values of `column` do not bear its heading out."""
        others = [j for j in possible if j != column]
        if len(self._rows) >= _FEWEST_TO_COMPARE:
            others = [j for j in others if not self._follows_one_end(j)]
            if self._follows_one_end(column):
                return others
        if self._is_of_a_trip(column):
            return []
        signs = {"cost", "value", *_TIME, *_DISTANCE}
        lengths = [j for j in others if set(words(self.heading[j])) & signs]
        return [] if any(self._rise_together(column, j) for j in lengths) else lengths

    def _follows_one_end(self, column: int) -> bool:
        """Whether it is the same for all trips, or for all from one place, or all to one."""
        values = pd.Series(self._sample(column))
        by_end = (values.groupby(self._sample(end), sort=False) for end in self._ends)
        return values.nunique() == 1 or any(
            2 * groups.ngroups <= len(values) and groups.nunique().max() == 1 for groups in by_end
        )

    def _rise_together(self, *columns: int) -> bool:
        quiet = replace(self._grid, notes=[])
        try:
            values = {j: quiet.measures(self._sample(j), self.heading[j]).values for j in columns}
        except InputError:
            return False
        return bool(pd.DataFrame(values).corr("spearman").iat[0, 1] >= _LEAST_CORRELATION)
