import pandas as pd
import pytest

from cable_pipeline.errors import InputError
from tests.projects import make, public_data, published, run

STEADY = (
    '[study]\nrecords_end = 2019-12-31\n[hazard]\nmodel = "exponential"\nfixed.rate = 0.04\n'
    "[restoration]\nswitching_minutes = 180\nrepair_minutes = 1800\n"
)
AGING = STEADY.replace('"exponential"\nfixed.rate = 0.04', '"weibull"\nfixed = { shape = 3, scale = 45 }')
REGISTER = "segment_id,cable_type,installed_on,length,customers\n" + "".join(
    f"{name},X,1960-01-01,0.5,7\n" for name in "ABCD"
)
NETWORK = (
    "segment_id,from_node,to_node,feeder_id,normally_open,customers,load_kw\n"
    "A,bus,a,F1,no,100,60\nB,bus,b,F2,no,60,30\nC,b,c,F2,no,20,30\nD,c,d,F2,no,20,0\nT,a,b,F1,yes,,\n"
)


def rbts(folder, *, ties=True):
    network, lengths = (pd.read_csv(public_data(f"rbts/{name}.csv")) for name in ("network", "lengths"))
    register = lengths.rename(columns={"km": "length"}).assign(cable_type="X", installed_on="2000-01-01")
    return make(folder, STEADY, register=register, network=network[ties | (network["normally_open"] == "no")])


@pytest.mark.parametrize(
    ("ties", "saidi", "kwh"), [(True, 121.166, 24_232.0), (False, 150.950, 36_816.7)], ids=["as it is", "no ties"]
)
def test_rbts_bus_2_to_five_digits(tmp_path, ties, saidi, kwh):
    store = run(rbts(tmp_path, ties=ties), until="work_plan")
    assert store.one(
        "SELECT saifi, saidi_minutes, energy_kwh FROM results.reliability WHERE strategy = 'no_work' AND year = 2020"
    ) == pytest.approx((0.143524, saidi, kwh), rel=5e-6)
    if ties:
        assert store.rows(
            "SELECT customers_interrupted, customer_minutes FROM results.segment_consequence "
            "WHERE segment_id IN ('L1', 'L10', 'L2') ORDER BY segment_id"
        ) == [(652, 797_760), (652, 133_560), (210, 378_000)]


def test_the_trace_prices_a_failure_in_the_advice_the_policy_the_rule_and_the_plan(tmp_path):
    costs = "[costs]\nfailure = 1000\nfailure_per_customer = 2\nfailure_per_customer_minute = 3\nfailure_per_kwh = 3\n"
    make(tmp_path, AGING + costs + '[policy]\nactions = ["replace"]\n', register=REGISTER, network=NETWORK)
    store = run(tmp_path, until="work_plan age_and_failures_rule")
    lost = store.frame("FROM results.segment_consequence").set_index("segment_id")
    assert lost["customer_minutes"].tolist() == [18_000, 18_000, 18_000 + 40 * 1620, 18_000 + 20 * 1620]
    rate = store.one("SELECT max(expected_failures_1y) FROM results.segment_risk")
    stranded = 200 * rate * 1620**2 / 2 / (365.25 * 1440)
    assert lost["second_fault_customer_minutes"].tolist() == pytest.approx([stranded, stranded, 0, 0])
    minutes, kwh = lost["customer_minutes"] + lost["second_fault_customer_minutes"], lost["energy_kwh"]
    cost = 1000 + 2 * 100 + 3 * minutes + 3 * (kwh + lost["second_fault_kwh"])
    assert f"at a cost of {cost['C']:,.0f}," in store.one(
        "SELECT reason FROM results.segment_advice WHERE segment_id = 'C'"
    )
    assert store.rows("SELECT segment_id FROM results.work_plan WHERE year = 2020") == [("C",), ("D",)]
    for each_failure in (
        "failure_cost / failures FROM results.plan_years WHERE strategy = 'no_work' AND year = 2020",
        "failure_cost / failures FROM results.projection WHERE variant = 'repair_only' AND year = 2020",
        "max((utility_cost + customer_cost) / failures) FROM results.rule_cash_flows",
    ):
        assert store.one(f"SELECT {each_failure}") == pytest.approx(cost.mean(), rel=1e-3)
    assert store.one("SELECT count(*) FROM results.policy WHERE action = 'replace'") > 0


def test_a_flawed_feeder_is_named_by_segment_and_falls_back_on_the_register(tmp_path):
    store = run(make(tmp_path, STEADY, register=REGISTER, network=NETWORK.replace("C,b,c", "C,c,b")), until="work_plan")
    assert store.rows("SELECT segment_id, feeder_id, problem FROM results.network_flaws") == [("C", "F2", "reversed")]
    assert store.rows("SELECT segment_id, customer_minutes FROM results.segment_consequence") == [("A", 18_000)]
    assert "run towards the source: C. Swap" in store.warnings()
    assert "3 segments in service are not traced" in store.warnings()
    assert store.one("SELECT max(customer_minutes) FROM results.plan_years") == pytest.approx(0.02 * 121 * 180)


def test_a_network_without_loads_changes_nothing_and_minutes_are_priced_all_the_same(tmp_path):
    bare = "".join(line.rsplit(",", 2)[0] + "\n" for line in NETWORK.splitlines())
    costs = "[costs]\nfailure = 1000\nfailure_per_customer_minute = 2\nfailure_per_kwh = 3\noutage_minutes = 100\n"
    store = run(make(tmp_path, STEADY + costs, register=REGISTER, network=bare), until="work_plan")
    assert store.one("SELECT count(*) FROM results.segment_consequence") == 0
    assert store.one("SELECT max(failure_cost / failures) FROM results.plan_years") == pytest.approx(1000 + 2 * 7 * 100)
    assert "failure_per_kwh has no effect on X: no input gives `load_kw`" in store.warnings()


def test_default_times_are_named_and_impossible_ones_refused(tmp_path):
    make(tmp_path, STEADY.partition("repair_minutes")[0], register=REGISTER, network=NETWORK)
    assert "default repair_minutes = 480" in run(tmp_path, until="fault_tracing").warnings()
    with pytest.raises(InputError, match="slower than repair"):
        run(tmp_path, "restoration.repair_minutes=30", until="fault_tracing")


@pytest.mark.thorough
def test_the_rings_example_is_traced_whole_and_keeps_to_its_chance_of_overspending(example):
    database = published(example("rings"))
    assert database.one("SELECT count(*) FROM results.network_flaws") == 0
    assert database.one(
        "SELECT count(*) = count(customer_minutes), bool_or(second_fault_customer_minutes > 0), "
        "bool_and(customers_awaiting_repair <= customers_interrupted) "
        "FROM life.stock LEFT JOIN results.segment_consequence USING (segment_key)"
    ) == (True, True, True)
    assert database.one(
        "SELECT bool_and(spend <= budget AND overspend_chance <= 0.1) FROM results.plan_years WHERE strategy = 'plan'"
    )
