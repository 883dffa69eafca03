"""Warnings and progress, on standard error."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from logging.handlers import BufferingHandler


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(f"{'warning: ' if record.levelno >= logging.WARNING else ''}{record.getMessage()}", file=sys.stderr)


@contextmanager
def showing_messages() -> Iterator[None]:
    logger, handler = logging.getLogger("deap_msr"), _Messages()
    usual = logger.level, logger.propagate
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(usual[0])
        logger.propagate = usual[1]


@contextmanager
def messages_held() -> Iterator[Callable[[], None]]:
    """Yields what shows them, for use after the block. An error shows them at once."""
    logger, held = logging.getLogger("deap_msr"), BufferingHandler(capacity=sys.maxsize)
    usual, logger.handlers = logger.handlers, [held]

    def show() -> None:
        for record in held.buffer:
            for handler in usual:
                handler.handle(record)

    try:
        yield show
    except BaseException:
        show()
        raise
    finally:
        logger.handlers = usual


def say(text: str) -> None:
    """Print a result. Neither a narrow encoding nor a reader that has left may cost the run."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        pass
    except OSError:  # It leads to a full disk.
        with suppress(OSError):
            os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
            print("warning: standard output cannot be written, so results follow here.", file=sys.stderr, flush=True)
            sys.stdout.flush()


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Takes the share done. It shows only on a terminal, and only from its first call."""
    bars: list = []

    def update(share: float) -> None:
        if not sys.stderr.isatty():
            return
        if not bars:
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # Its thread would make forking workers unsafe.
            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
            bars.append(tqdm(desc=title, total=1000, initial=int(1000 * share), bar_format=layout, leave=False))
        bars[0].update(int(1000 * share) - bars[0].n)

    try:
        yield update
    finally:
        for bar in bars:
            bar.close()
