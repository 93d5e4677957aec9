"""The frailty that the cable of a feeder, or of another group, shares across all types."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from cable_pipeline.analysis.fits.adjusted_records import Adjusted
from cable_pipeline.hazards.frailty import Tallies
from cable_pipeline.hazards.models import HazardModel
from cable_pipeline.hazards.shared_frailty import Members, SharedFrailty, fit_shared_frailty


@dataclass(frozen=True)
class Groups:
    names: pd.Index
    frailty: SharedFrailty


@dataclass(frozen=True)
class Evidence:
    """One type's spells, with what a curve expects of each and what each had."""

    adjusted: Adjusted
    curve: HazardModel
    tallies: Tallies
    shape: float

    @property
    def feeder_share(self) -> float:
        """The share of the type's failures that are known by feeder alone."""
        unlinked = self.adjusted.shares.sum()
        return (
            float((1 - self.adjusted.linked_share) * self.adjusted.feeder_shares.sum() / unlinked) if unlinked else 0.0
        )


def fit_groups(types: Sequence[Evidence]) -> Groups | None:
    if not any(len(own.adjusted.records.groups.categories) for own in types):
        return None
    labels = union_categoricals([own.adjusted.records.groups for own in types], sort_categories=True)
    group, names = labels.codes.astype(int), labels.categories
    if len(names) < 2:
        return None
    members = Members(
        group,
        shape=np.concatenate([np.full(len(own.tallies.expected), own.shape) for own in types]),
        named=np.concatenate([own.tallies.failures for own in types]),
        named_mean=np.concatenate([own.tallies.named_mean(own.shape) for own in types]),
        unnamed=np.concatenate([own.adjusted.on_feeders(own.curve) for own in types]),
        unnamed_mean=np.concatenate([own.feeder_share * own.tallies.expected for own in types]),
    )
    return Groups(names, fit_shared_frailty(members, len(names)))
