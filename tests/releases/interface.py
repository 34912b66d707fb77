"""What programs can be written against, one thing a line, and which of an earlier release's lines no longer hold."""

import inspect
import pkgutil
import re
from importlib import import_module
from pathlib import Path

from django.core.management import BaseCommand, get_commands, load_command_class
from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator

from hazardlog.site.cli import CALCULATORS

PACKAGES = ("hazardlog", "hazop", "fta", "reports", "fixtures")
Parameter = inspect.Parameter
MARKS = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**", Parameter.KEYWORD_ONLY: "."}


def parameters(target):
    """`a`, `b=` with a default, `.c` by keyword only, `*` and `**`. A name that no caller can use is `_`."""
    try:
        found = inspect.signature(target).parameters.values()
    except (TypeError, ValueError):
        return ["*", "**"]
    named = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
    return [
        MARKS.get(each.kind, "")
        + (each.name if each.kind in named else "_" * (each.kind == Parameter.POSITIONAL_ONLY))
        + "=" * (each.default is not Parameter.empty)
        for each in found
    ]


def takes_every_call(target, earlier):
    """Whether the shortest and the longest call of the earlier signature still bind, each argument to its own name."""
    if parameters(target) == earlier:
        return True
    if {"*", "**"}.intersection(earlier) - set(parameters(target)):
        return False
    signature = inspect.signature(target)
    for given in ([name for name in earlier if not name.endswith("=")], earlier):
        by_place = [name.rstrip("=") for name in given if name[0] not in "*."]
        by_name = {name.strip(".="): None for name in given if name[0] == "."}
        try:
            bound = signature.bind(*by_place, **by_name).arguments
        except TypeError:
            return False
        if any(name != "_" and bound.get(name) != name for name in by_place):
            return False
    return True


def _modules():
    for package in map(import_module, PACKAGES):
        yield package
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not re.search(r"\.(migrations|_)", found.name):
                yield import_module(found.name)


def _python():
    for module in _modules():
        for name, value in vars(module).items():
            defined = getattr(value, "__module__", None) == module.__name__
            if name[0] == "_" or not (inspect.isroutine(value) or inspect.isclass(value)):
                continue
            if defined or name in getattr(module, "__all__", ()):
                yield f"python {module.__name__}:{name}({' '.join(parameters(value))})"
            for member in vars(value) if defined and inspect.isclass(value) else ():
                method = getattr(value, member, None) if member[0] != "_" else None
                if inspect.isroutine(method) and getattr(method, "__module__", None) == module.__name__:
                    yield f"python {module.__name__}:{name}.{member}({' '.join(parameters(method))})"


def _routes(patterns, start=""):
    for pattern in patterns:
        address = start + str(pattern.pattern).strip("^$")
        if isinstance(pattern, URLResolver):
            yield from _routes(pattern.url_patterns, address)
        elif not address.startswith("api/"):
            yield f"page /{address}"


def _api():
    schema = SchemaGenerator().get_schema(public=True)
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            asked = [each["name"] for each in operation.get("parameters", []) if each["in"] == "query"]
            yield " ".join([f"api {method.upper()} {path} :", *sorted(asked)])
    for name, shape in schema["components"]["schemas"].items():
        yield " ".join([f"json {name} :", *sorted(shape.get("properties", []))])


def _commands():
    common = {flag for action in BaseCommand().create_parser("", "")._actions for flag in action.option_strings}
    for name, app in get_commands().items():
        if app == "hazardlog.site":
            parser = load_command_class(app, name).create_parser("hazardlog", name)
            flags = {flag for action in parser._actions for flag in action.option_strings}
            yield " ".join([f"command {name} :", *sorted(flags - common)])
    for name, module in CALCULATORS.items():
        flags = set(re.findall(r'"(--[a-z][-a-z]*)"', inspect.getsource(import_module(module))))
        yield " ".join([f"command {name} :", *sorted(flags)])


def interface():
    return sorted({*_python(), *_routes(get_resolver().url_patterns), *_api(), *_commands()})


def recorded():
    """Each release's file holds the lines that no earlier one has."""
    files = Path(__file__).parent.glob("*/interface.txt")
    return {line for path in files for line in path.read_text(encoding="utf-8").splitlines()}


def broken(lines):
    """A line may gain words after its colon, and a function may gain parameters that have defaults."""
    others = [*_routes(get_resolver().url_patterns), *_api(), *_commands()]
    today = {head: set(words.split()) for head, _, words in (line.partition(" :") for line in others)}

    def holds(line):
        if call := re.fullmatch(r"python (.*)\((.*)\)", line):
            try:
                return takes_every_call(pkgutil.resolve_name(call[1]), call[2].split())
            except (ImportError, AttributeError):
                return False
        head, _, words = line.partition(" :")
        return head in today and today[head] >= set(words.split())

    return [line for line in lines if not holds(line)]
