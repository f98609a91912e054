"""What the rows that a user added to a block's model do."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hubroute.model.block import Block, own_parts


def _added_terms(block: Block) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each term of the added rows: its row, its variable, and whether raising it can help."""
    own = set(own_parts(block)[1])
    parts = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0, bool))]
    for name, rows in block.model.constraints.items():
        if name not in own:
            terms = rows.to_polars()
            row, variable, weight, sign = (
                terms[column].to_numpy() for column in ("labels", "vars", "coeffs", "sign")
            )
            helps = sign != np.where(weight > 0, "<=", ">=")
            counts = (weight != 0) & (variable >= 0)
            parts.append((row[counts], variable[counts], helps[counts]))
    row, variable, helps = (np.concatenate(column) for column in zip(*parts, strict=True))
    return row, variable, helps


def scenario_digests(block: Block) -> np.ndarray:
    """By scenario, a sum over the added terms on its variables, and their rows' sides."""
    days = block.problem.scenarios.count
    day_of = np.full(max(part.range[1] for _, part in block.model.variables.items()) + 1, days)
    for part in own_parts(block)[0]:
        if part.dims[:1] == ("scenario",):
            day_of[part.labels.to_numpy().reshape(days, -1)] = np.arange(days)[:, None]
    digests = np.zeros(days + 1)
    for name in set(block.model.constraints) - set(own_parts(block)[1]):
        terms = block.model.constraints[name].to_polars()
        weight, side = (terms[column].to_numpy() for column in ("coeffs", "rhs"))
        sizes = np.abs(weight) * (np.pi + np.nan_to_num(np.abs(side), posinf=0))
        digests += np.bincount(day_of[terms["vars"].to_numpy()], sizes, days + 1)
    return digests[:-1]


def rewards_driving(block: Block) -> bool:
    """Whether a longer `drive_time` could ever be needed, or be better."""
    own = block._builder.variables
    objective = block.model.objective
    names = [
        "drive_time",
        "hub_drive_time",
        "van_drive_time",
        "cost",
        *["objective"] * (block.problem.minimize == "cost"),
    ]
    parts = [own[name] for name in names if name in own]
    driving = np.concatenate([part.labels.to_numpy().ravel() for part in parts])
    _, variable, helps = _added_terms(block)
    if not objective.is_linear or any(part.lower.any() for part in parts):
        return True
    labels, costs = objective.linear_terms()
    if objective.sense == "min":
        gains = costs < 0
    else:
        gains = costs > 0
    return bool(np.isin(np.concatenate([variable[helps], labels[gains]]), driving).any())


def couples_scenarios(block: Block) -> bool:
    """Whether added rows tie scenarios together by anything but the hubs, through any variables."""
    row, variable, helps = _added_terms(block)
    is_objective = variable == block.objective.labels.item()
    if is_objective.any():
        # Only a plain limit on the worst case is a limit on each scenario by itself.
        is_alone = np.isin(row, row[is_objective]).sum() == is_objective.sum()
        is_worst_time = block.problem.risk == "worst" and block.problem.minimize == "time"
        if not is_worst_time or not is_alone or helps[is_objective].any():
            return True
    count = max(part.range[1] for _, part in block.model.variables.items())
    ties = ~is_objective & ~np.isin(variable, block.hub.labels)
    size = count + int(row.max(initial=0)) + 1
    graph = sparse.coo_array(
        (np.ones(ties.sum()), (variable[ties], count + row[ties])), (size, size)
    )
    component = connected_components(graph, directed=False)[1]
    first = np.full(size, np.inf)
    last = np.full(size, -np.inf)
    for part in own_parts(block)[0]:
        if part.dims[:1] == ("scenario",):
            labels = part.labels.to_numpy().reshape(part.shape[0], -1)
            np.minimum.at(first, component[labels], np.arange(len(labels))[:, None])
            np.maximum.at(last, component[labels], np.arange(len(labels))[:, None])
    return bool((first < last).any())
