"""What every part of a config has in common."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from arcbench.config.values import lower_case


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {lower_case(key) if lower_case(key) in cls.model_fields else key: item for key, item in data.items()}
