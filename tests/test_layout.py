"""The layout's rules: imports run downward, private names stay private, all reaches the wheel."""

import ast
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = ["common", "models", "data", "solvers", "analysis", "reports", "cli"]  # lowest first
MODULES = {
    path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8"))
    for layer in LAYERS
    for path in (ROOT / layer).rglob("*.py")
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


def test_every_folder_reaches_the_wheel():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = {".".join(("yieldvendor", *path.parent.parts)) for path in MODULES}
    assert set(project["tool"]["setuptools"]["packages"]) == {"yieldvendor", *folders}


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
