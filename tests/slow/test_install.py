"""Installed from a wheel and from a git URL, and run with --use-conda. Needs a package index."""

import ast
import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest
import yaml
from rule_files import rules

from hypnoflow.resources import ROOT

QUICK = "epochs: [30]\nspaces: [ica]\nhmm: {states: 3, starts: 1}\nvalidation: {folds: 2}\n"


def run(*command, check=True, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0 or not check, (done.stdout + done.stderr)[-4000:]
    return done


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    venv.create(folder := tmp_path_factory.mktemp("venv"), with_pip=True)
    return folder / "bin"


@pytest.mark.xdist_group("installed")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_anywhere_without_torch(
    source, clean, nights, pip_environment, tmp_path
):
    options = {"cwd": tmp_path, "env": pip_environment | {"PATH": os.defpath}}
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(clean / "pip", "wheel", "--no-deps", ROOT, **options)
        (target,) = tmp_path.glob("*.whl")
    run(clean / "pip", "uninstall", "--yes", "hypnoflow", **options)
    run(clean / "pip", "install", target, **options)
    assert run(clean / "python", "-c", "import torch", check=False, **options).returncode
    run(clean / "hypnoflow", "init", nights, **options)
    config = yaml.safe_load((tmp_path / "config.yaml").read_text() + QUICK)

    def attempt(methods, *arguments):
        config["cohorts"]["nights"]["methods"] = methods
        (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
        return run(clean / "hypnoflow", "run", *arguments, check=False, **options)

    assert "pip install 'torch" in attempt(["sesm"]).stderr
    assert "from a checkout" in attempt(["hmm"], "--use-conda").stderr
    assert attempt(["hmm"], "--dry-run", "--profile", "slurm").returncode == 0
    done = attempt(["hmm"])
    assert done.returncode == 0, done.stderr[-4000:]
    assert "Hypno-PC" in (tmp_path / "results/nights/report.html").read_text()
    run(
        clean / "hypnoflow",
        "score",
        nights / "a.edf",
        "--model",
        "results/nights/models/hmm",
        "--out",
        "a.tsv",
        **options,
    )


@pytest.mark.xdist_group("conda")
def test_conda_builds_both_environments_and_each_alone_serves_its_rules(
    config, pip_environment, tmp_path
):
    """The stand-in builds them with pip, so this shows nothing about a solve on conda-forge."""
    own = [Path(__file__).with_name("conda") / "bin", Path(sys.executable).parent, os.defpath]
    options = {"cwd": ROOT, "env": pip_environment | {"PATH": os.pathsep.join(map(str, own))}}
    run(
        "snakemake",
        "--cores",
        32,
        "--use-conda",
        "--directory",
        tmp_path,
        "--configfile",
        config,
        **options,
    )
    assert (tmp_path / "results/c/predictions/seqsleepnet").is_dir()
    built = {
        ("pytorch" in file.read_text()): file.with_suffix("")
        for file in tmp_path.glob(".snakemake/conda/*.yaml")
    }
    for name, folder in {"core": built[False], "deep": built[True]}.items():
        scripts = [
            (ROOT / rule.script).read_text()
            for rule in rules().values()
            if rule.environment == name
        ]
        imports = [
            node
            for text in scripts
            for node in ast.parse(text).body
            if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        lazy = "import hmmlearn.hmm, mne, picard, sklearn.manifold, statsmodels.api, yasa"
        code = "\n".join(
            [
                *map(ast.unparse, imports),
                lazy,
                "import importlib.util as u; print(bool(u.find_spec('torch')))",
            ]
        )
        found = run(folder / "bin/python", "-I", "-c", code, cwd=tmp_path)
        assert found.stdout.strip() == str(name == "deep")
