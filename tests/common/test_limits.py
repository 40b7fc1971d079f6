"""Each reader refuses what would expand without end, before it does the work."""

import gzip
import json
import zipfile

import pytest
from PIL import Image

from pdrstudio.common import limits
from pdrstudio.common.errors import InputError
from pdrstudio.floorplan import drawing
from pdrstudio.floorplan.load import load_plan
from pdrstudio.session.exchange.context import ExchangeContext
from pdrstudio.session.exchange.files import import_labels
from pdrstudio.session.exchange.spreadsheets import write_table


def svg(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 99 99" stroke="black">{body}</svg>'


@pytest.mark.parametrize(("depth", "path"), [(7, "M0 0L1 0"), (4, "M0 0" + "L10.01 20.02" * 2000)])
def test_an_svg_of_nested_copies(tmp_path, depth, path):
    groups = "".join(f'<g id="g{n + 1}">' + f'<use href="#g{n}"/>' * 10 + "</g>" for n in range(depth))
    (tmp_path / "a.svg").write_text(svg(f'<defs><path id="g0" d="{path}"/>{groups}</defs><use href="#g{depth}"/>'))
    with pytest.raises(InputError, match=r"a\.svg: .* past the limit"):
        load_plan(tmp_path / "a.svg")


@pytest.mark.parametrize("name", ["a.svg", "a.geojson", "a.pdf"])
def test_the_cap_on_segments_holds_for_every_format(tmp_path, monkeypatch, name):
    from matplotlib.figure import Figure

    corners = [[number, number % 2 * 9] for number in range(90)]
    (tmp_path / "a.svg").write_text(svg('<circle cx="50" cy="50" r="40"/>'))
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "LineString", "coordinates": corners}))
    (figure := Figure()).add_subplot().plot(*zip(*corners, strict=True))
    figure.savefig(tmp_path / "a.pdf")
    monkeypatch.setattr(drawing, "MOST_SEGMENTS", 50)
    with pytest.raises(InputError, match="limit of 50 segments"):
        load_plan(tmp_path / name)


def test_an_imdf_archive_that_swells(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("unit.geojson", b" " * (65 << 20))
    with pytest.raises(InputError, match="200 times"):
        load_plan(tmp_path / "a.zip")


def test_a_picture_of_too_many_pixels(tmp_path):
    Image.new("1", (14_000, 14_000)).save(tmp_path / "a.png")
    with pytest.raises(InputError, match="178 million pixels"):
        load_plan(tmp_path / "a.png")


@pytest.mark.parametrize("name", ["a.xlsx", "a.ods"])
def test_a_label_workbook_that_swells(tmp_path, name):
    write_table(tmp_path / name, ["t"], [[1.0]])
    with zipfile.ZipFile(tmp_path / name, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("more.xml", b" " * (33 << 20))
    with pytest.raises(InputError, match="limit of 32 MB"):
        import_labels(tmp_path / name, ExchangeContext())


def test_a_compressed_project_that_swells(tmp_path, monkeypatch):
    monkeypatch.setattr("pdrstudio.session.exchange.files.MOST_TEXT_MB", 1)
    (tmp_path / "a.boris").write_bytes(gzip.compress(b" " * (2 << 20)))
    with pytest.raises(InputError, match="limit of 1 MB"):
        import_labels(tmp_path / "a.boris", ExchangeContext())


def test_a_text_that_is_too_large(tmp_path):
    (tmp_path / "a.csv").write_bytes(b" " * (2 << 20))
    with pytest.raises(InputError, match="limit of 1 MB"):
        limits.read_bytes(tmp_path / "a.csv", 1)
