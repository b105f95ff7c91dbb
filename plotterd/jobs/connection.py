"""A machine on a port: reaching it, finding its origin, and leaving it safe."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from plotterd.devices import ports
from plotterd.devices.bed import Bed
from plotterd.devices.driver import Driver, Memo
from plotterd.devices.emulation.wire import SimLink, Wire
from plotterd.devices.link import Link
from plotterd.devices.plan import check_bounds
from plotterd.devices.profile import Profile
from plotterd.devices.protocols import protocol_of
from plotterd.errors import DeviceError, InputError, Report
from plotterd.jobs.port_record import PortRecord, load_record, save_record
from plotterd.paths import Box, Paths, Point

SIM = "sim"


@dataclass
class Connection:
    """A machine that has answered, and what is known of its carriage and its paper."""

    driver: Driver
    off_origin: bool  # a plot may have left the carriage away from the origin
    wire: Wire | None  # the cable to the emulator, if the machine is one in this process
    last_job: str | None = None  # the one whose sheet and pen it was last given

    def jog(self, dx_mm: float, dy_mm: float) -> None:
        """Where the position is unknown, only the size of the move can be checked."""
        driver = self.driver
        x0, y0, x1, y1 = driver.bed.limits
        if driver.position is not None:
            self.check_reach([(driver.position[0] + dx_mm, driver.position[1] + dy_mm)])
        elif not (abs(dx_mm) <= x1 - x0 and abs(dy_mm) <= y1 - y0):
            raise InputError(f"That is farther than the {driver.profile.name} can travel.")
        driver.jog(dx_mm, dy_mm)

    def jog_on_page(self, right_mm: float, up_mm: float) -> None:
        dx_mm, dy_mm = (self.driver.bed.to_machine[:2, :2] @ (right_mm, up_mm)).tolist()
        self.jog(dx_mm, dy_mm)

    def tour(self, points: list[Point], is_cancelled: Callable[[], bool] = lambda: False) -> None:
        """Visit points with the pen up."""
        self.check_reach(points)
        self.driver.check_area(Box.around(points))
        self.off_origin = True
        self.remember()
        for point in points:
            if is_cancelled():
                return
            self.driver.move_to(point)
        self.off_origin = points[-1] != (0.0, 0.0)

    def home(self) -> None:
        if not self.driver.home():
            raise InputError(
                f"The {self.driver.profile.name} cannot tell where it is, so it cannot find its way back. "
                "Move the carriage to the origin by hand or with `plotterd jog`."
            )
        self.off_origin = False

    def set_origin(self) -> None:
        if self.driver.has_fixed_origin:
            raise InputError(f"The {self.driver.profile.name} has a fixed origin.")
        self.driver.set_origin()
        self.off_origin = False

    def check_reach(self, points: list[Point]) -> None:
        """Against the profile's limits, and against those that the plotter has reported."""
        driver = self.driver
        paths = Paths.from_lines([points])
        check_bounds(paths, driver.profile, driver.bed)
        if driver.reported_limits:
            try:
                check_bounds(paths, driver.profile, replace(driver.bed, limits=driver.reported_limits))
            except InputError as error:
                raise DeviceError(
                    f"{error} Those are its own figures: check its paper switches and --paper."
                ) from None

    def remember(self) -> None:
        """Write the port's record, for whoever uses the port next."""
        if self.wire is None:
            record = PortRecord(memo=self.driver.memo, off_origin=self.off_origin, last_job=self.last_job)
            save_record(self.driver.link.name, record)

    def remember_or_warn(self) -> None:
        """For where a full disk must neither stop the work nor hide how it ended."""
        try:
            self.remember()
        except InputError as error:
            self.driver.report.warn(str(error))


def emulated(profile: Profile, bed: Bed) -> Wire:
    """A new machine in this process, with the flaws that the profile's calibration describes."""
    emulator = protocol_of(profile).emulator(profile, bed)
    emulator.pen.errors = profile.calibration
    return Wire(emulator)


@contextmanager
def connected(
    port: str | Link, profile: Profile, bed: Bed, report: Report, memo: Memo | None = None
) -> Iterator[Connection]:
    """The machine on a port, or on a link already open. Whatever goes wrong, its pen is lifted.

    Without a `memo`, the port's own is used.
    """
    connection = _first_to_answer(port, profile, bed, report, memo)
    try:
        yield connection
    except InputError:  # the machine is at rest, and an abort could cost it its position
        _lift(connection.driver)
        raise
    except BaseException:
        _abort(connection.driver)
        raise
    finally:
        try:
            connection.remember_or_warn()
        finally:
            connection.driver.link.close()


def _first_to_answer(
    port: str | Link, profile: Profile, bed: Bed, report: Report, memo: Memo | None
) -> Connection:
    if port == SIM:
        port = SimLink(emulated(profile, bed))
    if isinstance(port, Link):
        return _connect(port, profile, bed, report, memo)
    failures = []
    for name in ports.candidates(port, profile):
        try:
            return _connect(ports.open_link(name, profile), profile, bed, report, memo)
        except DeviceError as error:
            failures.append(str(error))
    raise DeviceError(" ".join(failures))


def _connect(link: Link, profile: Profile, bed: Bed, report: Report, memo: Memo | None) -> Connection:
    wire = link.wire if isinstance(link, SimLink) else None
    try:
        known = PortRecord() if wire else load_record(link.name)
        driver = protocol_of(profile).driver(link, profile, bed, report)
        driver.connect(_latest_memo(memo, known, driver))
    except BaseException:
        link.close()
        raise
    connection = Connection(driver, known.off_origin, wire, known.last_job)
    driver.save_memo = connection.remember_or_warn
    return connection


def _latest_memo(memo: Memo | None, known: PortRecord, driver: Driver) -> Memo:
    """A job's memo, with what other commands have since done to the machine itself."""
    if memo is None:
        return known.memo
    if known.last_job is None:  # the record is missing
        return memo
    of_job = {key: value for key, value in memo.items() if key not in driver.machine_memo_keys}
    return of_job | {key: value for key, value in known.memo.items() if key in driver.machine_memo_keys}


def _lift(driver: Driver) -> None:
    try:
        driver.set_pen(False)
    except DeviceError:
        _abort(driver)


def _abort(driver: Driver) -> None:
    with suppress(DeviceError):
        driver.abort()
