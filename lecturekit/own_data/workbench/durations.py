"""Service times and patience: fitted to columns of the file, or else assumed."""

from dataclasses import dataclass

import numpy as np

from ..._validate import Floats
from ...arrivals.distributions import Distribution
from ...arrivals.durations import fit_moments
from ...arrivals.empirical import fit_durations
from ..reading import columns, words
from ..reading.columns import Column
from ..reading.table import Table
from ..reading.units import read_lengths
from .loading import Records, matching
from .settings import WorkbenchSettings, values_of


@dataclass(frozen=True, eq=False)
class Durations:
    """In hours. A column is None where the distribution was assumed."""

    service: Distribution
    patience: Distribution | None
    service_column: str | None = None
    served: int = 0
    wait_column: str | None = None
    waited: int = 0
    gave_up: int = 0
    left_at_once: int = 0  # gave up with no wait, and so say nothing about patience


def durations_of(records: Records, settings: WorkbenchSettings) -> Durations:
    table = records.source
    service: Distribution = fit_moments(settings.service_minutes / 60, settings.service_scv)
    patience: Distribution | None = None
    if settings.patience_minutes:
        patience = fit_moments(settings.patience_minutes / 60, 1)
    if settings.service_column is None and settings.wait_column is None:
        return Durations(service, patience)
    if records.row_is not in ("arrival", "gap"):
        raise ValueError(
            "service times and waits can be read only from a file with a row for each arrival; "
            "for counts, give service_minutes and patience_minutes"
        )
    gave_up = np.zeros(len(table.rows), bool)
    if settings.gave_up is not None:
        for matches in matching(table, "gave_up", settings.gave_up).values():
            gave_up |= matches

    service_name, served = None, 0
    if settings.service_column is not None:
        service_name, hours = _hours(table, "service_column", settings.service_column, settings)
        # Logs write 0 for those who were never served.
        hours = hours[(hours > 0) & ~gave_up]
        if not (served := len(hours)):
            raise ValueError(f"{words.quoted(service_name)} has no service time above zero")
        if hours.mean() > 24:
            raise ValueError(
                f"the times in {words.quoted(service_name)} average {hours.mean():,.0f} hours, and "
                "the plan covers one day; check duration_unit"
            )
        service = fit_durations(hours)
    if settings.wait_column is None:
        return Durations(service, patience, service_name, served)

    wait_name, waits = _hours(table, "wait_column", settings.wait_column, settings)
    if not values_of(settings.gave_up):
        raise ValueError(
            "waits show patience only beside their outcomes; choose the column and the values "
            "that mean a customer gave up, as in gave_up=('outcome', 'HANG')"
        )
    waited = waits > 0
    if not (gave_up & waited).any():
        raise ValueError(
            f"nobody who waited in {words.quoted(wait_name)} gave up, so the file does not show "
            "patience; check gave_up, or leave wait_column out"
        )
    patience = fit_durations(waits[waited], censored=~gave_up[waited])
    tally = (int(mask.sum()) for mask in (waited, gave_up & waited, gave_up & ~waited))
    return Durations(service, patience, service_name, served, wait_name, *tally)


def _hours(
    table: Table, argument: str, column: Column, settings: WorkbenchSettings
) -> tuple[str, Floats]:
    place = columns.find(table, argument, column)
    # Notes on these numbers must not pile up in the records, which outlive this setting.
    hours = read_lengths(table.fresh(), place, settings.duration_unit, "duration_unit")
    return table.names[place], hours
