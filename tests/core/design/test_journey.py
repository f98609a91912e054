import pytest

import hubroute as hr
from hubroute.core.audit.audited import design_of
from hubroute.core.wording.figures import Figures
from tests import hauls


@pytest.mark.filterwarnings("ignore::hubroute.HubrouteWarning")
@pytest.mark.parametrize("transfers", [False, True])
def test_the_journey_adds_up_to_the_slowest_delivery(transfers):
    waits = []
    for seed in range(12):
        problem = hauls.make(seed, transfers, (3, 4), days=1).replace(min_on_time=None)
        fastest = hr.solve(problem)
        with_due = problem.replace(due=0.7 * fastest.worst_time.item())
        day = Figures(hr.Solution(with_due, design_of(fastest), method="audit")).day
        journey = day.slowest_journey()
        parts = journey.collecting, journey.between_hubs, journey.waiting, journey.delivering
        assert min(parts) > -1e-9
        assert sum(parts) == pytest.approx(day.timetable.delivered().max())
        waits.append(journey.waiting)
    assert max(waits) > 1000  # Some parcel rides the next day's van.
