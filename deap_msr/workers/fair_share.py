"""Makes SCOOP's first process, the origin, take errands as the others do: one at a time, when idle.

Left alone, it asks the broker for work each time it waits for a result. The requests pile up there, so that after a few
generations it is handed nearly every errand. SCOOP has no setting for this, hence the reach into its queue.
"""

import sys
from collections.abc import Iterator
from typing import Any


def share_out() -> None:
    """Hand all submitted errands to the broker."""
    import scoop._control

    if scoop.SIZE < 2:
        return
    queue = scoop._control.execQueue
    if not isinstance(queue.socket, _OneRequestAtATime):
        queue.socket = _OneRequestAtATime(queue.socket)
        queue.lowwatermark = sys.float_info.min  # Ask for an errand only with none in hand.
    while queue.movable:
        queue.socket.sendFuture(queue.movable.popleft())


class _OneRequestAtATime:
    def __init__(self, socket: Any) -> None:
        self._socket, self._asked = socket, False
        self._send_request = socket.sendRequest
        socket.sendRequest = self._ask  # The socket also calls this itself.

    def __getattr__(self, name: str) -> Any:
        return getattr(self._socket, name)

    def _ask(self) -> None:
        if not self._asked:
            self._asked = True
            self._send_request()

    def recvFuture(self) -> Iterator[Any]:
        for future in self._socket.recvFuture():
            self._asked &= future.isDone
            yield future
