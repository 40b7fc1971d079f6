from pdrstudio.cli.main import main


def test_with_no_display_the_demo_writes_its_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert main(["demo"]) == 0
    printed = capsys.readouterr().out
    assert "There is no display" in printed
    assert str(tmp_path / "pdrstudio-demo-report.html") in printed
    assert "Office loop" in (tmp_path / "pdrstudio-demo-report.html").read_text(encoding="utf-8")
