"""Pieces of Open-PSA MEF, from which the tests put their models together."""

MISSION_TIME = "<system-mission-time/>"


def xml(tag, *children, **attributes):
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{tag}{written}>{''.join(children)}</{tag}>"


def model(*definitions):
    """The first definition is on line 2, and each further one on the next."""
    return "\n".join(["<opsa-mef>", *definitions, "</opsa-mef>"])


def fault_tree(*definitions, name="FT"):
    return xml("define-fault-tree", *definitions, name=name)


def gate(name, formula, **attributes):
    return xml("define-gate", formula, name=name, **attributes)


def events(names):
    return "".join(xml("event", name=name) for name in names.split())


def number(value):
    return xml("float", value=value)


def basic_event(name, expression, **attributes):
    return xml("define-basic-event", expression, name=name, **attributes)


def parameter(name, expression, **attributes):
    return xml("define-parameter", expression, name=name, **attributes)


def use(name, **attributes):
    return xml("parameter", name=name, **attributes)


def exponential(rate, time=MISSION_TIME):
    return xml("exponential", rate, time)


ABC = "".join(basic_event(name, number(p)) for name, p in zip("ABC", ("0.1", "0.2", "0.3")))
