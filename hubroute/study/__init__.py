"""Questions asked of many solves. Each study returns an xarray Dataset.

All but `worst_case` take these keywords:

- `time_limit`: seconds for each piece of work, not for the whole study.
- `seed`: for the search.
- `executor`: a `concurrent.futures.Executor` or a `dask.distributed.Client`; or a number of
  threads. By default, one thread for each core.
- `checkpoint`: a folder that keeps finished pieces, so that a second call resumes.
  `pareto_front` has none.
- `progress`: True shows a live line on stderr, if that is a terminal.
"""

from hubroute.study.comparison import robust_vs_nominal
from hubroute.study.grid import sweep
from hubroute.study.outage import hub_outage
from hubroute.study.pareto import pareto_front
from hubroute.study.plots import plot
from hubroute.study.procedure import paper_procedure
from hubroute.study.sites import site_changes
from hubroute.study.stress import stress_test
from hubroute.study.tabulate import tables
from hubroute.study.volumes import volume_test
from hubroute.study.worst_days import worst_case

__all__ = [
    "hub_outage",
    "paper_procedure",
    "pareto_front",
    "plot",
    "robust_vs_nominal",
    "site_changes",
    "stress_test",
    "sweep",
    "tables",
    "volume_test",
    "worst_case",
]
