"""What each protocol provides. Its folder fills this in, in a module that is also named `protocol`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from plotterd.devices.profile import Profile, ProtocolSettings

if TYPE_CHECKING:
    from plotterd.devices.bed import Bed
    from plotterd.devices.driver import Driver
    from plotterd.devices.emulation.emulator import Emulator
    from plotterd.devices.link import Link
    from plotterd.devices.plan import Plan
    from plotterd.errors import Report

S = TypeVar("S", bound=ProtocolSettings)


class Language:
    """What is known of a protocol before there is a profile."""

    formats: ClassVar[tuple[str, ...]]  # the extensions of the files that its encoder writes
    settings_type: ClassVar[type[ProtocolSettings]]  # the profile's table of the protocol's name


class DeviceProtocol(Language, ABC, Generic[S]):
    """The four parts of a protocol. Each method imports its own, so a command loads only what it uses."""

    @abstractmethod
    def encode(self, plan: Plan[S]) -> bytes:
        """The plan as a file in the machine's language."""

    @abstractmethod
    def estimate_s(self, plan: Plan[S]) -> float:
        """The time from the first byte to the parked pen."""

    @abstractmethod
    def driver(self, link: Link, profile: Profile[S], bed: Bed, report: Report) -> Driver[S]:
        """A driver on the link, not yet connected."""

    @abstractmethod
    def emulator(self, profile: Profile[S], bed: Bed) -> Emulator[S]:
        """A machine that has just been switched on."""
