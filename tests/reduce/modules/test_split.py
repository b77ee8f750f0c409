from support.oracle import system

from faultbridge.reduce.modules.fatal_triggers import without_fatal_triggers
from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.split import split


def events(part):
    return sorted(event.name for event in part.events)


def pools(top, extra=""):
    """Four modules; 0 and 2 share a spare, as do 1 and 3, and all share the power."""
    modules = "".join(
        f"M{i} or G{i} X{i} Power; G{i} csp A{i} S{i % 2}; A{i} lambda=1; X{i} lambda=2;"
        for i in range(4)
    )
    return system(
        f"toplevel T; T {top} M0 M1 M2 M3; {modules} S0 lambda=1; S1 lambda=1; Power lambda=1; {extra}"
    )


def test_a_pool_is_a_part_with_an_output_for_each_gate():
    parts = split(pools("and")).parts
    assert [(events(part), part.outputs) for part in parts] == [
        (["A0", "A2", "S0"], ("G0", "G2")),
        (["A1", "A3", "S1"], ("G1", "G3")),
    ]
    assert signature(parts[0]) == signature(parts[1])


def test_the_shared_power_is_factored_out_of_the_modules():
    found = split(pools("and"))
    modules = found.merged(found.module_of.values()).parts
    assert [events(module) for module in modules] == [
        ["A0", "A2", "S0", "X0", "X2"],
        ["A1", "A3", "S1", "X1", "X3"],
    ]


def test_a_voting_gate_cannot_be_regrouped_but_is_factored():
    found = split(pools("3of4"))
    (module,) = found.merged(found.module_of.values()).parts
    assert len(module.events) == 10 and "Power" not in module.nodes


def test_a_dependency_under_static_gates_joins_nothing():
    assert len(split(pools("and", "F fdep Grid X0 X1 X2 X3; Grid lambda=1;")).parts) == 2


def test_a_dependency_into_the_pools_joins_them_unless_its_trigger_ends_the_run():
    assert len(split(pools("and", "F fdep Power A0 A1;")).parts) == 1
    assert len(split(without_fatal_triggers(pools("or", "F fdep Power A0 A1;"))).parts) == 2


def test_parts_with_other_rates_differ():
    first, second = split(
        system(
            "toplevel T; T and G H; G csp A B; H csp C D; A lambda=1; B lambda=1; C lambda=1; D lambda=2;"
        )
    ).parts
    assert signature(first) != signature(second)
