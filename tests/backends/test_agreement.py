import zlib

import pytest
from hypothesis import Phase, given, settings

from tests import awkward


@pytest.mark.parametrize("method", ["milp", "decompose"])
@pytest.mark.parametrize("formulation", ["vehicle", "flow", "route"])
def test_every_backend_formulation_and_method_equals_brute_force(solver, formulation, method):
    salt = zlib.crc32(f"{solver}{formulation}{method}".encode())

    # Without the search's help, which could hide a backend's fault.
    @settings(max_examples=2, phases=[Phase.generate])
    @given(awkward.problems(salt, nodes=(4, 4), days=3, routes=["open"]))
    def check(problem):
        options = {"solver": solver, "formulation": formulation, "method": method}
        awkward.assert_matches_brute_force(problem, warm_start=False, **options)

    check()
