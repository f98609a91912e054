"""How close to the best the search proves its designs to be."""

import hubroute as hr

from . import harness
from .harness import Suite, needs_data
from .reference import CLOSED, LARGE, Case

_CASES = {
    case.name: case
    for case in (
        *LARGE,
        Case("tr81", 35, 5, 1, 0.9, 0),
        Case("tr81", 40, 5, 2, 0.9, 0),
        Case("tr81", 50, 7, 1, 0.9, 0),
        Case("tr81", 81, 6, 2, 0.9, 0, (0.4, 0.5, 20)),
        *(case for case in CLOSED if case.name in ("tr81-81-5-2", "tr81-81-9-1")),
    )
}


class Certificates(Suite):
    """60 s each, for the design and the bound together."""

    params = (list(_CASES), ["objective", "bound", "gap", "seconds"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: {name: self.measure(name) for name in _CASES})

    def measure(self, name, seconds=60):
        solution = hr.solve(_CASES[name].problem(), time_limit=seconds)
        return {figure: getattr(solution, figure) for figure in self.params[1]}
