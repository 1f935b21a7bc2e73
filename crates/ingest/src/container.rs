//! Files, wherever they are kept: in a folder, a zip or a zip in a zip, gzipped or not.
//! The sheets of a workbook count as files too.
//!
//! Nothing is ever extracted, so a name inside a zip is only a label and leads nowhere on disk.

mod lazy_zip;
mod sheets;

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;
use instep_model::Finding;
use zip::ZipArchive;

use crate::limits::{self, Bounded, OverLimit};
use lazy_zip::LazyZip;
use sheets::Sheet;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const BUFFER_BYTES: usize = 1 << 16;

/// One file, on disk or inside a zip, or one sheet of a workbook.
#[derive(Debug, Clone)]
pub(crate) struct Member {
    /// Its path below the searched folder, with `/` between the parts. A zip counts as a folder.
    pub(crate) path: String,
    /// The file on disk: itself, or its zip.
    pub(crate) file: PathBuf,
    /// Its size, once out of its zip. A sheet has that of its workbook.
    pub(crate) bytes: u64,
    /// The most that it may unpack to, out of its zip and its gzip.
    most_bytes: u64,
    entry: Option<(ZipArchive<LazyZip>, usize)>,
    /// How many names at the end of its path are inside zips or a workbook.
    depth_in_zips: usize,
    sheet: Option<Arc<Sheet>>,
}

impl Member {
    /// The file itself or, if it is a zip or a workbook, the files or sheets in it.
    pub(crate) fn list(file: &Path, path: String) -> io::Result<Vec<Self>> {
        let mut opened = File::open(file)?;
        let mut magic = Vec::new();
        opened.by_ref().take(4).read_to_end(&mut magic)?;
        let bytes = opened.metadata()?.len();
        let most_bytes = bytes.saturating_mul(limits::EXPANSION).max(limits::FREE_EXPANSION_BYTES);
        let whole = Self {
            path,
            file: file.to_owned(),
            bytes,
            most_bytes,
            entry: None,
            depth_in_zips: 0,
            sheet: None,
        };
        // Office documents are zips too, but what is inside them is not a recording.
        let document = matches!(
            whole.extension().as_str(),
            "xls" | "xlsx" | "xlsm" | "ods" | "docx" | "pptx" | "odt"
        );
        if whole.extension() == "zip" || (magic == b"PK\x03\x04" && !document) {
            // What is left of a cut-off .gt3x is for its reader to save.
            let is_gt3x = whole.extension() == "gt3x";
            whole.list_zip().or_else(|error| if is_gt3x { Ok(vec![whole]) } else { Err(error) })
        } else {
            Ok(whole.or_its_sheets())
        }
    }

    /// The files in it, if it is a zip in a zip, as when a folder of E4 sessions was packed.
    pub(crate) fn list_inner(&self) -> Option<io::Result<Vec<Self>>> {
        let name = self.name().to_lowercase();
        let is_gt3x = name.ends_with(".gt3x");
        let listed = (!self.is_on_disk() && (is_gt3x || name.ends_with(".zip"))).then(|| {
            let over = |what| Err(OverLimit::new(what, "Unpack the outer zip.").into());
            if self.bytes > limits::INNER_ZIP_BYTES {
                let limit_mb = limits::INNER_ZIP_BYTES >> 20;
                return over(format!("It is over the limit of {limit_mb} MB for a zip in a zip."));
            }
            let members = self.list_zip()?;
            // It is unpacked anew for each of its files.
            match self.most_bytes / self.bytes.max(1) {
                most if members.len() as u64 > most => {
                    over(format!("It has over {most} files, the limit for this zip in a zip."))
                }
                _ => Ok(members),
            }
        });
        // The reader of a .gt3x can also go through it from its start, whatever its size.
        listed.filter(|members| members.is_ok() || !is_gt3x)
    }

