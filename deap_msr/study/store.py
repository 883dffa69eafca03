"""The study's folder: its settings, and one file for each finished run."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from deap_msr.errors import InputError, located
from deap_msr.evolution.customisation import differing_entry
from deap_msr.files.atomic import write_file
from deap_msr.files.documents import Fields, read_json
from deap_msr.files.file_names import file_stems
from deap_msr.model.scenario import Scenario
from deap_msr.store.front_file import json_text
from deap_msr.store.grid_file import grid_files
from deap_msr.store.scenario_document import scenario_document
from deap_msr.study.trial import FORMAT


@dataclass(frozen=True)
class Result:
    """What the tables and figures need of one run."""

    scenario: Scenario
    algorithm: str
    seed: int
    path: Path
    evaluations: int
    seconds: float
    equal_time: bool
    points: np.ndarray
    """A row for each plan, and a column for each of the scenario's aims."""
    uavs_sent: list[int]
    unserved_counts: tuple[int, int]
    transfers: dict[str, list[int]]
    history: list[tuple[float, int, np.ndarray]]


class Store:
    def __init__(self, folder: Path, resume: bool) -> None:
        self.folder, self._path = folder, folder / "study.json"
        self._saved: dict[str, dict[str, Any]] = {"scenarios": {}, "algorithms": {}}
        if not self._path.exists():
            return
        if not resume:
            raise InputError(f"{folder} holds a study already; go on with --resume, or choose another folder")
        with located(self._path):
            fields = Fields(read_json(self._path))
            fields.check_format(FORMAT)
            self._saved = {group: dict(fields.required(group, Fields).values) for group in self._saved}

    def admit(self, scenarios: Sequence[Scenario], settings: Mapping[str, Mapping[str, Any]]) -> None:
        """Record the settings of each scenario and algorithm. New ones may join; known ones must not have changed."""
        for group, wanted in settings.items():
            for name, value in wanted.items():
                saved = self._saved[group].setdefault(name, value)
                if not isinstance(saved, dict) or differing_entry(saved, value):
                    raise InputError(
                        f"{self._path}: its runs used another scenario or other settings for {name!r}:"
                        f" {_difference(saved, value)}. Choose another folder"
                    )
        write_file(self._path, json.dumps({"format": FORMAT, **self._saved}, indent=1) + "\n")
        self._stems = {group: file_stems(names) for group, names in self._saved.items()}
        for scenario in scenarios:
            document = scenario_document(scenario)
            for name, content in {**grid_files(document), "scenario.json": json_text(document).encode()}.items():
                write_file(self._runs_of(scenario) / name, content)

    def path(self, scenario: Scenario, algorithm: str, seed: int) -> Path:
        return self._runs_of(scenario) / f"{self._stems['algorithms'][algorithm]}-seed-{seed}.json"

    def result(self, scenario: Scenario, algorithm: str, seed: int) -> Result:
        path = self.path(scenario, algorithm, seed)
        try:
            run = read_json(path)
            Fields({"format": run["study_format"]}).check_format(FORMAT)
            unserved = [entry["vessel"] in scenario.urgent_ids for entry in run["plans"][0]["unserved"]]
            return Result(
                scenario,
                algorithm,
                seed,
                path,
                int(run["evaluations"]),
                float(run["seconds"]),
                run["time_limit"] is not None,
                np.array([[plan["objectives"][name] for name in scenario.objectives] for plan in run["plans"]], float),
                [len({route["uav"] for route in plan["routes"]}) for plan in run["plans"]],
                (sum(unserved), len(unserved) - sum(unserved)),
                run["transfers"],
                [(step["progress"], step["shortfall"], np.array(step["points"], float)) for step in run["history"]],
            )
        except (ValueError, LookupError, TypeError) as error:
            raise InputError(
                f"{path}: the run's file is damaged ({error}); delete it, and --resume repeats it"
            ) from None

    def _runs_of(self, scenario: Scenario) -> Path:
        return self.folder / "runs" / self._stems["scenarios"][scenario.name]


def _difference(saved: object, wanted: Mapping[str, Any]) -> str:
    earlier = saved if isinstance(saved, dict) else {}
    key = differing_entry(earlier, wanted) or "entry"
    return "its content differs" if key == "digest" else f"{key} was {earlier.get(key)}, and is now {wanted.get(key)}"
