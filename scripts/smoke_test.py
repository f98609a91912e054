"""Use every required dependency once, in an installed copy that has no extras."""

import subprocess
import sys
from pathlib import Path

import hubroute as hr

assert Path(hr.__file__).is_relative_to(sys.prefix), "run this outside the checkout"
command = [Path(sys.executable).with_name("hubroute"), "solve", "cab10", "--hubs", "3"]
assert "1816.25" in subprocess.check_output(command, text=True)

problem = hr.Problem(hr.datasets.load("cab10"), 3)
solution = hr.solve(problem, method="milp", warm_start=False, formulation="route")
assert round(solution.objective, 2) == 1816.25
for suffix in ("json", "nc", "csv", "xlsx", "geojson", "png", "html"):
    solution.save(f"plan.{suffix}")
assert hr.load_solution("plan.nc").to_dict() == hr.load_solution("plan.json").to_dict()
audit = [command[0], "audit", "plan.xlsx", "cab10"]
assert "1816.25" in subprocess.check_output(audit, text=True)

Path("times.csv").write_bytes("Москва;Новосибирск\n0;1,5\n2;0".encode("cp1251"))
network = hr.read_network("times.csv")
assert list(network.nodes) == ["Москва", "Новосибирск"]
assert hr.solve(hr.Problem(network, 1)).plot().axes

result = hr.study.stress_test(solution, hr.Delays(0.4, 0.5, 20))
assert result["proven"].all()
assert hr.study.tables(result)
assert hr.study.plot(result).axes
try:
    hr.solve(problem, solver="scip")
except hr.InputError as error:
    assert "hubroute[scip]" in str(error)
else:
    raise AssertionError("an extra is installed")
print("The installed package works.")
