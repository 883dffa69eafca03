"""Exit statuses, and status.json, which holds them where SCOOP's launcher would hide them."""

import json
from contextlib import ExitStack, suppress
from pathlib import Path

from deap_msr.errors import DiskError, InputError
from deap_msr.files.atomic import prepare_folder, write_file
from deap_msr.files.locks import locked

FORMAT = 1
DONE, VIOLATIONS, BAD_INPUT, UNSERVED, FAILED, INTERRUPTED = 0, 1, 2, 3, 4, 130
_STATES = {None: "running", DONE: "done", UNSERVED: "done", INTERRUPTED: "interrupted"}


class StatusFile:
    """Written only once work has begun, so that bad input leaves an earlier result's folder as it was."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._begun = False
        self._lock: ExitStack | None = None

    def claim(self) -> None:
        """Make the folder, and keep other runs out of it until `release`. A full disk is no reason not to search."""
        if self._folder and not self._lock:
            with suppress(DiskError):
                prepare_folder(self._folder)
            (lock := ExitStack()).enter_context(locked(self._folder))
            self._lock = lock

    def release(self) -> None:
        if self._lock:
            self._lock.close()

    def begin(self) -> None:
        if not self._begun:
            self.claim()
            self._begun = True
            self.record(None, "")

    def record(self, exit_status: int | None, message: str) -> None:
        if self._folder and self._begun:
            state = _STATES.get(exit_status, "failed")
            document = {"format": FORMAT, "state": state, "exit_status": exit_status, "message": message}
            with suppress(InputError):  # An unwritable folder is reported where the results are written.
                write_file(self._folder / "status.json", json.dumps(document, indent=1) + "\n")
