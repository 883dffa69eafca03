"""How this process was started."""

import signal
import sys
import traceback

GUARD_NEEDED = 'Each worker imports the script, so put the script\'s own work under: if __name__ == "__main__":'


def is_importing_script() -> bool:
    """Whether a new worker is running a script's top level, as it does where the script has no guard."""
    return bool({"SCOOP_WORKER", "__mp_main__"} & _calling_modules())


def _calling_modules() -> set[object]:
    return {
        frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(None) if frame.f_code.co_name == "<module>"
    }


def under_scoop() -> bool:
    """Whether this is the process in which SCOOP runs the script."""
    scoop = sys.modules.get("scoop")
    return bool(getattr(scoop, "IS_RUNNING", False) and getattr(scoop, "IS_ORIGIN", False))


def leave_interrupts_to_origin() -> None:
    """For SCOOP's other workers, which would each answer Ctrl-C with a traceback. The launcher stops them."""
    if getattr(sys.modules.get("scoop"), "IS_RUNNING", False) and not under_scoop():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
