"""For each rewrite rule, small trees to which it applies, and trees where a condition stops it.

The trees are in the short form that `checks.galileo` reads.
"""

from typing import NamedTuple


class Case(NamedTuple):
    text: str
    semantics: tuple
    obstacle: str | None = None  # why the rule must not apply


def applies(text, only=None):
    return Case(text, (only,) if only else ("dft", "nddft"))


def stopped(obstacle, text, only=None):
    return applies(text, only)._replace(obstacle=obstacle)


def interleavings(pand, tail=""):
    """The left side of rule 22."""
    orders = {"g": "A B C", "h": "B A C", "i": "A C B", "j": "C A B"}
    pands = [f"{name} {pand} {order} {tail}" for name, order in orders.items()]
    return "; ".join(["T or g h i j", *pands])


# D is cold and triggers A. It is part of the spare u only through g, which is left to the case.
# Cut off from g, it would be active from the start.
IN_SPARE = "T and s A; s wsp P u; u or g Q; d fdep D A; "
# The spare gates r and q need their common spare in the same round.
RACE = "r wsp P S; q wsp Q S; d fdep K P Q; "

CASES = {
    "1 commute": [
        applies("T pand<= g h; g and A B; h and B A"),
    ],
    "2 merge twins": [
        applies("T 2of3 g h C; g 2of3 A B C; h 2of3 A B C"),
        applies("T and g C; g pand< A B; h pand< A B; d fdep h C"),
        stopped("two units", "T and r q; r wsp P g; q wsp Q h; g and A B; h and A B"),
        stopped("other tie rule", "T 2of3 g h C; g pand< A B; h pand<= A B; d fdep C A B"),
        stopped("other order", "T 2of3 g h C; g pand< A B; h pand< B A"),
        stopped("other threshold", "T pand< g h; g 2of4 A B C D; h 3of4 A B C D"),
        stopped("a primary", "T and r k; r wsp g S; k pand< h C; g and A B; h and A B"),
        stopped("a primary, seen last", "T and k r; k pand< h C; r wsp g S; h and A B; g and A B"),
        stopped(
            "a primary that is a trigger too",
            "T and r k; r wsp g S; k pand< h C; g and A B; h and A B; d fdep g S",
        ),
        applies("T pand<= g h; g 1of2 A B; h or A B"),
        stopped("overlapping units", "T wsp u v; u por< g C; v por< h C; g and A B; h and A B"),
        applies("T 2of3 g h C; g or A B; h or A B"),
        applies("T or g k; g and A B; h and A B; k pand< h C"),
    ],
    "3 skip single": [
        applies("T and g B; g pand< A"),
        applies("T wsp g h; g or A; h and B"),
        applies("T pand< A B; g pand< A; d fdep g B", only="dft"),
        stopped("units would be shared", "T and r q; r wsp P g; q wsp Q h; g or A; h or A"),
        stopped(
            "dependent would move up a round", "T pand< A B; g pand< A; d fdep g B", only="nddft"
        ),
        stopped("por", "T and g B; g por< A"),
        applies("T wsp P S; g or A; d fdep g P"),
        applies("T 2of3 g h A; h pand< g B; g or A"),
        applies("T wsp P u A; u pand< g C; g or A"),
        stopped(
            "joins side trees", "T wsp P A; g or A; x and g C; y por< g D; d fdep x P; e fdep y P"
        ),
        stopped("units that are triggers", "T wsp P g h; g or A; h or A; d fdep g P; e fdep h P"),
        applies("T wsp P S; g pand< never; d fdep g P"),
        applies("T wsp P g; g or A; d pdep=0.5 A P"),
        applies("T wsp P S; g pand< h; h pand< A B; d fdep g P"),
        stopped("the top would be a unit", "T pand< A B; s wsp P g; g or T; d fdep s A"),
        stopped("a shared event would be a unit", "T and r A; r wsp g S; g or A"),
    ],
    "4 wrap": [
        applies("T and B C; d fdep A B"),
    ],
    "5 flatten": [
        applies("T and A g; g and B C"),
        applies("T pand< g C; g pand< A B"),
        stopped("second input", "T pand< A g; g pand< B C"),
        stopped("other tie rule", "T pand< g C; g pand<= A B; d fdep D A B"),
        stopped("inner gate in use", "T and g s; g and A B; s wsp C D; d fdep g C"),
        applies("T pand< g D; g and A h; h and B C"),
        stopped("listed again further on", "T pand<= g C g; g pand<= A B; d fdep K A B C"),
    ],
    "6 remove gate": [
        applies("T and A B; g por< A C"),
        applies("T and A B; g wsp C D"),
        stopped("trigger", "T wsp A B; g and C D; d fdep g A"),
        stopped("ties a trigger to a spare", "T wsp P S; g and D S; d fdep D P"),
        stopped("rival for a spare", "T wsp P S; g wsp Q S"),
        applies("T and s A; s wsp P S; g and s B"),
    ],
    "7 drop repeats": [
        applies("T and A B A"),
        applies("T pand<= A B B"),
        applies("T or g C; g pand< A A B"),
        stopped("vote", "T 2of3 A A B"),
        stopped("not neighbours", "T pand<= A g A; g or A B"),
        stopped("activation", IN_SPARE + "g pand< D D"),
    ],
    "8 absorb or": [
        applies("T and C g; g or C D"),
        applies("T and C g; g or C D; d fdep D C"),
        stopped("activation", IN_SPARE + "g and C h; h or C D"),
        stopped("race order", RACE + "T and h g r; h or r X; g pand<= q Y"),
        applies(IN_SPARE + "g and C h; h or C D; D lambda=1 dorm=1"),
        applies(IN_SPARE + "g and C h; h or C D; D prob=0.5 dorm=0"),
        applies("T wsp P u; u pand< g D; g and C h; h or C D"),
        applies("T wsp P u; u pand< h g; g and C h; h or C D"),
        applies("T wsp P u C; u and C h; h or C D"),
        stopped("activation of a warm event", IN_SPARE + "g and C h; h or C D; D lambda=1 dorm=2"),
        applies(IN_SPARE + "g and C h i; h or C D; i or C X"),
        stopped("activation of a spare gate", "T and C h; h or C s; s wsp P S; d pdep=0.5 s C"),
        stopped("a spare gate would go", "T and C g; g or C s; s wsp P u; u and C Q"),
    ],
    "9 absorb and": [
        applies("T or C g; g and C D"),
        applies("T wsp P u; u or C g; g and C D"),
        stopped("activation", "T and s A; s wsp P u; d fdep D A; u or C h; h and C D"),
    ],
    "10 factor ands": [
        applies("T or g h; g and B C; h and C D"),
        stopped("term in use", "T or g h s; g and B C; h and C D; s wsp P S; d fdep h P"),
        applies("T or g E h; g and B C; h and C D"),
        applies("T or g h k; g and B C X; h and C D Y; k pand< B X"),
        applies("T or g h; g and B C; h and B C D"),
    ],
    "10 factor ors": [
        applies("T and g h E; g or B C; h or C D"),
        applies(RACE + "T and g h; g or r C; h or C q"),
        stopped("race order", RACE + "T and g i h; g or r C; i or t X; h or q C; t wsp R S"),
        applies(RACE + "T and g h q; g or C D; h or r C"),
        stopped("the common input races", RACE + "T and g h; g or q r; h or B r"),
        applies(RACE + "T and t g h; t wsp R S; g or r C; h or C q"),
    ],
    "10 factor vote": [
        applies("T 2of3 g h E; g or B C; h or C D"),
        stopped("too few terms", "T 3of4 g h E F; g or B C; h or C D"),
        stopped("a term is listed twice", "T 2of3 g g E; g or maybe C; d fdep C E"),
    ],
    "11 or without never": [
        applies("T or never A"),
        stopped("a dependent", "T wsp P g; g or never A; d fdep B never"),
        stopped("ties a side tree to a spare", "T wsp P u; u or never A; g or never D; d fdep g P"),
    ],
    "12 or with failed": [
        applies("T and g B; g or failed A"),
        stopped("activation", "T and s A; s wsp P u; u and g Q; d fdep D A; g or failed D"),
        stopped("only probably", "T or maybe A"),
        stopped("held back by a seq", "T or failed A; m seq B failed"),
    ],
    "13 and with never": [
        applies("T or g B; g and never A"),
        applies("T or g B; g pand<= s never; s wsp A C"),
        stopped("activation", IN_SPARE + "g and never D"),
        stopped("rival for a spare", "T or g q; g and never r; r wsp P S; q wsp Q S"),
        stopped("activation over two paths", IN_SPARE + "g and never D h; h por< D X"),
    ],
    "14 and without failed": [
        applies("T and A failed"),
        applies("T pand<= failed maybe A"),
        applies("T pand< failed A B"),
        applies("T pand< failed A; d fdep maybe A", only="dft"),
        stopped("not first", "T pand<= maybe failed"),
        stopped("exclusive tie", "T pand< failed maybe"),
        stopped("exclusive tie by fdep", "T pand< failed A; d pdep=0.5 maybe A", only="nddft"),
        stopped("exclusive tie of two constants", "T pand< failed z A; z prob=1"),
        stopped("only input", "T pand< A B; g pand< failed; d pdep=0.5 g B", only="nddft"),
    ],
    "15 vote as or": [
        applies("T 1of2 A B"),
        stopped("needs two", "T 2of3 A B C"),
    ],
    "16 vote as and": [
        applies("T 2of2 A B"),
        stopped("needs two", "T 2of3 A B C"),
    ],
    "17 vote without never": [
        applies("T 2of4 A never B C"),
        applies("T or g B; g 2of3 A never never"),
        stopped("activation", IN_SPARE + "g 2of3 never never D"),
    ],
    "17 vote without failed": [
        applies("T 3of4 A failed B C"),
        applies("T and g B; g 2of3 A failed failed"),
        stopped("only probably", "T 2of3 maybe A B"),
    ],
    "18 either order": [
        applies("T or g h; g pand< B C; h pand< C B"),
        applies("T or g h; g pand<= B C; h pand< C B; d fdep A B C"),
        applies("T or g h; g pand< B C; h pand< C B; d fdep A B C", only="dft"),
        stopped("exclusive tie", "T or g h; g pand< B c; h pand< c B; c or B X"),
        stopped(
            "exclusive tie by fdep",
            "T or g h; g pand< B C; h pand< C B; d pdep=0.5 A B C",
            only="nddft",
        ),
        stopped(
            "dependent would move up",
            "T pand< C E; o or g h; g pand< B C; h pand< C B; d fdep o E",
            only="nddft",
        ),
        applies("T or g h; g pand< B c; h pand<= c B; c or B X"),
        stopped("gate in use", "T or g h k; g pand< B C; h pand< C B; k pand< g D"),
    ],
    "19 both orders": [
        applies("T and g h; g pand<= B C; h pand<= C B"),
        applies("T and g h; g pand< B c; h pand< c B; c or B X"),
        stopped("common event", "T and g h; g pand<= B c; h pand<= c B; c or B X"),
        stopped(
            "common trigger", "T and g h; g pand<= B C; h pand<= C B; d fdep A B C", only="nddft"
        ),
        stopped("both at the start", "T and g h; g pand<= maybe C; h pand<= C maybe; C prob=0.5"),
        stopped("activation", IN_SPARE + "g and h i; h pand< D C; i pand< C D"),
        applies("T and g h; g pand<= B c; h pand< c B; c or B X"),
        applies("T and g h; g pand< B c; h pand<= c B; c or B X"),
    ],
    "19 conflict": [
        applies("T pand<= B C B"),
        stopped("common event", "T pand<= B c B; c or B X"),
        stopped("freed by a seq", "T pand<= B C B; m seq C B; d fdep A B", only="nddft"),
        stopped("a draw is freed", "T pand<= B maybe B; m seq B maybe", only="nddft"),
        applies("T pand<= B maybe B"),
        applies("T pand<= maybe B maybe"),
        applies("T pand<= B C B; d rdep=2 A B C"),
        applies("T pand<= B C B; d pdep=0.5 A B"),
        applies("T pand<= B C B; m seq C B"),
        stopped(
            "the other is freed by a seq", "T pand<= B C B; m seq B C; d fdep A C", only="nddft"
        ),
        stopped("activation", IN_SPARE + "g pand<= D C D"),
        applies("T pand<= B C B; m seq C B; d fdep A B", only="dft"),
    ],
    "20 chain": [
        applies("T and g h; g pand< A B; h pand< B C"),
        applies("T and g h; g pand<= C X; h pand< B X D"),
        stopped("no common end", "T and g h; g pand< A B; h pand< A C"),
        stopped("por", "T and g h; g por< A B; h por< B C"),
    ],
    "21 join heads": [
        applies("T or g h; g pand< A D; h pand< B D"),
        stopped("not first", "T or g h; g pand< D A; h pand< D B"),
        stopped("other tie rule", "T or g h; g pand< A D; h pand<= B D; d fdep D A B"),
        stopped("race order", RACE + "T or g h; g pand< r D; h pand< q D"),
    ],
    "22 join interleavings": [
        applies(interleavings("pand<")),
        applies(interleavings("pand<=") + "; d fdep A B"),
        stopped("exclusive tie", interleavings("pand<") + "; B or A X"),
        stopped("last instead of second", interleavings("pand<").replace("B A C", "B C A")),
        applies(interleavings("pand<", tail="D")),
    ],
    "23 pand with failed": [
        applies("T or g C; g pand<= maybe A failed"),
        applies("T or g C; g pand< maybe failed"),
        applies("T or g C; g pand<= B failed; d fdep maybe B", only="dft"),
        stopped("failed too", "T pand<= maybe failed"),
        stopped("failed by fdep", "T pand<= B failed; d pdep=0.5 maybe B", only="nddft"),
        stopped("activation", IN_SPARE + "g pand<= D failed"),
    ],
    "24 fdep as or": [
        applies("T and g C; g or B D; d fdep A B"),
        applies("T and B C s; s wsp P S; d fdep s B"),
        applies("T pand<= B A; d fdep A B", only="nddft"),
        stopped("order matters", "T pand<= g A; g or B; d fdep A B", only="dft"),
        stopped("dynamic trigger", "T pand< g B; g pand< A C; d fdep g B", only="nddft"),
        stopped("trigger in a spare", "T and B s; s wsp P A; d fdep A B; A lambda=1 dorm=0.5"),
        stopped("dependent in a spare", "T wsp P u; u or B C; d fdep A B"),
        stopped("cycle", "T and g B; g 2of3 B C D; d fdep g B"),
        stopped("pdep", "T and B C; d pdep=0.5 A B"),
        stopped("rdep", "T and B C; d rdep=2 A B"),
        stopped("seq", "T or B; m seq C B; d fdep A B"),
        stopped(
            "order within a round",
            "T or X; m mutex X Y; d fdep A B; e fdep B X; f fdep A Y",
            only="nddft",
        ),
        stopped("race order", RACE + "T and B g r; g pand<= q Y; e fdep r B"),
        applies("T wsp P S; d fdep A B; e pdep=0.5 B P"),
        stopped(
            "dynamic trigger of a trigger",
            "T pand< X Y; s wsp P S; d fdep s B; e pdep=0.5 B X",
            only="nddft",
        ),
        stopped(
            "dependent is activated with a spare",
            "T wsp P S; g and S B; d fdep A B; e pdep=0.5 g P",
        ),
        stopped("dependent is an active primary", "T and r B; r wsp B S; d fdep A B"),
    ],
    "25 trigger needs dependent": [
        applies("T and g C; g and A B; d fdep g A"),
        applies("T and g C; g pand< A B; d pdep=0.5 g A C"),
        stopped("or", "T and g A; g or A B; d fdep g A"),
    ],
    "26 covered trigger": [
        applies("T and a s; s wsp C D; a or B C; d fdep a C; e fdep B C"),
        applies("T wsp C D; d fdep B C; e fdep B C"),
        stopped("no other fdep", "T and a s; s wsp C D; a or B C; d fdep a C; e fdep E C"),
        stopped("only probably", "T and a s; s wsp C D; a or B C; d fdep a C; e pdep=0.5 B C"),
    ],
    "27 fdep within or": [
        applies("T pand< g C; g or A B; d fdep A B"),
        stopped("another parent", "T and g s; g or A B; s wsp B C; d fdep A B"),
    ],
    "28 fdep within pand": [
        applies("T pand<= A B; d fdep B A", only="dft"),
        applies("T pand< A C B; d fdep B A"),
        stopped("tie counts", "T wsp P g; g pand<= A B; d fdep B A", only="nddft"),
        stopped("trigger to the left", "T wsp P g; g pand< A B; d fdep A B"),
        stopped("another parent", "T or g h; g pand< A B; h and A C; d fdep B A", only="dft"),
    ],
    "29 combine fdeps": [
        applies("T wsp P u; u and A B; d fdep C A B"),
        applies("T pand<= g C; g 2of3 A B D; d fdep C A B", only="dft"),
        stopped("not every input", "T wsp P u; u and A B D; d fdep C A B"),
        stopped("another parent", "T and s A; s wsp P u; u and A B; d fdep C A B"),
        applies("T wsp P u; u or A B; d fdep C A B"),
        stopped("an input is listed twice", "T wsp P u; u 2of4 A A B D; d fdep C A B"),
    ],
    "N1 remove event": [
        applies("T and A B; d fdep A C"),
        stopped("trigger", "T wsp A B; d fdep C A"),
        stopped("restricted", "T or A; m mutex A B"),
    ],
    "N2 merge events": [
        applies("T wsp P u; u or A B; A lambda=1 dorm=0.5; B lambda=2 dorm=3"),
        stopped("another parent", "T pand< g A; g or A B"),
        stopped("dependent", "T or A B; d rdep=2 C A"),
        stopped("phases", "T or A B; A lambda=1 phases=2 dorm=0"),
        stopped("prob", "T or A maybe"),
        stopped("restricted", "T or g; g or A B; m seq C g"),
    ],
    "S dead trigger": [
        applies("T wsp A B; d fdep never A; e rdep=3 never B"),
        stopped("a dependent itself", "T wsp A B; d fdep never A; e pdep=0.5 C never"),
    ],
}
