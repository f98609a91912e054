import hubroute as hr
from hubroute.core.clock import Clock
from hubroute.core.solution import values_if_valid
from hubroute.methods import certified
from tests.conftest import scattered


def test_a_large_timetable_starts_from_a_normal_day(monkeypatch):
    problem = hr.Problem(scattered(32).with_delays(0.4, 0.5, 3), 2, 2, reroute=False)
    search, starts = certified.search, []

    def spy(searched, *arguments, **options):
        starts.extend(options.get("starts", ()))
        return search(searched, *arguments, **options)

    monkeypatch.setattr(certified, "search", spy)
    found = certified.certified_search(problem, Clock(2), 0, 1, 0)
    begun = values_if_valid(problem, starts[0].repeat(3, axis=0))
    assert values_if_valid(problem, found.successors).max() <= begun.max() + 1e-9
