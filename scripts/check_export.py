"""Fails unless hfvol/ is exactly what the notebooks export."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path


def _modules(root: Path) -> dict[Path, bytes]:
    files = (root / "hfvol").rglob("*.py")
    return {p.relative_to(root): p.read_bytes() for p in files if p.name != "__init__.py"}


def problems(root: Path) -> list[str]:
    """Exports a scratch copy of the project at `root` and lists how its modules differ."""
    if not any((root / "nbs").rglob("*.ipynb")):
        return ["no notebooks found in nbs/"]
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        shutil.copytree(root / "nbs", copy / "nbs")
        shutil.copy(root / "pyproject.toml", copy)
        subprocess.run([Path(sys.executable).with_name("nbdev-export")], cwd=copy, check=True)
        fresh = _modules(copy)
    committed = _modules(root)
    found = [f"{p} has no notebook" for p in committed.keys() - fresh.keys()]
    found += [
        f"{p} differs from its export: run `make export`" for p in fresh if fresh[p] != committed.get(p)
    ]
    for module in fresh:
        notebook = Path("nbs", *module.parts[1:]).with_suffix(".ipynb")
        if module.name != "_modidx.py" and not (root / notebook).exists():
            found.append(f"{module} must come from {notebook}")
    return sorted(found)


if __name__ == "__main__":
    sys.exit("\n".join(problems(Path.cwd())) or 0)
