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
from deap_msr.evolution.customisation import differing_entry
from deap_msr.evolution.genome import SEGMENTS, Genome
from deap_msr.evolution.jobs import Job
from deap_msr.evolution.toolbox import TaskState, Toolbox
from deap_msr.files.atomic import write_file
from deap_msr.files.documents import Fields, json_value
from deap_msr.files.text import opened
from deap_msr.model.scenario import Scenario
from deap_msr.search.improvement import Direction
from deap_msr.store.scenario_document import scenario_document

FORMAT = 2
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
    tasks, customised = [], bool(checkpoint.logbook.chapters)
    for number, task in enumerate(checkpoint.tasks):
        own = len(SEGMENTS["assistant" if number else "main"])
        members = list({id(member): member for group in GROUPS for member in getattr(task, group)}.values())
        index = {id(member): place for place, member in enumerate(members)}
        arrays[f"integers{number}"] = np.array([member[:2] for member in members], np.int16)
        arrays[f"angles{number}"] = np.array([member[2:own] for member in members], float)
        groups = {group: [index[id(member)] for member in getattr(task, group)] for group in GROUPS}
        tasks.append({**groups, "members": [_member_state(member) for member in members]})
        if any(member[own:] or member.fitness.violation for member in members):
            tasks[-1]["added"], customised = [[member.fitness.violation, member[own:]] for member in members], True
    header = {
        "format": FORMAT if customised else 1,
        "settings": settings,
        "generators": checkpoint.generators,
        "log": _columns(checkpoint.logbook),
        "chapters": {name: _columns(chapter) for name, chapter in checkpoint.logbook.chapters.items()},
        "tasks": tasks,
    }
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(json.dumps(header, default=json_value).encode(), np.uint8), **arrays)
    write_file(path, buffer.getvalue())


def _columns(logbook: tools.Logbook) -> dict[str, list]:
    return {column: logbook.select(column) for column in logbook[0] | logbook[-1]}


def _logbook(columns: Mapping[str, list]) -> tools.Logbook:
    logbook = tools.Logbook()
    logbook.extend(dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return logbook


def _member_state(member: Genome) -> list:
    job = member.job and member.job[:-2]  # A job with an aim ends in the generation in which it begins.
    return [member.fitness.values, member.fitness.shortfall, member.fitness.crowding_dist, job]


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
            check_same_settings(header["settings"], settings)
            first, second = (
                _task(toolbox, header["tasks"][number], arrays[f"integers{number}"], arrays[f"angles{number}"])
                for number, toolbox in enumerate((algorithm.main, algorithm.assistant))
            )
            logbook = _logbook(header["log"])
            logbook.chapters.update({name: _logbook(columns) for name, columns in header.get("chapters", {}).items()})
            return Checkpoint((first, second), logbook, header["generators"])
        except InputError:
            raise
        except Exception as error:  # Damage can surface as nearly any error of zipfile, NumPy or JSON.
            raise InputError(f"the checkpoint is damaged ({error}). {START_AFRESH}") from None


def _task(toolbox: Toolbox | None, saved: Mapping[str, Any], integers: np.ndarray, angles: np.ndarray) -> TaskState:
    if toolbox is None:
        return TaskState()
    members, added = [], saved.get("added") or [[0.0, []]] * len(integers)
    for state, first, last, (violation, more) in zip(
        saved["members"], integers.tolist(), angles.tolist(), added, strict=True
    ):
        member = toolbox.individual(first + last + more)
        values, shortfall, member.fitness.crowding_dist, job = state
        member.fitness.assign(values, (violation, shortfall))
        member.job = job and Job(Direction(*job[0]), *job[1:])
        members.append(member)
    if members:
        toolbox.problem.gene_arrays([member[: toolbox.segments] for member in members])
    return TaskState(*([members[index] for index in saved[group]] for group in GROUPS))
