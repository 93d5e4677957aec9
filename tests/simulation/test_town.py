import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cable_pipeline.simulation.town import lay_out_town


@pytest.mark.parametrize("count", [1, 70, 3000, pytest.param(50_000, marks=pytest.mark.thorough)])
def test_each_feeder_of_a_town_is_one_tree_whose_ties_reach_another(count):
    town = lay_out_town(count, np.random.default_rng(count))
    closed, ties = town[~town["normally_open"]], town[town["normally_open"]]
    nodes = town["to_node"].max() + 1
    joined = sparse.coo_array((np.ones(len(closed)), (closed["from_node"], closed["to_node"])), shape=(nodes, nodes))
    _, tree = connected_components(joined, directed=False)
    assert len(town) == count
    assert closed["to_node"].is_unique
    assert closed.assign(tree=tree[closed["to_node"]]).groupby("feeder")["tree"].nunique().eq(1).all()
    assert len(set(tree[closed["to_node"]])) == closed["feeder"].nunique()
    assert (tree[ties["from_node"]] != tree[ties["to_node"]]).all()
    assert np.isin(tree[ties["to_node"]], tree[closed["to_node"]]).all()


def test_a_town_is_oldest_at_its_centre():
    town = lay_out_town(3000, np.random.default_rng(1))
    remoteness = np.hypot(town["x0"] - town["x0"].mean(), town["y0"] - town["y0"].mean())
    assert np.corrcoef(remoteness, town["year_built"])[0, 1] > 0.6
