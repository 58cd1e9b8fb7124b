"""Holding the pressure, against a published design, an exact one, and WNTR's own solver."""

import hashlib

import numpy as np
import pandas as pd
import pytest
import wntr
from scipy.optimize import Bounds, LinearConstraint, milp

import pipeplan

INCHES = [1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]
SIZES = [round(25.4 * size, 1) for size in INCHES]
PRICES = [2, 5, 8, 11, 16, 23, 32, 50, 60, 90, 130, 170, 300, 550]
# Alperovits and Shamir (1977): each node's elevation and m³/h, and each pipe's ends.
TWO_LOOP_NODES = {
    2: (150, 100),
    3: (160, 100),
    4: (155, 120),
    5: (150, 270),
    6: (165, 330),
    7: (160, 200),
}
TWO_LOOP_PIPES = [(1, 2), (2, 3), (2, 4), (4, 5), (4, 6), (6, 7), (3, 5), (5, 7)]
CASE = """
start_year = 2030
years = 1
[pipes]
file = "pipes.csv"
[[model.given]]
shape = 1.0
rate = 1e-9
[network]
file = "net.inp"
[costs]
renewal_per_m = [{bands}]
repair = 1000
[budget]
annual = 1e8
[capacity]
minimum_pressure = 30
diameters = {sizes}
new_roughness = 130
"""


def write_case(folder, nodes, pipes, diameters=25.4, roughness=130):
    """Every pipe is 1 km long. Node 1 is a reservoir at 210 m."""
    table = pd.DataFrame(pipes, columns=["a", "b"]).assign(diameter=diameters, length=1000)
    table = table.assign(id=table.index + 1, laid=1950)
    table.to_csv(folder / "pipes.csv", index=False)
    lines = [
        "[JUNCTIONS]",
        *(f"{n} {z} {q}" for n, (z, q) in nodes.items()),
        "[RESERVOIRS]",
        "1 210",
    ]
    lines += [
        "[PIPES]",
        *(f"{r.id} {r.a} {r.b} 1000 {r.diameter} {roughness}" for r in table.itertuples()),
    ]
    (folder / "net.inp").write_text("\n".join([*lines, "[OPTIONS]", "Units CMH", "[END]"]))
    bands = (f"{{up_to_diameter={d}, price={p}}}" for d, p in zip(SIZES, PRICES, strict=True))
    (folder / "case.toml").write_text(CASE.format(bands=", ".join(bands), sizes=SIZES))
    return folder


def by_wntr(folder, works, growth=1.0, aged=None, fire=None):
    """Each junction's pressure once `works` are done."""
    network = wntr.network.WaterNetworkModel(str(folder / "net.inp"))
    for _, pipe in network.pipes():
        pipe.roughness = aged(pipe) if aged else pipe.roughness
    for row in works.itertuples():
        pipe = network.get_link(row.id)
        pipe.diameter, pipe.roughness = (
            row.new_diameter / 1000,
            130 if row.action == "renew" else 120,
        )
    for name, node in network.junctions():
        demand = node.demand_timeseries_list[0]
        demand.base_value = demand.base_value * growth + (fire or {}).get(name, 0) / 3600
    pressure = wntr.sim.WNTRSimulator(network).run_sim().node["pressure"].iloc[0]
    return pressure[network.junction_name_list]


@pytest.mark.slow
def test_the_two_loop_network_costs_the_published_419_000(tmp_path):
    folder = write_case(tmp_path, TWO_LOOP_NODES, TWO_LOOP_PIPES)
    everything = {"works.force": [{"where": {"laid": {"max": 2000}}}]}
    result = pipeplan.run(folder, overrides=everything, workers=1)
    assert result.summary["spend"] == pytest.approx(419_000)
    inches = result.programme.set_index("id")["new_diameter"].sort_index() / 25.4
    assert inches.tolist() == pytest.approx([18, 10, 16, 4, 16, 10, 10, 1])
    assert "given the sizes" in result.summary["gap_covers"]
    assert "at 457.2 mm, as works.force[1] with capacity" in result.explain("1").reason


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_branched_network_comes_within_1_percent_of_the_exact_design(tmp_path, seed):
    """With no loop the flows are known, so the best sizes are those of a MILP."""
    random, count = np.random.default_rng(seed), 40
    parent = [max(node - int(random.integers(1, 8)), 1) for node in range(2, count + 2)]
    ground, demand = random.uniform(130, 165, count), random.uniform(5, 60, count)
    nodes = dict(enumerate(zip(ground, demand, strict=True), start=2))
    folder = write_case(tmp_path, nodes, list(zip(parent, nodes, strict=True)))
    on_path = np.eye(count)
    for node, above in enumerate(parent):
        on_path[node] += on_path[above - 2] if above > 1 else 0
    flow = demand @ on_path / 3600
    loss = 10.667e3 * np.outer((flow / 130) ** 1.852, (np.array(SIZES) / 1000) ** -4.871)
    cost = np.tile([0, *PRICES[1:]], count) * 1000.0
    rules = [
        LinearConstraint(np.kron(np.eye(count), np.ones(len(SIZES))), 1, 1),
        LinearConstraint(
            (on_path[..., None] * loss.clip(max=1e3)).reshape(count, -1), ub=180 - ground
        ),
    ]
    exact = milp(cost, constraints=rules, integrality=1, bounds=Bounds(0, 1)).fun
    assert 0.999 * exact <= pipeplan.run(folder, workers=1).summary["spend"] <= 1.01 * exact


