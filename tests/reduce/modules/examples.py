"""Systems for the tests of splitting."""

from support.oracle import system


def pools(top, extra=""):
    """Four channels under a gate of the kind `top`, all of which need the event Power.

    The spare gates of channels 0 and 2 have a spare in common, and so have those of 1 and 3.
    """
    lines = ["toplevel T", f"T {top} M0 M1 M2 M3", "S0 lambda=1", "S1 lambda=1", "Power lambda=1"]
    for i in range(4):
        lines += [f"M{i} or G{i} X{i} Power", f"G{i} csp A{i} S{i % 2}"]
        lines += [f"A{i} lambda=1", f"X{i} lambda=2"]
    return system(";".join([*lines, extra]))


def event_names(part):
    return sorted(event.name for event in part.events)
