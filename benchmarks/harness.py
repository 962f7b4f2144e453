"""Timing and reporting shared by the benchmarks."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One measurement beside its baseline from the same run."""

    case: str
    ours: float
    baseline_name: str
    baseline: float | None
    target: str
    met: bool
    unit: str = "s"  # "s" and "MB" are better lower; anything else, such as "draws/s", higher

    def _show(self, value: float) -> str:
        scaled, unit = (1000 * value, "ms") if self.unit == "s" and value < 1 else (value, self.unit)
        return f"{scaled:,.0f} {unit}" if scaled >= 100 else f"{scaled:.3g} {unit}"

    def markdown(self) -> str:
        baseline = ratio = ""
        if self.baseline is not None:
            gain = self.baseline / self.ours if self.unit in ("s", "MB") else self.ours / self.baseline
            baseline = f"{self._show(self.baseline)} ({self.baseline_name})"
            ratio = f"{gain:,.0f}×" if gain >= 100 else f"{gain:.3g}×"
        cells = [
            self.case,
            self._show(self.ours),
            baseline,
            ratio,
            self.target,
            "yes" if self.met else "**no**",
        ]
        return "| " + " | ".join(cells) + " |"


def cpu(work: Callable[[], object], repeats: int = 7, warm: bool = True) -> float:
    """The median CPU seconds of `work`, over all threads, after one call to warm it up."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)
