//! Reads one of our TOML files however an editor saved it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{ConfigError, repair_toml};

/// Some hundreds of times the size of the default pipeline.
const LARGEST_FILE_BYTES: u64 = 1 << 20;

/// The text of the file at `path`, with `\n` for every line end, and its typography mended.
pub fn read(path: &Path) -> Result<String, ConfigError> {
    let refuse = |message: &str, fix: &str| ConfigError::new(message, fix).in_file(path.display());
    if path.is_dir() {
        return Err(refuse("This is a folder.", "A TOML file is needed in its place."));
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| {
            refuse(&format!("It cannot be read: {error}."), "Check the path and the permissions.")
        })?;
    if bytes.len() as u64 > LARGEST_FILE_BYTES {
        return Err(refuse(
            "It is larger than 1 MiB, the limit for a file of settings.",
            "Check that this is the file you meant.",
        ));
    }
    let text = decode(&bytes).map_err(|why| refuse(&why, "Save it as plain text in UTF-8."))?;
    Ok(repair_toml::typography(text))
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark_bytes) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = (encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_bytes..]))
        .filter(|text| !text.contains('\0'))
        .ok_or("It is not text in UTF-8, UTF-16 or Windows-1252.")?;
    // Converters add a second byte-order mark, and DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if encoding == WINDOWS_1252
        && let Some(index) = text.lines().position(is_garbled)
    {
        let line = index + 1;
        return Err(format!("It is not valid UTF-8, and line {line} is not Windows-1252 either."));
    }
    Ok(text)
}

/// Whether a line that was taken for Windows-1252 is in some other encoding. Any bytes decode as
/// Windows-1252, but its languages seldom have three accented letters in a row, or a pair that
/// is valid UTF-8. A garbled comment does no harm.
fn is_garbled(line: &str) -> bool {
    if line.trim_start().starts_with('#') {
        return false;
    }
    let bytes = WINDOWS_1252.encode(line).0;
    let is_accented = |byte: &u8| *byte > 0xa0;
    bytes.windows(3).any(|run| run.iter().all(is_accented))
        || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // TOML is mostly ASCII, so in UTF-16 about every other byte is zero.
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    if zeros(1) > bytes.len() / 4 {
        UTF_16LE
    } else if zeros(0) > bytes.len() / 4 {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// The file called `name` in `folder`. Letter case is ignored, as it would be on Windows.
pub fn find_file(folder: &Path, name: &str) -> Result<Option<PathBuf>, ConfigError> {
    let exact = folder.join(name);
    if exact.symlink_metadata().is_ok() {
        return Ok(Some(exact));
    }
    // A folder that cannot be listed is reported by the search for patients.
    let called = |name: &str| {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        entries.filter(|e| e.file_name().eq_ignore_ascii_case(name)).map(|e| e.path()).min()
    };
    match (called(name), called(&format!("{name}.txt"))) {
        (None, Some(misnamed)) => Err(ConfigError::new(
            "The name ends in `.txt`, which Notepad adds and Windows hides.",
            format!("Rename it to `{name}`."),
        )
        .in_file(misnamed.display())),
        (found, _) => Ok(found),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "# Zoë’s\nname = \"µ\"\n";

    fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(unit).collect()
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        for line_end in ["\n", "\r\n", "\r"] {
            let plain = TEXT.replace('\n', line_end);
            let mut forms = vec![WINDOWS_1252.encode(&plain).0.into_owned()];
            for text in [format!("\u{feff}{plain}"), format!("{plain}\u{1a}"), plain] {
                forms.extend([utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes)]);
                forms.push(text.into_bytes());
            }
            for bytes in forms {
                assert_eq!(decode(&bytes).as_deref(), Ok(TEXT), "{bytes:?}");
            }
        }
    }

    #[test]
    fn other_bytes_are_refused() {
        let utf32: Vec<u8> = TEXT.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        for bytes in [&utf32[..], b"\xff\xfea\0b", b"\x89HDF\r\n\x1a\n\0\0"] {
            assert!(decode(bytes).unwrap_err().contains("not text"));
        }
    }

    #[test]
    fn another_code_page_is_refused_unless_only_comments_have_it() {
        let cyrillic = |text| encoding_rs::WINDOWS_1251.encode(text).0;
        assert!(decode(&cyrillic("\nname = 'Походка'")).unwrap_err().contains("line 2"));
        assert!(decode(&cyrillic("# Походка\nname = 'a'")).unwrap().ends_with("name = 'a'"));
        let mixed = ["name = 'Zoë'\n# ".as_bytes(), b"\xe9"].concat();
        assert!(decode(&mixed).unwrap_err().contains("line 1"));
    }
}
