"""The baseline of the samplers' benchmarks: the same model in PyMC, sampled by nutpie."""

import logging
import time
import warnings
from typing import Any

from hfvol.models.posterior import arviz


def nutpie_rate(model: Any, names: list[str], overhead: float, draws: int = 500, tune: int = 300) -> float:
    """The least effective draws per CPU second, without compilation.

    The run is short, so it is charged `overhead` times the leapfrog steps of its kept draws, however many its warm-up
    took. That gives it the same share of warm-up as hfvol's longer run has.
    """
    import nutpie

    logging.getLogger("pymc").setLevel(logging.ERROR)
    with warnings.catch_warnings(
        action="ignore", category=UserWarning
    ):  # about a BLAS that nutpie does not use
        compiled = nutpie.compile_pymc_model(model, var_names=names)
    start = time.process_time()
    idata = nutpie.sample(compiled, draws=draws, tune=tune, chains=1, cores=1, seed=1, progress_bar=False)
    took = time.process_time() - start
    kept, spent = (float(idata[group]["n_steps"].sum()) for group in ("sample_stats", "warmup_sample_stats"))
    least = min(float(ess.min()) for ess in arviz().ess(idata, var_names=names).values())
    return least / (took * overhead * kept / (kept + spent))
