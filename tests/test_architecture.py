"""The rules of docs/architecture.md that import-linter cannot hold."""

import ast
import re
import tomllib
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
APPS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["mypy"]["packages"]
EDGE = re.compile(r"/views[/.]|/tasks\.py|^operations/|^core/(outbox/|access\.py|signin/sessions\.py)")
CLOCKS = {"now", "today", "localdate", "localtime"}
ROOMS = (
    *("models.py", "contract.py", "selectors.py", "services", "previews.py", "verification.py"),
    *(f"booking/{name}.py" for name in ("draft", "replay", "journal_lines", "receipt_lines", "save")),
    *("papers.py", "forms.py", "tables.py", "views"),
)


@pytest.fixture(scope="module")
def modules():
    paths = (path for app in APPS for path in (ROOT / app).rglob("*.py") if "migrations" not in path.parts)
    return {path.relative_to(ROOT).as_posix(): ast.parse(path.read_text()) for path in paths}


def reads_the_clock(node):
    if isinstance(node, ast.keyword):
        return node.arg == "initial" and ast.unparse(node.value).startswith("timezone.")
    return isinstance(node, ast.Call) and not node.args and getattr(node.func, "attr", "") in CLOCKS


def test_only_the_edge_reads_the_clock(modules):
    readers = {name for name, module in modules.items() if any(map(reads_the_clock, ast.walk(module)))}
    assert "core/access.py" in readers
    assert sorted(name for name in readers if not EDGE.search(name)) == []
    assert [path.name for path in (ROOT / "templates").rglob("*.html") if "{% now " in path.read_text()] == []


@pytest.mark.parametrize("app", ["loans", "savings", "deposits"])
def test_every_contract_has_the_same_rooms(app):
    assert [
        room for room in ROOMS if not any((ROOT / app / each).exists() for each in (room, room.removesuffix(".py")))
    ] == []


def test_a_class_name_is_used_twice_only_for_the_same_thing_in_two_contracts(modules):
    homes = defaultdict(list)
    for name, module in modules.items():
        for node in module.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(name)
    assert {name for name, found in homes.items() if len(found) > 1} == {"Command", "Movement", "Change"}
