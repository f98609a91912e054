"""HiGHS, through highspy."""

from typing import Any, ClassVar

import numpy as np

from hubroute.backends.backend import Backend, End, Job, Report

_ENDS: dict[str, End] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible_or_unbounded",
}


class Highs(Backend):
    name = "highs"
    module = "highspy"
    remedy = "pip install highspy"
    takes_priorities = False
    remark = "the default"
    option_names = ("time_limit", "mip_rel_gap", "threads", "random_seed")
    fixed_options: ClassVar[dict[str, Any]] = {"mip_abs_gap": 0.0}
    careful_options: ClassVar[dict[str, Any]] = {
        "mip_feasibility_tolerance": 1e-9,
        "primal_feasibility_tolerance": 1e-9,
        "presolve": "off",
    }
    cutoff_names = ("objective_bound",)
    quiet_options: ClassVar[dict[str, Any]] = {"output_flag": False}

    def run(self, job: Job) -> Report:
        import highspy

        from hubroute.backends.program import load

        highs = load(job.program)
        logging = {"log_to_console": False, "log_file": str(job.log), "output_flag": True}
        for name, value in {**logging, **self.options(job.settings, job.clock)}.items():
            if isinstance(value, np.generic):
                plain = value.item()
            else:
                plain = value
            is_plain = isinstance(plain, bool | int | float | str) and plain == plain
            if not is_plain or highs.setOptionValue(name, plain) == highspy.HighsStatus.kError:
                raise self.bad_option(name, value)
        if job.start is not None:
            highs.setSolution(len(job.start[0]), job.start[0].astype(np.int32), job.start[1])
        highs.HandleUserInterrupt = True
        job.cancel = highs.cancelSolve
        highs.run()
        status = highs.getModelStatus()
        info = highs.getInfo()
        has_design = info.primal_solution_status == highspy.kSolutionStatusFeasible
        solution = highs.getSolution()
        values = None
        if has_design:
            values = np.array(solution.col_value)
        is_mip = job.program.is_integer.any() and not job.settings.native.get("solve_relaxation")
        end = _ENDS.get(status.name, "infeasible" if "ObjectiveBound" in status.name else "stopped")
        duals = None
        if job.wants_duals:
            duals = np.array(solution.row_dual)
        return Report(end, values, info.mip_dual_bound if is_mip else -np.inf, duals)
