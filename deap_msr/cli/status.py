"""Exit statuses, and status.json, which holds them where SCOOP's launcher would hide them."""

import json
from contextlib import suppress
from pathlib import Path

from deap_msr.errors import InputError
from deap_msr.files.atomic import write_file

FORMAT = 1
DONE, VIOLATIONS, BAD_INPUT, UNSERVED, FAILED, INTERRUPTED = 0, 1, 2, 3, 4, 130
_STATES = {None: "running", DONE: "done", UNSERVED: "done", INTERRUPTED: "interrupted"}


class StatusFile:
    """Written only once work has begun, so that bad input leaves an earlier result's folder as it was."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._begun = False

    def begin(self) -> None:
        if not self._begun:
            self._begun = True
            self.record(None, "")

    def record(self, exit_status: int | None, message: str) -> None:
        if self._folder and self._begun:
            state = _STATES.get(exit_status, "failed")
            document = {"format": FORMAT, "state": state, "exit_status": exit_status, "message": message}
            with suppress(InputError):  # An unwritable folder is reported where the results are written.
                write_file(self._folder / "status.json", json.dumps(document, indent=1) + "\n")
