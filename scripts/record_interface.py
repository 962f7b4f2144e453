"""Adds new public names and arguments to tests/stored/interface.json. It refuses to record a break."""

import dataclasses
import inspect
import json
import sys
from pathlib import Path
from typing import Any

import hfvol as hf
from hfvol.workflows.cli import _parser

RECORD = Path(__file__).resolve().parents[1] / "tests/stored/interface.json"
Interface = dict[str, list[str]]


def _arguments(thing: Any) -> list[str]:
    """Each parameter as written in a call: `name`, `name=default`, and `*` before those that need their name."""
    shown = []
    for p in inspect.signature(thing).parameters.values():
        if p.kind == p.KEYWORD_ONLY and "*" not in shown:
            shown.append("*")
        if p.name != "self":
            default = p.default.__name__ if inspect.isfunction(p.default) else p.default
            shown.append(str(p.replace(annotation=p.empty, default=default)))
    return shown


def _members(name: str, kind: type) -> Interface:
    if issubclass(kind, Exception):
        return {name: [], **{f"{name} is a {base.__name__}": [] for base in kind.__mro__[1:-2]}}
    # Users make models and priors. Results come from hfvol, so their constructors are no part of the interface.
    found = {name: _arguments(kind) if hasattr(kind, "fit") or name.endswith("Priors") else []}
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    inherited = {member for base in (dict, tuple) if issubclass(kind, base) for member in dir(base)}
    for member in {*dir(kind), *fields} - inherited:
        value = getattr(kind, member, None)
        if not member.startswith("_"):
            found[f"{name}.{member}"] = (
                _arguments(value) if inspect.isroutine(value) and callable(value) else []
            )
    return found


def current() -> Interface:
    found: Interface = {}
    for name in hf.__all__:
        thing = getattr(hf, name)
        found |= _members(name, thing) if inspect.isclass(thing) else {name: _arguments(thing)}
    (commands,) = (action.choices for action in _parser()._actions if action.choices)
    for command, options in commands.items():
        found |= {f"hfvol {command} {flag}": [] for a in options._actions for flag in a.option_strings}
    return found


def _accepts(old: list[str], new: list[str]) -> bool:
    """Whether every call of the `old` signature means the same under the `new`."""
    by_place = [argument for argument in old[: old.index("*") if "*" in old else None] if argument[0] != "*"]
    added = set(new) - set(old) - {"*"}
    optional = all("=" in argument or argument[0] == "*" for argument in added)
    return new[: len(by_place)] == by_place and set(old) - {"*"} <= set(new) and optional


def breaks(old: Interface, new: Interface) -> list[str]:
    """The recorded names that are gone, or that no longer take the same calls."""
    return [name for name in old if name not in new or not _accepts(old[name], new[name])]


if __name__ == "__main__":
    now = current()
    if broken := breaks(json.loads(RECORD.read_text(encoding="utf-8")) if RECORD.exists() else {}, now):
        sys.exit(f"Programs would break on: {', '.join(broken)}")
    lines = (f"{json.dumps(name)}: {json.dumps(now[name])}" for name in sorted(now))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
