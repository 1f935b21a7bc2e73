"""For each public item, a line of Rust that compiles only while the item keeps its promises."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from public_paths import Crate
from rust_syntax import Json, Syntax, angled, tagged

# Stable Rust cannot ask for these.
UNNAMEABLE_TRAITS = {"Drop", "Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}

# `AutoTraits` in `lib.rs` stands for all of these.
AUTO_TRAITS = {"Send", "Sync", "Unpin", "std::panic::RefUnwindSafe", "std::panic::UnwindSafe"}


def uses_of(crate: Crate) -> list[str]:
    """The lines of a module that uses all of `crate`."""
    writer = Writer(crate)
    lines = ["use crate::*;", f"use {crate.name}::{{{', '.join(sorted(crate.root_names))}}};"]
    for item, paths in sorted(crate.paths.items(), key=lambda pair: pair[1]):
        lines += writer.item(item, paths)
    return lines


class Writer:
    """Writes the uses of one crate's items."""

    def __init__(self, crate: Crate) -> None:
        self.crate = crate
        self.syntax = Syntax(crate.path_of)
        self.names: Counter[str] = Counter()
        # A block such as `impl From<A> for B` is listed under both types.
        self.written_blocks: set[int] = set()

    def item(self, item: int, paths: list[str]) -> Iterator[str]:
        path, is_own = paths[0], self.crate.is_own(item)
        for other in paths[is_own:]:
            yield from self.re_export(item, other)
        if not is_own:
            return
        match tagged(self.crate.items[item]["inner"]):
            case "function", function:
                yield self.function(path, path, function, self.syntax)
            case "constant", constant:
                yield f"const _: {self.syntax.type(constant['type'])} = {path};"
            case "static", static:
                result = f" -> &'static {self.syntax.type(static['type'])}"
                yield self.define(path, [], "", result, [], f"&{path}")
            case "type_alias", alias:
                result = self.syntax.result(alias["type"])
                yield self.with_value(path, path, alias["generics"], result, "it")
            case "struct" | "enum", definition:
                yield from self.shape(item, path, definition)
                yield from self.blocks(path, definition["impls"], definition["generics"])
            case "trait", trait:
                yield from self.trait(path, trait)
                yield from self.blocks(path, trait["implementations"], trait["generics"])
            case "module" | "macro", _:
                yield from [f"use {self.crate.name}::{path} as _;"] * ("::" in path)
            case kind, _:
                raise NotImplementedError(f"{path} is a {kind}")

    def re_export(self, item: int, path: str) -> Iterator[str]:
        """A second path must exist, and to one of our types it must give the same type."""
        yield from [f"use {self.crate.name}::{path} as _;"] * ("::" in path)
        summary = self.crate.summaries.get(item)
        if summary and summary["kind"] in ("struct", "enum"):
            home = self.crate.release.get(summary["path"][0])
            if home is not None:
                inner = home.items[home.item_defined_at[tuple(summary["path"])]]["inner"]
                generics = tagged(inner)[1]["generics"]
                if all("lifetime" in each["kind"] for each in generics["params"]):
                    result = f" -> {applied(self.crate.path_of(item), generics)}"
                    yield self.with_value(path, path, generics, result, "it")

    def shape(self, item: int, path: str, definition: Json) -> Iterator[str]:
        """Patterns have `..` or `_` only where the release made its users write one."""
        if "variants" in definition:
            variants = [self.crate.items[variant] for variant in definition["variants"]]
            arms = [self.arm(f"{path}::{variant['name']}", variant) for variant in variants]
            is_open = is_non_exhaustive(self.crate.items[item])
            arms += ["_ => {}"] * (is_open or definition["has_stripped_variants"])
        else:
            arms = [self.arm(path, self.crate.items[item])]
        if arms != [f"{path} {{ .. }} => {{}}"]:
            body = f"match &it {{ {', '.join(arms)} }}"
            yield self.with_value(path, path, definition["generics"], "", body)

    def arm(self, path: str, item: Json) -> str:
        """Takes a struct or a variant apart, and states the type of each field."""
        kind, content = tagged(tagged(item["inner"])[1]["kind"])
        ids = content if kind == "tuple" else content["fields"] if content else []
        fields = [self.crate.items[field] for field in ids if field is not None]
        is_open = is_non_exhaustive(item) or len(fields) < len(ids)
        is_open |= isinstance(content, dict) and content["has_stripped_fields"]
        names = [f"_{field['name']}" if kind == "tuple" else field["name"] for field in fields]
        if is_open:
            parts = [f"{name[1:]}: {name}" for name in names] if kind == "tuple" else names
            pattern = f"{path} {{ {', '.join([*parts, '..'])} }}"
        elif kind == "tuple":
            pattern = f"{path}({', '.join(names)})"
        else:
            pattern = f"{path} {{ {', '.join(names)} }}" if content else path
        syntax = replace(self.syntax, self_type=path.rsplit("::", "variant" in item["inner"])[0])
        types = [syntax.type(field["inner"]["struct_field"]) for field in fields]
        stated = ", ".join(map(": ".join, zip(names, types, strict=True)))
        return f"{pattern} => {f'types!({stated})' if stated else '{}'}"

    def blocks(self, label: str, blocks: list[int], generics: Json) -> Iterator[str]:
        """The methods and constants of `impl` blocks, and the traits that they implement."""
        traits: dict[tuple[str, tuple[str, ...], tuple[str, ...]], set[str]] = defaultdict(set)
        for block_id in blocks:
            block = self.crate.items[block_id]["inner"]["impl"]
            if block["blanket_impl"] or block["is_negative"] or block_id in self.written_blocks:
                continue
            if block["trait"] and block["trait"]["path"].split("::")[-1] in UNNAMEABLE_TRAITS:
                continue
            self.written_blocks.add(block_id)
            owner = self.syntax.type(block["for"])
            syntax = replace(self.syntax, self_type=owner)
            parameters = syntax.parameters(block["generics"])
            conditions = syntax.conditions(block["generics"])
            if block["is_synthetic"]:
                # For an auto trait, rustdoc leaves out the bounds of the type itself.
                parameters = syntax.parameters(generics)
                conditions += syntax.conditions(generics)
            members = [self.crate.items[member] for member in block["items"]]
            if block["trait"] is None:
                for member in members:
                    yield self.member(label, owner, member, syntax, parameters, conditions)
                continue
            bound = implemented_trait(block["trait"], members, syntax)
            if bound == "Deserialize<'de>" and parameters == ["'de"]:
                bound, parameters, conditions = "DeserializeOwned", [], []
            traits[owner, tuple(parameters), tuple(conditions)].add(bound)
        for (owner, declared, required), bounds in sorted(traits.items()):
            if bounds >= AUTO_TRAITS:
                bounds = bounds - AUTO_TRAITS | {"AutoTraits"}
            result = f" -> impl {' + '.join(sorted(bounds))}"
            yield self.define(f"{label}_is", declared, f"it: {owner}", result, required, "it")

    def member(
        self,
        label: str,
        owner: str,
        member: Json,
        syntax: Syntax,
        parameters: Sequence[str],
        conditions: Sequence[str],
    ) -> str:
        """A method, or an associated constant or type."""
        name, (kind, content) = member["name"], tagged(member["inner"])
        path = f"<{owner}>::{name}" if " " in owner or "<" in owner else f"{owner}::{name}"
        label = f"{label}_{name}"
        if kind == "function":
            return self.function(label, path, content, syntax, parameters, conditions)
        if kind == "assoc_type":
            result = f" -> impl {syntax.bounds(content['bounds']) or 'Sized'}"
            return self.define(label, parameters, f"it: {path}", result, conditions, "it")
        result = replace(syntax, elided_lifetime="'static").result(content["type"])
        return self.define(label, parameters, "", result, conditions, f"const {{ {path} }}")

    def function(
        self,
        label: str,
        path: str,
        function: Json,
        syntax: Syntax,
        outer_parameters: Sequence[str] = (),
        outer_conditions: Sequence[str] = (),
    ) -> str:
        """A pointer of the function's type, or if it is generic or `const`, a call of it."""
        generics, signature = function["generics"], function["sig"]
        if function["header"]["is_unsafe"] or function["header"]["is_async"]:
            raise NotImplementedError(f"{path} is unsafe or async")
        inputs = [syntax.type(each) for _, each in signature["inputs"]]
        own_parameters = syntax.parameters(generics)
        result = syntax.result(signature["output"])
        if inputs and signature["inputs"][0][0] == "self" and inputs[0].startswith("&"):
            lent = replace(syntax, elided_lifetime="'this").result(signature["output"])
            if lent != result and (len(inputs) > 1 or "'" in inputs[0]):
                result, inputs[0] = lent, f"&'this {inputs[0][1:]}"
                own_parameters.append("'this")
        conditions = [*outer_conditions, *syntax.conditions(generics)]
        named = [each.split(":")[0].removeprefix("const ") for each in own_parameters]
        types = [name for name in named if not name.startswith("'")]
        is_const: bool = function["header"]["is_const"]
        has_opaque_type = "impl " in "".join([*inputs, result])
        is_generic = outer_parameters or conditions or types or "'" in path
        if not (is_generic or is_const or has_opaque_type):
            binder = f"for{angled(named)} " if named else ""
            return f"const _: {binder}fn({', '.join(inputs)}){result} = {path};"
        names = [chr(ord("a") + index) for index in range(len(inputs))]
        arguments = ", ".join(map(": ".join, zip(names, inputs, strict=True)))
        call = f"{path}{'::' * bool(types)}{angled(types)}({', '.join(names)})"
        parameters = [*outer_parameters, *own_parameters]
        return "const " * is_const + self.define(
            label, parameters, arguments, result, conditions, call
        )

    def trait(self, path: str, trait: Json) -> Iterator[str]:
        """What a user of the trait may rely on, and the least that implements it."""
        members = [self.crate.items[member] for member in trait["items"]]
        name = applied(path, trait["generics"])
        syntax = replace(self.syntax, self_type="This")
        parameters = [*syntax.parameters(trait["generics"]), f"This: {name}"]
        conditions = syntax.conditions(trait["generics"])
        if trait["bounds"]:
            result = f" -> impl {syntax.bounds(trait['bounds'])}"
            yield self.define(f"{path}_is", parameters, "it: This", result, conditions, "it")
        for member in members:
            yield self.member(path, f"This as {name}", member, syntax, parameters, conditions)
        if trait["is_dyn_compatible"] and not any("assoc_type" in it["inner"] for it in members):
            yield self.with_value(path, f"&dyn {path}", trait["generics"], "", "")
        yield self.least_implementation(name, trait, members)

    def least_implementation(self, name: str, trait: Json, members: list[Json]) -> str:
        syntax, body, chosen = self.syntax, [], ["This"]
        parameters = [*syntax.parameters(trait["generics"]), "This"]
        for member in members:
            match member["name"], *tagged(member["inner"]):
                case member_name, "assoc_type", content:
                    chosen.append(f"Its{member_name}")
                    parameters.append(f"{chosen[-1]}: {syntax.bounds(content['bounds'])}")
                    body.append(f"type {member_name} = {chosen[-1]};")
                case member_name, "assoc_const", {"value": None} as content:
                    body.append(f"const {member_name}: {syntax.type(content['type'])} = panic!();")
                case member_name, "function", {"has_body": False} as content:
                    inputs = ", ".join(
                        f"{'self' if argument == 'self' else '_'}: {syntax.type(each)}"
                        for argument, each in content["sig"]["inputs"]
                    )
                    body.append(
                        f"fn {member_name}{angled(syntax.parameters(content['generics']))}"
                        f"({inputs}){syntax.result(content['sig']['output'])}"
                        f"{where(syntax.conditions(content['generics']))} {{ panic!() }}"
                    )
        conditions = syntax.conditions(trait["generics"])
        conditions += [f"Self: {syntax.bounds(trait['bounds'])}"] if trait["bounds"] else []
        implementor = f"super::Implementor<({', '.join(chosen)},)>"
        heading = f"impl{angled(parameters)} {name} for {implementor}{where(conditions)}"
        return "\n    ".join([f"{heading} {{", *body]) + "\n}"

    def with_value(self, label: str, path: str, generics: Json, result: str, body: str) -> str:
        """A function of one argument, `it`, whose type is at `path`."""
        parameters, conditions = self.syntax.parameters(generics), self.syntax.conditions(generics)
        argument = f"it: {applied(path, generics)}"
        return self.define(f"{label}_shape", parameters, argument, result, conditions, body)

    def define(
        self,
        label: str,
        parameters: Sequence[str],
        arguments: str,
        result: str,
        conditions: Sequence[str],
        body: str,
    ) -> str:
        """A function whose name says which item it holds, so that the compiler's error does too."""
        name = f"_{label.replace('::', '_')}"
        self.names[name] += 1
        name += f"_{self.names[name]}" * (self.names[name] > 1)
        generics = angled(sorted(parameters, key=lambda each: not each.startswith("'")))
        return f"fn {name}{generics}({arguments}){result}{where(conditions)} {{ {body} }}"


def implemented_trait(trait: Json, members: list[Json], syntax: Syntax) -> str:
    """The trait as a bound, with the associated types that the block chose."""
    given = trait["args"]["angle_bracketed"]["args"] if trait["args"] else []
    chosen = [
        f"{member['name']} = {syntax.type(member['inner']['assoc_type']['type'])}"
        for member in members
        if "assoc_type" in member["inner"]
    ]
    return syntax.path_of(trait["id"]) + angled([*map(syntax.argument, given), *chosen])


def applied(path: str, generics: Json) -> str:
    return path + angled(parameter["name"] for parameter in generics["params"])


def where(conditions: Sequence[str]) -> str:
    return f" where {', '.join(conditions)}" if conditions else ""


def is_non_exhaustive(item: Json) -> bool:
    return "non_exhaustive" in item["attrs"]
