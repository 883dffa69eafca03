"""The name of each sortie's file, and the files of an earlier export that must go."""

import os
from collections.abc import Container
from pathlib import Path

from deap_msr.files.file_names import file_stems
from deap_msr.model.plan import Route
from deap_msr.model.scenario import MAX_SORTIES, Scenario


class SortieFiles:
    """`UAV1.plan`, then `UAV1.sortie-2.plan`. No UAV's own stem has a dot, so no two can collide."""

    def __init__(self, scenario: Scenario, suffix: str, prefix: str = "") -> None:
        self._stems, self._suffix, self._prefix = file_stems(scenario.uav_by_id), suffix, prefix

    def name_of(self, route: Route) -> str:
        return self._name(route.uav, route.sortie)

    def stale(self, folder: Path, written: Container[str]) -> list[str]:
        """Those in `folder` of any other sortie of this fleet, however many an earlier scenario allowed."""
        names = (self._name(uav, sortie) for uav in self._stems for sortie in range(1, MAX_SORTIES + 1))
        return [name for name in names if name not in written and os.path.lexists(folder / name)]

    def _name(self, uav: str, sortie: int) -> str:
        which = f".sortie-{sortie}" if sortie > 1 else ""
        return f"{self._prefix}{self._stems[uav]}{which}.{self._suffix}"
