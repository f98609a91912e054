import pytest

import hubroute as hr
from tests.study.samples import FRESH, Counting


def test_a_checkpoint_resumes_and_refuses_other_inputs(robust, tmp_path):
    options = {"checkpoint": tmp_path / "kept", "held": 0}
    with pytest.raises(KeyboardInterrupt):
        hr.study.stress_test(robust, FRESH, executor=Counting(limit=2), **options)
    resumed = hr.study.stress_test(robust, FRESH, executor=(executor := Counting()), **options)
    assert executor.count == 1
    assert resumed.identical(hr.study.stress_test(robust, FRESH, held=0))
    with pytest.raises(hr.InputError, match="other inputs"):
        hr.study.stress_test(robust, hr.Delays(0.4, 0.6, 1200, seed=9), **options)


def test_a_sweep_comes_back_whole_from_its_checkpoint(cab6, tmp_path):
    first = hr.study.sweep(cab6, hubs=[2, 4], checkpoint=tmp_path)
    assert hr.study.sweep(cab6, hubs=[2, 4], checkpoint=tmp_path, executor=Counting(0)).identical(
        first
    )


def test_a_checkpoint_of_format_1_is_still_recognised(cab6, tmp_path):
    hr.study.sweep(hr.Problem(cab6, 2), alpha=[1], checkpoint=tmp_path)
    assert "e596a650b33bb7cbb8b9436e" in (tmp_path / "manifest.json").read_text()
