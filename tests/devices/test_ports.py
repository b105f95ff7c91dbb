import errno
import os
import sys
from types import SimpleNamespace

import pytest
import serial

from plotterd.devices import ports
from plotterd.devices.catalog import load_profile
from plotterd.errors import DeviceError
from tests.commands import facts


def port(device, vid=None, pid=None, nickname=None):
    return SimpleNamespace(
        device=device, vid=vid, pid=pid, serial_number=nickname, product=None, description="n/a"
    )


@pytest.fixture
def plugged_in(monkeypatch):
    found = [
        port("modem"),
        port("uno", 0x2341, 0x43),
        port("a", 0x4D8, 0xFD92),
        port("b", 0x4D8, 0xFD92, "East_Desk"),
    ]
    monkeypatch.setattr(ports, "serial_ports", lambda: found)
    return found


def test_auto_probes_only_ports_whose_usb_id_fits(plugged_in):
    assert ports.candidates("auto", load_profile("axidraw-v3")) == ["a", "b"]
    assert ports.candidates("auto", load_profile("grbl-servo")) == ["uno"]
    assert ports.candidates("east desk", load_profile("axidraw-v3")) == ["b"]
    del plugged_in[2:]
    with pytest.raises(DeviceError, match="No port has a USB id"):
        ports.candidates("auto", load_profile("axidraw-v3"))


def test_the_list_of_ports_says_what_fits(plugged_in):
    assert [row["fits"] for row in facts("ports")["ports"]] == ["", "gcode", "ebb", "ebb"]


def test_one_link_at_a_time_owns_a_port():
    profile = load_profile("hpgl")
    link = ports.open_link("loop://", profile)
    with pytest.raises(DeviceError, match="busy"):
        ports.open_link("loop://", profile)
    link.write(b"one\rtwo")
    assert (link.read_line(1, b"\r"), link.read_line(0.01, b"\r"), link.read(0)) == (b"one", None, b"two")
    link.close()
    ports.open_link("loop://", profile).close()


@pytest.mark.parametrize(("number", "words"), [(errno.EACCES, "dialout"), (errno.EBUSY, "another program")])
def test_a_port_that_will_not_open_says_why(number, words, monkeypatch):
    def refuse(self):
        raise serial.SerialException(number, "could not open port")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(DeviceError, match=words):
        ports.open_link("port", load_profile("hpgl"))


def test_a_framing_that_the_port_refuses_is_named(monkeypatch):
    termios = pytest.importorskip("termios", reason="POSIX only")

    def refuse(self):
        raise termios.error(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(DeviceError, match="9600 baud 8N1"):
        ports.open_link("port", load_profile("hpgl"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows sets both lines at once")
def test_opening_never_resets_an_esp32(monkeypatch):
    """Its reset is wired to DTR off with RTS on. The system raises both on opening."""
    levels = [{"dtr": True, "rts": True}]
    for line in ("dtr", "rts"):

        def update(port, line=line):
            levels.append(levels[-1] | {line: getattr(port, line)})

        monkeypatch.setattr(serial.Serial, f"_update_{line}_state", update)
    master, slave = os.openpty()
    ports.open_link(os.ttyname(slave), load_profile("fluidnc")).close()
    os.close(master)
    os.close(slave)
    assert {"dtr": False, "rts": True} not in levels
    assert levels[-1] == {"dtr": False, "rts": False}
