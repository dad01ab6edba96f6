"""The small values of a file: names, numbers, times, points and distributions."""

import math
import re
from collections.abc import Callable, Mapping, Set
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    WithJsonSchema,
    model_serializer,
    model_validator,
)

from cosim.errors import InputError
from cosim.scenario import limits
from cosim.scenario.schema import Also, Spec, shown

FORMAT = 1

_UNIT_SECONDS = {
    **dict.fromkeys(["ms"], 0.001),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 60.0),
    **dict.fromkeys(["h", "hr", "hour", "hours"], 3600.0),
}
_OFF = ("false", "no", "off")
_AMOUNT = re.compile(r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)\s*([a-z]+)\s*")
_CLOCK = re.compile(r"(?:(\d+):(?=[0-5]\d:))?(\d+):([0-5]\d(?:\.\d+)?)")


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"{value} is not a number", "Give a number.")
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"-?\d+,\d+", value):
        mend = "Write decimals with a point, and thousands without a separator."
        raise InputError(f"the comma in '{value}' is ambiguous", mend)
    return value.replace("−", "-")


def _whole_number(value: Any) -> Any:
    if isinstance(value, str):
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", value):
            raise InputError(f"the point in '{value}' is ambiguous", "Write the digits alone.")
        if re.fullmatch(r"[\d.]+[eE]\+?\d{1,2}", value) and value.count(".") < 2:
            return float(value)
    return _number(value)


def seconds_in(value: Any) -> Any:
    if not isinstance(value, str):
        return _number(value)
    text = _number(value).strip().lower()
    if clock := _CLOCK.fullmatch(text):
        return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3])
    amounts = _AMOUNT.findall(text)
    if amounts and not _AMOUNT.sub("", text) and all(unit in _UNIT_SECONDS for _, unit in amounts):
        return sum(float(amount) * _UNIT_SECONDS[unit] for amount, unit in amounts)
    try:
        return float(text)
    except ValueError:
        mend = "Write it as 90, 90 s, 1.5 min or 01:30."
        raise InputError(f"{shown(value)} is not a time", mend) from None


def _share(value: Any) -> Any:
    percent = re.fullmatch(r"(\d+\.?\d*)\s*%", value) if isinstance(value, str) else None
    return float(percent[1]) / 100 if percent else _number(value)


def switch_in(value: Any) -> bool | None:
    """True or False, if the value says one of them."""
    word = str(value).lower()
    return True if word in ("true", "yes", "on") else False if word in _OFF else None


def _name(text: str) -> str:
    if not text.strip() or re.search(r"[\x00-\x1f\x7f-\x9f]", text):
        raise InputError(f"{text!r} is not a usable name", "Use visible characters on one line.")
    return text.strip()


def require_known_format(number: int) -> int:
    if number != FORMAT:
        raise InputError(
            f"this version of cosim reads format {FORMAT}, not format {number}",
            "Upgrade cosim." if number > FORMAT else f"Write 'format: {FORMAT}'.",
        )
    return number


def _one_or_many(value: Any) -> Any:
    if isinstance(value, Set):
        return sorted(value, key=str)
    return [value] if isinstance(value, str | int | float) else value


def sized(form: str, least: int, most: float | None = None) -> BeforeValidator:
    """Refuse a list of the wrong length, showing the right `form`."""

    def check(value: Any) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        if not isinstance(value, list | tuple) or not least <= len(value) <= (most or least):
            raise InputError(f"{shown(value)} has the wrong form", f"Write it as {form}.")
        return value

    return BeforeValidator(check)


Name = Annotated[str, AfterValidator(_name), WithJsonSchema({"type": ["string", "number"]})]
Names = Annotated[
    list[Name],
    sized("a name or a list of names", 1, math.inf),
    BeforeValidator(_one_or_many),
    Also("string", "number"),
]
Number = Annotated[float, BeforeValidator(_number)]
_Amount = Annotated[Number, Also("string")]  # a time may have its unit
Positive = Annotated[float, Field(gt=0), BeforeValidator(_number)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_whole_number)]
Seconds = Annotated[
    float, Field(ge=0, le=limits.SECONDS), BeforeValidator(seconds_in), Also("string")
]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_share), Also("string")]
Format = Annotated[int, AfterValidator(require_known_format)]
Coordinate = Annotated[
    float, Field(ge=-limits.COORDINATE, le=limits.COORDINATE), BeforeValidator(_number)
]
Point = Annotated[tuple[Coordinate, Coordinate], sized("[x, y]", 2)]
Line = Annotated[tuple[Point, Point], sized("[[x0, y0], [x1, y1]]", 2)]


