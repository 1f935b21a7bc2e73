#!/usr/bin/env python3
"""Check that the modules of a crate do not import each other in a circle.

A module counts as one with all the modules below it, and the code in lib.rs or main.rs as another.
The modules that share a folder are compared with each other too, though not with their parent.
A name that is only re-exported, such as `crate::Name`, counts for the module that defines it.
Comments, strings and test modules are left out. It exits with 1 if there is a circle.
"""

import argparse
import re
import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

# These still have circles, and are only checked if they are named on the command line.
NOT_YET_FREE = {"hdf5-tables", "parquet", "simulate"}

TOKEN = re.compile(
    r"""(?P<ignored> //[^\n]* | /\*.*?\*/
        | b?r(?P<hashes>\#*)".*?"(?P=hashes) | "(?:\\.|[^"\\])*" | '(?:\\.[^']*|[^'\\])' )
    | \w+ | :: | \S""",
    re.VERBOSE | re.DOTALL,
)
TEST_ONLY = ["#", "[", "cfg", "(", "test", ")", "]"]

RustPath = tuple[str, ...]
# For each module, the modules that it uses, each with one example.
Graph = dict[RustPath, dict[RustPath, str]]


@dataclass
class Module:
    file: Path
    # The path behind each name that a `use` brings in.
    imports: dict[str, RustPath] = field(default_factory=dict)
    # Every path that it mentions, other than in a re-export.
    mentions: list[RustPath] = field(default_factory=list)


Crate = dict[RustPath, Module]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("crates", type=Path, nargs="*", help="their folders (default: crates/*)")
    folders: list[Path] = parser.parse_args().crates or [
        manifest.parent
        for manifest in sorted(Path(__file__).parent.parent.glob("crates/*/Cargo.toml"))
        if manifest.parent.name not in NOT_YET_FREE
    ]
    faults = []
    for folder in folders:
        roots = [file for name in ("lib.rs", "main.rs") if (file := folder / "src" / name).exists()]
        if not roots:
            parser.error(f"{folder} has no src/lib.rs or src/main.rs")
        for root in roots:
            crate: Crate = {}
            read_module(crate, (), root, root.parent, tokens_of(root))
            graph = graph_of(crate)
            faults += [describe(folder.name, circle, graph) for circle in circles_of(graph)]
    print("\n".join(faults) or f"The modules of {len(folders)} crates have no circle.")
    return 1 if faults else 0


def tokens_of(file: Path) -> deque[str]:
    matches = TOKEN.finditer(file.read_text(encoding="utf-8"))
    return deque(match[0] for match in matches if not match["ignored"])


def read_module(crate: Crate, name: RustPath, file: Path, folder: Path, tokens: deque[str]) -> None:
    """Adds a module and those below it, whose files are in `folder`, to `crate`."""
    module = crate[name] = Module(file)
    is_public = False
    while tokens:
        if [tokens[at] for at in range(min(len(tokens), len(TEST_ONLY)))] == TEST_ONLY:
            take_item(tokens)
            continue
        token = tokens.popleft()
        if token == "mod":
            child = tokens.popleft()
            body = take_item(tokens)
            child_file = file
            if body.pop() == ";":
                child_file = folder / f"{child}.rs"
                if not child_file.exists():
                    child_file = folder / child / "mod.rs"
                body = tokens_of(child_file)
            read_module(crate, (*name, child), child_file, folder / child, body)
        elif token == "use" and tokens[0] != "<":
            for alias, path in take_use_tree(tokens, ()):
                module.imports[alias] = path
                if not is_public:
                    module.mentions.append(path)
        elif tokens and tokens[0] == "::":
            path = (token,)
            while tokens[0] == "::" and tokens[1].isidentifier():
                tokens.popleft()
                path += (tokens.popleft(),)
            module.mentions.append(path)
        is_public = token == "pub" or (is_public and token in {"(", "crate", "super", ")"})


def take_item(tokens: deque[str]) -> deque[str]:
    """Takes tokens up to the semicolon or the closing brace that ends an item."""
    taken: deque[str] = deque()
    depth = 0
    while tokens:
        taken.append(token := tokens.popleft())
        depth += (token in "([{") - (token in ")]}")
        if depth <= 0 and token in ";}":
            break
    return taken


def take_use_tree(tokens: deque[str], path: RustPath) -> Iterator[tuple[str, RustPath]]:
    """Takes what follows `use`, and gives each name that it brings in with its path."""
    while tokens[0] not in {"{", "}", ",", ";", "as"}:
        if (token := tokens.popleft()) != "::" and not (token == "self" and path):
            path += (token,)
    if tokens[0] == "{":
        while tokens.popleft() != "}":
            if tokens[0] != "}":
                yield from take_use_tree(tokens, path)
    elif tokens[0] == "as":
        tokens.popleft()
        yield tokens.popleft(), path
    else:
        yield path[-1], path


def owner_of(crate: Crate, module: RustPath, path: RustPath) -> RustPath | None:
    """The module that defines what `module` calls `path`; None if that is in another crate."""
    for index, part in enumerate(path):
        imported = crate[module].imports.get(part)
        if part in {"crate", "super", "self"}:
            module = {"crate": (), "super": module[:-1], "self": module}[part]
        elif (*module, part) in crate:
            module = (*module, part)
        elif imported and imported[0] != part:
            return owner_of(crate, module, imported + path[index + 1 :])
        else:
            return module if index > 0 and not imported else None
    return module


def graph_of(crate: Crate) -> Graph:
    graph: Graph = {}
    for user, module in crate.items():
        for path in module.mentions:
            used = owner_of(crate, user, path)
            if used is None:
                continue
            shared = 0
            while shared < min(len(user), len(used)) and user[shared] == used[shared]:
                shared += 1
            is_parent_and_child = shared == min(len(user), len(used))
            if user != used and (shared == 0 or not is_parent_and_child):
                uses = graph.setdefault(user[: shared + 1], {})
                uses.setdefault(used[: shared + 1], f"{module.file} uses {'::'.join(path)}")
    return graph


def circles_of(graph: Graph) -> list[list[RustPath]]:
    """The shortest circle through each module that is on one, each given once."""
    circles: dict[frozenset[RustPath], list[RustPath]] = {}
    for first in sorted(graph):
        routes, seen = deque([[first]]), {first}
        while routes:
            route = routes.popleft()
            uses = graph.get(route[-1], {})
            if first in uses:
                circles.setdefault(frozenset(route), route)
                break
            routes += [[*route, used] for used in sorted(uses.keys() - seen)]
            seen |= uses.keys()
    return list(circles.values())


def describe(crate_name: str, circle: list[RustPath], graph: Graph) -> str:
    closed = [*circle, circle[0]]
    names = " -> ".join("::".join(module) or "crate" for module in closed)
    examples = [f"    {graph[user][used]}" for user, used in zip(circle, closed[1:], strict=True)]
    return "\n".join([f"{crate_name}: {names}", *examples])


if __name__ == "__main__":
    sys.exit(main())
