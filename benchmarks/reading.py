"""How long large scenario files take to read, beside pandas.read_csv on the same bytes.

python -m benchmarks.reading
"""

import io
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from fixedmix.files import Upload, read, write_scenarios
from fixedmix.scenarios import Scenarios

YEARS, ASSETS = 30, 12
SMALL, LARGE = 1000, 10_000


def clean(scenarios: Scenarios) -> list[str]:
    return [write_scenarios(scenarios)]


def semicolons(scenarios: Scenarios) -> list[str]:
    return [scenarios.to_frame().to_csv(sep=";", decimal=",")]


def percent_signs(scenarios: Scenarios) -> list[str]:
    return [(100 * scenarios.to_frame()).to_csv(float_format="%.4f%%")]


def fully_long(scenarios: Scenarios) -> list[str]:
    return [scenarios.to_frame().round(6).rename_axis(columns="asset").stack().rename("value").to_csv()]


def file_per_asset(scenarios: Scenarios) -> list[str]:
    grids = scenarios.returns.transpose(2, 0, 1)
    return [pd.DataFrame(grid).to_csv(header=False, index=False) for grid in grids]


FORMS: dict[str, tuple[Callable[[Scenarios], list[str]], dict[str, str]]] = {
    "Clean CSV, every digit": (clean, {}),
    "Semicolons and decimal commas": (semicolons, {"sep": ";", "decimal": ","}),
    "% signs": (percent_signs, {}),
    "One row per value": (fully_long, {}),
    "One file per asset": (file_per_asset, {}),
}


def market(count: int) -> Scenarios:
    draws = np.random.default_rng(0).standard_normal((count, YEARS, ASSETS))
    returns = np.expm1(np.linspace(0.02, 0.07, ASSETS) + np.linspace(0.01, 0.2, ASSETS) * draws)
    return Scenarios(returns, [f"A{number + 1}" for number in range(ASSETS)])


def seconds(work: Callable[[], object]) -> float:
    """The better of two runs, in processor time."""
    times = []
    for _ in range(2):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def with_pandas(uploads: list[Upload], spelling: dict[str, str]) -> None:
    for upload in uploads:
        pd.read_csv(io.BytesIO(upload.content), **spelling)


def row(form: str) -> str:
    write, spelling = FORMS[form]
    times, peaks = {}, {}
    for count in SMALL, LARGE:
        scenarios = market(count)
        uploads = [Upload(f"A{at + 1}.csv", text.encode()) for at, text in enumerate(write(scenarios))]
        np.testing.assert_allclose(read(uploads).content.returns, scenarios.returns, atol=1e-6)
        times[count], peaks[count] = seconds(partial(read, uploads)), peak_megabytes(partial(read, uploads))
    size = sum(len(upload.content) for upload in uploads) / 1e6
    baseline = seconds(partial(with_pandas, uploads, spelling))
    return (
        f"| {form} | {size:.0f} MB | {times[LARGE]:.1f} s | {baseline:.1f} s | {peaks[LARGE]:.0f} MB "
        f"| {times[LARGE] / times[SMALL]:.1f}× | {peaks[LARGE] / peaks[SMALL]:.1f}× |"
    )


def main() -> None:
    print("| Form | Size | Read | `pandas.read_csv` | Peak memory | Time, 10× the scenarios | Memory, 10× |")
    print("|---|---:|---:|---:|---:|---:|---:|")
    for form in FORMS:
        print(row(form), flush=True)


if __name__ == "__main__":
    main()
