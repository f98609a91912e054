"""Studies."""

from concurrent.futures import ThreadPoolExecutor

import hubroute as hr

from . import harness
from .harness import Suite, in_fresh_process, needs_data, timed, warm_up
from .reference import OPTIMA


def _stress(count):
    design = hr.solve(OPTIMA[6].problem())
    result, seconds = timed(hr.study.stress_test, design, hr.Delays(0.4, 0.5, count, seed=2))
    return {"seconds": seconds, "share_proven": float(result["proven"].mean())}


class Stress(Suite):
    params = ([10_000, 100_000], ["seconds", "peak_gb", "share_proven"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(
            lambda: {count: in_fresh_process(_stress, count) for count in self.params[0]}
        )


class Sweep(Suite):
    """24 cells of turkey16, 100 scenarios each, on a pool of one thread and of two."""

    params = ([1, 2], ["seconds"])
    track_figure = harness.look_up

    def setup_cache(self):
        warm_up()
        return {workers: {"seconds": self._measure(workers)} for workers in self.params[0]}

    def _measure(self, workers):
        axes = {"hubs": [3, 4, 5, 6], "alpha": [0.6, 0.8, 1.0], "probability": [0.2, 0.4]}
        network, sweep = hr.datasets.load("turkey16"), hr.study.sweep
        with ThreadPoolExecutor(workers) as pool:
            return timed(sweep, network, **axes, factor=0.5, scenarios=100, executor=pool)[1]
