//! The files under a path, from which each format claims its own.

use std::cell::{Cell, OnceCell};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use instep_model::Finding;
use walkdir::{DirEntry, WalkDir};

use crate::container::{Member, is_hidden, unreadable};
use crate::limits::{self, OverLimit};
use crate::system_folders::{is_system_folder, system_folder_in};
use crate::text::Head;

/// Files sorted by path.
#[derive(Default)]
pub(crate) struct Inventory {
    candidates: Vec<Candidate>,
    /// Those that were met, and not looked into.
    system_folders: BTreeSet<String>,
}

/// What a download may hold besides recordings.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SideFile {
    PerMinuteTables,
    Metadata,
    OtherTopics,
    Surveys,
    Positions,
    OtherSensors,
    SystemFolders,
}

/// A file that may be part of a recording.
pub(crate) struct Candidate {
    pub(crate) member: Member,
    /// False for the neighbours of a file that was named on its own, which only serve as its
    /// companions.
    pub(crate) asked_for: bool,
    claimed: Cell<bool>,
    side_file: Cell<Option<SideFile>>,
    head: OnceCell<(Head, Option<io::Error>)>,
}

impl Inventory {
    pub(crate) fn of(path: &Path, findings: &mut Vec<Finding>) -> Self {
        let mut inventory = Self::default();
        // An absolute path has the names of the folders around it, which recognition may need.
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let name = path.file_name().map_or(".".into(), |name| name.to_string_lossy());
        match (path.metadata(), path.parent()) {
            (Err(error), _) => findings.push(unreadable(&name, &error)),
            (Ok(metadata), Some(folder)) if metadata.is_file() => {
                inventory.add(&path, &name, true, findings);
                inventory.add_neighbours(folder, &path);
            }
            (Ok(metadata), _) if metadata.is_dir() => inventory.add_folder(&path, findings),
            _ => findings.push(unreadable(&name, &io::Error::other("it is no file or folder"))),
        }
        inventory.candidates.sort_by(|a, b| a.member.path.cmp(&b.member.path));
        inventory.pass_over_gzipped_copies(findings);
        inventory
    }

    pub(crate) fn among(folder: &Path, files: &[PathBuf], findings: &mut Vec<Finding>) -> Self {
        let mut inventory = Self::default();
        for file in files {
            let parts = file.strip_prefix(folder).unwrap_or(file).iter();
            let path = parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
            let file = std::path::absolute(file).unwrap_or_else(|_| file.clone());
            inventory.add(&file, &path, true, findings);
        }
        inventory.candidates.sort_by(|a, b| a.member.path.cmp(&b.member.path));
        inventory.pass_over_gzipped_copies(findings);
        inventory
    }

