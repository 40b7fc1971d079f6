import dataclasses
import json
import re
import shutil
import subprocess
from contextlib import closing
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from matplotlib.figure import Figure

from pdrstudio.common.errors import InputError
from pdrstudio.report.document import Cell, Table
from pdrstudio.report.formats.table_files import latex_of, latex_text
from pdrstudio.report.write import Report
from pdrstudio.runs.results.collect import Collected
from pdrstudio.tracking.checks import TRACK_LOST
from pdrstudio.tracking.track import Event
from pdrstudio.truth import Truth
from tests.runs.made_up import read_rows, result_off_by, track_through

AWKWARD = ["<b>x</b>", "=1+1", "50%_a", r"_$\frac$ & 散歩"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, text):
        self.texts.append(text)


def report_of(*results, **options):
    return Report(Collected(list(results)), **options)


def blocks_of(report):
    return {block.key: block for block in report.document.blocks if hasattr(block, "key")}


def texts_of(table):
    return [[cell.text for cell in row] for row in table.rows]


def pdf_pages(path):
    with closing(pypdfium2.PdfDocument(path)) as pdf:
        return [page.get_textpage().get_text_range() for page in pdf]


def with_track(result, **changes):
    return dataclasses.replace(result, track=dataclasses.replace(result.track, **changes))


def words_of(report):
    return " ".join(getattr(block, "text", "") for block in report.document.blocks)


def test_runs_are_compared_over_walks_subjects_and_the_worst():
    report = report_of(
        *(
            result_off_by(index + extra_m, f"w{index}", method, columns={"subject": f"p{10 if index < 4 else 9}"})
            for method, extra_m in (("studio", 0), ("li2012", 0.5))
            for index in range(8)
        ),
        walks=["w0"],
    )
    blocks = blocks_of(report)
    assert texts_of(blocks["comparison"]) == [
        ["studio", "3.50", "–", "–", "–", "live"],
        ["li2012", "4.00", "0.50", "8", "0", "live"],
    ]
    low, high = blocks["comparison"].rows[0][1].interval
    assert (low, high) == pytest.approx((3.5 - 1.59, 3.5 + 1.59), abs=0.2)  # 1.96 standard errors over eight walks
    assert texts_of(blocks["by-subject"]) == [["p9", "4", "5.50", "6.00"], ["p10", "4", "1.50", "2.00"]]
    assert [row[0] for row in texts_of(blocks["worst"])] == ["w7", "w6", "w5", "w4", "w3", "w0"]
    assert ["Scored", "80 of 88 true positions scored; left out: 8 as the start.", "all runs; 8 walks"] in texts_of(
        blocks["scored"]
    )
    assert ["steps", "li2012: gain=1.5"] in texts_of(blocks["run-2"])


def test_only_scored_walks_are_counted_and_another_metric_can_rank_them():
    results = [result_off_by(1, "a"), result_off_by(2, "b"), result_off_by(3, "c").rescored(Truth(step_count=8))]
    assert texts_of(blocks_of(report_of(*results))["position"])[0][:3] == ["studio", "2", "20"]
    assert texts_of(blocks_of(report_of(*results, metric="count_error_pct"))["worst"])[0] == ["c", "25.0"]
    with pytest.raises(InputError, match="Choose from position_mean_m"):
        report_of(*results, metric="distance_error_pct")


def test_simulated_walks_are_never_pooled_with_real_ones():
    report = report_of(result_off_by(1, "real"), result_off_by(9, "made", simulated=True))
    blocks = blocks_of(report)
    assert (texts_of(blocks["position"])[0][2], texts_of(blocks["simulated-position"])[0][2]) == ("1.00", "9.00")
    assert blocks["simulated-position-cdf"].caption.startswith("Simulated.")
    assert "1 real walk and 1 simulated walk" in report.document.subtitle


def test_what_may_mislead_is_said_beside_the_result():
    plain = result_off_by(1, method="kang2015")
    assert "No track was aligned" in words_of(report_of(plain))
    doubtful = plain.rescored(dataclasses.replace(plain.truth, suggested_by=(("kang2015", 7),)), align="rigid")
    first, second = report_of(doubtful).document.blocks[1:3]
    assert "Aligned to the truth" in first.text and "scored on labels that it suggested" in second.text
    uneven = report_of(result_off_by(1, "a"), result_off_by(1, "b"), result_off_by(1, "a", "li2012"))
    assert "do not all cover the same walks" in words_of(uneven)


