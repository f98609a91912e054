"""Choose sites by racing sets of them, in successive halving (Jamieson and Talwalkar, 2016).

One step of the annealer cannot tell whether a site pays, since all routes near it would have to
change first. So each set gets whole runs of its own: many get a short one, and those that come near
the best get longer and longer ones. Sets are compared only after runs of the same length.
"""

from collections import Counter
from itertools import chain, zip_longest

import numpy as np

from hubroute.search.candidate import Candidate
from hubroute.search.heuristic.annealing import cooling_for, improve
from hubroute.search.heuristic.multistart import Multistart, Start, ranked
from hubroute.search.heuristic.site_sets import HubSet, SiteSets
from hubroute.search.instance import Instance
from hubroute.search.params import EXACT, RACE
from hubroute.search.workers import Workers


def races_sites(instance: Instance) -> bool:
    """Whether the race suits it: there are sites to choose, and it is their cost that counts."""
    scaling = instance.scaling
    if scaling is None or instance.is_linked or instance.time_weight or not scaling.drive_rate:
        return False
    has_choice = bool(instance.problem.sites) and instance.hub_sets > 1
    return has_choice and instance.places.stops > EXACT.stops_in_easy_reach


class SiteRace(Multistart):
    """A multistart whose hubs come from the race. With several plans, the race is on one matrix."""

    def __init__(self, instance: Instance, workers: Workers, rng: np.random.Generator) -> None:
        super().__init__(instance, workers, rng)
        self._sets = SiteSets(instance, workers, rng)
        # The list to go by. Where the cheapest sets are too tight to fill, it has roomier ones.
        self._roomy = self._sets
        self._slacks = list(RACE.slacks)
        self._failures = 0  # How many more runs from scratch have failed than not, on that list.
        self._stages: list[dict[HubSet, Candidate]] = []  # The results of runs of each length.
        self._first_runs: Counter[HubSet] = Counter()
        self._surrogate = None
        if instance.scenarios > 1:
            self._surrogate = self._surrogates.usual()
        if instance.budget:
            self._surrogate = self._surrogates.for_late_links(rng)

    def run(self, steps: int) -> None:
        """One round, which takes about `steps` for each of the workers' tasks."""
        left = steps * self._workers.task_count
        if self._failures > 0 and self._slacks and self._instance.problem.hub_capacity is not None:
            self._roomy = SiteSets(self._instance, self._workers, self._rng, self._slacks.pop(0))
            self._roomy.look_at(self._sets.ranking()[:1])
            self._failures = 0
        for sets in dict.fromkeys([self._sets, self._roomy]):
            sets.explore(int(RACE.estimates_a_step * left) + RACE.first_estimates)
        leader = self._leading_hubs()
        left -= self._race(RACE.share * left)
        if self._leading_hubs() != leader:  # Better sets may be near, and gain more than long runs.
            left -= self._race(RACE.share * left)
        self._finish(left)

    def _leading_hubs(self) -> list[HubSet]:
        """The best set so far, if there is one."""
        return list(map(_hubs_of, self._leaders()[:1]))

    def _race(self, steps: float) -> int:
        """Hold each stage that so many steps can afford, and return how many they took."""
        lengths = self._lengths(steps)
        spent = 0
        for number, length in enumerate(lengths):
            places = int((steps - spent) / (len(lengths) - number) // length)
            spent += length * self._run_stage(number, places, length)
        return spent

    def _lengths(self, steps: float) -> list[int]:
        """The steps of a run in each stage that a race of so many steps can afford."""
        lengths = [RACE.first_steps * self._instance.places.stops]
        while (len(lengths) + 1) * RACE.growth * lengths[-1] * RACE.fewest_runners <= steps:
            lengths.append(RACE.growth * lengths[-1])
        return lengths

    def _run_stage(self, number: int, places: int, steps: int) -> int:
        """Run up to so many sets that are new to this stage, and return how many ran."""
        if number == len(self._stages):
            self._stages.append({})
        if number == 0:
            hub_sets = self._newcomers()[:places]
            starts = [self._afresh(hubs) for hubs in hub_sets]
            self._first_runs.update(hub_sets)
        else:
            hub_sets = self._qualified(number)[:places]
            starts = [Start(self._stages[number - 1][hubs].design, RACE.heat) for hubs in hub_sets]
        found = self._anneal_all(starts, steps)
        if number == 0:
            self._count_failures(found)
        for hubs, candidate in zip(hub_sets, found, strict=True):
            for best in ranked([self._stages[number].get(hubs), candidate])[:1]:
                self._stages[number][hubs] = best
        return len(starts)

    def _count_failures(self, found: list[Candidate | None]) -> None:
        """Note how runs from scratch have fared. Only sets that fit the list to go by count."""
        for candidate in filter(None, found):
            if _hubs_of(candidate) in self._roomy.estimates:
                self._failures += 2 * bool(candidate.violation) - 1

    def _afresh(self, hubs: HubSet) -> Start:
        """A start with these hubs and no routes."""
        return Start(self._instance.unrouted(np.array(sorted(hubs))), RACE.heat)

    def _newcomers(self) -> list[HubSet]:
        """Sets for the first stage: in turn the best by estimate, neighbours of the leaders, and
        those that get a second chance.

        The estimate knows nothing of deadlines or of a user's rows. Neighbours of each size make up
        for that. And a short run can go badly wrong, where big towns fill the hubs.
        """
        raced = self._stages[0]
        leaders = [_hubs_of(leader) for leader in self._leaders()[: RACE.leaders_with_neighbours]]
        near = list(dict.fromkeys(chain(leaders, *map(self._sets.neighbours, leaders))))
        self._roomy.look_at(near)
        ranking = self._roomy.ranking()
        best = [hubs for hubs in ranking if hubs not in raced]
        is_near = set(near)
        by_size = []
        for size in sorted({len(hubs) for hubs in near}):
            by_size.append([hubs for hubs in best if len(hubs) == size and hubs in is_near])
        advanced = set(chain(*self._stages[1:]))
        dropped = [x for x in ranking if self._first_runs[x] == 1 and x not in advanced]
        again = dropped[: len(dropped) // RACE.dropped_a_retry]
        cheapest = [hubs for hubs in self._sets.ranking() if hubs not in raced]
        return _in_turn([best, _in_turn(by_size), again, cheapest])

    def _qualified(self, number: int) -> list[HubSet]:
        """The sets that did well enough in the stage before, and have not run in this one."""
        before = self._stages[number - 1]
        order = sorted(before, key=lambda hubs: before[hubs].rank)
        if not order:
            return []
        leader = before[order[0]]
        margin = RACE.first_margin * RACE.margin_decay ** (number - 1)
        limit = leader.objective + margin * abs(leader.objective + self._instance.offset)
        near = [hubs for hubs in order if before[hubs].objective <= limit or leader.violation]
        return [hubs for hubs in near if hubs not in self._stages[number]]

    def _leaders(self) -> list[Candidate]:
        """The best result of each set so far, the best first."""
        results = [candidate for stage in self._stages for candidate in stage.values()]
        if self._surrogate is None:
            results += self._pool
        by_hubs: dict[HubSet, Candidate] = {}
        for candidate in ranked(results):
            by_hubs.setdefault(_hubs_of(candidate), candidate)
        return list(by_hubs.values())

    def _anneal_all(self, starts: list[Start], steps: int) -> list[Candidate | None]:
        """Anneal each start with its hubs held. None stands for one that time ran out on."""
        instance = self._instance

        def work(task: tuple[Start, np.random.Generator]) -> Candidate | None:
            """One run."""
            start, rng = task
            cooling = cooling_for(instance, steps, start.heat)
            stop = self._workers.stop
            found = improve(
                instance, cooling, np.arange(1), start.design, rng, stop, self._surrogate
            )
            if np.isinf(found.values[0]):
                return None
            return Candidate(*found, _violation(instance, found.values[0]), found.values[0])

        found = self._workers.map(work, zip(starts, self._rng.spawn(len(starts)), strict=True))
        if instance.scenarios == 1:
            self.offer(*found)
        return found

    def _finish(self, steps: int) -> None:
        """Spend the rest of a round on the leaders."""
        instance = self._instance
        leaders = self._leaders()
        if instance.scenarios > 1:  # The ordinary round tries them on the real scenarios.
            self.suggest([leader.design.hubs for leader in leaders[:1]])
            super().run(steps // self._workers.task_count)
            return
        runs = max(2, self._workers.threads)
        if instance.places.stops <= EXACT.stops_in_reach:  # The threads must not change the answer.
            runs = self._workers.task_count
        has_no_leader = not leaders or (leaders[0].violation > 0 and not self._stages[0])
        if has_no_leader:
            starts = list(map(self._afresh, self._roomy.ranking()[:runs]))
        else:
            limit = leaders[0].objective * (1 + RACE.last_margin)
            near = [leader for leader in leaders[:runs] if leader.objective <= limit]
            starts = [Start(near[run % len(near)].design, RACE.heat) for run in range(runs)]
        if not starts:
            super().run(steps // self._workers.task_count)
            return
        found = self._anneal_all(starts, steps // runs)
        if has_no_leader:
            self._count_failures(found)


def _violation(instance: Instance, value: float) -> float:
    """That of a candidate whose only plan has this value."""
    if value >= instance.ceiling:
        return value
    return 0.0


def _hubs_of(candidate: Candidate) -> HubSet:
    """Its set of hubs."""
    return frozenset(candidate.design.hubs.tolist())


def _in_turn(lists: list[list[HubSet]]) -> list[HubSet]:
    """The first of each list, then the second of each, and so on, each set once."""
    return list(dict.fromkeys(filter(None, chain(*zip_longest(*lists)))))