    fn add_folder(&mut self, root: &Path, findings: &mut Vec<Finding>) {
        let relative = |path: &Path| {
            let parts = path.strip_prefix(root).into_iter().flatten();
            let joined = parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
            if joined.is_empty() { ".".to_owned() } else { joined }
        };
        let mut system_folders = Vec::new();
        let is_the_users = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy();
            let is_systems = entry.file_type().is_dir() && is_system_folder(&name);
            system_folders.extend(is_systems.then(|| relative(entry.path())));
            !is_systems && !is_hidden(&name)
        };
        let walk = WalkDir::new(root).min_depth(1).follow_links(true).sort_by_file_name();
        for entry in walk.into_iter().filter_entry(is_the_users) {
            match entry {
                Ok(entry) if entry.file_type().is_file() => {
                    self.add(entry.path(), &relative(entry.path()), true, findings);
                }
                Ok(_) => {}
                // A link to a folder above has no I/O error, and leads to nothing new.
                Err(error) => {
                    let source = relative(error.path().unwrap_or(root));
                    // Only an administrator may open some of them.
                    let is_systems = system_folder_in(&format!("{source}/")).is_some();
                    let cause = error.io_error().filter(|_| !is_systems);
                    findings.extend(cause.map(|cause| unreadable(&source, cause)));
                }
            }
        }
        self.system_folders.extend(system_folders);
    }

    fn add_neighbours(&mut self, folder: &Path, named: &Path) {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let (file, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            let is_zip = name.to_lowercase().ends_with(".zip");
            if file != named && file.is_file() && !is_hidden(&name) && !is_zip {
                // A neighbour that is needed and cannot be opened is reported as missing.
                self.add(&file, &name, false, &mut Vec::new());
            }
        }
    }

    fn add(&mut self, file: &Path, path: &str, asked_for: bool, findings: &mut Vec<Finding>) {
        let mut listed = |path: &str, members: io::Result<Vec<Member>>| {
            members.inspect_err(|error| findings.push(unreadable(path, error))).unwrap_or_default()
        };
        let mut is_the_users = |path: &str| {
            let folder = system_folder_in(path);
            self.system_folders.extend(folder.map(str::to_owned));
            folder.is_none()
        };
        if !is_the_users(path) {
            return;
        }
        for member in listed(path, list_within_limit(file, path)) {
            if !is_the_users(&member.path) {
                continue;
            }
            let inner = member.list_inner().map(|inner| listed(&member.path, inner));
            let members = inner.unwrap_or_else(|| vec![member]).into_iter();
            let members = members.filter(|member| is_the_users(&member.path));
            self.candidates.extend(members.map(|member| Candidate {
                member,
                asked_for,
                claimed: Cell::new(false),
                side_file: Cell::new(None),
                head: OnceCell::new(),
            }));
        }
    }

    fn pass_over_gzipped_copies(&self, findings: &mut Vec<Finding>) {
        let paths: BTreeMap<&str, &Candidate> =
            self.unclaimed().map(|c| (c.member.path.as_str(), c)).collect();
        for (path, &packed) in &paths {
            let plain = path.strip_suffix(".gz").or_else(|| path.strip_suffix(".GZ"));
            let Some(&plain) = plain.and_then(|plain| paths.get(plain)) else { continue };
            if plain.member.bytes > limits::FILE_BYTES {
                continue;
            }
            let is_cut_off = packed.member.holds_more_than(&plain.member);
            let (kept, copy) = if is_cut_off { (packed, plain) } else { (plain, packed) };
            let message =
                format!("{} holds as much or more, and is read in its place.", kept.member.name());
            findings.push(Finding::note("duplicate_file", message).in_source(copy.claim().path));
        }
    }

    /// The files that were asked for, and that no format has claimed yet.
    pub(crate) fn unclaimed(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates.iter().filter(|candidate| candidate.asked_for && !candidate.claimed.get())
    }

    /// The kind and path of each side file and system folder.
    pub(crate) fn passed_over(&self) -> impl Iterator<Item = (SideFile, String)> {
        let asked_for = self.all().filter(|candidate| candidate.asked_for);
        let files = asked_for.filter_map(|c| Some((c.side_file.get()?, c.member.path.clone())));
        files.chain(self.system_folders.iter().map(|path| (SideFile::SystemFolders, path.clone())))
    }

    /// Every file, asked for or not.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates.iter()
    }

    /// The file at this path, in any letter case.
    pub(crate) fn at(&self, path: &str) -> Option<&Candidate> {
        self.all().find(|candidate| candidate.member.path.eq_ignore_ascii_case(path))
    }

    /// The file that `member` would call `name`, in any letter case, gzipped or not.
    pub(crate) fn beside(&self, member: &Member, name: &str) -> Option<&Candidate> {
        let prefix = &member.path[..member.path.len() - member.name().len()];
        let first = self.candidates.partition_point(|c| c.member.path.as_str() < prefix);
        let below = || {
            let rest = self.candidates[first..].iter();
            rest.map_while(|c| Some((c, c.member.path.strip_prefix(prefix)?)))
        };
        let wanted = name.to_lowercase().replace('\\', "/");
        let alike = |path: &str| path.to_lowercase().trim_end_matches(".gz") == wanted;
        let packed = || below().find(|(c, path)| !c.claimed.get() && alike(path));
        let exact = below().find(|(_, path)| *path == name);
        // A file that was claimed already may be the cut-off copy of its gzip.
        let exact = exact.filter(|(c, _)| !c.claimed.get()).or_else(packed).or(exact);
        exact.or_else(|| below().find(|(_, path)| alike(path))).map(|(candidate, _)| candidate)
    }
}