def test_every_metric_that_is_shown_is_defined():
    blocks = blocks_of(report_of(result_off_by(1)))
    shown = {title for key in ("position", "path", "steps", "motion", "context") for title in blocks[key].header[1:]}
    shown.remove("Estimate")
    assert len(shown) > 15
    assert shown <= {row[0] for row in texts_of(blocks["definitions"])}


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """Every output of a report in which the runs and groups have names that look like code."""
    folder = tmp_path_factory.mktemp("report")
    lost = result_off_by(2, AWKWARD[0])
    lost = dataclasses.replace(lost, track=dataclasses.replace(lost.track, events=(Event(4.0, "lost", "<i>Gone</i>"),)))
    report = report_of(lost, *(result_off_by(index, AWKWARD[0]) for index in range(3)), names=AWKWARD)
    report.write(folder / "r.html")
    report.write(folder / "r.pdf")
    report.document.blocks = [blocks_of(report)[key] for key in ("position", "position-cdf")]
    report.export_assets(folder)
    return folder


def test_the_page_stands_alone_and_names_stay_text(awkward):
    page = Page(awkward / "r.html")
    assert not page.tags & {"b", "i", "script", "link", "img", "image"}
    assert all(page.texts.count(name) > 8 for name in AWKWARD)  # in the tables, and in each figure's legend
    assert {"<i>Gone</i>", "ab" * 32} < set(page.texts)
    ids = [value for name, value in page.attributes if name == "id"]
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    links += re.findall(r"url\((.*?)\)", " ".join(value for _, value in page.attributes))
    assert len(ids) == len(set(ids))
    assert links and set(links) <= {f"#{each}" for each in ids}


def test_the_pdf_is_vector_with_fonts_that_publishers_take(awkward):
    content = (awkward / "r.pdf").read_bytes()
    assert content.startswith(b"%PDF") and b"/FontFile2" in content
    assert b"/Subtype /Image" not in content and b"/Type3" not in content


def test_the_pdf_holds_names_and_figures_as_text(awkward):
    text = " ".join(pdf_pages(awkward / "r.pdf"))
    assert re.search(r"<b>x</b> +10 +2.00 +2.00", text)
    assert "=1+1" in text and "50%_a" in text and r"_$\frac$" in text


def test_tables_and_figures_as_files(awkward):
    rows = read_rows(awkward / "tables" / "position.csv")
    assert [(row["Run"], float(row["Mean error (m)"])) for row in rows[:3]] == [
        ("<b>x</b>", 2),
        ("'=1+1", 0),
        ("50%_a", 1),
    ]
    assert json.loads((awkward / "tables" / "position.json").read_bytes())["rows"][1][:3] == ["=1+1", 10, 0]
    latex = (awkward / "tables" / "position.tex").read_text(encoding="utf-8")
    assert r"50\%\_a & 10 & 1.00 & " in latex and r"=1+1 & 10 & \textbf{0.00}" in latex
    assert set(AWKWARD) < set(ElementTree.parse(awkward / "figures" / "position-cdf.svg").getroot().itertext())
    assert (awkward / "figures" / "position-cdf.png").read_bytes().startswith(b"\x89PNG")
    assert (awkward / "figures" / "position-cdf.pdf").read_bytes().startswith(b"%PDF")
    assert len(list((awkward / "trajectories").glob("*/*"))) == 1 + 3 * len(AWKWARD)


def test_latex_gets_every_special_letter_escaped():
    assert (
        latex_text(r"[\a{$#&}~^<--")
        == r"{[}\textbackslash{}a\{\$\#\&\}\textasciitilde{}\textasciicircum{}\textless{}-{}-"
    )


def test_a_long_table_breaks_between_rows_under_its_header(tmp_path):
    report = report_of(result_off_by(1))
    report.document.blocks = [Table("t", "Long.", ["Name"], [[Cell(f"begin {'word ' * 60}{'x' * 200} end")]] * 40)]
    report.write(tmp_path / "r.pdf")
    pages = pdf_pages(tmp_path / "r.pdf")
    assert len(pages) > 2 and all("Name" in page and page.count("begin") == page.count("end") for page in pages)
    assert sum(page.count("x") for page in pages) == 200 * 40


