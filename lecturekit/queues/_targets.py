"""What a staffing plan must achieve."""

from typing import NamedTuple

import numpy as np

from .. import _validate as check
from .._validate import Flags, Floats


class Targets(NamedTuple):
    """The most that each measure may be, or 1 where anything will do.

    ``late`` is one minus the service level: the share who do not start ``within`` the time.
    """

    delay: float
    late: float
    lost: float
    occupancy: float
    within: float

    @property
    def limits(self) -> Floats:
        return np.array(self[:4])

    @property
    def only_delay(self) -> bool:
        return min(self.late, self.lost, self.occupancy) == 1

    def met(self, *measures: Floats) -> Flags:
        """Whether delay, late, lost and occupancy all hold. Rounding error is no miss."""
        # The allowance stops short of 1, or an overloaded queue could pass.
        allowed = np.minimum(self.limits * (1 + 1e-12), np.nextafter(1, 0))
        triples = zip(measures, allowed, self.limits, strict=True)
        missed = [value > most for value, most, limit in triples if limit < 1]
        return np.logical_not(np.array(missed).any(axis=0))


def checked_targets(
    delay_probability: float | None,
    service_level: float | None,
    within: float | None,
    abandon_probability: float | None,
    max_occupancy: float | None,
    *,
    impatient: bool,
) -> Targets:
    if (service_level is None) != (within is None):
        raise ValueError(
            "service_level and within go together: 80% within 20 seconds, with time in hours, is "
            "service_level=0.8, within=20 / 3600"
        )
    if abandon_probability is not None and not impatient:
        raise ValueError(
            "abandon_probability needs customers who can run out of patience; give patience "
            "(abandon_ratio, in required_servers)"
        )
    targets = Targets(
        _share("delay_probability", delay_probability, perfect=0),
        _share("service_level", service_level, perfect=1),
        _share("abandon_probability", abandon_probability, perfect=0),
        _share("max_occupancy", max_occupancy, perfect=0),
        0.0 if within is None else check.at_least_zero("within", within),
    )
    if targets.limits.min() == 1:
        raise ValueError(
            "give a target: delay_probability, service_level with within, abandon_probability or "
            "max_occupancy"
        )
    return targets


def _share(name: str, value: float | None, *, perfect: int) -> float:
    """How far from ``perfect`` the target allows a measure to be."""
    if value is None:
        return 1.0
    if check.number(name, value) == perfect:
        raise ValueError(
            f"{name}={perfect} cannot be met by any number of servers; it must lie strictly "
            "between 0 and 1"
        )
    return abs(perfect - check.probability(name, value))
