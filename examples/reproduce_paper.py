"""Tables 2 to 5 and both figures of Evyapan, Kartal and Kaya (2026), beside the published values.

With HUBROUTE_DATA naming a folder that holds tr16.csv, that matrix is used for Turkey.
"""

import os
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import hubroute as hr

# By hubs, vehicles and alpha.
TABLE_2_CAB = {
    (2, 1, 1.0): 2417.32, (3, 1, 1.0): 1816.25, (3, 1, 0.8): 1726.61, (3, 1, 0.6): 1636.97,
    (3, 1, 0.4): 1509.91, (3, 1, 0.2): 1405.63, (3, 2, 1.0): 1486.07, (3, 2, 0.8): 1447.81,
    (3, 2, 0.6): 1313.48, (3, 2, 0.4): 1134.00, (3, 2, 0.2): 995.81, (4, 1, 1.0): 1439.23,
}  # fmt: skip
TABLE_2_TR = {
    (4, 3, 0.9): 956.07, (5, 1, 0.9): 1130.00, (5, 2, 0.9): 968.07, (6, 1, 0.9): 1056.00,
    (7, 1, 0.9): 986.73, (8, 1, 0.9): 986.73,
}  # fmt: skip
# By delay probability and factor: Table 3's mean, then Table 5's least, mean and most.
ROBUST = {
    (0.2, 0.25): (1121.7, 1169.08, 1188.83, 1229.75),
    (0.2, 0.5): (1235.3, 1306.77, 1320.14, 1339.67),
    (0.4, 0.25): (1172.6, 1217.33, 1227.10, 1246.67),
    (0.4, 0.5): (1326.2, 1371.90, 1401.95, 1498.27),
}


def load_turkey():
    """The network, and whether it is the edition nearest to the paper's."""
    built_in = hr.datasets.load("turkey16")
    path = Path(os.environ.get("HUBROUTE_DATA", ".")) / "tr16.csv"
    if not path.exists():
        print("tr16.csv was not found, so this uses turkey16, a newer edition of the road table.")
        return built_in, False
    times = pd.DataFrame(hr.read_network(path, speed=90).values[0], built_in.nodes, built_in.nodes)
    return hr.Network(times, coordinates=built_in.coordinates, unit="min"), True


def show(title, table):
    print(f"\n{title}\n{table.round(2).to_string()}")
    return table


def table_2(name, network, published):
    solved = {key: hr.solve(hr.Problem(network, *key)) for key in published}
    rows = {
        key: (published[key], s.objective, s.status, s.seconds, ", ".join(s.hubs))
        for key, s in solved.items()
    }
    table = pd.DataFrame(rows, ["published", "found", "status", "seconds", "at"]).T.infer_objects()
    return solved, show(f"Table 2, {name}", table.rename_axis(["hubs", "vehicles", "alpha"]))


def draw(path, maps):
    figure = Figure((14, 3.8 * -(-len(maps) // 2)))
    figure.subplots_adjust(0.01, 0.01, 0.99, 0.96, 0.02, 0.12)
    for number, (title, solution) in enumerate(maps.items(), 1):
        ax = figure.add_subplot(-(-len(maps) // 2), 2, number)
        solution.plot(ax=ax)
        ax.set_title(f"{title}: {solution.objective:.2f} min")
    figure.savefig(path, dpi=120)
    print(f"Wrote {path}")


turkey, is_papers_edition = load_turkey()
cab, cab_table = table_2("CAB.10", hr.datasets.load("cab10"), TABLE_2_CAB)
tr, _ = table_2("TR.16", turkey, TABLE_2_TR)
assert (cab_table["found"] - cab_table["published"]).abs().max() < 0.01

problem = hr.Problem(turkey, hubs=7, alpha=0.9)
published = pd.DataFrame(ROBUST, ["sample mean", "min", "mean", "max"]).rename_axis(
    columns=["P", "d"]
)
studies = {
    key: hr.study.paper_procedure(problem, hr.Delays(*key, scenarios=100, seed=1)) for key in ROBUST
}


def by_delay(name):
    columns = {key: study[name].to_series() for key, study in studies.items()}
    return pd.DataFrame(columns).rename_axis(columns=["P", "d"])


samples = by_delay("sample_objective")
means = samples.mean()
samples.loc["mean"], samples.loc["published mean"] = means, published.loc["sample mean"]
show("Table 3: the optimum of each sample of 10 scenarios", samples)
assert not is_papers_edition or (means / published.loc["sample mean"] - 1).abs().max() < 0.025

show("How many of the 10 samples choose each city", by_delay("times_chosen"))

scores = by_delay("score")
spread = {"found": scores.agg(["min", "mean", "max"]), "published": published.iloc[1:]}
show("Table 4: each candidate's worst time in 100 scenarios", scores)
show("Table 5: the spread of Table 4", pd.concat(spread))
print("\nThe true optimum of those 100 scenarios, and how far the winner lies above it")
maps = {"No delays": tr[7, 1, 0.9]}
for (probability, factor), study in studies.items():
    title = f"P = {probability}, d = {factor}"
    winner = turkey.nodes[study["candidate_hub"].sel(candidate=1).values]
    print(f"{title}: {study['optimum'].item():.2f}, {study['winner_gap'].item():.2%}", *winner)
    delayed = turkey.with_delays(probability, factor, 100, seed=1)
    maps[title] = hr.solve(problem.replace(network=delayed, fixed_hubs=winner))

draw("figure1.png", {f"alpha = {a}": s for (p, v, a), s in cab.items() if (p, v) == (3, 1)})
draw("figure2.png", maps)
