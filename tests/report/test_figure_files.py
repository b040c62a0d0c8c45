"""A figure's files, under our style and under a user's."""

import re
from base64 import b64decode
from dataclasses import replace
from functools import partial
from io import BytesIO
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from PIL import Image
from report.cohorts import results_with

from hypnoflow.errors import HypnoflowError
from hypnoflow.pipeline.config import load_settings
from hypnoflow.pipeline.study import load_study
from hypnoflow.report.blocks import Figure
from hypnoflow.report.figure_files import standalone_figure, write_figures
from hypnoflow.report.figures.lines import curves
from hypnoflow.report.inline_svg import inline_svg
from hypnoflow.report.layout import diagram, new_figure
from hypnoflow.report.marks import add_cells
from hypnoflow.report.palette import DIVERGING
from hypnoflow.report.png import write_png
from hypnoflow.report.saving import save_png, svg_text
from hypnoflow.report.style import styled
from hypnoflow.report.user_style import style_parameters

ODD = r"_<b>&$\frac{$ </script> 睡"
TABLE = pd.DataFrame({"panel": ODD + "\x00", "curve": [ODD, "b"] * 2, "x": [0, 0, 1, 1], "y": 0.5})
FIGURE = Figure("curves", ODD, "Caption", partial(curves, TABLE, ("x", ODD)), TABLE[["x", "y"]])


def texts(svg):
    return [node for node in ElementTree.fromstring(svg).iter() if node.tag.endswith("text")]


def configured(folder, **report):
    return replace(results_with(folder), settings=load_settings({"report": report}))


def test_users_text_stays_text_in_every_kind_of_file_whatever_the_style(tmp_path):
    results = configured(tmp_path, pdf=True, style={"text.usetex": True, "text.parse_math": True})
    in_page = write_figures([FIGURE], results, tmp_path)["curves"]
    for svg in (in_page, (tmp_path / "curves.svg").read_text(encoding="utf-8")):
        assert [node.text.strip() for node in texts(svg)].count(ODD) == 3
    assert (tmp_path / "curves.pdf").read_bytes().startswith(b"%PDF")


def test_a_style_reaches_the_files_and_leaves_the_callers_settings_alone(tmp_path):
    before = dict(matplotlib.rcParams.copy().find_all("font|savefig|text"))
    style = {"font.family": "DejaVu Serif", "axes.titlesize": 9, "savefig.dpi": 150}
    svg = write_figures([FIGURE], configured(tmp_path, style=style), tmp_path)["curves"]
    assert all("DejaVu Serif" in node.get("style") for node in texts(svg))
    assert sum("font-size:9px" in node.get("style") for node in texts(svg)) == 1
    with Image.open(tmp_path / "curves.png") as image:
        assert (image.width, round(image.info["dpi"][0])) == (1040, 150)
    assert not (tmp_path / "curves.pdf").exists()
    assert dict(matplotlib.rcParams.find_all("font|savefig|text")) == before


def test_a_style_can_crop_the_files_and_clear_their_background(tmp_path):
    style = {"savefig.bbox": "tight", "savefig.pad_inches": 0, "savefig.transparent": True}
    assert texts(write_figures([FIGURE], configured(tmp_path, style=style), tmp_path)["curves"])
    with Image.open(tmp_path / "curves.png") as image:
        assert image.width < 2080
        assert image.getpixel((0, 0))[3] == 0


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_forked_processes_write_the_same_files(tmp_path):
    blank = replace(FIGURE, draw=partial(new_figure, 5, 300))
    figures = [replace(blank, name=f"{at}", when={"method": f"m{at}"}) for at in range(20)]
    results, written = replace(results_with(tmp_path), views=[]), []
    for processes in (1, 2):
        in_page = write_figures(figures, results, folder := tmp_path / str(processes), processes)
        written.append((in_page, {path.name: path.read_bytes() for path in folder.iterdir()}))
    assert written[0] == written[1]
    assert ">m19 · lab · real data<" in written[1][0]["19-m19"]


