"""The hooks under the real pre-commit. $GRAMEND names the binary.

They run with `language: system`, as the manual offers. Building gramend through `language: rust` takes minutes, and is
not tested.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
import tomllib
import yaml
from manual import ROOT, snippet

# Files that a hook must leave alone, besides those of the subset languages.
OTHERS = ["Makefile", "LICENSE", "notes.txt", "a.ts", ".pdbrc", "Cargo.lock"]
BROKEN = "[1, (2\n"


def commit(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
        (folder / name).chmod(0o755 if text.startswith("#!") else 0o644)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in ["init", "--quiet"], ["add", "--all", "--force"], ["commit", "--quiet", "--message=files"]:
        subprocess.run(git + command, check=True)
    return subprocess.check_output(git + ["rev-parse", "HEAD"], text=True).strip()


@pytest.fixture
def run_hooks(tmp_path):
    """Runs the manual's configuration, or other hooks, on a new project of these files."""
    hooks, project = tmp_path / "hooks", tmp_path / "project"
    revision = commit(hooks, {".pre-commit-hooks.yaml": (ROOT / ".pre-commit-hooks.yaml").read_text()})
    path = f"{Path(os.environ['GRAMEND']).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PRE_COMMIT_HOME": str(tmp_path / "cache")}

    def run(files, chosen=None):
        config = yaml.safe_load(snippet("yaml"))
        repo = config["repos"][0]
        repo.update(repo=str(hooks), rev=revision)
        repo["hooks"] = [
            {"args": ["--format=concise"], "language": "system"} | hook for hook in chosen or repo["hooks"]
        ]
        commit(project, files | {".pre-commit-config.yaml": yaml.safe_dump(config)})
        command = [shutil.which("pre-commit"), "run", "--all-files"]
        return subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True), project

    return run


def built_in_files(are_subsets):
    for path in ROOT.glob("encodings/*/language.toml"):
        manifest = tomllib.loads(path.read_text())
        if manifest.get("subset", False) == are_subsets:
            yield from (f"a.{extension}" for extension in manifest.get("extensions", []))
            yield from (name.replace("*", "a") for name in manifest.get("names", []))


def test_each_built_in_file_is_reached_by_one_hook_and_no_other_file_is(run_hooks):
    wanted = {name: BROKEN for name in built_in_files(are_subsets=False)}
    wanted |= {f"{program}-script": f"#!/usr/bin/env {program}\n{BROKEN}" for program in ("python3", "node")}
    unwanted = {name: BROKEN for name in [*OTHERS, *built_in_files(are_subsets=True)]}
    result, _ = run_hooks(wanted | unwanted)
    by_type, by_name = ({line.split(":")[0] for line in part.splitlines()} for part in result.stdout.split("(by name)"))
    assert {"a.ipynb", "a.jsonl", "a.c"} <= {*wanted, *unwanted}
    assert (by_type ^ by_name) & {*wanted, *unwanted} == {*wanted}
    assert result.returncode == 1 and "exit code: 2" not in result.stdout


def test_the_subset_languages_can_be_asked_for(run_hooks):
    result, _ = run_hooks(
        {"a.c": "int a = (1;\n", "a.sql": "SELECT (1;\n"}, [{"id": "gramend", "types_or": ["c", "sql"]}]
    )
    assert result.returncode == 1 and "a.c:1:" in result.stdout and "a.sql:1:" in result.stdout


def test_valid_files_pass(run_hooks):
    result, _ = run_hooks({"a.py": "print(1)\n", "a.jsonl": "[1]\n[2]\n", "tsconfig.json": "{} // fine\n"})
    assert result.returncode == 0 and result.stdout.count("Passed") == 2, result.stdout


def test_only_safe_repairs_are_written(run_hooks):
    notebook = '{"cells": [{"cell_type": "code", "source": ["print(len(x)"]}], "metadata": {}, "nbformat": 4}\n'
    files = {"a.py": "print(len(x)\n", "a.ipynb": notebook, "a.jsonl": "[1]\n[2,]\n", "unsafe.json": '{"a": }\n'}
    result, project = run_hooks(
        files, [{"id": "gramend-write"}, {"id": "gramend-by-name", "args": ["--write", "--safe"]}]
    )
    repaired = {name: text.replace("(x)", "(x))").replace("2,", "2") for name, text in files.items()}
    assert {name: (project / name).read_text() for name in files} == repaired
    assert result.returncode == 1 and result.stdout.count("files were modified") == 2
