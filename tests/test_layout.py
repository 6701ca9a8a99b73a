"""The layout's rules: imports run downward, private names stay private, all reaches the wheel."""

import ast
import graphlib
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = ["common", "models", "data", "solvers", "analysis", "reports", "cli"]  # lowest first
LINKED = ["models", "data", "solvers"]  # top-level folders, which yieldvendor/ has symlinks to
HOMES = {layer: ROOT if layer in LINKED else ROOT / "yieldvendor" for layer in LAYERS}
MODULES = {
    path.relative_to(home): ast.parse(path.read_text(encoding="utf-8"))
    for layer, home in HOMES.items()
    for path in (home / layer).rglob("*.py")
}


def imports(tree):
    """Each imported name in full, as a list of its parts."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "write imports in full"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def layer_of(name):
    """The package's root, which holds the public names, is for the command line alone."""
    return LAYERS.index(name[1] if name[1:] and name[1] in LAYERS else "cli")


def test_imports_run_downward():
    upward = [
        f"{path} imports {'.'.join(name)}"
        for path, tree in MODULES.items()
        for name in imports(tree)
        if name[0] == "yieldvendor" and layer_of(name) > LAYERS.index(path.parts[0])
    ]
    assert upward == []


def test_no_module_uses_anothers_private_names():
    reached = []
    for path, tree in MODULES.items():
        nodes = list(ast.walk(tree))
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
        own |= {node.id for node in nodes if isinstance(node, ast.Name)}
        used = {node.attr for node in attributes} - own
        used |= {name[-1] for name in imports(tree)}
        reached += [f"{path}: {n}" for n in used if n.startswith("_") and not n.endswith("__")]
    assert reached == []


def test_no_imports_form_a_cycle():
    names = {path: ("yieldvendor", *path.with_suffix("").parts) for path in MODULES}
    needs = {
        names[path]: {tuple(name[:-1]) for name in imports(tree)} for path, tree in MODULES.items()
    }
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) > len(MODULES)


def test_every_folder_is_listed_as_a_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = {".".join(("yieldvendor", *path.parent.parts)) for path in MODULES}
    assert set(project["tool"]["setuptools"]["packages"]) == {"yieldvendor", *folders}


def test_a_wheel_built_without_symlinks_is_complete(tmp_path):
    """Where git cannot make a symlink, as on Windows, it writes a text file in its place."""
    checkout, junk = tmp_path / "checkout", shutil.ignore_patterns("__pycache__", *LINKED)
    for folder in ("yieldvendor", *LINKED):
        shutil.copytree(ROOT / folder, checkout / folder, ignore=junk)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, checkout)
    expected = {
        f"yieldvendor/{path.relative_to(checkout).as_posix().removeprefix('yieldvendor/')}"
        for path in checkout.glob("*/**/*")
        if path.is_file()
    }
    for folder in LINKED:
        (checkout / "yieldvendor" / folder).write_text(f"../{folder}")
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=checkout, check=True, capture_output=True)
    (wheel,) = checkout.glob("dist/*.whl")
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert packed == expected and "yieldvendor/models/extensive_form.py" in packed


def test_file_readers_know_nothing_of_newsvendors():
    below = (["common"], ["data", "files"])
    strays = [
        f"{path} imports {'.'.join(name)}"
        for path, tree in MODULES.items()
        if path.parts[:2] == ("data", "files")
        for name in imports(tree)
        if name[0] == "yieldvendor" and not any(name[1 : len(b) + 1] == b for b in below)
    ]
    assert strays == []