@pytest.fixture
def tired(tmp_path):
    """It holds 30 m today, with little to spare."""
    sizes = np.array([24, 14, 20, 6, 16, 12, 12, 4]) * 25.4
    return write_case(tmp_path, TWO_LOOP_NODES, TWO_LOOP_PIPES, sizes.round(1), roughness=90)


def test_every_year_holds_by_another_solver_and_no_work_comes_early(tired):
    lining = {"name": "lining", "per_m": 40, "roughness": 120, "lasts": 50}
    growing = {
        "demand_growth": 0.03,
        "roughening": 0.2,
        "fire": {"nodes": "7", "flow": 400, "minimum_pressure": 20},
    }
    keys = {"years": 15, "actions": [lining], **{f"capacity.{k}": v for k, v in growing.items()}}
    result = pipeplan.run(tired, overrides=keys, workers=1)
    works, years, below = result.programme, result.years.set_index("year"), {}
    assert "lining" in set(works["action"])
    for age, year in enumerate(years.index):

        def aged(pipe, age=age):
            return 18 - 37.2 * np.log10(10 ** (-72 / 37.2) + 0.2 * age / (pipe.diameter * 1000))

        done, state = works[works["year"] <= year], (1.03**age, aged)
        usual, fire = (by_wntr(tired, done, *state, flow).min() for flow in ({}, {"7": 400}))
        assert min(usual - 30, fire - 20) >= -0.02
        assert years["least_pressure"][year] == pytest.approx(usual, abs=0.03)
        assert years["fire_least_pressure"][year] == pytest.approx(fire, abs=0.05)
        if (works["year"] == year).any():
            before = works[works["year"] < year]
            late = [by_wntr(tired, before, *state, flow).min() for flow in ({}, {"7": 400})]
            assert late[0] < 30.02 or late[1] < 20.02
        idle = by_wntr(tired, works[:0], *state)
        below = dict.fromkeys(idle.index[idle < 30], year) | below
    first = result.tables["pressure"].set_index("id")["first_year_below"].dropna()
    assert first.to_dict() == below
    assert 2030 < first.min() < first.max()
    assert "(EPANET) confirms" in (result.write(tired / "out") / "report.html").read_text("utf-8")


def test_ample_pressure_changes_nothing(tired):
    result = pipeplan.run(tired, overrides={"capacity.minimum_pressure": 5}, workers=1)
    assert result.programme.empty
    assert result.summary["capacity"]["first_year_below"] is None
    assert "sizes" not in result.summary["gap_covers"]


def test_a_node_too_high_for_any_size_exits_3_by_name(cli, tired):
    finished = cli("run", tired, "--set", "capacity.minimum_pressure=46")
    assert finished.code == 3
    assert "1 node(s) fall short: 6 (by" in finished.err
    exempt = {"capacity.minimum_pressure": 46, "capacity.exempt": "6"}
    assert pipeplan.run(tired, overrides=exempt, workers=1).years["least_pressure"][0] >= 46


def test_a_budget_too_small_for_the_pressure_names_both(tired):
    with pytest.raises(
        pipeplan.InfeasibleError, match=r"budget.annual and capacity.minimum_pressure"
    ):
        pipeplan.run(tired, overrides={"capacity.minimum_pressure": 40, "budget.annual": 1000})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"capacity.new_roughness": 0.1}, "does not suit the model's formula"),
        ({"capacity.diameters": [800]}, "has 800, which costs.renewal_per_m does not price"),
        ({"capacity.fire": {"nodes": "77", "flow": 60}}, 'no junction "77". Did you mean "7"'),
    ],
)
def test_bad_keys_are_named(tired, keys, message):
    with pytest.raises(pipeplan.InputError, match=message):
        pipeplan.run(tired, overrides=keys, workers=1)


def test_a_plan_that_holds_the_pressure_reviews_clean_and_outlives_its_network_file(tmp_path):
    case = write_case(tmp_path, {2: (150, 100), 3: (160, 100)}, [(1, 2), (2, 3)])
    network = (case / "net.inp").read_bytes()

    def delete_network(step, _):
        if step == "Scheduling works":
            (case / "net.inp").unlink(missing_ok=True)

    run = pipeplan.run(case, progress=delete_network, workers=1)
    assert run.summary["inputs"]["net.inp"] == hashlib.sha256(network).hexdigest()
    assert not (case / "net.inp").exists()
    workbook = run.write(tmp_path / "out") / "programme.xlsx"
    (case / "net.inp").write_bytes(network)
    review = pipeplan.review(case, workbook, workers=1)
    assert review.breaches.empty and review.edits.empty and run.summary["spend"]
    assert review.summary["edited"]["expected_cost"] == run.summary["expected_cost"]
