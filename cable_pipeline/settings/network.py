"""The sections on supply: how soon it is restored, and the reliability that is asked for."""

from typing import Self

from pydantic import Field, model_validator

from cable_pipeline.settings.section import Amount, Positive, Section


class Restoration(Section):
    switching_minutes: Amount = 60
    """Until supply is back for those whom switching can reach."""
    repair_minutes: Amount = 480
    """Until it is back for those who must wait for the repair."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.repair_minutes < self.switching_minutes:
            raise ValueError(
                f"switching ({self.switching_minutes:g} minutes) is slower than repair ({self.repair_minutes:g}); "
                "set both, each from the moment of the fault"
            )
        return self


class Reliability(Section):
    customers_served: Positive | None = None
    """All customers, for SAIFI and SAIDI. Default: the sum in the network model."""
    saifi_target: Positive | None = None
    """The most interruptions a year for each customer that counted cable failures may cause."""
    saidi_target_minutes: Positive | None = None
    """The same in minutes."""
    from_year: int | None = Field(default=None, ge=1900, le=2300)
    """The targets hold in this year and each later one of the plan. Default: in all its years."""

    @property
    def targets(self) -> dict[str, float]:
        stated = {"saifi": self.saifi_target, "saidi_minutes": self.saidi_target_minutes}
        return {index: target for index, target in stated.items() if target}
