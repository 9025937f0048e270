import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "data": set(),
    "models": set(),
    "inference": {"data", "models"},
    "reports": {"data", "inference"},
    "cli": {"data", "inference", "reports"},
}
BANNED = {
    "data": {"jax", "pymc", "pytensor", "matplotlib"},
    "models": {"pymc", "pytensor", "pandas", "pathlib"},
    "inference": {"matplotlib", "typer"},
    "reports": {"jax", "pymc", "pytensor", "scipy"},
    "cli": {"jax", "pymc", "pytensor"},
}


def imports(path):
    package = ["hpvfit", *path.relative_to(ROOT).parent.parts]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            module = node.module.split(".") if node.module else []
            yield from ([*base, *module, alias.name] for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_point_one_way(folder):
    found = [
        (p, name)
        for p in (ROOT / folder).rglob("*.py*")
        if p.suffix != ".pyc"
        for name in imports(p)
    ]
    assert found
    for path, name in found:
        assert name[0] not in BANNED[folder], path
        assert name[0] != "hpvfit" or name[1] in MAY_IMPORT[folder] | {folder}, path


def test_help_read_and_validation_import_neither_jax_nor_pymc(tmp_path):
    table = tmp_path / "table.csv"
    table.write_text(
        "age_start,age_end,year_start,year_end,cases,person_years\n30,35,2000,2005,1,9"
    )
    script = f"""
import contextlib, sys
from hpvfit import cli, data, inference
for arguments in (["--help"], ["read", {str(table)!r}]):
    with contextlib.suppress(SystemExit):
        cli.main(arguments)
for name in data.bundled_studies():
    inference.load_study(name)
print(sorted({{"jax", "pymc", "pytensor"}} & set(sys.modules)))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "30,35,2000,2005,1,9" in done.stdout
    assert done.stdout.endswith("[]\n")
