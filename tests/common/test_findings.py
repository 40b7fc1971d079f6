from pdrstudio.common.findings import Finding, worst_first


def test_findings_come_worst_first_once_each_and_otherwise_in_their_order():
    severities = {"a": "note", "b": "doubt", "c": "wrong", "d": "doubt"}
    findings = [Finding(code=code, severity=severity, message="") for code, severity in severities.items()]
    assert [finding.code for finding in worst_first(findings * 2)] == ["c", "b", "d", "a"]
