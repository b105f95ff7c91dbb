"""Run the benchmarks and print the table that docs/performance.md holds."""

import sys
from importlib import import_module

from benchmarks.timing import Row

TOPICS = (
    "grids",
    "sections",
    "optimizer",
    "scattered",
    "readers",
    "fills",
    "clouds",
    "mosaics",
    "machines",
    "commands",
    "daemon",
)


def table_line(row: Row) -> str:
    def amount(value: float) -> str:
        return f"{value:,.0f} {row.unit}" if value >= 1000 else f"{value:.3g} {row.unit}".strip()

    target, met = "", True
    if row.at_least is not None:
        target, met = f"at least {amount(row.at_least)}", row.value >= row.at_least
    if row.at_most is not None:
        target, met = f"at most {amount(row.at_most)}", row.value <= row.at_most
    cells = [row.what, row.ours, row.peer, amount(row.value), target + ("" if met else " (**missed**)")]
    return f"| {' | '.join(cells)} |"


def main(topics: list[str]) -> None:
    if unknown := set(topics) - set(TOPICS):
        sys.exit(f"Unknown topic {', '.join(sorted(unknown))}. Choose from {', '.join(TOPICS)}.")
    print("| Measure | plotterd | Peer | Result | Target |\n|---|---|---|---|---|")
    for topic in topics or TOPICS:
        for row in import_module(f"benchmarks.{topic}").run():
            print(table_line(row), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
