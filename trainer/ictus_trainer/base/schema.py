"""What the parts of a model file are built from: strict, frozen records and numeric tables."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema
from pydantic_core import core_schema

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Counts = NDArray[np.int16]
"""Centred samples, shaped (channels, frames)."""
Words = NDArray[np.int32]
"""A converter's own words, shaped (inputs, frames)."""
Frames = NDArray[Any]
"""Counts or words, whichever a device takes. The dtype tells which."""
Features = NDArray[Any]
"""Shaped (decisions, channels, features of a channel). int16 for whatever runs on a device."""

INT16_MAX = 2**15 - 1
INT32_MAX = 2**31 - 1


class Part(BaseModel):
    """A part of a model. An unknown field is an error: dropping it would change the bits."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.model_dump() == other.model_dump()

    def __hash__(self) -> int:
        return hash(self.model_dump_json())


def whole(low: int, high: int) -> Any:
    """A field that takes only an integer from `low` to `high`."""
    return Field(strict=True, ge=low, le=high)


def require(condition: bool | np.bool_, cause: str) -> None:
    if not condition:
        raise ValueError(cause)


def int_table(dimensions: int, low: int, high: int) -> GetPydanticSchema:
    return _table(np.int64, "i", dimensions, low, high)


def float_table(dimensions: int) -> GetPydanticSchema:
    return _table(np.float64, "if", dimensions, -1e100, 1e100)


def _table(dtype: type, kinds: str, dimensions: int, low: float, high: float) -> GetPydanticSchema:
    """A read-only array in Python, and nested lists in the file."""

    def parse(value: object) -> NDArray[Any]:
        wanted = f"expected a {dimensions}-D table of numbers from {low} to {high}"
        try:
            table = np.array(value)
        except ValueError as error:
            raise ValueError(wanted) from error
        require(table.ndim == dimensions and table.size > 0 and table.dtype.kind in kinds, wanted)
        if not isinstance(value, np.ndarray):  # among numbers, numpy takes true for 1
            require(bool not in map(type, np.array(value, dtype=object).flat), wanted)
        require(np.all((table >= low) & (table <= high)), wanted)
        table = table.astype(dtype)
        table.setflags(write=False)
        return table

    schema = core_schema.no_info_plain_validator_function(
        parse, serialization=core_schema.plain_serializer_function_ser_schema(np.ndarray.tolist)
    )
    return GetPydanticSchema(lambda _type, _handler: schema)


Int16s = Annotated[Ints, int_table(1, -INT16_MAX, INT16_MAX)]
Uint16s = Annotated[Ints, int_table(1, 0, 65535)]
Int32 = Annotated[int, whole(-INT32_MAX, INT32_MAX)]
Reals = Annotated[Floats, float_table(1)]
Medians = Annotated[Ints, int_table(2, 0, INT16_MAX)]
Vectors = Annotated[Ints, int_table(2, 0, 4095)]


def rounded(values: Floats) -> Floats:
    """Nine significant digits: a shorter file, free of the last bits that BLAS may vary."""
    return np.array([float(f"{value:.9g}") for value in values.flat]).reshape(values.shape)
