"""How machines step side by side, and how a strategy shows itself."""

from recovery.machines import machine

from faultbridge.recovery.automaton import Claim, Strategy


def test_the_earlier_machine_wins_a_gate():
    earlier = machine((0, "A", "T", 1))
    later = machine((0, "A", "S", 0), (0, "B", "S", 1))
    strategy = Strategy((earlier, later))
    assert strategy.step((0, 0), frozenset("A")) == ((1, 0), (Claim("G", "T"),))
    assert strategy.step((1, 0), frozenset("BZ")) == ((1, 1), (Claim("G", "S"),))


def test_a_large_strategy_shows_only_its_sizes():
    chain = machine(*[(state, "A", "S", state + 1) for state in range(1000)])
    assert repr(Strategy((chain, chain))) == (
        "<Strategy: 2 machines, 2,002 states, 2,000 transitions>"
    )
