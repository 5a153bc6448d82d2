"""Run the named benchmarks, or all, each in a fresh process, and print a Markdown table."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

from benchmarks.suite import BENCHMARKS, run
from dustplan.app.text.wording import significant

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if unknown := set(names) - BENCHMARKS.keys():
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
    print("| What | Dustplan | Baseline | Baseline ÷ Dustplan | The baseline is |\n|---|--:|--:|--:|---|")
    for name in names:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            for row in fresh.submit(run, name).result():
                values = [f"{significant(value)} {row.unit}" for value in (row.ours, row.baseline)]
                cells = [row.what, *values, significant(row.baseline / row.ours, 2), row.baseline_is]
                print(f"| {' | '.join(cells)} |", flush=True)
