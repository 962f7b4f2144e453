"""The project's own rules, and the checks that enforce them."""

import ast
import importlib
import json
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import hfvol as hf

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ["core", "data", "measures", "models", "forecasting", "workflows"]
MODULES = sorted(path for path in ROOT.glob("hfvol/*/*.py") if path.name != "__init__.py")


def test_a_folder_imports_only_from_itself_and_those_above():
    assert {path.parent.name for path in MODULES} <= set(LAYERS)
    for path in MODULES:
        allowed = LAYERS[: LAYERS.index(path.parent.name) + 1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                home = ["hfvol", path.parent.name][: 3 - node.level if node.level else 0]
                names = [".".join(filter(None, [*home, node.module, alias.name])) for alias in node.names]
            else:
                names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for package, _, rest in (name.partition(".") for name in names):
                assert package != "hfvol" or rest.split(".")[0] in allowed, f"{path} imports {names}"


def test_the_public_names_are_exactly_those_the_notebooks_export():
    modules = [importlib.import_module(f"hfvol.{path.parent.name}.{path.stem}") for path in MODULES]
    assert sorted(name for module in modules for name in module.__all__) == hf.__all__
    assert [name for name in hf.__all__ if not getattr(hf, name).__doc__] == []


def test_heavy_libraries_load_only_when_needed():
    program = """
import sys, hfvol
assert not {"numpy", "pandas", "numba"} & set(sys.modules)
for name in hfvol.__all__:
    getattr(hfvol, name)
heavy = {"matplotlib", "statsmodels", "pymc", "arviz", "arch", "dask", "exchange_calendars"} & set(sys.modules)
assert not heavy, heavy
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_stored_outputs_hold_no_errors_or_local_paths():
    for path in ROOT.glob("nbs/**/*.ipynb"):
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            for output in cell.get("outputs", []):
                text = "".join(output.get("text") or output.get("data", {}).get("text/plain", ""))
                assert output["output_type"] != "error" and not re.search(r"(^|[\s'\"(])/\w+/\w+", text), path


def test_the_export_check_finds_edits_orphans_and_no_notebooks(tmp_path):
    problems = runpy.run_path(str(ROOT / "scripts/check_export.py"))["problems"]
    assert problems(tmp_path) == ["no notebooks found in nbs/"]
    for name in (
        "pyproject.toml",
        "nbs/core/errors.ipynb",
        "nbs/core/progress.ipynb",
        "hfvol/core/errors.py",
        "hfvol/core/checks.py",
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    (tmp_path / "hfvol/core/progress.py").write_text("edited = True\n")
    found = "\n".join(problems(tmp_path))
    assert (
        "progress.py differs" in found and "checks.py has no notebook" in found and "errors.py" not in found
    )


def test_the_notebook_runner_fails_on_a_failure_and_on_nothing(tmp_path):
    def run():
        return subprocess.run(
            [sys.executable, ROOT / "scripts/run_notebooks.py", tmp_path], capture_output=True, text=True
        )

    nothing = run()
    assert nothing.returncode == 1 and "no notebooks" in nothing.stderr
    notebook = (ROOT / "nbs/core/errors.ipynb").read_text(encoding="utf-8")
    (tmp_path / "spoiled.ipynb").write_text(
        notebook.replace("== tuple(days)", "!= tuple(days)"), encoding="utf-8"
    )
    failure = run()
    assert failure.returncode == 1 and "0 passed, 1 failed" in failure.stdout