def test_letters_that_no_font_has_are_reported(tmp_path):
    (found,) = report_of(result_off_by(1, "walk \U00016fe1")).write(tmp_path / "r.pdf")  # a Nüshu sign
    assert found.code == "letters-without-font"
    assert "No installed font has U+16FE1" in pdf_pages(tmp_path / "r.pdf")[0]


def test_over_many_walks_the_findings_take_a_line_after_the_result_and_are_counted_by_code():
    lost = tuple(TRACK_LOST.found(span_s=(t, t)) for t in (2, 5))
    results = [with_track(result_off_by(1, f"w{index}"), findings=lost * (index < 2)) for index in range(3)]
    report = report_of(*results)
    _, result, line = report.document.blocks[:3]
    assert result.text.startswith("Mean error: 1.00 m") and line.text.startswith(
        "Findings may spoil the figures of 2 of the 3"
    )
    table, every = (blocks_of(report)[key] for key in ("doubts", "doubts-all"))
    assert [row[2:] for row in texts_of(table)] == [["track-lost", "doubt", "2"]]
    assert [row[3] for row in texts_of(every)] == ["2.0 s", "5.0 s"] * 2


def test_every_table_of_runs_names_their_estimates_and_a_mixture_is_a_doubt():
    live = [result_off_by(1, name, "li2012", columns={"subject": name}) for name in "ab"]
    smoothed = [result_off_by(1, name, columns={"subject": name}) for name in "ab"]
    smoothed = [with_track(result, smoothed_xy_m=result.track.live_xy_m) for result in smoothed]
    report = Report(Collected([*smoothed, *live]), scoring={"estimate": "smoothed"})
    assert report.document.blocks[2].text.startswith("This compares unlike estimates")
    for key in ("comparison", "position", "path", "trajectory", "steps", "motion", "context", "by-subject", "worst"):
        table = blocks_of(report)[key]
        assert "smoothed, looks ahead" in table.caption + str(texts_of(table)), key
    assert "unlike" not in words_of(report_of(*smoothed, *live)).replace("unlikely", "")


def test_a_live_run_is_one_run_though_only_some_of_its_walks_could_be_smoothed():
    plain, smoothed = result_off_by(1, "a"), result_off_by(3, "b")
    smoothed = with_track(smoothed, smoothed_xy_m=smoothed.track.live_xy_m)
    (run,) = report_of(*(each.rescored(estimate="live") for each in (plain, smoothed))).studies[0].runs
    assert (run.name, run.pool.metrics["position_mean_m"]) == ("studio (live)", pytest.approx(2))


def test_papers_are_cited_and_studio_says_what_it_was_fitted_on():
    report = report_of(result_off_by(1), result_off_by(1, method="kang2015"))
    assert "re-implementations" in words_of(report) and "Indoor Location Competition" in words_of(report)
    ((name, citation),) = texts_of(blocks_of(report)["references"])
    assert name == "kang2015" and "SmartPDR" in citation
    assert texts_of(blocks_of(report)["bibtex"])[0][0].startswith("@article{kang2015,")


def test_each_floor_is_drawn_with_its_own_walls_and_height_over_time():
    result = with_track(result_off_by(1), floor=np.repeat([0.0, 1.0], 5), height_m=np.linspace(0, 3.5, 10))
    walls_m = np.array([[-1.0, 0, -1, 10], [2, 0, 2, 10]])
    blocks = blocks_of(report_of(dataclasses.replace(result, walls_m=walls_m, wall_floors=np.arange(2.0))))
    assert {"height-over-time", "floor-over-time"} <= set(blocks)
    for key, wall_x_m in (("plan", -1), ("plan-floor-1", 2)):
        blocks[key].draw(axes := Figure().add_subplot())
        assert axes.lines[0].get_xdata()[:-1].tolist() == [wall_x_m] * 2
    assert "height-over-time" not in blocks_of(report_of(result_off_by(1)))


