"""`#` starts a comment, but names with `#` in them stay names."""

import pytest

from faultbridge import InputError
from faultbridge.tree.formats.read import parse_tree

TREE = "toplevel T;\nT and A B;\nA lambda=1;\nB lambda=2;\n"


@pytest.mark.parametrize(
    "text",
    [
        "# Two pumps; both must fail.\n" + TREE,
        TREE.replace(";\n", ";  # it's \"odd; /* or so\n"),
        TREE.replace(";\n", ";#tight\n"),
        TREE.replace("and A B", "and  # the inputs:\n A #C\n B"),
        TREE + "# and so on",
        TREE + "#### lambda=1 ####\n",
        TREE + "# F fdep A B;\n",
        TREE + "#A lambda=5;\n",
        TREE + "// #1 is the first\n/* #2 */",
    ],
)
def test_a_comment_changes_nothing(text):
    tree = parse_tree(text)
    assert tree == parse_tree(TREE)
    assert tree.warnings == ()


@pytest.mark.parametrize(
    ("spelling", "name"),
    [('"Pump #1"', "Pump #1"), ('"#1"', "#1"), ("Pump#1", "Pump#1"), ("#1", "#1"), ("#", "#")],
)
def test_a_name_stays_a_name(spelling, name):
    tree = parse_tree(TREE.replace("B", spelling))
    assert tree.nodes["T"].children == ("A", name)
    assert tree.nodes[name].rate == 2


def test_names_and_comments_may_both_have_a_hash():
    tree = parse_tree("# pumps\n" + TREE.replace("A", '"#1"').replace("B", "Pump#2"))
    assert tree.nodes["T"].children == ("#1", "Pump#2")


@pytest.mark.parametrize(
    ("text", "culprit"),
    [
        (TREE + "#F fdep A B;\n", "#F"),
        (TREE.replace("A B;", "A B\n#C\n;") + "#C lambda=3;\n", "#C"),
    ],
)
def test_a_file_with_two_meanings_is_refused(text, culprit):
    with pytest.raises(InputError, match=f'"{culprit}" can be read as a name or as .* a comment'):
        parse_tree(text)


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("# pumps\n" + TREE.replace("B", "#2"), "quote a name that starts with it"),
        (TREE.replace("=1;", "=1#high\n;"), "put a blank before a #"),
        ("-- two pumps\n" + TREE, '"--" starts no comment: use // or #'),
        (TREE + "% and so on\n", '"%" starts no comment: use // or #'),
        (TREE.replace("=1;", "=1; %% the first"), '"%%" starts no comment: use // or #'),
    ],
)
def test_an_error_from_a_comment_has_its_cure(text, cure):
    with pytest.raises(InputError, match=cure):
        parse_tree(text)


def test_an_error_elsewhere_is_not_blamed_on_a_comment():
    with pytest.raises(InputError, match=r':5:10: "0,5" has a decimal comma .* 1234\.5$'):
        parse_tree("# pumps\n" + TREE.replace("=2", "=0,5"))


@pytest.mark.parametrize("name", ["%F", "--F"])
def test_a_statement_that_only_seems_commented_out_is_warned_of(name):
    tree = parse_tree(f"{TREE}{name} fdep A B;")
    (warning,) = tree.warnings
    assert name in tree.nodes
    assert f'"{name}" is read as a name' in warning


def test_a_listed_name_may_start_with_a_percent_sign():
    assert parse_tree(TREE.replace("B", "%B")).warnings == ()
