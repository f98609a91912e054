"""The figures of a plan, read from its timetable."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hubroute.core.audit.audited import (
    Audited,
    day_of,
    timetable_of,
    timing_of,
    usual_day,
    van_labels,
)
from hubroute.core.design.cost import COST_PARTS, costs_by_visit, total_cost
from hubroute.core.design.journey import slowest_by_timetable
from hubroute.core.design.night import Night
from hubroute.core.design.timetable import Timetable
from hubroute.core.design.timing import Journey, TimedDesign, slowest_journey, time_design
from hubroute.core.problem.arguments import has_costs
from hubroute.core.problem.delays import DelayBudget
from hubroute.core.problem.problem import Problem, is_basic
from hubroute.core.problem.risk import Risk, combine
from hubroute.core.problem.scenarios import stated_volumes
from hubroute.core.problem.variants import on_normal_day
from hubroute.core.util.durations import on_the_clock
from hubroute.core.util.labels import counted, plain
from hubroute.core.wording.formats import Formats, percent

# Shares are given within multiples of one of these numbers of hours.
_HOUR_STEPS = (0.25, 0.5, 1, 2, 3, 4, 6, 12, 24)
_MARKS = 3
NORMAL_DAY = "a normal day"


class Figure(NamedTuple):
    """One number that a planner sees. Its `key` is the same in every plan."""

    key: str
    name: str
    value: float
    kind: str  # See `Formats.of_kind`.
    is_part: bool = False  # Whether it is a part of the figure above it.
    title: str = ""  # If it is of one day only: its name without that day.


class Day(NamedTuple):
    """One scenario of a design, with its clock."""

    label: str  # Empty if there is only one.
    when: str  # The label as the end of a sentence.
    problem: Problem
    timed: TimedDesign
    number: int
    timetable: Timetable
    van_labels: list[int | str]  # A name or a number for each.
    waits_for_trucks: bool  # Whether its slowest delivery is given as if vans waited for them all.

    def slowest_journey(self) -> Journey:
        """That of its slowest delivery."""
        if self.waits_for_trucks:
            return slowest_journey(self.problem, self.timed.routes, self.number)
        return slowest_by_timetable(self.problem, self.timed, self.number, self.timetable)

    def van_names(self) -> list[str]:
        """Each van's own name, or such as "van 3"."""
        return [label if isinstance(label, str) else f"van {label}" for label in self.van_labels]


def time_of(solution: Audited) -> float:
    """The worst times combined by `risk`, whatever was minimised."""
    return combine(solution.problem, timing_of(solution).worst_times)


def _has_whole_loads(problem: Problem) -> bool:
    """Whether each town sends a whole number, before any factor on the volumes."""
    volumes = stated_volumes(problem)
    if volumes is not None:
        return bool((volumes.bases % 1 == 0).all())
    return problem.demand is not None and bool((np.asarray(problem.demand) % 1 == 0).all())


