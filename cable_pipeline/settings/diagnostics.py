"""The sections on diagnostic tests: the kinds on offer, and how tan delta readings are graded."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from cable_pipeline.settings.section import Amount, Chances, Positive, Section, Share, Words


class KindOfTest(Section):
    cost: Amount | None = None
    """Testing a segment in this way. Default: `costs.test`."""
    accuracy: list[Chances] | None = None
    """Chance of each outcome, one row for each true condition. Default: `experts.insulation_test`."""
    suits: Words | None = None
    """The cable types, or the families "pilc" and "extruded", that it can be used on. Default: all."""
    break_chance: Share = 0
    """Chance that it breaks the cable. That share of `costs.failure` is added to its price."""
    sees_neutral: bool = True
    """Whether it also shows loss of neutral."""

    @model_validator(mode="after")
    def _square(self) -> Self:
        if self.accuracy is not None and [len(row) for row in self.accuracy] != [4] * 4:
            raise ValueError("give `accuracy` 4 rows of 4 probabilities, for none, mild, moderate and severe")
        return self


def _rising(limits: list[float]) -> list[float]:
    if limits != sorted(set(limits)):
        raise ValueError("list the thresholds in rising order")
    return limits


_Thresholds = Annotated[list[Positive], Field(min_length=2, max_length=3), AfterValidator(_rising)]


class TanDelta(Section):
    mean: _Thresholds | None = None
    """In thousandths: none below the first, severe above the last, moderate between. A third adds mild."""
    tip_up: _Thresholds | None = None
    """The same for the tip-up."""
    deviation: _Thresholds | None = None
    """The same for the deviation."""
    unit: Literal["thousandths", "percent", "fraction"] | None = None
    """The unit of the readings. Default: thousandths, or percent if the header of `tan_delta` says so."""
