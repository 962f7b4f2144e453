"""Installs hfvol as a user would, away from the checkout. The dependencies are borrowed from this environment."""

import ast
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SV_FIT = """
import sys, hfvol as hf
assert hf.__file__.startswith(sys.prefix), hf.__file__
fit = hf.SV().fit(hf.simulate_sv(1000, phi=0.95, tau=0.15, seed=1).returns, draws=300, tune=300, seed=1)
fit.save("sv.nc")
print(hf.load_posterior("sv.nc").params["phi"])
"""


def run(*command, cwd):
    clean = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONPATH", "GIT_"))}
    done = subprocess.run(command, cwd=cwd, env=clean, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of the files that git would commit."""
    if not shutil.which("git") or not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    folder = tmp_path_factory.mktemp("clone")
    names = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0")
    for name in (name for name in names if (ROOT / name).is_file()):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    for step in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m test"):
        run("git", *step.split(), cwd=folder)
    return folder


def test_the_wheel_and_the_git_url_install_and_run(clone, tmp_path):
    run(
        sys.executable, "-m", "build", "--outdir", tmp_path, clone, cwd=tmp_path
    )  # the wheel, from the archive
    (wheel,), (_,) = tmp_path.glob("*.whl"), tmp_path.glob("*.tar.gz")
    venv.create(tmp_path / "env")
    paths = sysconfig.get_paths("venv", {"base": tmp_path / "env", "platbase": tmp_path / "env"})
    site, scripts = Path(paths["purelib"]), Path(paths["scripts"])
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    shipped = {
        p.relative_to(ROOT): p.read_bytes() for p in ROOT.glob("hfvol/**/*") if p.suffix in (".py", ".typed")
    }
    assert Path("hfvol/py.typed") in shipped

    for source in (wheel, f"git+{clone.as_uri()}"):
        run(
            scripts / "python",
            "-m",
            "pip",
            "install",
            "--ignore-installed",
            "--no-deps",
            source,
            cwd=tmp_path,
        )
        assert {name: (site / name).read_bytes() for name in shipped} == shipped
        for name in shipped:  # so that the second install can use the first one's compiled code
            os.utime(site / name, (0, 0))
        run(scripts / "hfvol", "report", "--out", "report", cwd=tmp_path)
        assert (tmp_path / "report/daily.csv").read_text().startswith("date,n,ret,rv")
        assert float(run(scripts / "python", "-c", SV_FIT, cwd=tmp_path)) == pytest.approx(0.95, rel=0.05)
        run(scripts / "python", "-m", "pip", "uninstall", "--yes", "hfvol", cwd=tmp_path)
        shutil.rmtree(tmp_path / "report")


def test_every_imported_library_is_declared():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in ROOT.glob("hfvol/**/*.py"))
    imported = set()
    for node in (node for tree in trees for node in ast.walk(tree)):
        if isinstance(node, ast.Import):
            imported |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            imported.add(node.module.split(".")[0])
    for_users = (ROOT / "settings.ini").read_text(encoding="utf-8").partition("dev_requirements")[0]
    declared = set(re.findall(r"^    ([\w-]+)", for_users.replace("_", "-"), re.MULTILINE))
    declared |= {"llvmlite", "pytensor", "xarray", "distributed"}  # parts of numba, PyMC, ArviZ and Dask
    owners = packages_distributions()
    libraries = {owners.get(name, [name])[0] for name in imported - {"hfvol", *sys.stdlib_module_names}}
    assert "numpy" in libraries and {name.lower().replace("_", "-") for name in libraries} <= declared
