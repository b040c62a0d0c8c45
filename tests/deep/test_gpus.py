"""Sharing a machine's GPUs among jobs. CUDA is mocked, and the locks are real."""

import tempfile
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import torch

from hypnoflow.deep import device


@pytest.fixture
def gpus(monkeypatch, tmp_path):
    gpus = SimpleNamespace(visible=["a", "b"], taken=[])
    fakes = {
        "is_available": lambda: bool(gpus.visible),
        "device_count": lambda: len(gpus.visible),
        "get_device_properties": lambda index: SimpleNamespace(uuid=gpus.visible[index]),
        "set_device": lambda index: gpus.taken.append(gpus.visible[index]),
    }
    for name, fake in fakes.items():
        monkeypatch.setattr(torch.cuda, name, fake)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return gpus


def test_jobs_take_every_gpu_and_then_wait_for_one(gpus, monkeypatch):
    with device.own_gpu(), ExitStack() as second:
        second.enter_context(device.own_gpu())
        monkeypatch.setattr(
            device.time, "sleep", lambda _: (gpus.taken.append("wait"), second.close())
        )
        with device.own_gpu():
            assert gpus.taken[:3] == ["a", "b", "wait"]
            assert gpus.taken[-1] == "b"


def test_cluster_jobs_that_each_see_one_gpu_do_not_wait(gpus):
    with ExitStack() as jobs:
        for visible in (["a"], ["b"], []):
            gpus.visible = visible
            jobs.enter_context(device.own_gpu())
    assert gpus.taken == ["a", "b"]


@pytest.mark.parametrize(("visible", "warned"), [("0", True), ("", False), ("-1", False)])
def test_a_gpu_that_torch_cannot_use_is_warned_of(gpus, visible, warned, monkeypatch, caplog):
    gpus.visible = []
    monkeypatch.delenv("SLURM_JOB_GPUS", raising=False)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", visible)
    assert device.choose_device().type == "cpu"
    assert ("finds no CUDA" in caplog.text) == warned
