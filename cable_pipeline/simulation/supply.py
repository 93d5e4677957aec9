"""Devices and loads for a synthetic project's network model, with the settings that price them and plan projects."""

from pathlib import Path

import numpy as np
import pandas as pd

from cable_pipeline.settings.project import SETTINGS_FILE

_SWITCHED_SHARE, _CUSTOMERS_A_NODE, _KW_A_CUSTOMER = 0.35, 9, 1.4
_COSTS = """failure_per_customer = 20
failure_per_customer_minute = 0.5
failure_per_kwh = 5
per_project = 10000
"""
_SECTIONS = """[restoration]
switching_minutes = 60
repair_minutes = 600

[budget]
overspend_chance = 0.1
"""


def add_supply(folder: Path, seed: int) -> None:
    """To a project as `write_project` left it. Each feeder gets a breaker, and about one segment in three a switch."""
    network, generator = pd.read_csv(folder / "network.csv", dtype=str), np.random.default_rng([seed, 4])
    is_open, size = network["normally_open"] == "Y", len(network)
    is_head = ~network["from_node"].isin(network["to_node"])
    customers = np.where(is_open, 0, generator.negative_binomial(2, 2 / (2 + _CUSTOMERS_A_NODE), size))
    network.assign(
        device=np.select([is_head, generator.random(size) < _SWITCHED_SHARE], ["breaker", "switch"], "none"),
        far_device=np.where(is_open, "switch", "none"),
        customers=customers,
        load_kw=(customers * generator.lognormal(np.log(_KW_A_CUSTOMER), 0.4, size)).round(1),
    ).to_csv(folder / "network.csv", index=False, lineterminator="\n")
    settings = (folder / SETTINGS_FILE).read_text(encoding="utf-8")
    for old, new in (
        ("failure_per_customer = 120\n", _COSTS),
        ("[budget]\n", _SECTIONS),
        ("`.\n", "`,\n# with devices and loads added.\n"),  # the opening comment, which names the command
    ):
        assert old in settings, old
        settings = settings.replace(old, new, 1)
    (folder / SETTINGS_FILE).write_text(settings, encoding="utf-8", newline="\n")
