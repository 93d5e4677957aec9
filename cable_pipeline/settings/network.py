"""The sections on supply: how soon it is restored, and the reliability that is asked for."""

from typing import Self

from pydantic import model_validator

from cable_pipeline.settings.section import Amount, Section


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
