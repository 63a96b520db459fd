"""Everything that the user of the workbench chooses."""

from collections.abc import Sequence
from dataclasses import dataclass

from ... import _validate as check
from ..._clock import DAY_NAMES, SECONDS_IN
from ..reading.columns import Column, TimeColumns


@dataclass(frozen=True, kw_only=True)
class Choices:
    """None leaves a choice to the data. `workbench` describes the fields."""

    rows: str | None = None
    time: TimeColumns | None = None
    count: Column | None = None
    dayfirst: bool | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    unit: str | None = None
    leave_out: tuple[Column, str | Sequence[str]] | None = None
    merge_batches: bool = False

    opening: tuple[float, float] | None = None
    weekdays: Sequence[str] = DAY_NAMES
    exclude: Sequence[str] = ()
    keep_empty: bool = False
    minutes: float | None = None
    test_minutes: float | None = None

    service_minutes: float = 5.0
    service_scv: float = 1.0
    patience_minutes: float | None = None
    target: float = 0.2

    def validate(self) -> None:
        """What can be checked without the file."""
        if self.rows is not None:
            check.choice("rows", self.rows, ("arrivals", "counts"))
        if self.unit is not None:
            check.choice("unit", self.unit, SECONDS_IN)
        if self.opening is not None and check.nonnegative("opening", self.opening).shape != (2,):
            raise ValueError("opening must be (start, end) in hours, such as (9, 17.5)")
        if self.leave_out is not None and not (
            isinstance(self.leave_out, tuple | list) and len(self.leave_out) == 2
        ):
            raise TypeError("leave_out must be (column, values), such as ('outcome', 'PHANTOM')")
        if not self.weekdays:
            raise ValueError("weekdays is empty; choose at least one")
        for name in ("weekdays", "exclude"):
            if not isinstance(getattr(self, name), list | tuple):
                raise TypeError(f"{name} must be a list, got {getattr(self, name)!r}")
        for weekday in self.weekdays:
            check.choice("weekdays", weekday, DAY_NAMES)
        for name in ("minutes", "test_minutes", "patience_minutes"):
            if getattr(self, name) is not None:
                check.positive(name, getattr(self, name))
        if check.positive("service_minutes", self.service_minutes) > 1440:
            raise ValueError("service_minutes must be at most 1440, since the plan covers one day")
        if check.at_least_zero("service_scv", self.service_scv) > 25:
            raise ValueError("service_scv must be at most 25")
        check.probability("target", self.target)

    def for_new_file(self) -> "Choices":
        """The service and the target carry over; columns and days do not."""
        return Choices(
            service_minutes=self.service_minutes,
            service_scv=self.service_scv,
            patience_minutes=self.patience_minutes,
            target=self.target,
        )

    @property
    def values_left_out(self) -> list[str]:
        values = self.leave_out[1] if self.leave_out else ()
        return [str(v) for v in values] if isinstance(values, list | tuple) else [str(values)]
