"""Options that describe the delays."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hubroute.cli.groups import panel
from hubroute.core.errors import InputError

if TYPE_CHECKING:
    from hubroute import DelayBudget, Delays, Network

delaying = panel("Delays")


@dataclass
class Delaying:
    delay_probability: Annotated[
        str | None, delaying("The chance that a link is late; or a file of them.", metavar="P")
    ] = None
    delay_factor: Annotated[
        str | None, delaying("A late link takes 1 + D as long; or a file of them.", metavar="D")
    ] = None
    scenarios: Annotated[int | None, delaying("How many to draw.", metavar="S")] = None
    symmetric_delays: Annotated[
        bool, delaying("Delay both directions together.", "--symmetric-delays")
    ] = False
    seed: Annotated[int, delaying("For the delays and the search.", metavar="K")] = 0

    def recipe(self, network: "Network", scenarios: int | None, seed: int) -> "Delays | None":
        from hubroute import Delays

        given = [x is not None for x in (self.delay_probability, self.delay_factor, scenarios)]
        if not any(given) and not self.symmetric_delays:
            return None
        if not all(given) or scenarios is None:
            raise InputError(
                "To draw delays, give all of --delay-probability, --delay-factor and --scenarios."
            )
        per_link = (
            number_or_matrix(x, network) for x in (self.delay_probability, self.delay_factor)
        )
        return Delays(next(per_link), next(per_link), scenarios, seed, self.symmetric_delays)

    def applied(self, network: "Network") -> "Network":
        delays = self.recipe(network, self.scenarios, self.seed)
        return network if delays is None else network.with_delays(**vars(delays))


def budget(links: str | None, factor: str | None, network: "Network") -> "DelayBudget":
    from hubroute import DelayBudget

    if links is None or factor is None:
        raise InputError("Give both --late-links and --delay-factor, as in 3 and 0.5.")
    if not links.strip().isdecimal():
        raise InputError(f"--late-links must be a whole number, 0 or more; got {links!r}.")
    return DelayBudget(int(links), number_or_matrix(factor, network))


def number_or_matrix(text: Any, network: "Network") -> Any:
    """A number; or the value of each link from a file, which is read as the network was."""
    import pandas as pd

    from hubroute.core.problem.network import origin_of
    from hubroute.io.hints import Hints
    from hubroute.io.read import read_by_link

    try:
        return float(text)
    except ValueError:
        if not Path(text).is_file():
            raise InputError(f"{text!r} is neither a number, such as 0.4, nor a file.") from None
    known = origin_of(network).get("reading", {})
    matrix = read_by_link(text, Hints(decimal=known.get("decimal"), encoding=known.get("encoding")))
    is_unlabelled = list(matrix.nodes) == list(range(1, len(matrix.nodes) + 1))
    size = len(network.nodes)
    if is_unlabelled:
        return matrix.values[0, :size, :size]
    return pd.DataFrame(matrix.values[0], matrix.nodes, matrix.nodes)
