"""Reading in a process of its own.

On a damaged file ecCodes and HDF5 may print, abort or never return. Loading ecCodes before pyproj can abort too.
"""

import logging
import os
import pickle
import subprocess
import sys
from logging.handlers import BufferingHandler
from pathlib import Path

from deap_msr.errors import InputError
from deap_msr.inputs.weather.forecasts.quantities import Kind
from deap_msr.inputs.weather.forecasts.unpacking import Part
from deap_msr.inputs.weather.window import Window
from deap_msr.model.grid import Grid

LEAST_PATIENCE = 120.0
"""Seconds. A sound file takes a few."""
PATIENCE_PER_BYTE = 1e-6


def read_apart(name: str, parts: list[Part], kind: Kind, window: Window, folder: Path) -> tuple[Grid, list[str]]:
    """The grid, and the warnings that go with it. `folder` is a private one."""
    answer = folder / "answer"
    patience = LEAST_PATIENCE + PATIENCE_PER_BYTE * sum(part.path.stat().st_size for part in parts)
    try:
        subprocess.run(
            [sys.executable, "-P", "-m", __name__, str(answer)],
            input=pickle.dumps((name, parts, kind, window)),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            timeout=patience,
        )
        outcome, warnings = pickle.loads(answer.read_bytes())
    except subprocess.TimeoutExpired:
        raise InputError(f"was not read after {patience:.0f} s, so it is likely damaged; fetch it again") from None
    except (FileNotFoundError, EOFError, pickle.UnpicklingError):
        raise InputError("stopped the library that reads it, so it is likely damaged; fetch it again") from None
    if isinstance(outcome, InputError):
        raise outcome
    return outcome, warnings


def _answer(name: str, parts: list[Part], kind: Kind, window: Window) -> Grid | InputError:
    try:
        from deap_msr.inputs.weather.forecasts.reading import read_parts

        return read_parts(name, parts, kind, window)
    except InputError as error:
        return error
    except ImportError as error:
        return InputError(f'needs a library that does not load ({error}); pip install -U "deap-msr[weather]"')
    except Exception as error:  # Damage can surface as nearly any error of the libraries.
        return InputError(f"is damaged, or laid out in a way that is not known ({type(error).__name__}: {error})")


def _serve(answer: Path) -> None:
    heard = BufferingHandler(sys.maxsize)
    logging.getLogger("deap_msr").addHandler(heard)
    outcome = _answer(*pickle.load(sys.stdin.buffer))
    warnings = list(dict.fromkeys(record.getMessage() for record in heard.buffer))
    answer.write_bytes(pickle.dumps((outcome, warnings)))


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
