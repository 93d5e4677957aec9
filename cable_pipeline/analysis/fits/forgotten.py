"""Each type's chance of being replaced and forgotten after a failure, from the outage log or as stated."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cable_pipeline.hazards.forgetting import RANKS, FailuresByRank, Forgetting
from cable_pipeline.settings import Settings
from cable_pipeline.warehouse.store import Store, sql_file

_TYPED_SHARE = 0.9  # with fewer of the forgotten outages of a known type, all types share their chances


@dataclass(frozen=True)
class ForgottenCable:
    forgetting: Forgetting = field(default_factory=Forgetting)
    kept_share: float = 1.0  # of the failures that name an id, those whose cable the register still has
    is_stated: bool = False


def forgotten_cable(store: Store, settings: Settings, cable_type: str) -> ForgottenCable:
    stated = settings.for_type(cable_type).hazard.forgotten_after
    if not store.value("SELECT bool_or(hit_forgotten_cable) FROM core.failures") or stated == [0]:
        return ForgottenCable(Forgetting.stated(stated or [0]), is_stated=stated is not None)
    ranks = store.memo.get("failure ranks", lambda: store.frame(sql_file("fits/failure_ranks")))
    linked_share = store.value(
        "SELECT avg((known_by IS NOT DISTINCT FROM 'segment' OR hit_forgotten_cable)::INTEGER) FROM core.failures "
        "WHERE is_counted OR hit_forgotten_cable"
    )
    forgetting = _by_rank(ranks).forgetting(linked_share)
    if ranks.dropna()["on_forgotten"].sum() >= _TYPED_SHARE * ranks["on_forgotten"].sum():
        whole = store.value("SELECT min(whole_type) FROM core.type_names WHERE cable_type = $name", name=cable_type)
        ranks = ranks[ranks["whole_type"] == whole]
        forgetting = _by_rank(ranks).forgetting(linked_share, like=forgetting)
    kept_share = 1 - ranks["on_forgotten"].sum() / (ranks["failures"].sum() + 2)
    return ForgottenCable(Forgetting.stated(stated) if stated else forgetting, float(kept_share), stated is not None)


def _by_rank(ranks: pd.DataFrame) -> FailuresByRank:
    def total(column: str) -> np.ndarray:
        return np.bincount(ranks["rank"] - 1, ranks[column], RANKS)

    return FailuresByRank(total("failures"), total("last_before_forgotten"), total("repeated"))
