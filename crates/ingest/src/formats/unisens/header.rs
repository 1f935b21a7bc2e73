//! `unisens.xml`, reduced to its attributes.

use std::collections::BTreeMap;
use std::io;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use crate::limits::{self, OverLimit};

/// Attributes by name in lower case. The vendor's own tools disagree on the case.
#[derive(Debug, Clone, Default)]
pub(super) struct Attributes(BTreeMap<String, String>);

#[derive(Debug, Default)]
pub(super) struct Header {
    /// Those of the root, and the custom ones.
    pub(super) attributes: Attributes,
    pub(super) entries: Vec<Entry>,
}

/// One listed file.
#[derive(Debug, Clone)]
pub(super) struct Entry {
    /// The element's name in lower case, such as `signalentry`.
    pub(super) kind: String,
    /// Its own, and those of its file format.
    pub(super) attributes: Attributes,
    pub(super) format: Format,
    pub(super) channels: Vec<String>,
}

/// How a listed file is stored, in order of preference: binary is the device's own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Format {
    Binary,
    Csv,
    Xml,
    Custom,
}

impl Attributes {
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    fn of(element: &BytesStart) -> quick_xml::Result<Self> {
        // The check for repeated names compares every pair of them.
        let mut attributes = element.attributes();
        let pairs = attributes.with_checks(false).map(|attribute| {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            Ok((attribute.key.local_name().as_ref().to_lowercase(), value.into_owned()))
        });
        pairs.collect::<quick_xml::Result<_>>().map(Self)
    }
}

impl Header {
    /// Nothing if the root is not `unisens`. No entity is expanded, and nesting costs no stack.
    pub(super) fn parse(text: &str) -> io::Result<Option<Self>> {
        let mut reader = quick_xml::Reader::from_str(text);
        let mut header: Option<Self> = None;
        let mut depth = 0_usize;
        loop {
            let event = reader.read_event().map_err(io::Error::other)?;
            let element = match &event {
                Event::Start(element) | Event::Empty(element) => element,
                Event::End(_) => {
                    depth = depth.saturating_sub(1);
                    continue;
                }
                Event::Eof if depth > 0 => {
                    return Err(io::Error::other("it ends before its closing tag"));
                }
                Event::Eof => return Ok(header),
                _ => continue,
            };
            let name = element.local_name().as_ref().to_lowercase();
            let attributes = Attributes::of(element).map_err(io::Error::other)?;
            match &mut header {
                None if name == "unisens" => {
                    header = Some(Self { attributes, entries: Vec::new() })
                }
                None => return Ok(None),
                Some(header) => header.add(name, attributes, depth),
            }
            depth += usize::from(matches!(event, Event::Start(_)));
            let entries = header.as_ref().map_or(0, |header| header.entries.len());
            for (count, limit, what) in [
                (depth, limits::XML_DEPTH, "levels of nesting"),
                (entries, limits::XML_ENTRIES, "entries"),
            ] {
                if count > limit {
                    let what = format!("It has more {what} than the limit of {limit}.");
                    return Err(OverLimit::damaged(what).into());
                }
            }
        }
    }

    fn add(&mut self, name: String, attributes: Attributes, depth: usize) {
        match (name.as_str(), depth, self.entries.last_mut()) {
            ("customattribute", 2, _) => {
                if let (Some(key), Some(value)) = (attributes.get("key"), attributes.get("value")) {
                    self.attributes.0.entry(key.to_lowercase()).or_insert_with(|| value.to_owned());
                }
            }
            // Any kind counts, or the format and channels of a `spanEntry` would go to the one before.
            (kind, 1, _) if kind.ends_with("entry") => {
                let id = attributes.get("id").unwrap_or_default().to_lowercase();
                // This only holds if no element states the format.
                let format = match id.rsplit('.').next() {
                    Some("csv") => Format::Csv,
                    Some("xml") => Format::Xml,
                    _ => Format::Binary,
                };
                self.entries.push(Entry { kind: name, attributes, format, channels: Vec::new() });
            }
            (element, 2, Some(entry)) if element.ends_with("fileformat") => {
                entry.format = match element {
                    "binfileformat" => Format::Binary,
                    "csvfileformat" => Format::Csv,
                    "xmlfileformat" => Format::Xml,
                    _ => Format::Custom,
                };
                entry.attributes.0.extend(attributes.0);
            }
            ("channel", 2, Some(entry)) => {
                entry.channels.push(attributes.get("name").unwrap_or_default().to_owned());
            }
            _ => {}
        }
    }
}

impl Entry {
    /// The file's name.
    pub(super) fn id(&self) -> &str {
        self.attributes.get("id").unwrap_or_default()
    }

    /// Its path from the header's folder.
    pub(super) fn path(&self) -> &str {
        self.id().trim_start_matches("./").trim_start_matches(".\\")
    }

    /// What all the forms of one signal share: the path without its extension.
    pub(super) fn signal_id(&self) -> String {
        let extension = self.file_name().rfind('.').map_or("", |at| &self.file_name()[at..]);
        let path = self.path();
        path.strip_suffix(extension).unwrap_or(path).to_lowercase().replace('\\', "/")
    }

    /// The declared separator of its cells, which may be a space.
    pub(super) fn separator(&self) -> Option<u8> {
        let text = self.attributes.0.get("separator")?;
        text.trim().bytes().chain(text.bytes()).next().filter(u8::is_ascii)
    }

    pub(super) fn has_class(&self, class: &str) -> bool {
        self.attributes.get("contentclass").is_some_and(|own| own.eq_ignore_ascii_case(class))
    }

    /// Whether its name is an absolute path, or climbs out of the header's folder.
    pub(super) fn leaves_folder(&self) -> bool {
        let id = self.id();
        id.starts_with(['/', '\\']) || id.contains(':') || id.split(['/', '\\']).any(|p| p == "..")
    }

    /// The file's name without its folders, which may name the user.
    pub(super) fn file_name(&self) -> &str {
        self.id().rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// Whether it says where the person was.
    pub(super) fn is_position(&self) -> bool {
        let class = self.attributes.get("contentclass").unwrap_or_default();
        let names = self.channels.iter().map(String::as_str).chain([self.id(), class]);
        names.map(str::to_lowercase).any(|name| {
            ["gps", "gnss", "location", "latitude", "longitude"].iter().any(|w| name.contains(w))
                || ["lat", "lon", "lng"].contains(&name.as_str())
        })
    }

    /// The file's name without its extension, as a name for a stream or table.
    pub(super) fn stem(&self) -> String {
        let stem = self.file_name().rsplit_once('.').map_or(self.file_name(), |(stem, _)| stem);
        stem.chars()
            .map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' })
            .collect()
    }
}
