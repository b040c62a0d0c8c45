import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")  # the tests run in parallel already

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings, which is not part of the repository."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("HYPNOFLOW_TEST_DATA", default))
    if not folder.is_dir():
        pytest.skip("needs the public recordings; set HYPNOFLOW_TEST_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """A finished run of two small cohorts. Mark tests that use it `xdist_group("workflow")`."""
    from studies import Study

    study = Study.create(tmp_path_factory.mktemp("study"))
    study.run()
    return study


@pytest.fixture(scope="session")
def workflow_run(study):
    """The results of the study's simulated EDF cohort."""
    return study.folder / "results" / "lab"


@pytest.fixture(scope="session")
def without_states(tmp_path_factory):
    """A finished run of nights without EEG and of wakefulness tests, for the group "others"."""
    from studies import Study

    study = Study.without_states(tmp_path_factory.mktemp("others"))
    study.run()
    return study
