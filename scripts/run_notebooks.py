"""Runs notebooks top to bottom, each in a fresh process. With --save, stores their outputs."""

import argparse
import base64
import io
import json
import multiprocessing
import os
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing.context import BaseContext
from pathlib import Path
from typing import Any

from nbdev.test import test_nb
from PIL import Image

# Python prints a warning as "file:line: Class: text" and then the source line.
_WARNING = re.compile(r"^\S+:\d+: (\w*Warning: .*)\n(?:  .*\n)?", re.MULTILINE)


def _lighten(png: str) -> str:
    """Reduces a figure to a palette, which makes it about a third of the size."""
    image = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
    small = io.BytesIO()
    image.quantize(256, Image.Quantize.FASTOCTREE).save(small, "PNG", optimize=True)
    return base64.b64encode(small.getvalue()).decode()


def _tidy(output: dict[str, Any]) -> None:
    if "text" in output:
        output["text"] = _WARNING.sub(r"\1\n", "".join(output["text"])).splitlines(keepends=True)
    if "execution_count" in output:
        output["execution_count"] = None
    if "image/png" in output.get("data", {}):
        output["data"]["image/png"] = _lighten("".join(output["data"]["image/png"]))


def _tidy_notebook(path: Path) -> None:
    """Removes what differs from run to run and from machine to machine."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        cell["metadata"] = {}
        if cell["cell_type"] == "code":
            cell["execution_count"] = None
            for output in cell["outputs"]:
                _tidy(output)
    text = json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False)
    path.write_text(text + "\n", encoding="utf-8")


def _run(path: Path, save: bool) -> bool:
    start = time.process_time()
    passed, _ = test_nb(path.resolve(), save=save)
    seconds = time.process_time() - start
    if passed and save:
        _tidy_notebook(path)
    print(f"{'ok    ' if passed else 'FAILED'} {seconds:5.1f} s of CPU  {path}", flush=True)
    return passed


def _processes() -> BaseContext:
    """Where the system allows, each notebook's process is a copy of one that has the big libraries loaded."""
    if sys.platform != "linux":
        return multiprocessing.get_context("spawn")
    paths = [str(Path(__file__).resolve().parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    os.environ["PYTHONPATH"] = os.pathsep.join(paths)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["preloaded"])
    return context


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="notebooks, or folders of them")
    parser.add_argument("--save", action="store_true")
    args = parser.parse_args()
    found = [p for path in args.paths for p in (path.rglob("*.ipynb") if path.is_dir() else [path])]
    found = sorted(p for p in found if ".ipynb_checkpoints" not in p.parts)
    if not found:
        print("no notebooks found", file=sys.stderr)
        return 1
    os.environ["TQDM_DISABLE"] = "1"
    with ProcessPoolExecutor(mp_context=_processes(), max_tasks_per_child=1) as pool:
        passed = list(pool.map(_run, found, [args.save] * len(found)))
    print(f"notebooks: {sum(passed)} passed, {len(passed) - sum(passed)} failed")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
