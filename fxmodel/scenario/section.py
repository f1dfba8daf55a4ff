"""What all sections of a scenario share."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, StrictFloat, StrictInt, ValidationError, WrapValidator

from fxmodel.fixed.formats import MAX_BITS, MIN_BITS


class Section(BaseModel):
    """A field's docstring is its description in `fxmodel init`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


def either(forms: str) -> WrapValidator:
    """One message for a key that takes several forms, in place of one for each form."""

    def validate(value: Any, handler: Any) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(f"should be {forms}") from None

    return WrapValidator(validate)


Width = Annotated[StrictInt, Field(ge=MIN_BITS, le=MAX_BITS)]
Count = Annotated[StrictInt, Field(ge=0)]
Positive = Annotated[StrictFloat, Field(gt=0)]
Probability = Annotated[StrictFloat, Field(ge=1e-30, le=0.1)]
Hertz = Annotated[StrictFloat, Field(ge=0, le=1e12)]
Level = Annotated[StrictFloat, Field(ge=-400, le=100)]
"""In dBm or dBm/Hz."""
