"""CBC, as a command."""

import os
import re
import signal
from typing import Any, ClassVar

import numpy as np

from hubroute.backends.backend import Backend, Job, Report, run_command

_NUMBER = r"(-?[\d.]+(?:e[-+]?\d+)?)"
_COMPLAINT = (
    r"No match for|Short match for|Multiple matches for|was provided for|is illegal for"
    r"|illegal for \w+ parameter|Possible options for"
)


class Cbc(Backend):
    name = "cbc"
    command = "cbc"
    remedy = "install the command cbc (on Debian: apt install coinor-cbc)"
    option_names = ("seconds", "ratioGap", "threads", "randomCbcSeed")
    fixed_options: ClassVar[dict[str, Any]] = {"timeMode": "elapsed", "increment": 0}
    careful_options: ClassVar[dict[str, Any]] = {
        "integerTolerance": 1e-9,
        "primalTolerance": 1e-9,
        "preprocess": "off",
    }
    cutoff_names = ("cutoff",)

    def run(self, job: Job) -> Report:
        arguments = [self.command, job.model_file().name, *self._hints(job)]
        options = self.options(job.settings, job.clock)
        # Its seed 0 means the time of day, and 100 + n threads are n that give repeatable results.
        options["randomCbcSeed"] = job.settings.seed % 2_000_000_000 + 1
        options["threads"] = 0
        if job.settings.threads > 1:
            options["threads"] = 100 + min(job.settings.threads, 99)
        for name, value in {**options, **job.settings.native}.items():
            arguments += [f"-{name}", str(value)]
        arguments += ["-solve", "-solution", "status.txt", "-saveSolution", "values.bin"]
        if os.name == "posix":
            stop_signal = signal.SIGINT
        else:
            stop_signal = signal.SIGTERM
        log = run_command(job, arguments, 1.0, lambda process: process.send_signal(stop_signal))
        for name, value in job.settings.native.items():
            if re.search(rf"(?:{_COMPLAINT}) {re.escape(str(name))}", log, re.IGNORECASE):
                raise self.bad_option(name, value)
        return self._read(job, log)

    def _hints(self, job: Job) -> list[str]:
        from hubroute.backends.program import column_name

        arguments = []
        if job.start is not None:
            lines = (
                f"{j} {column_name(j)} {value:g}\n" for j, value in zip(*job.start, strict=True)
            )
            (job.folder / "start.txt").write_text("Start\n" + "".join(lines))
            arguments += ["-mipstart", "start.txt"]
        if job.first is not None:
            lines = (f"{column_name(j)},1\n" for j in job.first)
            (job.folder / "first.csv").write_text("name,priority\n" + "".join(lines))
            arguments += ["-priorityIn", "first.csv"]
        return arguments

    def _read(self, job: Job, log: str) -> Report:
        if not (job.folder / "values.bin").exists():
            return Report("stopped")
        status = (job.folder / "status.txt").read_text().partition("\n")[0]
        if status.startswith(("Infeasible", "Integer infeasible")):
            # Preprocessing that the time limit cuts short also ends with this word.
            return Report("stopped" if job.clock.expired else "infeasible")
        if status.startswith("Unbounded"):
            return Report("unbounded")
        if "no integer solution" in status or not status.startswith(("Optimal", "Stopped")):
            return Report("stopped")
        # Two counts, the objective, then values and duals of the rows and of the columns.
        rows, count = job.program.rows.shape
        numbers = np.fromfile(job.folder / "values.bin", offset=16)
        values = numbers[-2 * count : -count]
        duals = numbers[rows : 2 * rows]
        cost = float(job.program.cost @ values)
        if status.startswith("Optimal"):
            slack = re.findall(rf"Exiting as integer gap of {_NUMBER}", log)
            bound = cost - max(map(float, slack[-1:]), default=0.0)
            return Report("optimal", values, bound, duals if job.wants_duals else None)
        bounds = re.findall(rf"^Lower bound:\s+{_NUMBER}", log, re.MULTILINE)
        return Report("stopped", values, float(bounds[-1]) - 1e-3 if bounds else -np.inf)