class Figures:
    """Every figure of one plan.

    `start` is in seconds after midnight. `rules` are those asked for, if the plan breaks some.
    Costs, driving and the share on time are averages over the scenarios. Other figures are of
    `day`: the normal day where routes are held, and otherwise the slowest. Where volumes vary, it
    has the likeliest.
    """

    def __init__(
        self, solution: Audited, start: float | None = None, rules: Problem | None = None
    ) -> None:
        self.solution = solution
        self.start = start
        self.problem = solution.problem
        self.rules = rules or self.problem
        self.network = self.problem.network
        self.timed = timing_of(solution)
        self.names = [str(plain(x)) for x in self.network.nodes]
        is_planned = start is not None or not is_basic(self.rules)
        self.formats = Formats.of(self.network.unit, assumes_minutes=is_planned)
        self.formats = self.formats._replace(
            currency=self.problem.currency or "", has_whole_loads=_has_whole_loads(self.problem)
        )
        self.parcels = "parcels"
        if self.problem.flows is None:
            self.parcels = "pairs of towns"

    @property
    def guarantee(self) -> DelayBudget | None:
        """The budget that its time holds under. An edited plan has only its listed days."""
        if self.solution.method == "audit":
            return None
        return self.network.budget

    def label(self, number: int) -> str:
        """The name of the scenario at this position; empty if it is the only one."""
        label = f"scenario {plain(self.network.scenarios[number])}"
        volumes = stated_volumes(self.problem)
        if (
            volumes is not None
            and volumes.is_crossed
            and len(volumes) == len(self.network.scenarios)
        ):
            label = f"volume {plain(self.network.scenarios[number])}"
        if self.network.budget:
            if number:
                label = f"late day {number}"
            else:
                label = NORMAL_DAY
        if len(self.network.scenarios) > 1:
            return label
        return ""

    def when(self, number: int) -> str:
        """That label as the end of a sentence."""
        if self.problem.scenarios.count == 1:
            return ""
        preposition = "in"
        if self.problem.scenarios.budget:
            preposition = "on"
        if self.label(number).startswith("volume"):
            preposition = "at"
        return f" {preposition} {self.label(number)}"

    def scenario(self, number: int) -> Day:
        """The scenario at this position, with its clock."""
        return self._day(self.label(number), self.when(number), self.problem, self.timed, number)

    def _day(self, label: str, when: str, problem: Problem, timed: TimedDesign, number: int) -> Day:
        """One scenario of this plan's routes. A guarantee is of vans that wait for every truck."""
        timetable = Timetable(problem, timed, number)
        labels = van_labels(self.solution, timetable.vans)
        waits = problem.due is None or self.guarantee is not None
        return Day(label, when, problem, timed, number, timetable, labels, waits)

    @cached_property
    def slowest_day(self) -> Day:
        """The scenario that has the slowest delivery of all."""
        if self.guarantee:
            return self.scenario(day_of(self.solution, None))
        return self.scenario(int(self.last_deliveries.argmax()))

    @cached_property
    def day(self) -> Day:
        """The scenario whose routes and timetable are shown."""
        if self.network.budget:
            return self.scenario(0)
        if self.problem.scenarios.volumes_vary:  # The mean of volumes is no night that happens.
            return self.scenario(usual_day(self.solution))
        if not self.rules.scenarios.share_routes:
            return self.slowest_day
        normal = on_normal_day(self.problem)
        timed = time_design(normal, self.timed.design.on(0))
        return self._day(NORMAL_DAY, f" on {NORMAL_DAY}", normal, timed, 0)

    @cached_property
    def calls(self) -> pd.DataFrame:
        """The day's timetable, with nodes by position. Where routes are held through scenarios,
        `latest` is the latest that each call is reached, or else left, in any of them."""
        calls = self.day.timetable.calls()
        names = {f"van {number}": name for number, name in enumerate(self.day.van_names(), 1)}
        calls["vehicle"] = [names.get(vehicle, vehicle) for vehicle in calls["vehicle"]]
        if self.problem.flows is None:
            calls.loc[(calls["leg"] != "collection") | (self.problem.demand is None), "load"] = (
                np.nan
            )
        # Other volumes have other trucks, so their calls cannot be compared.
        has_same_calls = not (self.network.budget or self.problem.scenarios.volumes_vary)
        if self.rules.scenarios.share_routes and has_same_calls:
            days = (timetable_of(self.solution, day) for day in range(self.problem.scenarios.count))
            times = (calls[["arrival", "departure"]].to_numpy(float), *(x.times() for x in days))
            calls["latest"] = np.max([np.fmin(*each.T) for each in times], axis=0)
        return calls

    @cached_property
    def last_deliveries(self) -> np.ndarray:
        """By scenario. Under `due`, a van does not wait for every truck, so it can be days."""
        if self.problem.due is None:
            return self.timed.worst_times
        days = range(self.problem.scenarios.count)
        return np.array([timetable_of(self.solution, day).delivered().max() for day in days])

    @property
    def _over_days(self) -> str:
        """The words that say which days the slowest delivery is of."""
        budget = self.guarantee
        if budget:
            if budget.links == 1:
                roads = "road is"
            else:
                roads = f"{budget.links:,} roads are"
            if not budget.links:
                return ""
            return f", whichever {roads} late"
        if len(self.network.scenarios) == 1:
            return ""
        return {"worst": " in any scenario", "mean": " on average", "cvar": self._over_tail}[
            self.problem.risk
        ]

    @property
    def _over_tail(self) -> str:
        """The words for a cvar."""
        return f" averaged over the worst {100 * self.problem.tail:g}% of scenarios"

    def times(self) -> list[Figure]:
        """The slowest delivery; and under `due`, the same if vans waited for every truck."""
        worst = time_of(self.solution)
        name = f"Slowest delivery{self._over_days}"
        if self.problem.due is None:
            return [Figure("slowest", name, worst, "time")]
        last = combine(self.problem, self.last_deliveries)
        waiting = Figure("waiting", f"{name}, if vans wait for every truck", worst, "time")
        if self.guarantee:  # The guarantee does not cover a van that leaves without a truck.
            last = self.last_deliveries[0]
            name = "Slowest delivery on a normal day"
        return [Figure("slowest", name, float(last), "time"), waiting]

    def _mean(self, by_scenario: np.ndarray) -> float:
        """The mean by the scenarios' weights. Those of weight 0 do not count, even if inf."""
        weights = self.network.probabilities
        return float(weights[weights > 0] @ by_scenario[weights > 0])

    @property
    def _on_average(self) -> str:
        """The words that say which days a mean is of."""
        if self.problem.scenarios.count == 1:
            return ""
        if self.network.budget:
            return " on a normal day"
        return " on average"

    @cached_property
    def _night(self) -> Night:
        """The parcels of all scenarios."""
        return Night(self.problem, self.timed.routes)

    @cached_property
    def _cost_parts(self) -> dict[str, np.ndarray]:
        """The parts of the cost that have a price, over (scenario, visit)."""
        return costs_by_visit(self.problem, self.timed.routes)

    @property
    def _cost_names(self) -> list[str]:
        """The parts that are listed. With no price of its own, sorting is part of the hubs."""
        return [name for name in COST_PARTS if name != "sorting" or name in self._cost_parts]

    def costs(self) -> list[Figure]:
        """The cost, its parts, and the cost of a parcel; none without costs."""
        if not has_costs(self.problem):
            return []
        means = dict.fromkeys(self._cost_names, 0.0)
        for name, part in self._cost_parts.items():
            means[name] = self._mean(part.sum(axis=1))
        figures = [Figure("cost", f"Cost{self._on_average}", sum(means.values()), "money")]
        figures += [Figure(f"{x} cost", x, mean, "money", True) for x, mean in means.items()]
        if self.problem.flows is not None:
            scenarios = self.problem.scenarios
            volume = self._mean(np.broadcast_to(scenarios.flows.totals, scenarios.count))
            each = figures[0].value / (volume or np.nan)
            figures.append(Figure("parcel cost", "Cost of a parcel", each, "money"))
        return [*self._cost_at_risk(), *figures]

    def _cost_at_risk(self) -> list[Figure]:
        """The costs combined by `cost_risk`; none where that is their mean."""
        risk = Risk.of(self.problem, self.problem.cost_risk)
        if risk.kind == "mean" or self.problem.scenarios.count == 1:
            return []
        name = "Cost" + {"worst": " in the dearest scenario", "cvar": self._over_tail}[risk.kind]
        value = risk.combine(total_cost(self.problem, self.timed.routes))
        return [Figure("cost at risk", name, value, "money")]

    def driving(self) -> list[Figure]:
        """All driving, and its parts."""
        routes = self.timed.routes
        parts = {
            "collection": self._mean(routes.total(routes.drive)),
            "trucks": self._mean(self._night.truck_time),
            "delivery": self._mean(routes.total(routes.drive_out)),
        }
        total = Figure("driving", f"Driving{self._on_average}", sum(parts.values()), "time")
        return [
            total,
            *(Figure(f"{x} driving", x, time, "time", True) for x, time in parts.items()),
        ]

    def hour_marks(self) -> list[float]:
        """A few round numbers of hours, within which the plan delivers some parcels but not all."""
        if self.formats.seconds is None:
            return []
        timetable = self.day.timetable
        hour = 3600 / self.formats.seconds
        last = self.day.timed.worst_times[self.day.number] / hour
        first = timetable.first_delivery() / hour
        widest = 24 * max(last // 96, 1)
        step = next((x for x in _HOUR_STEPS if (_MARKS + 1) * x >= last - first), widest)
        marks = step * (np.ceil(last / step - 1e-9) - np.arange(_MARKS, 0, -1))
        marks = marks[(marks >= first) & (marks > 0)]
        # A later mark that adds no parcel would say the same again.
        shares = [percent(share) for share in timetable.share_within(marks * hour)]
        return marks[np.sort(np.unique(shares, return_index=True)[1])].tolist()

    def shares(self, hours: list[float] | None = None, day: Day | None = None) -> list[Figure]:
        """The share of parcels that is delivered within each of these hours, on one day."""
        if hours is None:
            hours = self.hour_marks()
        day = day or self.day
        limits = np.array(hours) * 3600 / (self.formats.seconds or 60)
        where = ""
        if day.when:
            where = f",{day.when}"
        figures = []
        for hour, limit, share in zip(
            hours, limits, day.timetable.share_within(limits), strict=True
        ):
            title = f"{self.parcels.capitalize()} within {self.formats.time(limit)}"
            figures.append(Figure(f"within {hour:g}", title + where, share, "share", title=title))
        return figures

    def on_time(self) -> list[Figure]:
        """The share on time; none without `due`."""
        due = self.problem.due
        if due is None:
            return []
        if self.start is None:
            by = f"within {self.formats.time(due)}"
        else:
            by = f"by {self.moment(due)}"
        name = f"{self.parcels.capitalize()} on time{self._on_average} ({by})"
        return [Figure("on time", name, self._mean(self._night.on_time), "share")]

    def fleet(self) -> list[Figure]:
        """The numbers of hubs, vans and trucks."""
        timetable = self.day.timetable
        counts = len(timetable.hubs), len(timetable.vans), int(timetable.trucks.sum())
        named = zip(("hubs", "vans", "trucks"), counts, strict=True)
        return [Figure(name, name.capitalize(), count, "amount") for name, count in named]

    def all(self, hours: list[float] | None = None) -> list[Figure]:
        """What was minimised comes first."""
        groups = {"time": self.times(), "late": self.on_time(), "cost": self.costs()}
        first = groups.pop(self.rules.minimize)
        rest = [figure for group in groups.values() for figure in group]
        return [*first, *rest, *self.shares(hours), *self.fleet(), *self.driving()]

    def is_unpriced(self, figure: Figure) -> bool:
        """Whether it is a part of the cost that has no price."""
        return figure.kind == "money" and figure.is_part and figure.name in self.unpriced()

    def shown(self, figure: Figure) -> str:
        """Its value in words."""
        if self.is_unpriced(figure):
            return "no price"
        if figure.is_part:  # The whole has the currency.
            return self.formats._replace(currency="").of_kind(figure.kind, figure.value)
        return self.formats.of_kind(figure.kind, figure.value)

    def unpriced(self) -> list[str]:
        """The parts of the cost that have no price."""
        if not has_costs(self.problem):
            return []
        return [name for name in self._cost_names if name not in self._cost_parts]

    def moment(self, time: float) -> str:
        """On the clock if there is a start; or else as time since collection began."""
        if np.isnan(time):
            return ""
        unit = self.network.unit
        if self.start is None:
            return self.formats.time(time)
        return on_the_clock(self.start, time, unit)

    def headline(self) -> str:
        """One sentence with the figures that matter most."""
        slowest = self.times()[0]
        if self.guarantee:
            slowest = self.times()[-1]
        name = slowest.name[0].lower() + slowest.name[1:]
        if self.guarantee and (self.guarantee.links or self.problem.due is not None):
            name += ","  # The name then ends in a clause.
        parts = []
        if self.rules.minimize == "cost":
            cost = self.costs()[0]
            parts.append(f"a night costs {self.shown(cost)}{cost.name.removeprefix('Cost')}")
        for figure in self.on_time():
            parts.append(f"{self.shown(figure)} of {self.parcels} are on time")
        last = f"the {name} takes {self.shown(slowest)}"
        if parts:
            last = f"and {last}"
        return f"With {counted(len(self.solution.hubs), 'hub')}, {', '.join([*parts, last])}"
