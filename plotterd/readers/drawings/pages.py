"""Which page of a file is drawn."""

from plotterd.errors import counted
from plotterd.readers.source import Source


def chosen_page(number: int | None, count: int, source: Source) -> int:
    """The index of the page that --page names, or else of the first. Every file has at least one."""
    count = max(count, 1)
    if number is not None and number > count:
        raise source.error(f"has {counted(count, 'page')}, so there is no --page {number}.")
    if number is None and count > 1:
        source.report.note(
            f"{source.name} has {count} pages, and the first is drawn. For the next, give --page 2."
        )
    return (number or 1) - 1
