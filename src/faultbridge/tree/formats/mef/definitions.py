"""What the files of a model define, and which definition a reference means."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from faultbridge.runtime.errors import InputError, quoted, suggestion
from faultbridge.tree.formats.mef.element import XmlElement
from faultbridge.tree.formats.mef.vocabulary import CONTAINERS

# A path is repeated in the name of all that it holds, so a long one would multiply the memory.
MAX_PATH_LENGTH = 1000


class MefDefinition(NamedTuple):
    """A gate, a basic event, a house event or a parameter, as `kind` says.

    `scope` is the path of its container with a dot at the end, as in "Plant.Pumps.", or is empty.
    `name` is the one that the file gives it if it is public, and else its whole path.
    """

    name: str
    kind: str
    scope: str
    element: XmlElement


class MefNames:
    """The definitions in one name space. The events have one, and the parameters another."""

    def __init__(self) -> None:
        self.by_name: dict[str, MefDefinition] = {}
        self._by_path: dict[str, MefDefinition] = {}

    def add(self, definition: MefDefinition, path: str) -> None:
        """Enter a definition under its name and under its whole path."""
        earlier = self.by_name.get(definition.name) or self._by_path.get(path)
        if earlier is not None:
            raise _defined_twice(definition.name, definition.element, earlier.element)
        self.by_name[definition.name] = definition
        self._by_path[path] = definition

    def find(self, reference: XmlElement, kind: str | None, user: MefDefinition) -> MefDefinition:
        """What a reference within `user` means. With a `kind`, it has to be of that kind.

        The user's own container is searched first, then the public names, then the whole paths.
        """
        name = reference.text_of("name")
        candidates = (
            self._by_path.get(user.scope + name),
            self.by_name.get(name),
            self._by_path.get(name),
        )
        for candidate in candidates:
            if candidate is not None and kind in (None, candidate.kind):
                return candidate
        problem = f"{quoted(user.name)} uses the {kind or 'event'} {quoted(name)}"
        of_other_kind = next(filter(None, candidates), None)
        if of_other_kind is not None:
            raise reference.error(f"{problem}, which is defined as a {of_other_kind.kind}")
        raise reference.error(f"{problem}, which is not defined{self._hint(name)}")

    def _hint(self, name: str) -> str:
        for known in self.by_name:
            if known.endswith(f".{name}"):
                return f" here; a private one needs its path, as in {quoted(known)}"
        cure = "; if another file defines it, give that file too"
        return suggestion(name, self.by_name) or cure


class ModelDefinitions(NamedTuple):
    """The events of a model, gates included, and its parameters, each in file order."""

    events: MefNames
    parameters: MefNames


class _OpenContainer(NamedTuple):
    """A container that is being walked: its scope, the role that it hands down, what is left."""

    scope: str
    role: str
    unvisited: Iterator[XmlElement]


def collect_definitions(roots: Iterable[XmlElement]) -> ModelDefinitions:
    """The definitions in the files that have these root elements."""
    model = ModelDefinitions(MefNames(), MefNames())
    containers: dict[str, XmlElement] = {}
    for root in roots:
        for definition, path in _definitions_in(root, containers):
            names = model.parameters if definition.kind == "parameter" else model.events
            names.add(definition, path)
    return model


def _definitions_in(
    root: XmlElement, containers: dict[str, XmlElement]
) -> Iterator[tuple[MefDefinition, str]]:
    """Each definition with its whole path. The containers on the way are entered by theirs."""
    walk = [_OpenContainer("", "public", iter(root.children))]
    while walk:
        container = walk[-1]
        element = next(container.unvisited, None)
        if element is None:
            walk.pop()
        elif element.tag in CONTAINERS:
            walk.append(_opened(element, container, containers))
        else:
            path = _path_of(element, container)
            is_private = _role_of(element, container) == "private"
            name = path if is_private else element.text_of("name")
            kind = element.tag.removeprefix("define-")
            yield MefDefinition(name, kind, container.scope, element), path


def _opened(
    element: XmlElement, outer: _OpenContainer, containers: dict[str, XmlElement]
) -> _OpenContainer:
    if element.tag == "model-data":
        return outer._replace(unvisited=iter(element.children))
    path = _path_of(element, outer)
    if path in containers:
        raise _defined_twice(path, element, containers[path])
    containers[path] = element
    return _OpenContainer(f"{path}.", _role_of(element, outer), iter(element.children))


def _path_of(element: XmlElement, container: _OpenContainer) -> str:
    name = element.text_of("name")
    if not name:
        raise element.error(f"<{element.tag}> has an empty name")
    path = container.scope + name
    if len(path) > MAX_PATH_LENGTH:
        limit = f"the limit of {MAX_PATH_LENGTH:,} characters"
        raise element.error(f"the name {quoted(name)}, with its containers', is past {limit}")
    return path


def _role_of(element: XmlElement, container: _OpenContainer) -> str:
    return element.choice("role", ("public", "private")) or container.role


def _defined_twice(name: str, element: XmlElement, first: XmlElement) -> InputError:
    return element.error(f"{quoted(name)} is defined twice (first at {first.place})")
