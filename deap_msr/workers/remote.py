"""What runs on a worker, whether of a pool or of SCOOP."""

import time
import traceback
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import cloudpickle

from deap_msr.errors import InputError, RunError


class Reply(NamedTuple):
    index_: int
    value: Any
    failure: Exception | None
    seconds: float

    def result(self) -> Any:
        if self.failure:
            raise self.failure
        return self.value


def packed(value: object) -> bytes:
    """cloudpickle also carries lambdas and functions from a notebook."""
    return cloudpickle.dumps(value)


def run_packed(function: bytes, index: int, item: bytes) -> Reply:
    """Failures come back as values with their traceback, which SCOOP would drop."""
    started = time.perf_counter()
    try:
        return Reply(index, _unpacked(function)(cloudpickle.loads(item)), None, time.perf_counter() - started)
    except (InputError, RunError) as error:
        return Reply(index, None, error, 0.0)
    except Exception:
        return Reply(index, None, RunError(f"a worker failed:\n{traceback.format_exc()}"), 0.0)


@lru_cache(maxsize=4)
def _unpacked(function: bytes) -> Callable:
    """Cached, so that a problem's tables are built once on each worker."""
    return cloudpickle.loads(function)
