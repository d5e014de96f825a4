"""What every table of a tariff file is made of."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, StringConstraints, ValidationError

from tariffs.fields import Words, expected

Slug = Annotated[str, StringConstraints(pattern=r"^[a-z0-9][a-z0-9_-]{0,30}$")]
Unit = Literal["A", "kVA", "kW"]
Cause = Literal["customer", "moving", "rebuilding", "no_fault", "breach", "vacated"]
PaymentMethod = Literal["direct_debit", "credit_card", "bank_transfer", "convenience_store"]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        # For remembering lines: an equal copy just works them out again.
        cls.__hash__ = object.__hash__  # type: ignore[method-assign]


class Rule(Section):
    """Every rule names the clause (条項) that it comes from."""

    clause: Words


def wrong(key: str, en: str, ja: str) -> ValidationError:
    """A fault at a dotted key below the table that is being checked."""
    path = tuple(int(step) if step.isdigit() else step for step in key.split("."))
    return ValidationError.from_exception_data(
        "Tariff", [{"type": expected(en, ja), "loc": path, "input": {}}]
    )


def check_rising(limits: Sequence[Decimal | int], key: str) -> None:
    """`limits` has one for each item of the list at this key."""
    for index, (lower, upper) in enumerate(pairwise(limits), start=1):
        if lower >= upper:
            raise wrong(
                f"{key}.{index}",
                f"list these from the lowest up; {upper} follows {lower}",
                f"昇順に並べてください。{lower} の次が {upper} になっています",
            )


def check_one_of(section: Section, *keys: str) -> None:
    if sum(getattr(section, key) not in (None, (), {}) for key in keys) != 1:
        raise expected(
            f"give exactly one of {', '.join(keys[:-1])} and {keys[-1]}",
            f"{'・'.join(keys)} のいずれか1つを指定してください",
        )