def test_a_walk_in_the_middle_of_a_hall_is_drawn_with_its_walls():
    result = dataclasses.replace(result_off_by(1), walls_m=np.array([[-20.0, 18, 20, 18]]))
    blocks_of(report_of(result))["plan"].draw(axes := Figure().add_subplot())
    assert axes.get_ylim()[1] > 18


def test_the_papers_views_show_the_true_line_and_the_error_after_a_turn():
    frequency_hz = np.repeat([1.5, 2.0], 40)
    time_s, headings = np.cumsum(1 / frequency_hz), np.radians(90 * (np.arange(80) // 10 % 2))
    xy_m = np.cumsum(
        (0.2 * frequency_hz + 0.3)[:, None] * np.column_stack([np.sin(headings), np.cos(headings)]), axis=0
    )
    rows = np.column_stack([time_s, xy_m])
    track = track_through(rows, heading_deg=np.degrees(headings) + 20.0 * (np.arange(80) % 10 == 2))
    blocks = blocks_of(report_of(dataclasses.replace(result_off_by(0), track=track, truth=Truth(rows))))
    assert "0.200 f + 0.300 m" in blocks["length-frequency"].caption
    blocks["heading-after-turns"].draw(axes := Figure().add_subplot())
    assert axes.lines[0].get_ydata()[:4] == pytest.approx([0, 0, 20, 0], abs=1e-6)


def test_walks_with_no_truth_or_no_steps_still_get_a_report(tmp_path):
    unlabelled = result_off_by(1, "a").rescored(Truth())
    report_of(unlabelled, dataclasses.replace(unlabelled, name="b", track=track_through([]))).write(tmp_path / "r.html")
    assert any("no truth" in text for text in Page(tmp_path / "r.html").texts)


def test_a_report_on_a_batch_names_its_failures_and_links_its_walks(manifest, tmp_path, command):
    (tmp_path / "w1.csv").unlink()
    command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1, status=1)
    command("report", tmp_path / "out", "--out", tmp_path / "r.html", "--title", "Trial <1>")
    page = Page(tmp_path / "r.html")
    assert "Trial <1>" in page.texts and "w1" in page.texts
    assert any("w1.csv: no such file" in text for text in page.texts)
    assert {("href", "#walk-2"), ("id", "walk-2")} < set(page.attributes)
    assert "no such column" in command("report", tmp_path / "out", "--out", "r.html", "--by", "age", status=1).err


def test_the_pdf_has_bookmarks_and_links_each_worst_walk_to_its_page(tmp_path):
    report_of(result_off_by(1, "near"), result_off_by(2, "far")).write(tmp_path / "r.pdf")
    with closing(pypdfium2.PdfDocument(tmp_path / "r.pdf")) as pdf:
        pages = {mark.get_title(): mark.get_dest().get_index() + 1 for mark in pdf.get_toc()}
    assert {"Summary", "Worst walks", "far", "near", "Definitions"} <= set(pages)
    text = " ".join(" ".join(pdf_pages(tmp_path / "r.pdf")).split())
    assert all(f"{name} (p. {pages[name]})" in text for name in ("far", "near"))
    assert (tmp_path / "r.pdf").read_bytes().count(b"/Link") >= 2


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_any_sign_in_a_name_and_fits_a_page(tmp_path):
    names = ["<b>x</b>", "[=1+1]", "50%_a", r"$a^2$ & #{b}~\\", "!`é''--ł"]
    report = report_of(*(result_off_by(1, method=name) for name in names))
    table = next(block for block in report.document.blocks if getattr(block, "key", "") == "position")
    preamble = r"\documentclass{article}\usepackage{booktabs}\usepackage[T1]{fontenc}\textwidth=18cm"
    source = f"{preamble}\\begin{{document}}\\noindent\n{latex_of(table)}\\end{{document}}"
    (tmp_path / "paper.tex").write_text(source, encoding="utf-8")
    done = subprocess.run(["pdflatex", "-draftmode", "-halt-on-error", "paper.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and b"Overfull" not in done.stdout, done.stdout


def test_latex_says_when_its_letters_need_another_engine(awkward):
    assert "LuaLaTeX" in (awkward / "tables" / "position.tex").read_text(encoding="utf-8")
    assert "LuaLaTeX" not in latex_of(Table("latin", "Names.", ["Walk"], [[Cell("Größe łódź")]]))