def test_a_figure_keeps_its_style_outside_the_report(tmp_path):
    style = {"font.sans-serif": "DejaVu Serif", "xtick.labelsize": 4}
    figure = standalone_figure(FIGURE, results_with(tmp_path), style)
    with pytest.warns(UserWarning, match="Glyph"):
        figure.savefig(tmp_path / "mine.png")
    labels = figure.axes[0].get_xticklabels()
    assert {(label.get_fontname(), label.get_size()) for label in labels} == {("DejaVu Serif", 4)}


def test_labels_that_are_set_once_stand_where_matplotlib_puts_them(tmp_path):
    with styled():
        figure = new_figure(130, 300)
        for at, angle in enumerate((0, 90, 30)):
            figure.text(0.05 + 0.35 * at, 0.1, "Åjg 1.5", rotation=angle, color="red", size=12)
        figure.savefig(tmp_path / "plain.png")
        save_png(figure, tmp_path / "quick.png")
    plain, quick = (1 - imread(tmp_path / f"{name}.png")[..., :3] for name in ("plain", "quick"))
    for theirs, ours in zip(np.hsplit(plain, 3), np.hsplit(quick, 3), strict=True):
        assert np.corrcoef(theirs.ravel(), ours.ravel())[0, 1] > 0.9
        np.testing.assert_allclose(ours.sum(axis=(0, 1)), theirs.sum(axis=(0, 1)), rtol=0.02)


@pytest.mark.parametrize("shape", [(1, 1, 3), (7, 301, 3), (90, 5, 4)])
def test_pillow_reads_back_the_pixels_and_the_resolution(tmp_path, shape):
    pixels = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    write_png(pixels, 300, tmp_path / "a.png")
    with Image.open(tmp_path / "a.png") as image:
        image.verify()  # the checksums
    with Image.open(tmp_path / "a.png") as image:
        np.testing.assert_array_equal(image, pixels)
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)


def test_a_style_sheet_is_read_as_matplotlib_reads_it(tmp_path):
    text = '# A journal\nfont.size : 7  # pt\n\ntext.color: "#112233"\nfont.serif: Times, Georgia\n'
    (tmp_path / "plain.mplstyle").write_text(text)
    (tmp_path / "windows.mplstyle").write_text(text, encoding="utf-16", newline="\r\n")
    expected = matplotlib.rc_params_from_file(tmp_path / "plain.mplstyle", True, False)
    assert matplotlib.RcParams(style_parameters(tmp_path / "windows.mplstyle")) == expected


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("font.sise: 7", "no setting font.sise. Did you mean font.size?"),
        ("font.size: big", "font.size cannot be 'big'"),
        ("font.size = 7", "line 1 is no setting"),
    ],
)
def test_a_bad_style_names_its_file_and_its_fault(tmp_path, line, words):
    (tmp_path / "journal.mplstyle").write_text(line)
    with pytest.raises(HypnoflowError, match=f"journal.mplstyle: .*{words}"):
        style_parameters(tmp_path / "journal.mplstyle")


def test_a_config_finds_its_style_sheet_and_gives_the_report_its_content(tmp_path):
    (tmp_path / "config.yaml").write_text("report: {style: journal.mplstyle}")
    with pytest.raises(HypnoflowError, match=r"journal\.mplstyle: there is no such file"):
        load_study([tmp_path / "config.yaml"], {})
    (tmp_path / "journal.mplstyle").write_text("font.size: 7")
    assert load_study([tmp_path / "config.yaml"], {}).settings.report.style == {"font.size": "7"}


def test_the_page_holds_a_picture_smaller_and_with_the_same_colours():
    index = np.random.default_rng(0).integers(0, len(DIVERGING), (150, 150))
    with styled():
        add_cells(diagram(figure := new_figure(150)), index, DIVERGING, (0, 150), (0, 150))
        document = svg_text(figure, "noise")
    file, page = (
        b64decode(re.findall(r'base64,([^"]*)', svg)[0])
        for svg in (document, inline_svg(document, ""))
    )
    assert len(page) < 0.7 * len(file)
    np.testing.assert_array_equal(imread(BytesIO(page)), imread(BytesIO(file)))
