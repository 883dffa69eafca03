"""The state of a run between two generations, as a NumPy archive of plain arrays and JSON. No pickle."""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from deap import tools

from deap_msr.errors import InputError, located
from deap_msr.evolution.algorithm import Algorithm
from deap_msr.evolution.genome import Genome, Toolbox
from deap_msr.evolution.jobs import Job
from deap_msr.evolution.loop import TaskState
from deap_msr.files.atomic import write_file
from deap_msr.files.documents import Fields
from deap_msr.files.text import opened
from deap_msr.model.scenario import Scenario
from deap_msr.search.improvement import Direction
from deap_msr.store.scenario_document import scenario_document

FORMAT = 1
GROUPS = ("population", "front", "offspring")
START_AFRESH = "Run without --resume to start afresh"


@dataclass(frozen=True)
class Checkpoint:
    tasks: tuple[TaskState, TaskState]
    logbook: tools.Logbook
    generators: list


def digest(scenario: Scenario) -> str:
    document = scenario_document(replace(scenario, start=None))  # The date does not bear on the search.
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def check_same_settings(saved: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
    for key, value in wanted.items():
        if saved.get(key) != value:
            detail = "another scenario" if key == "scenario" else f"other settings: {key} {saved.get(key)}, not {value}"
            raise InputError(f"belongs to a run with {detail}. {START_AFRESH}")


def save_checkpoint(path: Path, settings: Mapping[str, Any], checkpoint: Checkpoint) -> None:
    arrays: dict[str, Any] = {}
    tasks = []
    for number, task in enumerate(checkpoint.tasks):
        members = list({id(member): member for group in GROUPS for member in getattr(task, group)}.values())
        index = {id(member): place for place, member in enumerate(members)}
        arrays[f"integers{number}"] = np.array([member[:2] for member in members], np.int16)
        arrays[f"angles{number}"] = np.array([member[2:] for member in members], float)
        groups = {group: [index[id(member)] for member in getattr(task, group)] for group in GROUPS}
        tasks.append({**groups, "members": [_member_state(member) for member in members]})
    columns = list(checkpoint.logbook[0])
    header = {
        "format": FORMAT,
        "settings": settings,
        "generators": checkpoint.generators,
        "log": {column: checkpoint.logbook.select(column) for column in columns},
        "tasks": tasks,
    }
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)
    write_file(path, buffer.getvalue())


def _member_state(member: Genome) -> list:
    return [member.fitness.values, member.fitness.shortfall, member.fitness.crowding_dist, member.job]


def load_checkpoint(path: Path, settings: Mapping[str, Any], algorithm: Algorithm) -> Checkpoint:
    with located(path), opened(path) as file:
        try:
            with zipfile.ZipFile(file) as archive:  # Reading a member whole verifies its checksum.
                arrays = {
                    name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
                    for name in archive.namelist()
                }
            header = json.loads(arrays["header"].tobytes())
            Fields(header).check_format(FORMAT)
            check_same_settings(header["settings"], settings)
            first, second = (
                _task(toolbox, header["tasks"][number], arrays[f"integers{number}"], arrays[f"angles{number}"])
                for number, toolbox in enumerate((algorithm.main, algorithm.assistant))
            )
            logbook = tools.Logbook()
            logbook.extend(
                dict(zip(header["log"], row, strict=True)) for row in zip(*header["log"].values(), strict=True)
            )
            return Checkpoint((first, second), logbook, header["generators"])
        except InputError:
            raise
        except Exception as error:  # Damage can surface as nearly any error of zipfile, NumPy or JSON.
            raise InputError(f"the checkpoint is damaged ({error}). {START_AFRESH}") from None


def _task(toolbox: Toolbox, saved: Mapping[str, Any], integers: np.ndarray, angles: np.ndarray) -> TaskState:
    members = []
    for state, first, last in zip(saved["members"], integers.tolist(), angles.tolist(), strict=True):
        member = toolbox.individual(first + last)
        member.fitness.values, member.fitness.shortfall, member.fitness.crowding_dist, job = state
        member.job = job and Job(Direction(*job[0]), *job[1:])
        members.append(member)
    if members:
        toolbox.problem.gene_arrays(members)
    return TaskState(*([members[index] for index in saved[group]] for group in GROUPS))