    fn list_zip(&self) -> io::Result<Vec<Self>> {
        let mut lazy = LazyZip::new(self.clone());
        lazy.opened()?;
        let archive = ZipArchive::new(lazy)?;
        // A zip in a zip shares out what it may itself unpack to.
        let expansion = limits::EXPANSION.min(self.most_bytes / self.bytes.max(1));
        let free = u128::from(limits::FREE_EXPANSION_BYTES.min(self.most_bytes));
        let (mut members, mut packed_bytes) = (Vec::new(), 0_u64);
        for index in 0..archive.len() {
            let entry = archive.by_index_data(index)?;
            let name = entry.name()?;
            let parts: Vec<&str> =
                name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | "..")).collect();
            if entry.is_dir() || entry.is_symlink() || parts.iter().any(|part| is_hidden(part)) {
                continue;
            }
            members.push(Self {
                path: format!("{}/{}", self.path, parts.join("/")),
                file: self.file.clone(),
                bytes: entry.size(),
                most_bytes: entry.compressed_size().saturating_mul(expansion),
                entry: Some((archive.clone(), index)),
                depth_in_zips: self.depth_in_zips + parts.len().max(1),
                sheet: None,
            });
            packed_bytes = packed_bytes.saturating_add(entry.compressed_size());
        }
        // Entries that share their bytes would each stay within the limit.
        if packed_bytes > self.bytes {
            return Err(io::Error::other("its list of files claims more bytes than it has"));
        }
        let total: u128 = members.iter().map(|member| u128::from(member.bytes)).sum();
        for member in &mut members {
            let share = free * u128::from(member.bytes) / total.max(1);
            member.most_bytes = member.most_bytes.max(share as u64);
        }
        Ok(members.into_iter().flat_map(Self::or_its_sheets).collect())
    }

    /// Lends its bytes as they are stored, which may be gzipped.
    pub(crate) fn with_stored<T>(&self, consume: impl FnOnce(&mut dyn Read) -> T) -> io::Result<T> {
        if self.bytes > self.most_bytes {
            return Err(OverLimit::expansion().into());
        }
        if self.bytes > limits::FILE_BYTES {
            return Err(OverLimit::file_size().into());
        }
        Ok(match &self.entry {
            // The library refuses to unpack more than the zip states.
            Some((archive, index)) => consume(&mut archive.clone().by_index(*index)?),
            None => consume(&mut File::open(&self.file)?),
        })
    }

    /// Its content, from its stored bytes.
    pub(crate) fn unpack<'a>(&self, stored: &'a mut dyn Read) -> Box<dyn Read + 'a> {
        let content = self.without_gzip(stored);
        match &self.sheet {
            Some(sheet) => Box::new(Arc::clone(sheet).text(content)),
            None => content,
        }
    }

    fn without_gzip<'a>(&self, stored: &'a mut dyn Read) -> Box<dyn Read + 'a> {
        // Raw samples can begin with any two bytes.
        if self.name().to_lowercase().ends_with(".bin") {
            return Box::new(stored);
        }
        let (start, whole) = peek(stored, GZIP_MAGIC.len());
        if start == GZIP_MAGIC {
            let content = MultiGzDecoder::new(BufReader::with_capacity(BUFFER_BYTES, whole));
            Box::new(self.within_expansion(content))
        } else {
            Box::new(whole)
        }
    }

    /// Something that is unpacked from it, which fails past what it may unpack to.
    pub(crate) fn within_expansion<R: Read>(&self, unpacked: R) -> Bounded<R> {
        Bounded::new(unpacked, self.most_bytes, OverLimit::expansion())
    }

    /// Lends its content, for a look that need not be hashed.
    pub(crate) fn with_content<T>(
        &self,
        consume: impl FnOnce(&mut dyn Read) -> io::Result<T>,
    ) -> io::Result<T> {
        self.with_stored(|stored| consume(&mut self.unpack(stored)))?
    }

    /// Whether this gzip holds more than `plain`, as after an unpacking that was stopped.
    pub(crate) fn holds_more_than(&self, plain: &Self) -> bool {
        // A gzip ends with its size, modulo 4 GB, which nearly always spares unpacking it.
        let stated_bytes = || -> io::Result<u32> {
            let (mut file, mut size) = (File::open(&self.file)?, [0; 4]);
            file.seek(SeekFrom::End(-4))?;
            file.read_exact(&mut size).map(|()| u32::from_le_bytes(size))
        };
        let count = |content: &mut dyn Read| {
            io::copy(&mut content.take(plain.bytes.saturating_add(1)), &mut io::sink())
        };
        !stated_bytes().is_ok_and(|bytes| self.entry.is_none() && bytes == plain.bytes as u32)
            && self.with_content(count).is_ok_and(|bytes| bytes > plain.bytes)
    }

    /// Whether no link takes it out of the folder of `header`, the file that lists it.
    pub(crate) fn stays_beside(&self, header: &Self) -> bool {
        if self.file == header.file {
            return true;
        }
        let real = |path: &Path| path.canonicalize().ok();
        let (Some(file), Some(real_header)) = (real(&self.file), real(&header.file)) else {
            return false;
        };
        // A whole set may be links: to its real folder, or to the store of git-annex and DataLad.
        let store = real_header.ancestors().find(|folder| folder.ends_with("annex/objects"));
        let linked = store.or(real_header.parent()).map(Path::to_owned);
        header.file.parent().and_then(real).into_iter().chain(linked).any(|f| file.starts_with(f))
    }

    /// Whether it is a file of its own, and not inside a zip or a workbook.
    pub(crate) fn is_on_disk(&self) -> bool {
        self.entry.is_none() && self.sheet.is_none()
    }

    pub(crate) fn depth_in_zips(&self) -> usize {
        self.depth_in_zips
    }

    /// The path of its folder; empty for the searched folder itself.
    pub(crate) fn folder(&self) -> &str {
        self.path.rsplit_once('/').map_or("", |(folder, _)| folder)
    }

    pub(crate) fn name(&self) -> &str {
        self.path.rsplit_once('/').map_or(&self.path, |(_, name)| name)
    }

    /// Its name in lower case, without `.gz`.
    pub(crate) fn plain_name(&self) -> String {
        let name = self.name().to_lowercase();
        name.strip_suffix(".gz").unwrap_or(&name).to_owned()
    }

    /// The extension of its plain name.
    pub(crate) fn extension(&self) -> String {
        self.plain_name().rsplit_once('.').map(|(_, end)| end.to_owned()).unwrap_or_default()
    }

    /// The words of its plain name: `S01_ACC.csv` has `s01`, `acc` and `csv`.
    pub(crate) fn words(&self) -> Vec<String> {
        self.plain_name().split(|c: char| !c.is_alphanumeric()).map(str::to_owned).collect()
    }

    /// The folders around it, nearest first and on past the searched folder. Only for recognition:
    /// a name from here may say who the user is.
    pub(crate) fn surrounding_folders(&self) -> Vec<String> {
        let inner = self.folder().rsplit('/').filter(|name| !name.is_empty()).map(str::to_owned);
        let outer = self.file.ancestors().skip(1).filter_map(Path::file_name);
        inner.chain(outer.map(|name| name.to_string_lossy().into_owned())).collect()
    }
}

