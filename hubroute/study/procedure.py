"""The paper's way to robust hubs: solve small samples, and score their hubs on a large one."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from hubroute.core.errors import InputError
from hubroute.core.problem.delays import Delays
from hubroute.core.problem.network import Network, rebuilt
from hubroute.core.problem.problem import Problem, with_hubs
from hubroute.core.problem.variants import on_scenarios, on_times
from hubroute.core.util import checks
from hubroute.core.util.machine import require_network_fits
from hubroute.io.files import AnyPath
from hubroute.study import pieces
from hubroute.study.runner import running
from hubroute.study.source import Batch, Source, about, as_result


def paper_procedure(
    problem: Problem,
    scenarios: Delays | Network | None = None,
    *,
    samples: int = 10,
    sample_size: int = 10,
    time_limit: float | None = 60,
    seed: int = 0,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Find candidate hub sets on small samples, and score each on a large common one.

    Args:
        problem: The rules, and the network.
        scenarios: The common sample; by default, the problem's own scenarios. With `Delays`,
            sample r is drawn afresh with the seed `scenarios.seed + r`. Observed days are
            resampled by their weights.
        samples: How many small samples.
        sample_size: The scenarios in each.

    Returns:
        Over `sample` (the paper's Table 3): `sample_objective`, `sample_status`, `sample_hub`.
            Over `candidate`, best first (Tables 4 and 5): `score`, inf if it has no design,
            `score_status`, `times_found`, `candidate_hub`. Over `node`: `times_chosen`. For the
            common sample: `optimum`, `optimum_bound`, `optimum_status`, `optimum_hub`, and
            `winner_gap`, the best score's relative excess over `optimum`.
    """
    checks.instance("problem", problem, Problem)
    samples = checks.whole("samples", samples)
    sample_size = checks.whole("sample_size", sample_size)
    seed, nodes = checks.whole("seed", seed, least=0), problem.network.nodes
    require_network_fits(len(nodes), sample_size)
    source = Source(problem, scenarios)
    if len(source.labels) == 1:
        raise InputError("There is only one scenario to sample from. Add delays or observed days.")
    common, numbers = source.whole(), np.arange(1, samples + 1)
    inputs = ("paper_procedure", problem, scenarios, samples, sample_size)
    with running(problem, inputs, time_limit, seed, executor, checkpoint, progress) as runner:
        small = ((_sample(common, source, sample_size, int(r), seed),) for r in numbers)
        solved = list(
            map(pieces.require_design, runner.map("samples", pieces.design, small, samples))
        )
        chosen = pieces.stacked(solved, "hub")
        candidates, counts = np.unique(chosen, axis=0, return_counts=True)
        tasks = [(common,), *((with_hubs(common, nodes[hubs]),) for hubs in candidates)]
        best, *scored = runner.map("scores", pieces.design, tasks, len(tasks))
    scores = np.nan_to_num(pieces.stacked(scored, "objective"), nan=np.inf)
    order = np.lexsort((-counts, scores))
    winner = min(
        pieces.require_design(best), scored[order[0]], key=lambda piece: piece["objective"]
    )
    optimum = float(winner["objective"])
    variables = {
        "sample_objective": ("sample", pieces.stacked(solved, "objective")),
        "sample_status": ("sample", pieces.stacked(solved, "status")),
        "sample_hub": (("sample", "node"), chosen),
        "times_chosen": ("node", chosen.sum(axis=0)),
        "score": ("candidate", scores[order]),
        "score_status": ("candidate", pieces.stacked(scored, "status")[order]),
        "times_found": ("candidate", counts[order]),
        "candidate_hub": (("candidate", "node"), candidates[order]),
        "optimum": optimum,
        "optimum_bound": float(best["bound"]),
        "optimum_status": str(best["status"]),
        "optimum_hub": ("node", winner["hub"]),
        "winner_gap": (scores[order[0]] - optimum) / (optimum or 1.0),
    }
    return as_result(
        "paper_procedure",
        problem.network,
        variables,
        sample=numbers,
        candidate=np.arange(len(order)) + 1,
    ).assign_attrs(about(vars(problem)))


def _sample(whole: Problem, source: Source, size: int, number: int, seed: int) -> Problem:
    """The problem on the sample of this number. `whole` has all scenarios of the source."""
    if source.delays is not None:
        delays = replace(source.delays, seed=source.delays.seed + number)
        return on_times(whole, Batch(source.base, delays, 0, size).network())
    drawn = np.random.default_rng([seed, number]).choice(len(source.labels), size, p=source.weights)
    days, counts = np.unique(drawn, return_counts=True)
    part = on_scenarios(whole, days)
    return part.replace(network=rebuilt(part.given_network, weights=counts))
