"""HiGHS, through highspy."""

from typing import Any, ClassVar

import numpy as np

from hubroute.backends.backend import Backend, End, Job, Report
from hubroute.core.errors import HubrouteError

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
    quiet_options: ClassVar[dict[str, Any]] = {"output_flag": False}

    def run(self, job: Job) -> Report:
        import highspy

        from hubroute.backends.program import load

        highs = load(job.program)
        logging = {"log_to_console": False, "log_file": str(job.log), "output_flag": True}
        for name, value in {**logging, **self.options(job.settings, job.clock)}.items():
            plain = value.item() if isinstance(value, np.generic) else value
            if highs.setOptionValue(name, plain) == highspy.HighsStatus.kError:
                raise self.bad_option(name, value)
        if job.start is not None:
            highs.setSolution(len(job.start[0]), job.start[0].astype(np.int32), job.start[1])
        highs.HandleUserInterrupt = True
        job.cancel = highs.cancelSolve
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        has_design = info.primal_solution_status == highspy.kSolutionStatusFeasible
        if "Error" in status.name and not has_design:
            raise HubrouteError(
                f"highs failed ({highs.modelStatusToString(status)}). Try another solver."
            )
        values = np.array(highs.getSolution().col_value) if has_design else None
        bound = info.mip_dual_bound if job.program.is_integer.any() else -np.inf
        return Report(_ENDS.get(status.name, "stopped"), values, bound)
