"""The lines from gates to their children."""

from faultbridge.report.canvas.marks import PURPLE, Outline, TextLine
from faultbridge.report.diagrams.symbols import NodeSymbol
from faultbridge.report.diagrams.tree import draw_tree
from faultbridge.tree.formats.read import parse_tree

TREE = "toplevel G; G and A B; F fdep A B; A lambda=1; B lambda=1;"


def marks_of(text, kind):
    drawing = draw_tree([NodeSymbol(node) for node in parse_tree(text).nodes.values()])
    return [mark for mark in drawing.marks if isinstance(mark, kind)]


def end_of(outline):
    last = outline.segments[-1]
    return getattr(last, "end", last)


def test_arrows_point_from_the_trigger_to_the_gate_and_from_there_to_the_dependent():
    at = {mark.text: mark.at for mark in marks_of(TREE, TextLine)}
    tips = [mark.start for mark in marks_of(TREE, Outline) if mark.fill == PURPLE]
    upper_tip, lower_tip = sorted(tips, key=lambda tip: tip.y)
    assert abs(upper_tip.x - at["T"].x) < 1 and 0 < upper_tip.y - at["T"].y < 10
    assert abs(lower_tip.x - at["B"].x) < 10 and 0 < at["B"].y - lower_tip.y < 10


def test_a_dashed_line_does_not_end_under_a_solid_one():
    lines = [mark for mark in marks_of(TREE, Outline) if mark.fill is None]
    dashed_ends = {end_of(line) for line in lines if line.dashes}
    solid_ends = {end_of(line) for line in lines if not line.dashes}
    assert len(dashed_ends) == 2
    assert not dashed_ends & solid_ends
