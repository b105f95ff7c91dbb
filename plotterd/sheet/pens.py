"""Which pen draws each role."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from plotterd.errors import Report
from plotterd.sheet.marks import Role


@dataclass(frozen=True)
class Pens:
    """The pens of a sheet. One that serves several roles takes its width from the first."""

    roles: tuple[Role, ...]  # in the order that the layers named them
    numbers: Mapping[str, int]  # by the role's name
    usual_width_mm: float

    def number(self, role: Role) -> int:
        if role.name not in self.numbers:
            raise LookupError(f'Marks have the role "{role.name}", which their layer\'s `roles` leaves out.')
        return self.numbers[role.name]

    def width_mm(self, role: Role) -> float:
        """The width of the line that the role's pen draws."""
        first = next(other for other in self.roles if self.number(other) == self.number(role))
        return first.width_mm or self.usual_width_mm


def choose_pens(roles: Iterable[Role], held: int, usual_width_mm: float, report: Report) -> Pens:
    """Hand out the pens of a machine that holds `held` of them, by the rule that `Role` states."""
    by_name: dict[str, Role] = {}
    for role in roles:
        by_name.setdefault(role.name, role)
    chosen = {role.pen for role in by_name.values() if role.pen}
    if held == 1 and max(chosen, default=1) > 1:
        report.warn(f"Pen {max(chosen)} was asked for, but the machine holds 1: it must be changed by hand.")

    free = [pen for pen in range(2, held + 1) if pen not in chosen]
    numbers: dict[str, int] = {}
    for role in by_name.values():
        if role.pen:
            numbers[role.name] = role.pen
        elif role.takes_free_pen and free:
            numbers[role.name] = free.pop(0)
        elif role.shares_with in numbers:
            numbers[role.name] = numbers[role.shares_with]
        else:
            numbers[role.name] = 1
    return Pens(tuple(by_name.values()), numbers, usual_width_mm)
