"""The declarations of a file unfolded into a tree of instances, from the root down."""

from collections.abc import Mapping

from faultbridge.runtime.errors import InputError, LimitError, Place, listed, quoted, suggestion
from faultbridge.slim import syntax
from faultbridge.slim.instances import DataElement, EventPort, Instance, Member, by_unique_name
from faultbridge.slim.properties import apply_properties
from faultbridge.slim.syntax import ERROR_MODEL, Declaration, Name

_MOST_INSTANCES = 10_000

_Declarations = Mapping[str, Declaration]


def instantiate(declarations: list[Declaration], root: str | None, file: str) -> Instance:
    """The instance of the implementation `root`, or else of the only one that no other uses."""
    components = by_unique_name(
        (declared.name, declared) for declared in declarations if declared.category != ERROR_MODEL
    )
    error_models = by_unique_name(
        (declared.name, declared) for declared in declarations if declared.category == ERROR_MODEL
    )
    if not _implementations(components):
        raise InputError("the file has no component implementation", Place(file))
    factory = _InstanceFactory(components, error_models)
    if root is None:
        root = _only_root(components, factory, file)
    declared = _find_implementation(Name(root, Place(file)), components)
    instance = factory.create(declared.type_name, declared)
    # Error models come last, since any component further out may still set the property.
    for component in instance.walk():
        if classifier := component.properties.get("ErrorModel"):
            error_model = _find_implementation(classifier.name, error_models)
            component.error_model = factory.create("error", error_model, parent=component)
    return instance


class _InstanceFactory:
    """Makes instances from the declarations of a file, and counts them."""

    def __init__(self, components: _Declarations, error_models: _Declarations) -> None:
        self._components = components
        self._error_models = error_models
        self._count = 0

    def create(
        self,
        name: str,
        implementation: Declaration,
        parent: Instance | None = None,
        subcomponent: syntax.Subcomponent | None = None,
    ) -> Instance:
        """A new instance, with the instances of all its subcomponents."""
        self._count += 1
        if self._count > _MOST_INSTANCES:
            raise LimitError(f"the model has more than {_MOST_INSTANCES:,} component instances")
        own_type = self._type_of(implementation)
        items = own_type.items + implementation.items
        instance = Instance(name, parent, implementation, items, subcomponent)
        instance.members = by_unique_name(
            (item.name, self._member(instance, item))
            for item in items
            if isinstance(item, syntax.MemberDeclaration)
        )
        instance.modes = _modes(instance)
        # The implementation comes second, so that its value of a property wins over the type's.
        apply_properties(instance, _associations(own_type))
        apply_properties(instance, _associations(implementation))
        return instance

    def _type_of(self, implementation: Declaration) -> Declaration:
        category = implementation.category
        known = self._error_models if category == ERROR_MODEL else self._components
        name = implementation.type_name
        if name in known and known[name].category == category:
            return known[name]
        problem = f"there is no {category} type {quoted(name)}"
        if name not in known:
            types = [other for other in known if not known[other].is_implementation]
            problem += suggestion(name, types)
        raise InputError(problem, implementation.name.place)

    def _member(self, owner: Instance, item: syntax.MemberDeclaration) -> Member:
        member: Member
        if isinstance(item, syntax.EventPortDeclaration):
            member = EventPort(owner, item)
        elif isinstance(item, syntax.DataDeclaration):
            member = DataElement(owner, item)
        else:
            implementation = _find_implementation(item.implementation, self._components)
            _check_not_recursive(implementation, owner, item.name.place)
            member = self.create(item.name.text, implementation, owner, item)
        apply_properties(member, item.properties)
        return member


def _only_root(components: _Declarations, factory: _InstanceFactory, file: str) -> str:
    implementations = _implementations(components)
    used = _used_as_subcomponents(components)
    unused = [name for name in implementations if name not in used]
    if len(unused) > 1:
        problem = f"any of {listed(unused)} could be the root; choose one with --root"
        raise InputError(problem, Place(file))
    if not unused:
        # Then one of them contains itself, and the attempt to make its instance says which.
        for name in implementations:
            factory.create(name, components[name])
    return unused[0]


def _used_as_subcomponents(components: _Declarations) -> set[str]:
    used = set()
    for declared in components.values():
        for item in declared.items:
            if isinstance(item, syntax.Subcomponent):
                used.add(_find_implementation(item.implementation, components).name.text)
    return used


def _implementations(declarations: _Declarations) -> list[str]:
    return [name for name, declared in declarations.items() if declared.is_implementation]


def _find_implementation(name: Name, declarations: _Declarations) -> Declaration:
    """The implementation of this name, or the only one of the type of this name."""
    known = _implementations(declarations)
    fitting = [full for full in known if name.text in (full, declarations[full].type_name)]
    if len(fitting) == 1:
        return declarations[fitting[0]]
    hint = f"; name one of {listed(fitting)}" if fitting else suggestion(name.text, known)
    raise InputError(f"there is no implementation {quoted(name.text)}{hint}", name.place)


def _check_not_recursive(implementation: Declaration, owner: Instance, place: Place) -> None:
    ancestor: Instance | None = owner
    while ancestor is not None:
        if ancestor.declared is implementation:
            raise InputError(f"{quoted(implementation.name.text)} contains itself", place)
        ancestor = ancestor.parent


def _modes(instance: Instance) -> dict[str, syntax.Mode]:
    modes = by_unique_name((mode.name, mode) for mode in instance.items_of(syntax.Mode))
    starting = [mode for mode in modes.values() if mode.start]
    if modes and len(starting) != 1:
        name = instance.declared.name
        problem = f"{quoted(name.text)} needs exactly one initial or activation mode"
        place = starting[1].name.place if starting else name.place
        raise InputError(f"{problem}, not {len(starting)}", place)
    return modes


def _associations(declared: Declaration) -> list[syntax.PropertyAssociation]:
    return [item for item in declared.items if isinstance(item, syntax.PropertyAssociation)]