impl Candidate {
    /// The start of its content, which is read on first use.
    pub(crate) fn head(&self) -> &Head {
        &self.opened().0
    }

    /// Why its start could not be read, if so.
    pub(crate) fn error(&self) -> Option<&io::Error> {
        self.opened().1.as_ref()
    }

    fn opened(&self) -> &(Head, Option<io::Error>) {
        self.head.get_or_init(|| match self.member.with_content(Head::read) {
            Ok(head) => (head, None),
            Err(error) => (Head::default(), Some(error)),
        })
    }

    pub(crate) fn is_claimed(&self) -> bool {
        self.claimed.get()
    }

    /// Marks it as accounted for.
    pub(crate) fn claim(&self) -> Member {
        self.claimed.set(true);
        self.member.clone()
    }

    /// Claims it for the one note on side files.
    pub(crate) fn pass_over(&self, kind: SideFile) {
        self.claimed.set(true);
        self.side_file.set(Some(kind));
    }
}

/// A zip is searched from its end for its list of files, which in a damaged one means all of it. Any
/// other file is refused when it is first opened, so that a header that lists it can still find it.
fn list_within_limit(file: &Path, path: &str) -> io::Result<Vec<Member>> {
    if file.metadata()?.len() > limits::FILE_BYTES {
        let mut magic = [0; 2];
        File::open(file)?.read_exact(&mut magic)?;
        if magic == *b"PK" || path.to_lowercase().ends_with(".zip") {
            return Err(OverLimit::file_size().into());
        }
    }
    Member::list(file, path.to_owned())
}

/// Groups files of one format, each with the word for its sensor, into recordings and their paths.
///
/// A folder is one recording, unless a sensor occurs twice in it. Then what is left of the names
/// tells the recordings apart, as in `monday_ACC.csv` and `tuesday_ACC.csv`.
pub(crate) fn group_by_folder<'a, T>(
    files: impl IntoIterator<Item = (&'a Member, &'a str, T)>,
) -> Vec<(String, Vec<T>)> {
    let mut folders: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for file in files {
        folders.entry(file.0.folder()).or_default().push(file);
    }
    let mut recordings = Vec::new();
    for (folder, files) in folders {
        let sensors: BTreeSet<&str> = files.iter().map(|file| file.1).collect();
        if sensors.len() == files.len() {
            recordings.push((folder.to_owned(), files.into_iter().map(|file| file.2).collect()));
            continue;
        }
        let mut groups: BTreeMap<Vec<String>, (String, Vec<T>)> = BTreeMap::new();
        for (member, sensor, file) in files {
            let rest = member.words().into_iter().filter(|word| word != sensor).collect();
            groups.entry(rest).or_insert_with(|| (member.path.clone(), Vec::new())).1.push(file);
        }
        recordings.extend(groups.into_values());
    }
    recordings
}

/// The path of the only file, or else of the deepest folder that holds them all.
pub(crate) fn common_path(members: &[&Member]) -> String {
    let mut paths = members.iter().map(|member| member.path.split('/'));
    let mut common: Vec<&str> = paths.next().into_iter().flatten().collect();
    for path in paths {
        let shared = common.iter().zip(path).take_while(|(a, b)| *a == b).count();
        common.truncate(shared);
    }
    common.join("/")
}
