"""CPLEX, through its Python package."""

import os
from functools import reduce
from typing import Any, ClassVar

import numpy as np

from hubroute.backends.backend import Backend, End, Job, Report
from hubroute.core.errors import InputError, install_hint

_ENDS: dict[int, End] = {
    **dict.fromkeys((1, 101, 102), "optimal"),
    **dict.fromkeys((3, 103), "infeasible"),
    **dict.fromkeys((2, 118), "unbounded"),
    **dict.fromkeys((4, 119), "infeasible_or_unbounded"),
}
_SIZE_LIMIT = 1016


class Cplex(Backend):
    name = "cplex"
    module = "cplex"
    remedy = install_hint("cplex")
    remark = "without a licence, at most 1,000 variables and rows"
    option_names = ("timelimit", "mip.tolerances.mipgap", "threads", "randomseed")
    fixed_options: ClassVar[dict[str, Any]] = {"mip.tolerances.absmipgap": 0.0}
    careful_options: ClassVar[dict[str, Any]] = {
        "mip.tolerances.integrality": 0.0,
        "simplex.tolerances.feasibility": 1e-9,
        "emphasis.numerical": 1,
    }
    cutoff_names = ("mip.tolerances.uppercutoff", "mip.tolerances.lowercutoff")
    quiet_options: ClassVar[dict[str, Any]] = {"log_fn": os.devnull}

    def run(self, job: Job) -> Report:
        import cplex

        try:
            with job.log.open("w") as log, cplex.Cplex() as model:
                for stream in ("log", "results", "warning", "error"):
                    getattr(model, f"set_{stream}_stream")(log)
                aborter = model.use_aborter(cplex.Aborter())
                job.cancel = aborter.abort
                return self._solve(model, job)
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] == _SIZE_LIMIT:
                raise self.too_large(job, 1000) from None
            raise InputError(f"cplex cannot run: {error} Use the solver highs.") from None

    def _solve(self, model: Any, job: Job) -> Report:
        from cplex.exceptions import CplexError

        model.read(str(job.model_file()))
        if job.start is not None and job.program.is_integer.any():
            start = [part.tolist() for part in job.start]
            model.MIP_starts.add(start, model.MIP_starts.effort_level.solve_MIP)
        if job.first is not None:
            either_way = model.order.branch_direction.default
            model.order.set([(column, 1, either_way) for column in job.first.tolist()])
        for name, value in self.options(job.settings, job.clock).items():
            try:
                reduce(getattr, name.split("."), model.parameters).set(value)
            except (AttributeError, TypeError, ValueError, OverflowError, CplexError):
                raise self.bad_option(name, value) from None
        model.solve()
        solution = model.solution
        end = _ENDS.get(solution.get_status(), "stopped")
        if not solution.is_primal_feasible():
            return Report(end)
        bound = -np.inf
        if job.program.is_integer.any():
            bound = self.native_bound(model)
        duals = None
        if job.wants_duals:
            duals = np.array(solution.get_dual_values())
        return Report(end, np.array(solution.get_values()), bound, duals)

    def native_bound(self, solver_model: Any) -> float:
        return solver_model.solution.MIP.get_best_objective()

    def proves_infeasible(self, condition: str, raw_status: str) -> bool:
        # Linopy also calls a time-out with no design infeasible.
        return raw_status in ("infeasible", "integer infeasible")
