"""Families of fault trees that do not fall into independent parts. It prints one as Galileo text.

    python models/coupled.py buses 100 > buses.dft

The rates are per hour. They differ from unit to unit, and are the same on every run.
"""

import argparse
import random


def buses(pairs: int, bus_count: int = 2) -> list[str]:
    """Redundant pairs in series. The two units of each are fed by different power buses."""
    rates = random.Random(0)
    lines = [_series(pairs)]
    fed: list[list[str]] = [[] for _ in range(bus_count)]
    for number in range(pairs):
        lines.append(f"G{number} wsp P{number} S{number}")
        lines += [_unit(f"P{number}", rates, dorm=1), _unit(f"S{number}", rates, dorm=0.1)]
        fed[number % bus_count].append(f"P{number}")
        fed[(number + 1) % bus_count].append(f"S{number}")
    for number, units in enumerate(fed):
        lines.append(f"Feed{number} fdep Bus{number} {' '.join(units)}")
        lines.append(f"Bus{number} lambda=2e-7 dorm=1")
    return lines


def pool(gates: int) -> list[str]:
    """Equal gates on a pool of a quarter as many equal spares. Two of them may be lost."""
    spares = [f"S{number}" for number in range(max(gates // 4, 1))]
    lines = [f"System 3of{gates} {' '.join(f'G{number}' for number in range(gates))}"]
    for number in range(gates):
        lines += [f"G{number} wsp P{number} {' '.join(spares)}", f"P{number} lambda=1e-6 dorm=1"]
    return lines + [f"{spare} lambda=2e-6 dorm=0.1" for spare in spares]


def ring(gates: int) -> list[str]:
    """Gates in series, each of which shares a spare with either neighbour."""
    rates = random.Random(0)
    lines = [_series(gates)]
    for number in range(gates):
        lines.append(f"G{number} wsp P{number} S{number} S{(number + 1) % gates}")
        lines += [_unit(f"P{number}", rates, dorm=1), _unit(f"S{number}", rates, dorm=0.1)]
    return lines


def text(lines: list[str]) -> str:
    """The Galileo text of a family's lines."""
    return ";\n".join(["toplevel System", *lines]) + ";\n"


def _series(gates: int) -> str:
    return f"System or {' '.join(f'G{number}' for number in range(gates))}"


def _unit(name: str, rates: random.Random, dorm: float) -> str:
    return f"{name} lambda={rates.randint(200, 2000)}e-9 dorm={dorm}"


if __name__ == "__main__":
    families = {"buses": buses, "pool": pool, "ring": ring}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=families)
    parser.add_argument("size", type=int, help="the number of spare gates")
    arguments = parser.parse_args()
    print(text(families[arguments.family](arguments.size)), end="")
