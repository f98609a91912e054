import pytest

from asv_bench.benchmarks.reference import OPTIMA
from tests import awkward


@pytest.mark.parametrize("case", OPTIMA[:2], ids=lambda case: case.name)
def test_robust_rows_by_decomposition(case, data):
    assert awkward.value_of(case.problem(), method="decompose") == pytest.approx(
        case.value, abs=0.01
    )
