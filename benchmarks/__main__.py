"""Run the named benchmarks, or all, each in a fresh process, and print a Markdown table."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

from benchmarks.measure import Figure
from benchmarks.suite import BENCHMARKS, run
from dustplan.core.words import significant


def _table_row(figure: Figure) -> str:
    cells = [
        figure.what,
        f"{significant(figure.ours)} {figure.unit}",
        f"{significant(figure.baseline)} {figure.unit}",
        significant(figure.baseline / figure.ours, 2),
        figure.baseline_is,
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    """Print the table, each row as soon as its benchmark has finished."""
    names = sys.argv[1:] or list(BENCHMARKS)
    unknown = set(names) - BENCHMARKS.keys()
    if unknown:
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
    print("| What | Dustplan | Baseline | Baseline ÷ Dustplan | The baseline is |")
    print("|---|--:|--:|--:|---|")
    for name in names:
        with ProcessPoolExecutor(max_workers=1, mp_context=multiprocessing.get_context("spawn")) as fresh_process:
            for figure in fresh_process.submit(run, name).result():
                print(_table_row(figure), flush=True)


if __name__ == "__main__":
    main()
