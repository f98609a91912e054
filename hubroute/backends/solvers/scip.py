"""SCIP, through PySCIPOpt."""

from typing import Any, ClassVar

import numpy as np

from hubroute.backends.backend import Backend, End, Job, Report
from hubroute.core.errors import install_hint

_ENDS: dict[str, End] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "infeasible_or_unbounded",
}


class Scip(Backend):
    name = "scip"
    module = "pyscipopt"
    remedy = install_hint("scip")
    option_names = ("limits/time", "limits/gap", "lp/threads", "randomization/randomseedshift")
    fixed_options: ClassVar[dict[str, Any]] = {"heuristics/completesol/maxunknownrate": 1.0}
    careful_options: ClassVar[dict[str, Any]] = {"numerics/feastol": 1e-8}
    quiet_options: ClassVar[dict[str, Any]] = {"display/verblevel": 0}

    def run(self, job: Job) -> Report:
        import pyscipopt

        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.setLogfile(str(job.log))
        scip.readProblem(str(job.model_file()))
        columns = sorted(scip.getVars(), key=lambda variable: int(variable.name[1:]))
        rows = scip.getConss()
        if job.wants_duals:  # It keeps duals only for the model that its LP solver saw.
            scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
            scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
            scip.disablePropagation()
        if job.start is not None:
            start = scip.createPartialSol()
            for column, value in zip(*job.start, strict=True):
                scip.setSolVal(start, columns[column], value)
            scip.addSol(start)
        if job.first is not None:
            for column in job.first:
                scip.chgVarBranchPriority(columns[column], 1)
        options = {"misc/catchctrlc": False, **self.options(job.settings, job.clock)}
        if "lp/threads" not in job.settings.native:
            options["lp/threads"] = min(options["lp/threads"], 64)
        known = scip.getParams()
        for name, value in options.items():
            if name not in known:
                raise self.bad_option(name, value)
            try:
                scip.setParam(name, value)
            except (ValueError, TypeError, LookupError, OverflowError, AttributeError):
                raise self.bad_option(name, value) from None
        job.cancel = scip.interruptSolve
        try:
            scip.optimizeNogil()
        except Exception:  # Its errors, such as numerical trouble, have no class of their own.
            return Report("stopped")
        values = None
        if scip.getNSols():
            best = scip.getBestSol()
            values = np.array([scip.getSolVal(best, variable) for variable in columns])
        report = Report(_ENDS.get(scip.getStatus(), "stopped"), values, scip.getDualbound())
        if job.wants_duals and report.end == "optimal":
            report = report._replace(duals=np.array([scip.getDualsolLinear(row) for row in rows]))
        scip.setLogfile(None)
        return report

    def native_bound(self, solver_model: Any) -> float | None:
        return solver_model.getDualbound()
