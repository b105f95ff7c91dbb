"""Serial and network ports, through pyserial."""

import errno
import hashlib
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial
from filelock import FileLock
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from plotterd.devices.link import Link
from plotterd.devices.profile import Profile, Serial
from plotterd.devices.send_queue import SendQueue
from plotterd.errors import DeviceError, InputError
from plotterd.files import subfolder, take_lock

READ_SLICE_S = 0.02  # pyserial sets the port up afresh when its timeout changes, so it keeps this one
WRITE_TIMEOUT_S = 60.0
CLOSE_TIMEOUT_S = 3.0
SHORT_SLEEP_S = 0.0005  # between looks at the port, in a wait of less than a slice
MOST_READ_BYTES = 4096  # so that a port that never falls silent still lets a read return


class SerialLink(Link):
    """An open port, which no other plotterd can have until it is closed."""

    def __init__(self, name: str, port: serial.Serial, lock: FileLock) -> None:
        super().__init__(name)
        self._port = port
        self._lock = lock
        self._queue: SendQueue | None = None  # once the plotter can hold the port back

    def now_s(self) -> float:
        return time.monotonic()

    def write(self, data: bytes) -> None:
        with self._guarded():
            (self._queue or self._port).write(data)

    def unsent(self) -> int:
        with self._guarded():
            system_bytes = int(getattr(self._port, "out_waiting", 0))
            return self._queue.unsent(system_bytes) if self._queue else system_bytes

    def discard_unsent(self) -> None:
        with self._guarded():
            if self._queue:
                self._queue.discard()
            self._port.reset_output_buffer()

    def set_flow(self, *, rtscts: bool = False, xonxoff: bool = False) -> None:
        with self._guarded():
            self._port.apply_settings({"rtscts": rtscts, "xonxoff": xonxoff})
            if (rtscts or xonxoff) and not self._queue:
                self._queue = SendQueue(self._port)

    def close(self) -> None:
        with suppress(DeviceError):
            deadline = self.now_s() + CLOSE_TIMEOUT_S
            while self.unsent() and self.now_s() < deadline:
                time.sleep(READ_SLICE_S)
            if self.unsent():
                self.discard_unsent()  # or the system would wait for them
        if self._queue:
            self._queue.close()
        with suppress(OSError):
            self._port.close()
        self._lock.release()

    def _receive(self, timeout_s: float) -> bytes:
        port = self._port
        deadline = self.now_s() + timeout_s
        data = b""
        with self._guarded():
            while not data and not port.in_waiting and (left := deadline - self.now_s()) > 0:
                if left >= READ_SLICE_S:
                    data = port.read(1)
                else:
                    time.sleep(min(left, SHORT_SLEEP_S))
            while len(data) < MOST_READ_BYTES and (waiting := port.in_waiting):
                data += port.read(waiting)
        return data

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Turn whatever the port raises into a `DeviceError`."""
        try:
            yield
        except serial.SerialTimeoutException:
            raise DeviceError(
                f"{self.name} took no bytes for {WRITE_TIMEOUT_S:.0f} s. Check the cable and the handshake."
            ) from None
        except Exception as error:  # pyserial lets its platform's own through, such as termios.error
            raise DeviceError(
                f"Lost the link on {self.name} ({error}). Check the cable and the power."
            ) from None


def open_link(name: str, profile: Profile) -> Link:
    """Open a serial port or a pyserial URL for this process alone."""
    busy = DeviceError(f"{name} is busy: another plotterd has it. Let that finish, or stop it.")
    lock = take_lock(subfolder("ports") / f"{port_key(name)}.lock", busy)
    try:
        return SerialLink(name, _open_port(name, profile), lock)
    except BaseException:
        lock.release()
        raise


def port_key(name: str) -> str:
    """A file name that stands for a port."""
    return hashlib.sha256(name.encode(errors="replace")).hexdigest()[:16]


def usb_id(port: ListPortInfo) -> str:
    """As a profile writes it, or empty for a port that is not on USB."""
    return "" if port.vid is None else f"{port.vid:04x}:{port.pid:04x}"


def serial_ports() -> list[ListPortInfo]:
    """pyserial's description of each port on this computer."""
    return sorted(list_ports.comports())


def fits(port: ListPortInfo, profile: Profile) -> bool:
    """Whether the port has one of the USB ids that the profile lists."""
    return usb_id(port) in [known.lower() for known in profile.serial.usb_ids]


def candidates(name: str, profile: Profile) -> list[str]:
    """The ports that `--port` may mean: itself, a board with that nickname, or for "auto" all that fit."""
    fitting = [port for port in serial_ports() if fits(port, profile)]
    if name != "auto":
        return [port.device for port in fitting if _plain(name) in _nicknames(port)] or [name]
    if not profile.serial.usb_ids:
        raise InputError(
            f"--port auto goes by USB id, and the {profile.name} has none of its own. Name the port "
            "(`plotterd ports` lists them), or put your adapter's id in the profile as [serial] usb_ids."
        )
    if not fitting:
        raise DeviceError(
            f"No port has a USB id of the {profile.name}. Check the cable; see `plotterd ports`."
        )
    return [port.device for port in fitting]


def _nicknames(port: ListPortInfo) -> set[str]:
    """A named board gives its name as its serial number, or after a comma in its product name."""
    return {_plain(port.serial_number or ""), _plain((port.product or "").partition(",")[2])} - {""}


def _plain(nickname: str) -> str:
    return nickname.strip().lower().replace(" ", "_")  # Windows shows spaces as underscores


def _open_port(name: str, profile: Profile) -> serial.Serial:
    line = profile.serial
    try:
        port = serial.serial_for_url(
            name,
            baudrate=line.baud,
            bytesize=int(line.framing[0]),
            parity=line.framing[1],
            stopbits=int(line.framing[2]),
            timeout=READ_SLICE_S,
            write_timeout=None if name.startswith("rfc2217:") else WRITE_TIMEOUT_S,
            exclusive=True,
            do_not_open=True,
        )
        _open_with_levels(port, line)
    except OSError as error:
        raise DeviceError(_why_not(name, error)) from None
    except (ValueError, TypeError) as error:
        raise InputError(f"Cannot use the port {name}: {error}.") from None
    except Exception as error:  # termios.error
        raise DeviceError(f"{name} cannot be set to {line.baud} baud {line.framing} ({error}).") from None
    if connection := getattr(port, "_socket", None):  # one-byte queries must not wait for company
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return port


def _open_with_levels(port: serial.Serial, line: Serial) -> None:
    """Open a port without passing through DTR off and RTS on, which resets an ESP32.

    A POSIX system raises both lines on opening, and pyserial then sets DTR before RTS. Windows sets both
    at once.
    """
    delays_dtr = not line.dtr and not line.rts and sys.platform != "win32"
    port.dtr = line.dtr or delays_dtr
    port.rts = line.rts
    port.open()
    if delays_dtr:
        with suppress(OSError):  # a pseudo-terminal has no such line
            port.dtr = False


def _why_not(name: str, error: OSError) -> str:
    """What to tell the user of a port that would not open."""
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "Access is denied" in str(error):
        return f"{name} is busy: another program has it open. Close that program."
    if error.errno in (errno.EACCES, errno.EPERM):
        return f"No permission to open {name}. On Linux, join its group (often dialout) and log in again."
    if error.errno == errno.ENOENT:
        return f"There is no port {name}. Check the cable; `plotterd ports` lists the ports."
    if "configure port" in str(error):
        return f"{name} is not a serial port. `plotterd ports` lists the ports; -o writes a file."
    return f"Cannot open {name}: {error.__context__ or error}."
