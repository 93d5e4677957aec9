"""What every section of cable.toml shares: strict types, no unknown keys, and a meaning for each key."""

import datetime
import math
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


class Section(BaseModel):
    """The string under each key is its meaning, and goes into the settings page of the docs."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", strict=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


def _date_from_text(value: Any) -> Any:
    try:
        return datetime.date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise ValueError("write a date as 2024-02-29") from None


def _sums_to_one(chances: list[float]) -> list[float]:
    if not math.isclose(sum(chances), 1, abs_tol=1e-6):
        raise ValueError(f"these probabilities sum to {sum(chances):g}; make them sum to 1")
    return chances


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def name_key(name: str) -> str:
    """What two spellings of one category have in common."""
    return " ".join(name.split()).lower()


Day = Annotated[datetime.date, BeforeValidator(_date_from_text)]
Positive = Annotated[float, Field(gt=0)]
Amount = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Confidence = Annotated[float, Field(gt=0, lt=1)]
Chances = Annotated[list[Amount], AfterValidator(_sums_to_one)]
Amounts = Annotated[list[Amount], BeforeValidator(as_list), Field(min_length=1)]
Counts = Annotated[list[Annotated[int, Field(ge=0)]], BeforeValidator(as_list), Field(min_length=1)]
Word = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, int | float) else value)]
Words = Annotated[list[Word], BeforeValidator(as_list)]
Range = Annotated[list[Positive], BeforeValidator(as_list), Field(min_length=1, max_length=2)]
