"""Gurobi, through gurobipy."""

from numbers import Real
from typing import Any, ClassVar

import numpy as np

from hubroute.backends.backend import Backend, End, Job, Report
from hubroute.core.errors import InputError, install_hint

_ENDS: dict[int, End] = {
    2: "optimal",
    3: "infeasible",
    4: "infeasible_or_unbounded",
    5: "unbounded",
    6: "infeasible",  # Under the cutoff.
}


class Gurobi(Backend):
    name = "gurobi"
    module = "gurobipy"
    remedy = install_hint("gurobi")
    remark = "without a licence, at most 2,000 variables and rows"
    option_names = ("TimeLimit", "MIPGap", "Threads", "Seed")
    careful_options: ClassVar[dict[str, Any]] = {
        "IntFeasTol": 1e-9,
        "FeasibilityTol": 1e-9,
        "NumericFocus": 2,
    }
    cutoff_names = ("Cutoff",)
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
            if not hasattr(model.Params, name) or not _accepts(model.getParamInfo(name), value):
                raise self.bad_option(name, value)
            model.setParam(name, value)
        for name, value in (("LogToConsole", 0), ("LogFile", str(job.log)), ("OutputFlag", 1)):
            model.setParam(name, value)
        job.cancel = model.terminate
        try:
            model.optimize()
        finally:
            job.cancel = lambda: None
        values = None
        if model.SolCount:
            values = np.array(columns.X)
        end = _ENDS.get(model.Status, "stopped")
        bound = getattr(model, "ObjBound", -np.inf)
        duals = None
        if job.wants_duals and end == "optimal":
            duals = np.array(model.getAttr("Pi"))
        return Report(end, values, bound, duals)


def _accepts(about: tuple[Any, ...], value: Any) -> bool:
    """Gurobi itself would move a value into range, and say so only in its log."""
    _, kind, _, least, most, _ = about
    if kind is str or not isinstance(value, Real):
        return kind is str and isinstance(value, str)
    return least <= value <= most and (kind is float or float(value).is_integer())
