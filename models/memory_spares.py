"""Prints the tree of two memory banks on N equal cold spares (Müller et al. 2020, Figure 19)."""

import sys


def memory_spares(count: int) -> str:
    """All rates are 1, so the MTTF is (count + 1) / 2."""
    spares = [f"Spare{number}" for number in range(1, count + 1)]
    lines = ["toplevel System", "System or Bank1 Bank2"]
    lines += [" ".join([f"Bank{bank} csp Memory{bank}", *spares]) for bank in (1, 2)]
    lines += [f"{name} lambda=1 dorm=0" for name in ("Memory1", "Memory2", *spares)]
    return ";\n".join(lines) + ";\n"


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1].isdecimal():
        sys.exit("usage: memory_spares.py N")
    print(memory_spares(int(sys.argv[1])), end="")
