//! Folders that a system or a file server keeps among the user's own.

/// Recycle bins and snapshots hold recordings that were deleted or replaced. The others hold
/// thumbnails and the like. In lower case.
const NAMES: &[&str] = &[
    // Windows, macOS and Linux.
    "$recycle.bin",
    "recycler",
    "system volume information",
    "__macosx",
    "network trash folder",
    "lost+found",
    // Synology.
    "#recycle",
    "#snapshot",
    "@eadir",
    "@sharebin",
    "@tmp",
    // QNAP.
    "@recycle",
    "@recently-snapshot",
    "@__thumb",
    // NetApp, seen from Windows.
    "~snapshot",
];

/// Whether a folder of this name is a system's, so that nothing in it is read.
#[doc(hidden)]
pub fn is_system_folder(name: &str) -> bool {
    NAMES.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// The part of `path` up to the end of the first system folder in it.
pub(crate) fn system_folder_in(path: &str) -> Option<&str> {
    let mut folders = path.match_indices('/').map(|(end, _)| &path[..end]);
    folders.find(|folder| folder.rsplit('/').next().is_some_and(is_system_folder))
}
