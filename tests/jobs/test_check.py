"""The findings of `check`."""

import pytest

import faultbridge

AB = "A lambda=1 dorm=0; B lambda=1 dorm=0;"


@pytest.mark.parametrize(
    ("nodes", "findings"),
    [
        (f"T csp A B; {AB}", {}),
        (f"T and G B; G csp A B; {AB}", {"active-spare": {"B"}}),
        (f"T hsp A B; {AB}", {"keyword-ignored": {"T", "B"}}),
        (f"T or A; {AB}", {"no-effect": {"B"}}),
        (f"T pand A B; {AB}", {"may-never-fail": {"T"}}),
        (f"T and A B; M mutex A B; {AB}", {"may-never-fail": {"T"}}),
        (f"T and A B; R rdep=0 A B; {AB}", {"may-never-fail": {"T"}}),
        ("param x; T pand A B; A lambda=x; B lambda=1;", {"may-never-fail": {"T"}}),
        (f"T or G H; G pand A B; H pand B A; {AB}", {}),
        ("T or A Z; A lambda=1; Z lambda=0;", {"never-fails": {"Z"}}),
        ("T or A Z; F fdep A Z; A lambda=1; Z lambda=0;", {}),
        ("T pand A W; A lambda=1; W shape=2 scale=1;", {"not-analysable": {"T"}}),
        (f"T 2of3 A A B; {AB}", {"repeated-input": {"T"}}),
        (
            f"T lambda=1; F fdep G T; G or S A; S csp A B; {AB}",
            {"never-activated": {"S", "G", "A", "B"}},
        ),
    ],
)
def test_findings(in_process, nodes, findings):
    result = faultbridge.check(f"toplevel T; {nodes}")
    assert {finding.kind: set(finding.nodes) for finding in result.findings} == findings


def test_findings_fail_only_a_strict_check(cli, write):
    tree = write(f"toplevel T; T pand A B; {AB}")
    plain = cli("check", tree)
    assert plain.status == 0
    assert "probability 0.5" in plain.out
    assert cli("check", tree, "--strict").status == 1
