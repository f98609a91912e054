import hubroute as hr
from hubroute.core.audit.audited import design_of
from hubroute.search.heuristic.sizing import sized_for
from hubroute.search.instance import Instance
from tests.conftest import scattered


def test_a_run_keeps_room_for_the_vans_that_run_and_not_for_every_site():
    problem = hr.Problem(scattered(340), "any", "any", sites=range(40))
    routes = [[*range(first, first + 25), first % 3] for first in range(40, 340, 25)]
    instance = Instance(problem)
    data = sized_for(instance, design_of(hr.audit(problem, routes)), moves_hubs=False)
    assert instance.data.hubs * instance.data.slots == 40 * 300
    assert len(routes) < data.hubs * data.slots <= 2 * len(routes)
