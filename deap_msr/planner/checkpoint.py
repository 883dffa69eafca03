"""The state of a run between two generations, as a NumPy archive of plain arrays and JSON. No pickle."""

import hashlib
import io
import json
import math
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from deap import tools

from deap_msr.errors import InputError, located
from deap_msr.evolution.algorithm import Algorithm
from deap_msr.evolution.customisation import differing_entry
from deap_msr.evolution.evaluation import with_fitness
from deap_msr.evolution.fitness import Standing
from deap_msr.evolution.genome import SEGMENTS, Genome
from deap_msr.evolution.memetic.runs import AnnealingRun
from deap_msr.evolution.toolbox import TaskState, Toolbox
from deap_msr.files.atomic import write_file
from deap_msr.files.documents import Fields, json_value
from deap_msr.files.text import opened
from deap_msr.model.scenario import Scenario
from deap_msr.search.direction import Direction
from deap_msr.store.scenario_document import scenario_document

FORMAT = 4
"""Earlier ones lay the losses out otherwise, so their members are measured again."""
FIRST_WITH_RANKS = 3
"""Earlier formats hold a shortfall in place of the losses, and a run's direction by position."""
GROUPS = ("population", "front", "offspring")
START_AFRESH = "Run without --resume to start afresh"


@dataclass(frozen=True)
class Checkpoint:
    tasks: tuple[TaskState, TaskState]
    logbook: tools.Logbook
    generators: list


def digest(scenario: Scenario) -> str:
    """Of what bears on the search, which dates do not."""
    vessels = tuple(one if one.motion or one.error_growth else replace(one, seen=0.0) for one in scenario.vessels)
    storms = tuple(replace(storm, reported=None) for storm in scenario.storms)
    document = scenario_document(replace(scenario, start=None, vessels=vessels, storms=storms))
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def check_same_settings(saved: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
    for key, value in wanted.items():
        if key == "customisations":
            if entry := differing_entry(saved[key], value):
                was, now = (str(side.get(entry, "the usual")) for side in (saved[key], value))
                change = (
                    f"{was}, not {now}"
                    if was.partition(" #")[0] != now.partition(" #")[0]
                    else "with other code or data"
                )
                raise InputError(f"belongs to a run with other settings: {entry} {change}. {START_AFRESH}")
        elif saved.get(key) != value:
            detail = "another scenario" if key == "scenario" else f"other settings: {key} {saved.get(key)}, not {value}"
            raise InputError(f"belongs to a run with {detail}. {START_AFRESH}")


def save_checkpoint(path: Path, settings: Mapping[str, Any], checkpoint: Checkpoint) -> None:
    arrays: dict[str, Any] = {}
    tasks = []
    for number, task in enumerate(checkpoint.tasks):
        own = len(SEGMENTS["assistant" if number else "main"])
        members = _members(task)
        index = {id(member): place for place, member in enumerate(members)}
        arrays[f"integers{number}"] = np.array([member[:2] for member in members], np.int16)
        arrays[f"angles{number}"] = np.array([member[2:own] for member in members], float)
        groups = {group: [index[id(member)] for member in getattr(task, group)] for group in GROUPS}
        tasks.append({**groups, "members": [_member_state(member, own) for member in members]})
    header = {
        "format": FORMAT,
        "settings": settings,
        "generators": checkpoint.generators,
        "log": _columns(checkpoint.logbook),
        "chapters": {name: _columns(chapter) for name, chapter in checkpoint.logbook.chapters.items()},
        "tasks": tasks,
    }
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(json.dumps(header, default=json_value).encode(), np.uint8), **arrays)
    write_file(path, buffer.getvalue())


def _members(task: TaskState) -> list[Genome]:
    return list({id(member): member for group in GROUPS for member in getattr(task, group)}.values())


def _columns(logbook: tools.Logbook) -> dict[str, list]:
    return {column: logbook.select(column) for column in logbook[0] | logbook[-1]}


