"""Which spare gates have a choice to make, and whether a strategy could see enough to make it."""

from faultbridge.runtime.errors import InputError, quoted
from faultbridge.tree.model import Gate, Kind
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System


def choosing_gates(system: System) -> list[Gate]:
    """The spare gates that have unequal spares to choose from, or may have a reason to decline."""
    structure = Structure(system)
    return [gate for gate in system.gates([Kind.SPARE]) if structure.has_choice(gate)]


def check_observable(system: System) -> None:
    """Refuse a system that has both an Erlang event and a choice.

    The best claim could depend on the event's phase, and a machine sees only failures.
    """
    erlang_events = [event for event in system.events if event.phases > 1]
    if not erlang_events:
        return
    gates = choosing_gates(system)
    if gates:
        event = erlang_events[0]
        raise InputError(
            f"{quoted(event.name)} has phases, which a strategy cannot observe, and would be "
            f"solved together with the choice of {quoted(gates[0].name)}: no strategy can be "
            "synthesized (analyze works)",
            event.place,
        )
