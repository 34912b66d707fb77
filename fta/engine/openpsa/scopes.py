"""Open-PSA's names: public ones are global, and private ones are reached through their containers' path."""

from __future__ import annotations

from dataclasses import dataclass

from fta.engine.openpsa.xml_input import Element
from hazardlog.core.messages import Message

ORIGINAL_NAME = "hazardlog-name"
"""The attribute that keeps a name which is not a valid Open-PSA identifier."""


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    element: Element
    path: str
    """The containers around it, each followed by a dot."""


class Scope:
    def __init__(self) -> None:
        self.definitions: list[Definition] = []
        self._public: dict[str, Definition] = {}
        self._by_path: dict[str, Definition] = {}

    def define(self, element: Element, path: str, private: bool, original: str | None = None) -> Definition:
        name = element.get("name")
        private = private and bool(path)
        if earlier := self._by_path.get(path + name) or (None if private else self._public.get(name)):
            place = earlier.element
            problem = Message(
                "{name} is already defined in {file}, line {line}.", name=name, file=place.file, line=place.line
            )
            raise element.error(problem, name)
        definition = Definition(original or (path + name if private else name), element, path)
        self.definitions.append(definition)
        self._by_path[path + name] = definition
        if not private:
            self._public[name] = definition
        return definition

    def find(self, name: str, path: str) -> Definition | None:
        """The nearest container's own item comes first."""
        while path:
            if found := self._by_path.get(path + name):
                return found
            path = path[: path.rfind(".", 0, -1) + 1]
        return self._public.get(name) or self._by_path.get(name)

    def resolve(self, reference: Element, path: str) -> Definition:
        name = reference.get("name")
        if found := self.find(name, path):
            return found
        raise reference.error(Message("{name} is not defined in the files given.", name=name), name)


def is_private(element: Element, inherited: bool) -> bool:
    role = element.attributes.get("role", "private" if inherited else "public")
    if role not in ("private", "public"):
        raise element.error(Message("The role must be “public” or “private”, not “{role}”.", role=role))
    return role == "private"
