"""Run the benchmarks named, or all, and print the results as a Markdown table."""

import importlib
import os
import sys

from benchmarks.measure import Measurement

KNOWN = (
    *("example", "rerun", "quick", "rendering", "earlier", "first", "policies", "growth"),
    *("fits", "paths", "default_model", "nested", "memory", "panel"),
)


def quantity(value: float | None, unit: str) -> str:
    """A measured figure, to three digits."""
    if value is None:
        return "not installed"
    if unit == "%":
        return f"{value:.2f}%"
    if unit == "s" and value < 1:
        value, unit = 1000 * value, "ms"
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def row(measured: Measurement) -> str:
    """One line of the table."""
    peer = f"{measured.peer}: {quantity(measured.theirs, measured.unit)}" if measured.peer else ""
    ratio = f"{measured.theirs / measured.ours:,.2f}" if measured.theirs else ""
    verdict = {True: "met", False: "**missed**", None: ""}[measured.met]
    ours = quantity(measured.ours, measured.unit)
    return f"| {measured.work} | {ours} | {peer} | {ratio} | {measured.target} | {verdict} |"


def main(names: list[str]) -> None:
    """Print each benchmark's rows as soon as it is done."""
    if unknown := set(names) - set(KNOWN):
        sys.exit(f"No benchmark {', '.join(sorted(unknown))}. There are: {', '.join(KNOWN)}.")
    # One core for each measurement, unless it starts processes. NumPy is not yet loaded here.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    print("| Work | Ours | Against | Theirs / ours | Target | |\n|---|--:|---|--:|---|---|")
    for name in names or KNOWN:
        module = importlib.import_module(f"benchmarks.{name}")
        for measured in module.measure():
            print(row(measured), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
