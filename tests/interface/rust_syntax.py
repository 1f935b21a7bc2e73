"""Turns the types, bounds and generics of rustdoc's JSON back into Rust."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

Json = dict[str, Any]


def tagged(value: Json | str) -> tuple[str, Any]:
    """The variant and the content of one of rustdoc's enums."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def angled(parts: Iterable[str]) -> str:
    text = ", ".join(parts)
    return f"<{text}>" if text else ""


@dataclass(frozen=True)
class Syntax:
    """Writes Rust for a place outside the item's own `impl` block."""

    path_of: Callable[[int], str]
    self_type: str = "Self"
    # A free function has no `&self` to lend its lifetime to the result, so that needs a name.
    elided_lifetime: str | None = None

    def type(self, value: Json) -> str:
        match tagged(value):
            case "resolved_path", path:
                return self.path(path)
            case "generic", name:
                return self.self_type if name == "Self" else str(name)
            case "primitive", name:
                return "!" if name == "never" else str(name)
            case "tuple", [only]:
                return f"({self.type(only)},)"
            case "tuple", parts:
                return f"({', '.join(map(self.type, parts))})"
            case "slice", item:
                return f"[{self.type(item)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case "borrowed_ref", reference:
                lifetime = self.lifetime(reference["lifetime"] or "'_")
                target = self.type(reference["type"])
                if tagged(reference["type"])[0] in ("dyn_trait", "impl_trait") and "+" in target:
                    target = f"({target})"
                named = "" if lifetime == "'_" else f"{lifetime} "
                return f"&{named}{'mut ' * reference['is_mutable']}{target}"
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", dynamic:
                parts = [self.binder(each) + self.path(each["trait"]) for each in dynamic["traits"]]
                parts += [self.lifetime(dynamic["lifetime"])] if dynamic["lifetime"] else []
                return f"dyn {' + '.join(parts)}"
            case "function_pointer", pointer:
                inputs = [each for _, each in pointer["sig"]["inputs"]]
                return f"{self.binder(pointer)}fn{self.call(inputs, pointer['sig']['output'])}"
            case "qualified_path", path:
                owner, trait = self.type(path["self_type"]), path["trait"]
                if trait and (trait["path"] or not owner.isidentifier()):
                    owner = f"<{owner} as {self.path(trait)}>"
                return f"{owner}::{path['name']}{self.arguments(path['args'])}"
        raise NotImplementedError(f"a type of this form: {value}")

    def lifetime(self, name: str) -> str:
        return self.elided_lifetime or name if name == "'_" else name

    def path(self, path: Json) -> str:
        return self.path_of(path["id"]) + self.arguments(path["args"])

    def arguments(self, arguments: Json | None) -> str:
        if arguments is None:
            return ""
        kind, content = tagged(arguments)
        if kind == "parenthesized":
            return self.call(content["inputs"], content["output"])
        return angled(
            [*map(self.argument, content["args"]), *map(self.constraint, content["constraints"])]
        )

    def argument(self, argument: Json) -> str:
        kind, content = tagged(argument)
        if kind == "const":
            return str(content["expr"])
        return self.lifetime(content) if kind == "lifetime" else self.type(content)

    def constraint(self, constraint: Json) -> str:
        kind, content = tagged(constraint["binding"])
        if kind == "equality":
            return f"{constraint['name']} = {self.type(content['type'])}"
        return f"{constraint['name']}: {self.bounds(content)}"

    def call(self, inputs: list[Json], output: Json | None) -> str:
        """The arguments and result of a closure or pointer, which elides its own lifetimes."""
        inner = replace(self, elided_lifetime=None)
        return f"({', '.join(map(inner.type, inputs))}){inner.result(output)}"

    def result(self, output: Json | None) -> str:
        return f" -> {self.type(output)}" if output else ""

    def bounds(self, bounds: list[Json]) -> str:
        return " + ".join(map(self.bound, bounds))

    def bound(self, bound: Json) -> str:
        kind, content = tagged(bound)
        if kind == "outlives":
            return self.lifetime(content)
        if kind == "use":
            return f"use<{', '.join(self.lifetime(tagged(each)[1]) for each in content)}>"
        maybe = "?" if content["modifier"] == "maybe" else ""
        return self.binder(content) + maybe + self.path(content["trait"])

    def binder(self, owner: Json) -> str:
        names = angled(each["name"] for each in owner["generic_params"])
        return f"for{names} " if names else ""

    def parameters(self, generics: Json) -> list[str]:
        """Each declared parameter, with its bounds and without its default."""
        declared = []
        for parameter in generics["params"]:
            name, (kind, content) = parameter["name"], tagged(parameter["kind"])
            if kind == "const":
                declared.append(f"const {name}: {self.type(content['type'])}")
            elif name != "'_" and not content.get("is_synthetic"):
                is_type = kind == "type"
                bounds = (
                    self.bounds(content["bounds"]) if is_type else "+".join(content["outlives"])
                )
                declared.append(f"{name}: {bounds}" if bounds else name)
        return declared

    def conditions(self, generics: Json) -> list[str]:
        """The parts of the `where` clause."""
        conditions = []
        for kind, content in map(tagged, generics["where_predicates"]):
            if kind == "lifetime_predicate":
                conditions.append(f"{content['lifetime']}: {' + '.join(content['outlives'])}")
            else:
                subject = self.binder(content) + self.type(content["type"])
                conditions.append(f"{subject}: {self.bounds(content['bounds'])}")
        return conditions
