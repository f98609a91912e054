import _thread

import hubroute as hr
from hubroute.backends.registry import make_settings
from hubroute.backends.run import run_solver
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from tests.backends.samples import knapsack, market_split
from tests.conftest import given_time_enough


def test_the_log_goes_where_it_is_sent(solver, tmp_path, capfd):
    hr.solve_model(knapsack(), solver, log=tmp_path / "a log.txt")
    assert len((tmp_path / "a log.txt").read_text()) > 100
    hr.solve_model(knapsack(), solver, log=True)
    out, err = capfd.readouterr()
    assert not out
    assert len(err) > 100


def test_ctrl_c_keeps_the_incumbent():
    def interrupted_after(seconds):
        def interrupt_later(progress):
            if progress.seconds > seconds and not clock.interrupted:
                _thread.interrupt_main()

        clock = Clock(None, interrupt_later)
        return run_solver(market_split(False), make_settings(SolveParams(gap=0), "highs"), clock)

    assert given_time_enough(interrupted_after, 1).status == "feasible"
