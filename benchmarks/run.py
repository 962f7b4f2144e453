"""Runs every bench_*.py here, or those named, and prints the results as Markdown."""

import argparse
import importlib
import os
import warnings
from pathlib import Path

TOPICS = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", help=f"any of: {', '.join(TOPICS)}")
    topics = parser.parse_args().topics or TOPICS
    # Idle BLAS threads spin, and would be counted as CPU time.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", TQDM_DISABLE="1")
    import hfvol as hf

    warnings.simplefilter("ignore", hf.HfvolWarning)
    warnings.filterwarnings("ignore", "np.dot\\(\\) is faster")  # from nutpie
    for topic in topics:
        module = importlib.import_module(f"bench_{topic}")
        print(f"\n## {module.__doc__.splitlines()[0].rstrip('.')}\n")
        print("| case | hfvol | baseline | gain | target | met |\n|---|---|---|---|---|---|")
        for row in module.run():
            print(row.markdown(), flush=True)


if __name__ == "__main__":
    main()