/// Whether a file or folder is the system's or an editor's, not the user's.
pub(crate) fn is_hidden(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("~$")
        || ["__MACOSX", "$RECYCLE.BIN", "System Volume Information"].contains(&name)
}

/// The first `count` bytes, and a reader of everything, those included.
/// An error in the meantime is held back until that reader reaches it.
pub(crate) fn peek<R: Read>(mut reader: R, count: usize) -> (Vec<u8>, impl Read) {
    let mut start = Vec::with_capacity(count);
    let error = reader.by_ref().take(count as u64).read_to_end(&mut start).err();
    (start.clone(), io::Cursor::new(start).chain(HeldError(error)).chain(reader))
}

struct HeldError(Option<io::Error>);

impl Read for HeldError {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

/// All of a file of a kind that is always small.
pub(crate) fn read_whole(content: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    at_most(content, limits::WHOLE_FILE_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Content that fails past `most_bytes`, a whole number of megabytes.
pub(crate) fn at_most<R: Read>(content: R, most_bytes: u64) -> Bounded<R> {
    let what = format!("It is over the limit of {} MB for its kind.", most_bytes >> 20);
    Bounded::new(content, most_bytes, OverLimit::damaged(what))
}

/// The finding for a file that could not be fetched or unpacked.
pub(crate) fn unreadable(source: &str, error: &io::Error) -> Finding {
    if let Some(limit) = OverLimit::inside(error) {
        return limit.finding().in_source(source);
    }
    let fix = match error.kind() {
        io::ErrorKind::NotFound => "Check the path, and where it leads if it is a link.",
        io::ErrorKind::PermissionDenied => "Check its permissions.",
        _ => "If it is damaged or incomplete, copy or export it again.",
    };
    Finding::error("unreadable_file", format!("It could not be read: {error}."))
        .in_source(source)
        .with_fix(fix)
}
