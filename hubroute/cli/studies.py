"""Commands that run a study. --output writes .nc, .json, .csv, .xlsx, .png, .svg or .pdf."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import hubroute as hr
from hubroute.cli.delays import Delaying, delaying, number_or_matrix
from hubroute.cli.groups import panel
from hubroute.cli.inputs import Reading, Source
from hubroute.cli.outputs import Output
from hubroute.cli.planning import Planning
from hubroute.cli.plans import OtherSource, open_plan
from hubroute.cli.rules import ProblemFlags, ruling
from hubroute.cli.signals import INTERRUPTED_STATUS
from hubroute.cli.values import is_any, seconds, share, time, weights_by_factor
from hubroute.core.errors import InputError, import_extra
from hubroute.core.options import ANY, OPTIONS, PARCELS, flag_of

studying = panel("Study")
_DESIGN = "design.nc"


@dataclass
class Running:
    time_limit: Annotated[str, studying("Seconds for each piece of work.", metavar="S")] = "60"
    checkpoint: Annotated[
        Path | None, studying("Keep finished work here, and resume.", metavar="FOLDER")
    ] = None
    scheduler: Annotated[str | None, studying("Run on this Dask cluster.", metavar="ADDRESS")] = (
        None
    )

    threads: Annotated[int | None, studying("By default, all cores.")] = None

    @contextmanager
    def arguments(self, seed: int) -> Iterator[dict[str, Any]]:
        """For a study. If Ctrl-C ends it, what is finished is printed and kept."""
        from hubroute.study.interruption import StudyInterrupted

        self._design: Any = None
        try:
            with self._connected(seed) as arguments:
                yield arguments
        except StudyInterrupted as stopped:
            print(stopped.finished(), flush=True)
            if stopped.has_work and stopped.folder is None:
                stopped.keep(Path(tempfile.mkdtemp(prefix="hubroute-checkpoint-", dir=".")).name)
                if self._design is not None:
                    self._design.save(Path(str(stopped.folder)) / _DESIGN)
            resume = f"To resume, repeat the command with --checkpoint {stopped.folder}"
            print(
                f"Interrupted. {resume if stopped.folder else 'Nothing was finished.'}",
                file=sys.stderr,
            )
            raise typer.Exit(INTERRUPTED_STATUS) from None

    def design(self, problem: Any, seed: int, limit: float, baseline: Any = None) -> Any:
        """A search that time cuts short may not repeat itself, so a checkpoint keeps its design."""
        from hubroute.core.problem.encoding import encode_options

        path = self.checkpoint and self.checkpoint / _DESIGN
        if path and path.is_file():
            kept = hr.load_solution(path)
            same_times = kept.problem.network.times.equals(problem.network.times)
            if same_times and encode_options(kept.problem) == encode_options(problem):
                return kept
        how: dict[str, Any] = {"seed": seed, "threads": self.threads, "baseline": baseline}
        self._design = solution = hr.solve(problem, time_limit=limit, progress=True, **how)
        if solution.status != "optimal" and solution.seconds < 0.7 * limit:  # Ctrl-C ended it.
            print(solution, flush=True)
            print("Interrupted before the test began. Repeat the command.", file=sys.stderr)
            raise typer.Exit(INTERRUPTED_STATUS)
        if path and not path.exists():
            path.parent.mkdir(exist_ok=True)
            solution.save(path)
        return solution

    @contextmanager
    def _connected(self, seed: int) -> Iterator[dict[str, Any]]:
        arguments = {
            "time_limit": seconds("--time-limit", self.time_limit),
            "checkpoint": self.checkpoint,
            "seed": seed,
            "progress": True,
        }
        if self.scheduler is None:
            yield {**arguments, "executor": self.threads}
            return
        if self.threads is not None:
            raise InputError("With --scheduler, the cluster's workers count. Leave --threads out.")
        distributed = import_extra("distributed", "dask", "--scheduler")
        try:
            client = distributed.Client(self.scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {self.scheduler} ({error}). Check the address."
            ) from None
        with client:
            yield {**arguments, "executor": client}


def stress(
    source: Source,
    rules: ProblemFlags,
    delays: Delaying,
    reading: Reading,
    running: Running,
    output: Output,
    test_scenarios: Annotated[
        int, studying("How many fresh scenarios to draw.", metavar="N")
    ] = 1000,
    test_seed: Annotated[
        int | None, studying("Their seed; by default, one more than --seed.")
    ] = None,
    test_file: Annotated[
        str | None, studying("Observed days to test on instead.", metavar="FILE")
    ] = None,
    promise: Annotated[
        str | None, studying("By default, --max-time or the design's time.", metavar="T")
    ] = None,
    held: Annotated[
        str | None, studying("Hold this scenario's routes, not a normal day's.")
    ] = None,
    roads: OtherSource = None,
) -> None:
    """Take a plan's hubs to fresh scenarios of delay, or to other volumes.

    Example: hubroute stress plan.json --delay-probability 0.4 --delay-factor 0.5

    SOURCE is a saved or edited plan. With --hubs it is a network, and the plan is made first.
    """
    from hubroute.core.util.labels import respell

    output.check_for_study(source, test_file, *reading.files(), *rules.files())
    rules.refuse_idle_start()
    factors = None
    has_delays = bool(test_file or delays.delay_probability or delays.delay_factor)
    if rules.volume is not None:
        factors = weights_by_factor(rules.volume)
        rules.volume = None  # The plan is for the volumes as they stand, and the factors test it.
    suffix = Path(source).suffix.lower()
    if rules.hubs is None and suffix in (".json", ".nc") and roads is None:
        solution, network = (saved := hr.load_solution(source)), saved.problem.network
        _refuse_carrier_flags(rules)
    elif rules.hubs is None and (suffix == ".xlsx" or roads is not None):
        _, problem, solution, faults, _ = open_plan(source, roads, rules, reading, Delaying())
        network = problem.network
        if faults:
            raise faults
    else:
        if roads is not None:
            raise InputError("With --hubs, SOURCE is the network. Leave the second file out.")
        solution, network = None, rules.network(source, reading)
    promised = None if promise is None else time("--promise", promise)
    fresh: Any = None
    has_volumes = (
        factors or rules.has_flows_file() or (solution and solution.problem.scenarios.volumes_vary)
    )
    if has_volumes and not has_delays:
        if promise or held:
            raise InputError("--promise and --held are for a test on delays. Leave them out.")
    elif test_file is not None:
        fresh = reading.network(test_file)
    elif delays.delay_probability is None or delays.delay_factor is None:
        raise InputError(
            "Say what to test on: --delay-probability and --delay-factor, --test-file, or --volume."
        )
    else:
        count = delays.scenarios if solution is not None and delays.scenarios else test_scenarios
        fresh = delays.recipe(network, count, delays.seed + 1 if test_seed is None else test_seed)
    with running.arguments(delays.seed) as arguments:
        if solution is None:
            problem = rules.problem(
                network if delays.scenarios is None else delays.applied(network), reading
            )
            solution = running.design(problem, delays.seed, arguments["time_limit"])
        day = held and respell(solution.problem.scenarios.labels, [held])[0]
        if fresh is None:
            result = hr.study.volume_test(solution, factors, **arguments)
        else:
            how: dict[str, Any] = {"promise": promised, "held": day, "volumes": factors}
            result = hr.study.stress_test(solution, fresh, **how, **arguments)
        output.give_study(result)


def _refuse_carrier_flags(rules: ProblemFlags) -> None:
    basic = [name for name, option in OPTIONS.items() if option.format == 1]
    for name in rules.given().keys() - {*basic, "vehicles_at"}:
        raise InputError(
            f"A saved plan is tested under its own rules, so leave out {flag_of(name)}. To change "
            "them first, use hubroute audit with --output."
        )


def compare(
    source: Source,
    rules: ProblemFlags,
    delays: Delaying,
    reading: Reading,
    running: Running,
    output: Output,
) -> None:
    """Compare robust hubs with nominal ones, and both with perfect foresight.

    Example: hubroute compare days.csv --hubs 3

    With --volume, or a log of flows, the nominal hubs are those for the mean volume.
    """
    output.check_for_study(source, *reading.files(), *rules.files())
    rules.refuse_idle_start()
    problem = rules.problem(delays.applied(rules.network(source, reading)), reading)
    with running.arguments(delays.seed) as arguments:
        output.give_study(hr.study.robust_vs_nominal(problem, **arguments))


def procedure(
    source: Source,
    rules: ProblemFlags,
    delays: Delaying,
    reading: Reading,
    running: Running,
    output: Output,
    samples: Annotated[int, studying("How many small samples.", metavar="R")] = 10,
    sample_size: Annotated[int, studying("The scenarios in each.", metavar="N")] = 10,
) -> None:
    """The paper's procedure: choose hubs on small samples, and score them on --scenarios.

    Example: hubroute procedure days.csv --hubs 3 --samples 10
    """
    output.check_for_study(source, *reading.files(), *rules.files())
    rules.refuse_idle_start()
    problem = rules.problem(rules.network(source, reading), reading)
    common = delays.recipe(problem.network, delays.scenarios, delays.seed)
    with running.arguments(delays.seed) as arguments:
        output.give_study(
            hr.study.paper_procedure(
                problem, common, samples=samples, sample_size=sample_size, **arguments
            )
        )


def sweep(
    source: Source,
    rules: ProblemFlags,
    delays: Delaying,
    reading: Reading,
    running: Running,
    planning: Planning,
    output: Output,
    hubs: Annotated[
        list[str] | None, ruling("Such as 2,3,5 or 2-6; or any.", metavar="LIST")
    ] = None,
    vehicles: Annotated[list[str] | None, ruling("Such as 1-3; or any.", metavar="LIST")] = None,
    alpha: Annotated[list[str] | None, ruling("Such as 0.6,0.8,1.", metavar="LIST")] = None,
    delay_probability: Annotated[
        list[str] | None, delaying("Such as 0.2,0.4.", metavar="LIST")
    ] = None,
    delay_factor: Annotated[list[str] | None, delaying("Such as 0.25,0.5.", metavar="LIST")] = None,
    min_on_time: Annotated[
        list[str] | None, panel(PARCELS)("Such as 70%,80%,90%.", metavar="LIST")
    ] = None,
    plans: Annotated[Path | None, studying("Save each plan here.", metavar="FOLDER")] = None,
) -> None:
    """Solve every combination of hubs, vehicles, alpha, delays and share on time.

    Example: hubroute sweep turkey16 --hubs 3-6 --alpha 0.8,1
    """
    output.check_for_study(source, *reading.files(), *rules.files(), *planning.files())
    rules.refuse_idle_start()
    network = rules.network(source, reading, planning.roles(), wanted=planning.column_names())
    if reading.plan is not None:
        if reading.plan.budget:
            raise InputError(f"{source} guards against --late-links, which a sweep does not.")
        rules.start = rules.start or reading.plan.start
        planning.baseline = planning.baseline or source
    if not hubs and "hubs" not in reading.stated:
        raise InputError("Say how many hubs to open, with --hubs.")
    max_moves = planning.take_max_moves(rules)
    if vehicles and rules.vehicles_at:
        raise InputError("A sweep takes --vehicles or --vehicles-at, not both.")
    if alpha and rules.truck_times:
        raise InputError("--truck-times sets --alpha. Leave one of them out.")
    lists = {
        "hubs": hubs,
        "vehicles": vehicles,
        "alpha": alpha,
        "probability": delay_probability,
        "factor": delay_factor,
        "min_on_time": min_on_time,
    }
    values = {name: _listed(name, texts, network) for name, texts in lists.items() if texts}
    options = rules.options(network, reading, reading.stated)
    if planning.column_names() or planning.baseline_lanes:
        values |= _from_baseline(network, options, planning, reading, max_moves, running)
    values = {
        **options,
        **values,
        "scenarios": delays.scenarios,
        "symmetric": delays.symmetric_delays,
        "plans": plans,
    }
    if rules.volume is not None:
        values |= _under_volume(rules, network, values)
    with running.arguments(delays.seed) as arguments:
        output.give_study(hr.study.sweep(network, **values, **arguments))


def _from_baseline(
    network: Any,
    options: dict[str, Any],
    planning: Planning,
    reading: Reading,
    max_moves: int | None,
    running: Running,
) -> dict[str, Any]:
    """The arguments of a sweep that its baseline gives."""
    from hubroute.methods.baseline import with_most_moves

    free: dict[str, Any] = {"hubs": ANY, "vehicles": ANY}
    problem = hr.Problem(network, **{**options, **free})
    today = planning.today(problem, problem, reading, 10, running.threads)
    if max_moves is None:
        return {"baseline": today}
    homes = with_most_moves(problem, today, max_moves).home_hubs
    return {"baseline": today, "max_moves": max_moves, "home_hubs": homes}


def _under_volume(rules: ProblemFlags, network: Any, values: dict[str, Any]) -> dict[str, Any]:
    """The volumes and weights that --volume makes of those among a sweep's `values`."""
    from hubroute.core.problem.variants import volume_option

    stated: dict[str, Any] = {
        name: values.get(name) for name in ("demand", "flows", "sites", "weights")
    }
    problem = rules.at_volume(hr.Problem(network.nominal, ANY, ANY, **stated))
    return {name: getattr(problem, name) for name in (volume_option(problem), "weights")}


def _listed(name: str, texts: list[str], network: Any) -> Any:
    if name == "min_on_time":
        shares = [share("--min-on-time", text) for text in ",".join(texts).split(",")]
        return shares if len(shares) > 1 else shares[0]
    if name not in ("hubs", "vehicles") and len(texts) == 1 and Path(texts[0]).is_file():
        return number_or_matrix(texts[0], network)
    if name in ("hubs", "vehicles") and len(texts) == 1 and is_any(texts[0]):
        return ANY
    from hubroute.study.grid import require_few_cells

    values: list[float] = []
    for text in ",".join(texts).split(","):
        first, _, last = text.strip().partition("-")
        try:
            if name not in ("hubs", "vehicles"):
                values.append(float(text))
            else:
                require_few_cells(len(values) + int(last or first) + 1 - int(first))
                values += range(int(first), int(last or first) + 1)
        except InputError:
            raise
        except ValueError:
            raise InputError(f"{name} takes numbers with commas between; got {text!r}.") from None
    return values
