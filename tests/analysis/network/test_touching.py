import itertools

import numpy as np

from cable_pipeline.analysis.network.touching import load_touches
from tests.projects import make, run, workspace

SETTINGS = '[study]\nrecords_end = 2019-12-31\n[hazard]\nmodel = "exponential"\nfixed.rate = 0.04\n'
GIS = '[inputs.gis]\npath = "gis.csv"\ncrs = "{}"\n'


def register(**feeders):
    rows = (f"{name},X,1960-01-01,0.1,{feeder}\n" for feeder, names in feeders.items() for name in names)
    return "segment_id,cable_type,installed_on,length,feeder_id\n" + "".join(rows)


def routes(**lines):
    return "segment_id,wkt\n" + "".join(
        f'{name},"{"MULTI" * line.startswith("(")}LINESTRING ({line})"\n' for name, line in lines.items()
    )


def pairs(folder):
    with workspace(folder) as work:
        stock = work.store.frame("SELECT segment_key, segment_id FROM life.stock ORDER BY 2")
        touches = load_touches(work.store, stock["segment_key"].to_numpy())
    at_nodes = np.split(stock["segment_id"].to_numpy()[touches.segments], touches.node_start[1:-1])
    return {"".join(pair) for names in at_nodes for pair in itertools.combinations(sorted(names), 2)}


def test_routes_touch_by_their_ends_whichever_way_they_are_drawn(tmp_path):
    gis = routes(
        A="0 0, 100 0",
        B="200 0, 150 9, 100.3 0",
        C="(200 0, 250 0), (250 0, 300 0)",
        D="302 0, 400 0",
        E="50 -50, 50 50",
        F="0 500, 100 500",
        G="100 500, 50 580",
        H="50 580, 0 500",
    )
    make(tmp_path, SETTINGS + GIS.format("EPSG:3857"), register=register(F1="ABCDE", F2="FGH"), gis=gis)
    store = run(tmp_path, until="fault_tracing")
    assert pairs(tmp_path) == {"AB", "BC", "FG", "GH", "FH"}
    assert store.rows(
        "SELECT problem, string_agg(segment_id, '' ORDER BY segment_id) FROM results.network_flaws "
        "GROUP BY 1 ORDER BY 1"
    ) == [
        ("island", "DE"),
        ("loop", "FGH"),
    ]
    assert "the rest of their feeder: D, E." in store.warnings()


def test_the_reach_is_in_metres_on_a_map_in_degrees(tmp_path):
    gis = routes(A="5 52, 5.001 52", B="5.001003 52, 5.002 52", C="5.00203 52, 5.003 52")
    run(make(tmp_path, SETTINGS + GIS.format("EPSG:4326"), register=register(F1="ABC"), gis=gis), until="life_data")
    assert pairs(tmp_path) == {"AB"}


def test_the_model_stands_before_the_routes_and_those_before_the_feeder(tmp_path):
    make(
        tmp_path,
        SETTINGS + GIS.format("EPSG:3857"),
        register=register(F1="ABC", F2="DEF", F3="GHI"),
        network="segment_id,from_node,to_node,feeder_id\nA,0,1,F1\nB,1,2,F1\nC,2,3,F1\n",
        gis=routes(A="0 0, 100 0", C="100 0, 200 0", D="0 500, 100 500", E="100 500, 200 500"),
    )
    run(tmp_path, until="life_data")
    assert pairs(tmp_path) == {"AB", "BC", "DE", "GH", "GI", "HI"}
