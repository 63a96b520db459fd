"""The search of `staff_for_days`, with the recorded time stamps where that has only counts."""

import math

from ..._validate import Floats, Ints
from ...queues._allocation import Ladder, OutOfReach, ladder
from ...queues._fitting import fit, fit_together
from ...queues._replay import Recording, checked_recording
from ...queues._targets import Targets, checked_targets
from . import sampling
from .analysis import SEED
from .durations import Durations
from .replaying import Replayer
from .settings import WorkbenchSettings
from .watching import Watch


class Fitter:
    def __init__(
        self, watch: Watch, durations: Durations, sample: sampling.Sample, replayer: Replayer
    ) -> None:
        self.sample, self._watch, self._durations = sample, watch, durations
        self._sets, self._replayer = [sample.fitted, *sample.halves], replayer
        self._ranked: dict[Targets, list[Ladder]] = {}

    def levels(self, settings: WorkbenchSettings) -> list[Ints]:
        """For the fitted days, and then for each half of them."""
        sure = settings.confidence is not None
        fewest = sampling.FEWEST_DAYS_FOR_MARGIN if sure else sampling.FEWEST_DAYS_TO_FIT
        sampling.check_can_fit(self._watch, fewest)
        impatient = self._durations.patience is not None
        targets = checked_targets(**settings.targets, impatient=impatient)
        recordings, within = list(map(self._recording, self._sets)), settings.within_seconds / 3600
        searches = [
            fit(days, plans, targets, settings.confidence)
            for days, plans in zip(recordings, self._ladders(recordings, targets), strict=True)
        ]

        def tallies(plans: dict[int, Ints]) -> list[Floats]:
            return self._replayer.tallies([(plans[k], self._sets[k]) for k in plans], within)

        try:
            return fit_together(searches, tallies)
        except OutOfReach:
            if self._watch.days is None:
                raise
            raise ValueError(
                "no plan that the counts could call for meets the targets. Large batches can do "
                "that: if rows with one stamp are one customer, merge them (merge_batches=True). "
                "Otherwise loosen the targets or the confidence"
            ) from None

    def _recording(self, days: Ints) -> Recording:
        counts, edges = self._watch.table.to_numpy()[days], self._watch.edges
        service, patience = self._durations.service, self._durations.patience
        runs = int(self.sample.repeats[days[0]])
        return checked_recording(counts, edges, service, patience, None, runs, SEED, least=2)

    def _ladders(self, recordings: list[Recording], targets: Targets) -> list[Ladder]:
        """If nobody gives up, servers rank the same for all targets in the same proportions."""
        given = [limit for limit in targets[:3] if limit < 1]
        scale = 0.5 / max(given) if given and self._durations.patience is None else 1.0
        delay, late, lost = (round(x * scale, 12) if x < 1 else x for x in targets[:3])
        alike = targets._replace(delay=delay, late=late, lost=lost)
        if alike not in self._ranked:
            self._ranked = {alike: [ladder(days, alike) for days in recordings]}
        return [one._replace(misses=one.misses + math.log(scale)) for one in self._ranked[alike]]
