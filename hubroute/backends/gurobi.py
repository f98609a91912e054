"""Gurobi, through gurobipy."""

from typing import Any, ClassVar

import numpy as np

from hubroute.backends.backend import Backend, End, Job, Report
from hubroute.core.errors import InputError, install_hint

_ENDS: dict[int, End] = {
    2: "optimal",
    3: "infeasible",
    4: "infeasible_or_unbounded",
    5: "unbounded",
}


class Gurobi(Backend):
    name = "gurobi"
    module = "gurobipy"
    remedy = install_hint("gurobi")
    remark = "without a licence, at most 2,000 variables and rows"
    option_names = ("TimeLimit", "MIPGap", "Threads", "Seed")
    quiet_options: ClassVar[dict[str, Any]] = {"env": {"OutputFlag": 0}}

    def run(self, job: Job) -> Report:
        import gurobipy

        silent = {"OutputFlag": 0, **job.settings.native.get("env", {})}
        try:
            with gurobipy.Env(params=silent) as env, gurobipy.Model(env=env) as model:
                return self._solve(model, job)
        except gurobipy.GurobiError as error:
            if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise self.too_large(job, 2000) from None
            raise InputError(
                f"gurobi cannot run: {error}. Check its licence, or use the solver highs."
            ) from None

    def _solve(self, model: Any, job: Job) -> Report:
        program = job.program
        kinds = np.where(program.is_integer, "I", "C")
        columns = model.addMVar(len(kinds), program.lower, program.upper, program.cost, kinds)
        is_upper = np.isinf(program.row_lower)
        sense = np.where(program.row_lower == program.row_upper, "=", np.where(is_upper, "<", ">"))
        model.addMConstr(
            program.rows, columns, sense, np.where(is_upper, program.row_upper, program.row_lower)
        )
        if job.start is not None:
            columns[job.start[0]].Start = job.start[1]
        if job.first is not None:
            columns[job.first].BranchPriority = 1
        options = self.options(job.settings, job.clock)
        options.pop("env", None)
        for name, value in options.items():
            if not hasattr(model.Params, name):
                raise self.bad_option(name, value)
            model.setParam(name, value)
        for name, value in (("LogToConsole", 0), ("LogFile", str(job.log)), ("OutputFlag", 1)):
            model.setParam(name, value)
        job.cancel = model.terminate
        try:
            model.optimize()
        finally:
            job.cancel = lambda: None
        values = np.array(columns.X) if model.SolCount else None
        return Report(
            _ENDS.get(model.Status, "stopped"), values, getattr(model, "ObjBound", -np.inf)
        )
