import json

import pandas as pd

from cable_pipeline.cli import main


def test_flaws_combine_and_the_truth_lies_beside_them(tmp_path):
    flaws = ["--flaw", "forgetting", "--flaw", "blank-dates", "--flaw", "half-feeder-only"]
    assert main(["simulate", str(tmp_path), "--segments", "3000", *flaws]) == 0
    register, outages, truth = (
        pd.read_csv(tmp_path / f"{name}.csv") for name in ("register", "outages", "true_segments")
    )
    undated = register["Installed"].isna()
    assert 0.1 < undated.mean() < 0.25
    assert (
        truth.loc[undated, "installed_on"].str[:4].astype(int).mean()
        < truth["installed_on"].str[:4].astype(int).mean() - 5
    )
    assert 0.45 < outages["Asset ID"].isna().mean() < 0.65
    assert outages["feeder_id"].notna().all()
    assert not outages["Asset ID"].dropna().isin(register["Asset ID"]).all()
    assert json.loads((tmp_path / "truth.json").read_text())["forgotten_after"] == [0.2, 0.35, 0.5]


def test_an_unknown_flaw_is_an_error_that_offers_the_nearest(tmp_path, capsys):
    assert main(["simulate", str(tmp_path), "--flaw", "forgeting"]) == 2
    assert 'Did you mean "forgetting"?' in capsys.readouterr().err