class Distribution(Spec):
    """A number, or a distribution cut off at `min` and `max`."""

    value: _Amount | None = None
    uniform: Annotated[tuple[_Amount, _Amount], sized("[low, high]", 2)] | None = None
    normal: Annotated[tuple[_Amount, _Amount], sized("[mean, sd]", 2)] | None = None
    lognormal: (
        Annotated[tuple[Annotated[Positive, Also("string")], _Amount], sized("[mean, sd]", 2)]
        | None
    ) = None
    min: _Amount | None = None
    max: _Amount | None = None
    short_forms = ("number", "string")

    @classmethod
    def long_form(cls, data: Any) -> Any:
        if isinstance(data, list | tuple):
            mend = "Give a number, or name the distribution, as in {uniform: [low, high]}."
            raise InputError(f"{shown(data)} is ambiguous", mend)
        return data if isinstance(data, Mapping) else {"value": data}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one_of("value", "uniform", "normal", "lognormal")
        if self.uniform and self.uniform[0] > self.uniform[1]:
            raise InputError("the low end is above the high end", "Swap them.", key=("uniform",))
        if (spread := self.normal or self.lognormal) and spread[1] < 0:
            raise InputError("the standard deviation is negative", "Give one of at least 0.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise InputError("'min' is above 'max'", "Swap them.", key=("min",))
        low, high = self.bulk
        if (self.min is not None and self.min > high) or (self.max is not None and self.max < low):
            raise InputError("'min' and 'max' cut off the whole distribution", "Widen them.")
        return self

    @property
    def bulk(self) -> tuple[float, float]:
        """The range that holds practically all values, before any cut."""
        if self.normal:
            return self.normal[0] - 5 * self.normal[1], self.normal[0] + 5 * self.normal[1]
        if self.lognormal:
            mu, sigma = self.log_parameters
            return math.exp(mu - 5 * sigma), math.exp(min(mu + 5 * sigma, 700))
        return self.uniform or (self.value or 0.0, self.value or 0.0)

    @property
    def log_parameters(self) -> tuple[float, float]:
        """The mean and standard deviation of a lognormal value's logarithm."""
        assert self.lognormal
        mean, deviation = self.lognormal
        variance = math.log1p(min(deviation / mean, 1e6) ** 2)
        return math.log(mean) - variance / 2, math.sqrt(variance)

    def described(self, unit: str) -> str:
        if self.uniform:
            return f"{self.uniform[0]:g} to {self.uniform[1]:g} {unit}"
        if spread := self.normal or self.lognormal:
            kind = "normal" if self.normal else "lognormal"
            return f"{kind} with mean {spread[0]:g} {unit} and sd {spread[1]:g} {unit}"
        return f"{self.value:g} {unit}"

    @model_serializer(mode="wrap")
    def _short_form(self, serialise: Callable[[Any], Any]) -> Any:
        return serialise(self) if self.value is None else self.value


def within(low: float, high: float, unit: str) -> AfterValidator:
    """Refuse a distribution centred outside a range, and cut its tails off at the range."""

    def check(given: Distribution) -> Distribution:
        spread = given.normal or given.lognormal
        for number in (
            given.value,
            given.min,
            given.max,
            spread and spread[0],
            *(given.uniform or ()),
        ):
            if isinstance(number, float) and not low <= number <= high:
                mend = f"Give values from {low:g} to {high:,.10g} {unit}".strip() + "."
                raise InputError(f"{number:g} is out of range", mend)
        cuts = {}
        if given.min is None and given.bulk[0] < low:
            cuts["min"] = low
        if given.max is None and given.bulk[1] > high:
            cuts["max"] = high
        return given.model_copy(update=cuts)

    return AfterValidator(check)


def _all_in_seconds(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _all_in_seconds(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_all_in_seconds(item) for item in value]
    return seconds_in(value)


TimeDistribution = Annotated[
    Distribution, BeforeValidator(_all_in_seconds), within(0.0, limits.SECONDS, "s")
]