def _logbook(columns: Mapping[str, list]) -> tools.Logbook:
    logbook = tools.Logbook()
    logbook.extend(dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return logbook


def _member_state(member: Genome, own_segments: int) -> dict[str, Any]:
    fitness, run = member.fitness, member.annealing_run
    return {
        "values": fitness.values,
        "standing": fitness.standing,
        "crowding": fitness.crowding_dist,
        "added": member[own_segments:],
        # A steered run ends in the generation in which it begins.
        "run": run and run._asdict() | {"direction": asdict(run.direction), "steering": None},
    }


def load_checkpoint(path: Path, settings: Mapping[str, Any], algorithm: Algorithm) -> Checkpoint:
    with located(path), opened(path, unpack=False) as file:
        try:
            with zipfile.ZipFile(file) as archive:  # Reading a member whole verifies its checksum.
                arrays = {
                    name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
                    for name in archive.namelist()
                }
            header = json.loads(arrays["header"].tobytes())
            Fields(header).check_format(FORMAT)
            if header["format"] < FORMAT:
                settings = _as_earlier_releases_read(header["settings"], settings, algorithm.space.scenario)
            check_same_settings(header["settings"], settings)
            is_current, has_ranks = header["format"] == FORMAT, header["format"] >= FIRST_WITH_RANKS
            tasks = header["tasks"] if has_ranks else list(map(_migrated, header["tasks"]))
            first, second = (
                _task(toolbox, tasks[number], arrays[f"integers{number}"], arrays[f"angles{number}"])
                for number, toolbox in enumerate((algorithm.main, algorithm.assistant))
            )
            logbook = _logbook(header["log"])
            logbook.chapters.update({name: _logbook(columns) for name, columns in header.get("chapters", {}).items()})
            checkpoint = Checkpoint((first, second), logbook, header["generators"])
        except InputError:
            raise
        except Exception as error:  # Damage can surface as nearly any error of zipfile, NumPy or JSON.
            raise InputError(f"the checkpoint is damaged ({error}). {START_AFRESH}") from None
    if not is_current:
        for toolbox, task in zip(algorithm.toolboxes, checkpoint.tasks, strict=False):
            with_fitness(toolbox, _members(task))
    return checkpoint


def _as_earlier_releases_read(
    saved: Mapping[str, Any], wanted: Mapping[str, Any], scenario: Scenario
) -> Mapping[str, Any]:
    """They did not take a person in the water for urgent, so the same input gave them another scenario."""
    vessels = tuple(replace(one, urgent=None) if one.is_person and one.urgent else one for one in scenario.vessels)
    earlier = digest(replace(scenario, vessels=vessels))
    return {**wanted, "scenario": earlier} if saved.get("scenario") == earlier else wanted


def _task(toolbox: Toolbox | None, saved: Mapping[str, Any], integers: np.ndarray, angles: np.ndarray) -> TaskState:
    if toolbox is None:
        return TaskState()
    members = []
    for state, first, last in zip(saved["members"], integers.tolist(), angles.tolist(), strict=True):
        member = toolbox.individual(first + last + state["added"])
        violation, losses, shortfall = state["standing"]
        member.fitness.assign(state["values"], Standing(violation, tuple(losses), shortfall))
        member.fitness.crowding_dist = state["crowding"]
        if run := state["run"]:
            member.annealing_run = AnnealingRun(**run | {"direction": Direction(**run["direction"])})
        members.append(member)
    if members:
        toolbox.problem.gene_arrays([member[: toolbox.segments] for member in members])
    return TaskState(*([members[index] for index in saved[group]] for group in GROUPS))


def _migrated(task: Mapping[str, Any]) -> dict[str, Any]:
    """A task of format 1 or 2 as one of today's, but for its members' standing, which must be measured again."""
    added = task.get("added") or [[0.0, []]] * len(task["members"])
    members = []
    for (values, _, crowding, row), (_, more) in zip(task["members"], added, strict=True):
        run = row and _migrated_run(row)
        members.append({"values": values, "standing": Standing(), "crowding": crowding, "added": more, "run": run})
    return {**task, "members": members}


def _migrated_run(row: list) -> dict[str, Any]:
    distance, mission_time, urgent_time, mission_bound, urgent_bound, penalty = row[0]
    weights = {"total_distance": distance, "mission_time": mission_time, "urgent_time": urgent_time}
    bounds = {"mission_time": mission_bound, "urgent_time": urgent_bound}
    direction = {
        "weights": {name: weight for name, weight in weights.items() if weight},
        "bounds": {name: bound for name, bound in bounds.items() if bound < math.inf},
        "penalty": penalty,
    }
    names = ("steps", "heat", "final_heat", "flying_weight", "leniency", "due")
    return {"direction": direction, **dict(zip(names, row[1:], strict=True))}
