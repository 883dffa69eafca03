"""Makes SCOOP's first process, the origin, take tasks as the others do: one at a time, when idle.

Left alone, it asks the broker for work each time it waits for a result. The requests pile up there, so that after a few
generations it is handed nearly every task. SCOOP has no setting for this, hence the reach into its queue.
"""

import sys
from collections.abc import Iterator
from typing import Any


def take_a_fair_share() -> None:
    import scoop._control

    queue = scoop._control.execQueue
    if scoop.SIZE > 1 and not isinstance(queue.socket, _OneRequestAtATime):
        queue.socket = _OneRequestAtATime(queue.socket)
        queue.highwatermark = 0.0  # Hand over all tasks but one,
        queue.lowwatermark = sys.float_info.min  # and ask for another only when that is gone.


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
