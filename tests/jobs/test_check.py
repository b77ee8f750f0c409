import pytest

import faultbridge

AB = "A lambda=1 dorm=0; B lambda=1 dorm=0;"


@pytest.mark.parametrize(
    ("text", "findings"),
    [
        (f"toplevel T; T csp A B; {AB}", {}),
        (f"toplevel T; T and G B; G csp A B; {AB}", {"active-spare": ("B",)}),
        (f"toplevel T; T hsp A B; {AB}", {"keyword-ignored": ("T", "B")}),
        (f"toplevel T; T or A; {AB}", {"no-effect": ("B",)}),
        (f"toplevel T; T pand A B; {AB}", {"may-never-fail": ("T",)}),
        ("param x; toplevel T; T pand A B; A lambda=x; B lambda=1;", {"may-never-fail": ("T",)}),
        (f"toplevel T; T or G H; G pand A B; H pand B A; {AB}", {}),
        ("toplevel T; T or A Z; A lambda=1; Z lambda=0;", {"never-fails": ("Z",)}),
        (f"toplevel T; T 2of3 A A B; {AB}", {"repeated-input": ("T",)}),
        (
            f"toplevel X; X lambda=1; F fdep G X; G or S A; S csp A B; {AB}",
            {"never-activated": ("S", "G", "A", "B")},
        ),
    ],
)
def test_findings(write, text, findings):
    found = {
        finding.kind: set(finding.nodes) for finding in faultbridge.check(write(text)).findings
    }
    assert found == {kind: set(nodes) for kind, nodes in findings.items()}


def test_findings_fail_only_a_strict_check(cli, write):
    tree = write(f"toplevel T; T pand A B; {AB}")
    assert "probability 0.5" in cli("check", tree).out
    assert (cli("check", tree).status, cli("check", tree, "--strict").status) == (0, 1)
