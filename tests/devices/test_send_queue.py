"""A port that its plotter holds back, behaving as pyserial's does on Windows."""

import threading
from types import SimpleNamespace

import pytest
import serial

from plotterd.devices import ports
from plotterd.errors import DeviceError

PATIENCE_S = 30  # for another thread, on a loaded machine


class WindowsPort:
    """`write` returns only when the bytes have left, the write is aborted, or its time is out."""

    def __init__(self):
        self.settings = {"write_timeout": 0.01}
        self.received = bytearray()
        self.out_waiting = 0
        self.is_held = self.is_unplugged = self._is_aborted = False
        self._changed = threading.Condition()

    def apply_settings(self, settings):
        self.settings.update(settings)

    def write(self, data):
        with self._changed:
            self.out_waiting = len(data)
            self._is_aborted = False
            self._changed.notify_all()
            in_time = self._changed.wait_for(
                lambda: self._is_aborted or not self.is_held, self.settings["write_timeout"]
            )
            self.out_waiting = 0
            if self.is_unplugged:
                raise serial.SerialException("WriteFile failed")
            if not in_time:
                raise serial.SerialTimeoutException("Write timeout")
            if not self._is_aborted:
                self.received += data
            self._changed.notify_all()

    def reset_output_buffer(self):
        self.change(_is_aborted=True)

    close = reset_output_buffer

    def change(self, **state):
        with self._changed:
            vars(self).update(state)
            self._changed.notify_all()

    def comes_to(self, condition):
        with self._changed:
            return self._changed.wait_for(condition, PATIENCE_S)


@pytest.fixture(params=["rtscts", "xonxoff"])
def held(request):
    port = WindowsPort()
    link = ports.SerialLink("COM3", port, SimpleNamespace(release=lambda: None))
    link.set_flow(**{request.param: True})
    port.is_held = True
    link.write(bytes(range(200)))
    assert port.comes_to(lambda: port.out_waiting)
    yield link, port
    port.change(is_held=False)
    link.close()


def test_a_hold_neither_stops_the_driver_nor_times_out_nor_loses_a_byte(held):
    link, port = held
    link.write(b"end")
    assert (link.unsent(), port.settings["write_timeout"]) == (203, None)
    port.change(is_held=False)
    assert port.comes_to(lambda: port.received == bytes(range(200)) + b"end")


def test_held_bytes_can_be_dropped_to_let_an_abort_through(held):
    link, port = held
    link.discard_unsent()
    assert port.comes_to(lambda: not port.out_waiting)
    port.change(is_held=False)
    link.write(b"\x1b.K")
    assert port.comes_to(lambda: port.received == b"\x1b.K")


def test_a_cable_pulled_during_a_hold_is_a_lost_link(held):
    link, port = held
    port.change(is_held=False, is_unplugged=True)
    with pytest.raises(DeviceError, match="Lost the link on COM3"):
        for _ in range(1000):
            link.write(b";")
