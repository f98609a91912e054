"""GLPK, as a command."""

import re
from numbers import Real
from typing import Any

import numpy as np

from hubroute.backends.backend import Backend, Job, Report, Settings, run_command
from hubroute.core.util.clock import Clock

_INFEASIBLE = re.compile(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION")
_PROGRESS = re.compile(r"^\+.*>=\s+(-?\d\S*)", re.MULTILINE)


class Glpk(Backend):
    name = "glpk"
    command = "glpsol"
    remedy = "install the command glpsol (on Debian: apt install glpk-utils)"
    takes_start = False
    takes_priorities = False
    remark = "its time limit counts whole seconds"
    option_names = ("tmlim", "mipgap", None, "seed")
    clock_step = 1.1

    def options(self, settings: Settings, clock: Clock) -> dict[str, Any]:
        options = super().options(settings, clock)
        if not isinstance(options["tmlim"], Real) or not float(options["tmlim"]) >= 0:
            raise self.bad_option("tmlim", options["tmlim"])
        # It counts whole seconds, and keeps them in milliseconds in 32 bits.
        return {**options, "tmlim": int(np.clip(float(options["tmlim"]), 1, 2_000_000))}

    def run(self, job: Job) -> Report:
        arguments = [self.command, "--freemps", job.model_file().name, "-w", "values.txt"]
        for name, value in self.options(job.settings, job.clock).items():
            if value in (None, "") or value is True:
                arguments += [f"--{name}"]
            else:
                arguments += [f"--{name}", str(value)]
        log = run_command(job, arguments, 0.1, lambda process: process.terminate())
        if "Reading problem data" not in log:  # It stops at the first option that it cannot use.
            for name, value in job.settings.native.items():
                if f"'--{name}'" in log or f"'{value}'" in log or len(job.settings.native) == 1:
                    raise self.bad_option(name, value)
        if _INFEASIBLE.search(log) or "incorrect bounds" in log:
            return Report("infeasible")
        if "UNBOUNDED" in log or "NO DUAL FEASIBLE" in log:
            return Report("infeasible_or_unbounded")
        path = job.folder / "values.txt"
        if path.exists():
            lines = [line.split() for line in path.read_text().splitlines()]
        else:
            lines = []
        if not lines or lines[-1][0] != "e":
            return Report("stopped")
        _, kind, _, _, status, *rest = next(line for line in lines if line[0] == "s")
        if status not in "of":
            return Report("stopped")
        # A basic solution has a status ahead of each value; an interior or a whole one has not.
        at = 2
        if kind == "bas":
            at = 3
        values = np.array([line[at] for line in lines if line[0] == "j"], float)
        if status == "o" or (kind == "bas" and rest[0] == "f"):
            rows = (line[at + 1] for line in lines if line[0] == "i")
            duals = None
            if job.wants_duals:
                duals = np.array(list(rows), float)
            return Report("optimal", values, float(job.program.cost @ values), duals)
        bound = -np.inf
        bounds = _PROGRESS.findall(log)
        if bounds:
            bound = float(bounds[-1])
        return Report("optimal" if "GAP TOLERANCE REACHED" in log else "stopped", values, bound)

    def proves_infeasible(self, condition: str, raw_status: str) -> bool:
        return "empty" in raw_status
