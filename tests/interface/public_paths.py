"""Finds the paths by which another crate can name each item of rustdoc's JSON."""

from collections import defaultdict, deque

from rust_syntax import Json, tagged

# The layout of rustdoc's JSON in Rust 1.95. It is not stable.
FORMAT_VERSION = 57

# What needs no path: Rust's prelude, and what `lib.rs` imports for the sake of short lines.
PRELUDE = {
    *("AsMut", "AsRef", "Box", "Clone", "Copy", "Default", "DoubleEndedIterator", "Eq"),
    *("ExactSizeIterator", "Extend", "Fn", "FnMut", "FnOnce", "From", "FromIterator", "Into"),
    *("IntoIterator", "Iterator", "Option", "Ord", "PartialEq", "PartialOrd", "Send", "Sized"),
    *("String", "Sync", "ToString", "TryFrom", "Unpin", "Vec"),
}
IMPORTED = {
    "std::fmt::Debug",
    "std::fmt::Display",
    "std::hash::Hash",
    "std::path::Path",
    "std::path::PathBuf",
    "schemars::JsonSchema",
    "serde::Deserialize",
    "serde::Serialize",
    "serde::de::DeserializeOwned",
}

# Rustdoc gives the module that defines an item, which is often private. The public path is taken to
# be `std::module::Name` or `crate::Name`, with these crates under the names that users know.
RENAMED_CRATES = {
    "clap_builder": "clap",
    "hdf5_metno": "hdf5",
    "rayon_core": "rayon",
    "serde_core": "serde",
}
EXCEPTIONS = {"serde_core::de::DeserializeOwned": "serde::de::DeserializeOwned"}


class Crate:
    """One library, among the others of its release."""

    def __init__(self, document: Json, release: dict[str, "Crate"]) -> None:
        if document["format_version"] != FORMAT_VERSION:
            found = document["format_version"]
            raise SystemExit(f"rustdoc wrote format {found}, and {FORMAT_VERSION} is read here")
        self.release = release
        self.items: dict[int, Json] = {int(key): item for key, item in document["index"].items()}
        self.summaries: dict[int, Json] = {int(key): it for key, it in document["paths"].items()}
        self.name: str = self.items[document["root"]]["name"]
        # Every public path of each item, without the crate's name, the shortest first.
        self.paths: dict[int, list[str]] = defaultdict(list)
        self.find_paths(document["root"])
        self.root_names = {path.split("::")[0] for paths in self.paths.values() for path in paths}
        self.item_defined_at = {
            tuple(self.summaries[item]["path"]): item for item in self.paths if self.is_own(item)
        }

    def find_paths(self, root: int) -> None:
        modules = deque([(root, "")])
        while modules:
            module, prefix = modules.popleft()
            for item in self.items[module]["inner"]["module"]["items"]:
                name, (kind, content) = self.items[item]["name"], tagged(self.items[item]["inner"])
                if kind == "use" and content["is_glob"]:
                    modules.appendleft((content["id"], prefix))
                    continue
                if kind == "use":
                    name, item = content["name"], content["id"]
                self.paths[item].append(prefix + name)
                if item in self.items and "module" in self.items[item]["inner"]:
                    modules.append((item, f"{prefix}{name}::"))

    def is_own(self, item: int) -> bool:
        return item in self.items and self.items[item]["crate_id"] == 0

    def path_of(self, item: int) -> str:
        """How to name an item in a module that has imported this crate's root names."""
        if self.is_own(item) and item in self.paths:
            return self.paths[item][0]
        definition = self.summaries[item]["path"]
        crate, name = str(definition[0]), str(definition[-1])
        if crate in self.release:
            home = self.release[crate]
            if tuple(definition) not in home.item_defined_at:
                raise SystemExit(f"{'::'.join(definition)} is in the interface, and has no path")
            return f"{crate}::{home.paths[home.item_defined_at[tuple(definition)]][0]}"
        if item in self.paths:
            return self.paths[item][0]
        is_standard = crate in ("alloc", "core", "std")
        start = f"std::{definition[1]}" if is_standard else RENAMED_CRATES.get(crate, crate)
        path = EXCEPTIONS.get("::".join(definition), f"{start}::{name}")
        is_in_scope = path in IMPORTED or path == "std::result::Result"
        is_in_scope |= is_standard and name in PRELUDE
        return name if is_in_scope and name not in self.root_names else path
