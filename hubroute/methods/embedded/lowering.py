"""Rows on a block's columns, read from the model's arrays, as sums over a design's features."""

from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import NotLowered
from hubroute.core.problem.risk import objective_risk
from hubroute.core.rules.cost import cost_terms
from hubroute.methods.embedded.rows import Rows
from hubroute.methods.embedded.split import Split
from hubroute.model.column_roles import FOREIGN, INTERNAL, ROLE, held_from_above
from hubroute.model.formulations.vehicle import all_have_a_hub, has_one_pool, vehicle_count
from hubroute.search.constraints.linear import (
    EVERY,
    Feature,
    LinearRows,
    RouteConstraint,
    Terms,
    all_terms,
    sorting_terms,
    terms,
    type_terms,
)

_SAME_FEATURE = {
    "hub": Feature.HUB,
    "hub_drive_time": Feature.DRIVE,
    "radius": Feature.RADIUS,
    "worst_time": Feature.WORST,
}
_SAME_FEATURE |= {"hub_flow": Feature.FLOW}
_SAME_FEATURE |= {"vans": Feature.VANS, "van_drive_time": Feature.VAN_TIME}
# Each is a matrix that every insertion consults.
_MOST_ROUTE_ROWS = 64


class Lowering:
    """Reads rows on one block.

    Its tables list terms, by row, role, day, vehicle, place and weight.
    """

    def __init__(self, split: Split, number: int) -> None:
        self._split = split
        self._meaning = split.meanings[number]
        self._data = split.blocks[number]._formulation.data
        self._problem = self._data.problem
        self._nodes = self._data.nodes
        self._vehicles = vehicle_count(self._data)
        self.owns = split.owned[number]
        self.cost_shares = self._problem.scenarios.weights

    def cost_and_rents(self, rows: Rows) -> LinearRows | None:
        """An objective that has only the block's cost and its hubs, with that cost as a plain mean.
        It is None for any other.
        """
        table = self.table(rows)
        is_cost = table["role"] == ROLE["objective"]
        is_plain = (is_cost | (table["role"] == ROLE["hub"])).all()
        if len(rows.constant) > 1 or not (is_plain and is_cost.any()):
            return None
        as_mean = table.assign(role=table["role"].mask(is_cost, ROLE["cost"]))
        return self._sums(rows, as_mean, is_limit=False)

    def _refuse(self, rows: Rows, refused: "pd.Series[int] | np.ndarray", why: str) -> None:
        """Raise NotLowered for the first of the `refused` rows, if there is any."""
        if len(refused):
            row = np.asarray(refused)[0]
            raise NotLowered(f"{self._split.name(int(rows.source[row]))}, since {why}")

    def table(self, rows: Rows) -> pd.DataFrame:
        """The terms of these rows that are on this block. It refuses those that the search cannot
        take.
        """
        cells = rows.matrix.tocoo()
        meaning = self._meaning
        fields = {name: getattr(meaning, name)[cells.col] for name in meaning._fields[:4]}
        table = pd.DataFrame({"row": cells.row, **fields, "weight": cells.data}).astype(
            dict.fromkeys(("row", *fields), np.int64)
        )
        is_arc = table["role"].isin([ROLE["arc"], ROLE["vehicle_arc"]])
        is_loop = is_arc & (table["place"] % (self._nodes + 1) == 0)
        table = table[(table["role"] != FOREIGN) & (table["weight"] != 0) & ~is_loop]
        self._refuse(rows, table["row"][table["role"] == INTERNAL], "it uses an internal variable")
        is_raised = table["role"].isin(held_from_above(self._problem)) & (table["weight"] < 0)
        is_raised |= (table["role"] == ROLE["on_time"]) & (table["weight"] > 0)
        why = "it gains from raising a time above the true value, or on_time below it"
        self._refuse(rows, table["row"][is_raised], why)
        if self._data.days == 1:
            return table.assign(day=EVERY)
        if self._problem.scenarios.share_routes:
            on_trucks = [ROLE["trucks"], ROLE["lane_trucks"]]
            if len(self._problem.line_haul.types) > 1:
                why = "it counts trucks of several types, whose mix may differ by scenario"
                self._refuse(rows, table["row"][table["role"].isin(on_trucks)], why)
            shared = [ROLE["allocation"]]
            if not self._problem.scenarios.volumes_vary:
                shared += [ROLE["vans"], ROLE["hub_flow"], *on_trucks]
            return table.assign(day=table["day"].mask(table["role"].isin(shared), EVERY))
        return table

    def limits(self, rows: Rows) -> tuple[LinearRows, tuple[RouteConstraint, ...]]:
        """These rows as limits: on sums over the design, and on single routes."""
        table, single = self._over_fleet(rows, self.table(rows))
        on_routes = self._route_constraints(rows, single)
        sums = self._sums(rows, table, is_limit=True)
        constant = np.where(
            np.isin(np.arange(len(sums.constant)), single["row"]), -1, sums.constant
        )
        return sums._replace(constant=constant), on_routes

    def objective(self, rows: Rows) -> LinearRows:
        """These rows as an objective, of which the highest counts.

        A risk on the cost is taken as the mean by `cost_shares`, which is never above it.
        """
        table, single = self._over_fleet(rows, self.table(rows), is_limit=False)
        self._refuse(rows, single["row"], "it tells vehicles apart")
        return self._sums(rows, table, is_limit=False)

    def _over_fleet(
        self, rows: Rows, table: pd.DataFrame, is_limit: bool = True
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The rows that add all vehicles up alike, with vehicle 0 for all; and those on one."""
        own = table[table["vehicle"] >= 0]
        weights = own.groupby(["row", "role", "day", "place"])["weight"]
        is_even = (weights.transform("size") == self._vehicles) & (
            weights.transform("min") == weights.transform("max")
        )
        is_single = table["row"].isin(own["row"][~is_even])
        single = table[is_single]
        table = table[~is_single]
        by_row = single.groupby("row")
        is_mixed = (by_row["vehicle"].nunique() > 1) | (by_row["day"].nunique() > 1)
        self._refuse(rows, is_mixed.index[is_mixed], "it tells vehicles apart")
        if is_limit and len(single):
            self._require_every_vehicle(rows, single)
        return table[table["vehicle"] <= 0], single

    def _require_every_vehicle(self, rows: Rows, single: pd.DataFrame) -> None:
        """Refuse a row on one vehicle unless every vehicle has the same."""
        heads = _heads(single, rows.constant)
        covered = heads.groupby(["shape", "day"])["vehicle"].transform("nunique")
        why = "it does not hold for every vehicle alike"
        self._refuse(rows, heads.index[covered < self._vehicles], why)
        if not all_have_a_hub(self._data):
            why = "it needs a vehicle that may have no hub to run"
            self._refuse(rows, heads.index[rows.constant[heads.index] > 0], why)

    def _route_constraints(self, rows: Rows, single: pd.DataFrame) -> tuple[RouteConstraint, ...]:
        """The rows on single vehicles, with each different one taken once."""
        if not len(single):
            return ()
        heads = _heads(single, rows.constant).drop_duplicates(["shape", "day"])
        is_daily = heads.groupby("shape")["day"].transform("size") == self._data.days
        heads = heads.assign(day=heads["day"].mask(is_daily, EVERY)).drop_duplicates(
            ["shape", "day"]
        )
        why = f"it is one of over {_MOST_ROUTE_ROWS} different rows on each vehicle"
        self._refuse(rows, heads.index[heads.groupby("day").cumcount() >= _MOST_ROUTE_ROWS], why)
        by_row = single[single["row"].isin(heads.index)].groupby("row")
        return tuple(
            self._route_constraint(part, -rows.constant[row], heads.at[row, "day"])
            for row, part in by_row
        )

    def _route_constraint(self, part: pd.DataFrame, limit: float, day: int) -> RouteConstraint:
        """One such row, from its terms."""
        n = self._nodes
        is_visit = part["role"] == ROLE["visit"]
        visit = np.bincount(part["place"][is_visit], part["weight"][is_visit], n)
        arc = (
            np.bincount(part["place"][~is_visit], part["weight"][~is_visit], n * n)
            .astype(float)
            .reshape(n, n)
        )
        # A stop is left once, so what all its arcs share is a weight on the stop.
        shared = np.zeros(n)
        if not self._data.kind.starts_at_hub and n > 1:
            shared = arc.min(axis=1, where=~np.eye(n, dtype=bool), initial=np.inf)
            if (arc - shared[:, None])[~np.eye(n, dtype=bool)].any():
                shared = shared.clip(max=0)
        arc = (arc - shared[:, None]) * ~np.eye(n, dtype=bool)
        room = limit - visit + 1e-9 * max(abs(limit), part["weight"].abs().mean())
        constraint = RouteConstraint(room, 1.0 * visit + shared, day=int(day))
        if arc.any():
            return constraint._replace(arc=arc)
        return constraint

    def _sums(self, rows: Rows, table: pd.DataFrame, is_limit: bool) -> LinearRows:
        """Rows on the block's public variables, as sums over features."""
        n = self._nodes
        node = np.arange(self._nodes)
        constant = rows.constant.copy()
        if self._problem.minimize == "late":  # The objective is 1 less the mean of on_time.
            uses = table[table["role"] == ROLE["objective"]]
            np.add.at(constant, uses["row"].to_numpy(), uses["weight"].to_numpy())
            table = table.assign(
                weight=table["weight"].mask(table["role"] == ROLE["objective"], -table["weight"])
            )
        table = self._without_objective(rows, table, is_limit)

        def of(*names: str) -> list[np.ndarray]:
            """The row, day, place and weight of the terms on these variables, each as a column."""
            part = table[table["role"].isin([ROLE[name] for name in names])]
            return [part[field].to_numpy()[:, None] for field in ("row", "day", "place", "weight")]

        parts: list[Terms] = []
        for name, kind in (
            *_SAME_FEATURE.items(),
            ("arc", Feature.ARC),
            ("vehicle_arc", Feature.ARC),
        ):
            row, day, place, weight = of(name)
            parts.append(terms(row, day, kind, place, weight))
        types = len(self._problem.line_haul.types)
        waves = self._problem.line_haul.waves
        row, day, place, weight = of("trucks")
        each = (np.arange(waves)[:, None] * n * n * types + np.arange(types)).ravel()
        parts.append(terms(row, day, Feature.TRUCKS, place * types + each, weight))
        row, day, place, weight = of("lane_trucks")
        may_run = place < waves * n * n * types
        parts.append(terms(row, day, Feature.TRUCKS, place, weight * may_run))
        row, day, place, weight = of("allocation")
        is_hub = place % (n + 1) == 0
        parts.append(terms(row, EVERY, Feature.HUB, place // n, weight * is_hub))
        parts.append(terms(row, day, Feature.STOP, place, weight * ~is_hub))
        row, day, place, weight = of("visit")  # One vehicle visits a stop, and its fleet a hub.
        if has_one_pool(self._data):
            at_hubs = row[self._data.places.eligible[place]]
            self._refuse(rows, at_hubs, "it counts a hub's idle vehicles, which may be any number")
        is_town = self._data.places.is_town[place]
        further_vehicles = self._data.places.vans[place] - is_town
        parts.append(terms(row, EVERY, Feature.HUB, place, weight * further_vehicles))
        np.add.at(constant, row, weight * is_town)
        row, day, _, weight = of("drive_time")
        parts.append(terms(row, day, Feature.DRIVE, node, weight))
        row, day, _, weight = of("cost")
        cost = cost_terms(self._problem)
        parts.append(terms(row, EVERY, Feature.HUB, node, weight * cost.hub))
        day_of_vans: Any = day
        if self._data.share_routes and not self._problem.scenarios.volumes_vary:
            day_of_vans = EVERY
        parts.append(terms(row, day_of_vans, Feature.RUN, node, weight * cost.run))
        parts.append(terms(row, day, Feature.DRIVE, node, weight * cost.drive))
        parts.append(type_terms(cost, node, row, day, weight))
        if cost.sorting:
            parts.append(sorting_terms(self._problem, row, day, weight * cost.sorting))
        totals = {Feature.DELIVERY: cost.delivery, Feature.TRUCK_COST: cost.truck_cost}
        parts.append(terms(row, day, list(totals), 0, weight * list(totals.values())))
        row, day, _, weight = of("on_time")
        parts.append(terms(row, day, Feature.LATE, 0, -weight))
        np.add.at(constant, row, weight)
        return LinearRows(_merged(all_terms(parts)), constant, self._split.families(rows))

    def _without_objective(self, rows: Rows, table: pd.DataFrame, is_limit: bool) -> pd.DataFrame:
        """Say `block.objective` in terms of the scenarios."""
        problem = self._problem
        is_objective = table["role"] == ROLE["objective"]
        uses = table[is_objective]
        rest = table[~is_objective]
        role = ROLE[{"time": "worst_time", "cost": "cost", "late": "on_time"}[problem.minimize]]
        if self._data.days == 1 or not len(uses):
            return pd.concat([rest, uses.assign(role=role)])
        risk = objective_risk(problem)
        is_priced_cost = problem.minimize == "cost" and not is_limit
        if risk.kind == "mean" or is_priced_cost:
            shares = risk.weights
            if is_priced_cost:
                shares = self.cost_shares
            days = pd.DataFrame({"share": shares}).reset_index(names="each")
            each = uses.merge(days, "cross")
            each = each.assign(role=role, day=each["each"], weight=each["weight"] * each["share"])
            return pd.concat([rest, each[table.columns]])
        # A limit on the worst case is a limit on each scenario, unless it names some already.
        is_plain = is_limit and risk.kind == "worst"
        stuck = uses["row"].isin(rest["row"][rest["day"] != EVERY]) | (not is_plain)
        why = f"it uses block.objective, which is not linear under the risk {risk.kind!r}"
        self._refuse(rows, uses["row"][stuck], why)
        return pd.concat([rest, uses.assign(role=role)])


def _heads(single: pd.DataFrame, constant: np.ndarray) -> pd.DataFrame:
    """By row: its day and vehicle, and a hash of all else."""
    hashes = pd.util.hash_pandas_object(single[["role", "place", "weight"]], index=False)
    heads = single.groupby("row")[["day", "vehicle"]].first()
    sides = pd.util.hash_array(constant[heads.index] + 0.0)
    return heads.assign(shape=hashes.groupby(single["row"]).sum().to_numpy() ^ sides)


def _merged(given: Terms) -> Terms:
    """The terms, with those on one feature of one row added up."""
    keys = list(Terms._fields[:4])
    table = pd.DataFrame(given._asdict()).groupby(keys, as_index=False, sort=False)["weight"].sum()
    return terms(*(table[field].to_numpy() for field in Terms._fields))
