"""Writing to a port that the plotter can hold back, without being held back oneself.

On Windows, pyserial's `write` returns only once the bytes have left, so a plotter that drops CTS or sends
Xoff stops its caller too. Elsewhere the same happens once the system's own queue is full. The driver must
stay free to heed the operator and to keep its own time limit, so the waiting is left to a thread.
"""

import threading

import serial

HANDOVER_S = 0.05  # how long a caller waits for the thread, which is enough unless the port is slow or held


class SendQueue:
    """Bytes on their way to a port. A failed write is raised by the next call."""

    def __init__(self, port: serial.Serial) -> None:
        self._port = port
        self._waiting = bytearray()
        self._writing_bytes = 0
        self._failure: Exception | None = None
        self._is_closed = False
        self._changed = threading.Condition()
        port.apply_settings({"write_timeout": None})  # at a timeout, an unknown number of bytes would be lost
        threading.Thread(target=self._keep_writing, name="plotterd-send", daemon=True).start()

    def write(self, data: bytes) -> None:
        with self._changed:
            self._waiting += data
            self._changed.notify_all()
            self._changed.wait_for(self._is_idle, HANDOVER_S)
            self._raise_failure()

    def unsent(self, system_bytes: int) -> int:
        """The whole count, given the system's. On Windows that is what is left of the piece being written."""
        with self._changed:
            self._raise_failure()
            return len(self._waiting) + (system_bytes or self._writing_bytes)

    def discard(self) -> None:
        """Drop what is waiting. The caller then flushes the port, for the last piece."""
        with self._changed:
            self._waiting.clear()
            if self._writing_bytes:
                self._port.reset_output_buffer()  # Windows abandons the write; other systems make room for it
                self._changed.wait_for(self._is_idle, 10 * HANDOVER_S)

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    def _is_idle(self) -> bool:
        return self._failure is not None or not (self._waiting or self._writing_bytes)

    def _raise_failure(self) -> None:
        if self._failure:
            raise self._failure

    def _keep_writing(self) -> None:
        try:
            while piece := self._next_piece():
                self._port.write(piece)
        except Exception as error:  # pyserial lets its platform's own through
            with self._changed:
                self._failure = error
                self._changed.notify_all()

    def _next_piece(self) -> bytes:
        """Waits for one. Empty once the queue is closed."""
        with self._changed:
            self._writing_bytes = 0
            if not self._waiting:
                self._changed.notify_all()
                self._changed.wait_for(lambda: self._waiting or self._is_closed)
            if self._is_closed:
                return b""
            piece = bytes(self._waiting)
            self._waiting.clear()
            self._writing_bytes = len(piece)
            return piece
