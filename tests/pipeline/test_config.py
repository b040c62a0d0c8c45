import re
from pathlib import Path

import pytest
import yaml
from deep.by_name import MODELS, settings_type

from hypnoflow.errors import HypnoflowError, SettingsError
from hypnoflow.pipeline.config import CohortSettings, Settings, load_settings
from hypnoflow.pipeline.study import load_study
from hypnoflow.resources import RESOURCES, ROOT
from hypnoflow.settings.validation import setting_names

SHIPPED = (ROOT / "config.yaml").read_text()
SHEET = "recording\tsubject\tsignals\n007\ts1\ta.edf\n"


def cohort(**keys):
    return {"cohorts": {"c": {"samples": "s.tsv", **keys}}}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"hmm": {"stats": 4}}, "hmm.stats: unknown setting. Did you mean states?"),
        ({"featurs": {}}, "Did you mean features?"),
        ({"folds": 4}, "validation.folds"),
        ({"hmm": {"states": "atuo"}}, "hmm.states cannot be 'atuo'.*Did you mean auto?"),
        ({"validation": {"folds": 1}}, "validation.folds cannot be 1.*'loso'.*2"),
        ({"features": {"bands": {"theta": [8, 4]}}}, "features.bands.theta.*low < high"),
        ({"features": {"bands": {"fast": [40, 45]}}}, "features.bands.fast.*preprocess.eeg"),
        ({"epochs": [4]}, "epochs.*list 30"),
        ({"hmm": 4}, "hmm cannot be 4"),
        (cohort(methods=["smv"]), "cohorts.c.methods.*Did you mean svm?"),
        (cohort(coding="rk"), "cohorts.c.coding.*aasm"),
        (cohort(preset="shs"), "Did you mean shhs?"),
        ({"cohorts": {"c": {}}}, "cohorts.c.samples: it is missing"),
        ({"cohorts": {"../c": {"samples": "s"}}}, "'../c'"),
    ],
)
def test_a_mistake_is_named_with_a_way_out(config, message):
    with pytest.raises(SettingsError, match=message):
        load_settings(config)


def test_case_spacing_and_order_do_not_change_what_a_rule_sees():
    bands = {"theta": [4, 7], "alpha": [8, 11], "gamma": None}
    tidy = load_settings({"hmm": {"max_states": 9, "states": "auto"}, "features": {"bands": bands}})
    bands = dict(reversed(bands.items()))
    typed = load_settings(
        {"Features": {"Bands": bands}, "HMM": {"Max States": 9, "states": "Auto "}}
    )
    assert repr(typed.plain()) == repr(tidy.plain())
    assert len(tidy.features.bands) == 7


@pytest.mark.parametrize("path", sorted((RESOURCES / "presets").iterdir()), ids=lambda p: p.stem)
def test_a_preset_is_valid_and_gives_way_to_the_users_keys(path):
    found = load_settings(cohort(preset=path.stem, crop="none")).cohorts["c"]
    assert found.crop == "none"
    assert found.channels.rename == yaml.safe_load(path.read_text()).get("channels", {}).get(
        "rename", {}
    )


def test_the_shipped_config_lists_every_setting_with_its_default():
    config = yaml.safe_load(re.sub(r"(?m)^#(?=  )", "", SHIPPED.replace("cohorts: {}", "cohorts:")))
    for name in setting_names(Settings):
        value = config
        for key in name.replace("NAME", "clinic").split("."):
            assert key in value, name
            value = value[key]
    expected = Settings(cohorts={"clinic": CohortSettings(samples="samples.tsv")})
    assert load_settings(config) == expected


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("étude 1").mkdir()
    Path("étude 1/s.tsv").write_text(SHEET)

    def with_keys(**keys):
        Path("étude 1/c.yaml").write_text(yaml.safe_dump(cohort(**keys)), encoding="utf-16")
        return load_study(["étude 1/c.yaml"], {})

    return with_keys


def test_paths_are_relative_to_the_config_and_the_sheet(load, tmp_path):
    assert load().cohorts["c"].samples["007"].signals == tmp_path / "étude 1" / "a.edf"


def test_without_cohorts_the_demo_runs_with_settings_that_a_user_can_override(load):
    demo = load_study([], {"hmm": {"starts": 5}})
    assert demo.cohorts["demo"].settings.data == "simulated"
    assert (demo.settings.validation.folds, demo.settings.hmm.starts) == (2, 5)
    assert load().settings.validation.folds == "auto"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"samples": "nowhere.tsv"}, "no such file.*cohorts.c.samples"),
        ({"covariates": ["bmi"]}, "no column 'bmi'"),
        ({"reject": "other.tsv"}, "'7', which the sample sheet lacks"),
        ({"labels": "other.tsv"}, "'7', which the sample sheet lacks"),
    ],
)
def test_files_are_checked_before_any_job(load, keys, message):
    Path("étude 1/other.tsv").write_text("recording\tonset\tstage\n7\t0\tN2\n")
    with pytest.raises(HypnoflowError, match=message):
        load(**keys)


def test_a_sheet_filled_in_among_the_results_is_never_overwritten(load):
    sheet = Path("results/c/few_label/to_score.tsv")
    sheet.parent.mkdir(parents=True)
    sheet.write_text("recording\tonset\tstage\n007\t0\tN2\n")
    for keys in ({}, {"labels": str(sheet)}):
        with pytest.raises(HypnoflowError, match="Move it"):
            load(**keys)
    Path("kept.tsv").write_text(sheet.read_text() + "007\t30\tW\n")
    assert load(labels="kept.tsv").cohorts["c"].settings.labels.endswith("kept.tsv")


@pytest.mark.parametrize("model", MODELS)
def test_every_setting_of_a_model_is_documented_and_used(model):
    page = {"protosleepnet": "prototypes", "seqsleepnet": "prototypes", "eegnet": "sesm"}.get(
        model, model
    )
    text = "".join((ROOT / f"docs/{name}.md").read_text() for name in ("deep", page))
    code = "".join(
        path.read_text()
        for folder in ("deep", f"methods/{model}")
        for path in ROOT.glob(f"src/hypnoflow/{folder}/*.py")
    )
    names = settings_type(model).model_fields
    assert [name for name in names if f"`{name}`" not in text or f".{name}" not in code] == []
