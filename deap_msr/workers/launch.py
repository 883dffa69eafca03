"""How this process was started."""

import signal
import sys


def under_scoop() -> bool:
    """Whether this is the process in which SCOOP runs the script."""
    scoop = sys.modules.get("scoop")
    return bool(getattr(scoop, "IS_RUNNING", False) and getattr(scoop, "IS_ORIGIN", False))


def leave_interrupts_to_origin() -> None:
    """For SCOOP's other workers, which would each answer Ctrl-C with a traceback. The launcher stops them."""
    if getattr(sys.modules.get("scoop"), "IS_RUNNING", False) and not under_scoop():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
