//! Places on the body, and the words by which names, paths and file headers tell them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Where on the body a device is worn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Site {
    /// The head.
    Head,
    /// On or around the neck.
    Neck,
    /// The shoulder.
    Shoulder,
    /// The upper back.
    UpperBack,
    /// The chest or sternum.
    Chest,
    /// Somewhere on the trunk.
    Trunk,
    /// The lower back.
    LowerBack,
    /// On a belt at the waist.
    Waist,
    /// The pelvis.
    Pelvis,
    /// The side of the hip.
    Hip,
    /// In a pocket.
    Pocket,
    /// The upper arm, or somewhere on the arm.
    Arm,
    /// The wrist or forearm.
    Wrist,
    /// On or in the hand.
    Hand,
    /// The thigh.
    Thigh,
    /// The knee, or somewhere on the leg.
    Leg,
    /// The shank.
    Shank,
    /// The ankle.
    Ankle,
    /// On the foot, or in the shoe.
    Foot,
}

/// A part of the body whose sites move much alike in walking.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Region {
    /// The head.
    Head,
    /// From the neck to the hips.
    Trunk,
    /// From the upper arm to the hand.
    Arm,
    /// From the thigh to the foot.
    Leg,
}

/// A side of the body.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    /// The wearer's left.
    Left,
    /// The wearer's right.
    Right,
}

/// Each site's name, its region, and the other words for it.
const SITES: [(Site, &str, Region, &[&str]); 19] = [
    (Site::Head, "head", Region::Head, &["forehead"]),
    (Site::Neck, "neck", Region::Trunk, &["necklace"]),
    (Site::Shoulder, "shoulder", Region::Trunk, &[]),
    (Site::UpperBack, "upper_back", Region::Trunk, &["upperback"]),
    (Site::Chest, "chest", Region::Trunk, &["sternum", "thorax"]),
    (Site::Trunk, "trunk", Region::Trunk, &["torso"]),
    (Site::LowerBack, "lower_back", Region::Trunk, &["lowerback", "lumbar", "back"]),
    (Site::Waist, "waist", Region::Trunk, &["belt"]),
    (Site::Pelvis, "pelvis", Region::Trunk, &["sacrum"]),
    (Site::Hip, "hip", Region::Trunk, &[]),
    (Site::Pocket, "pocket", Region::Trunk, &["backpocket", "frontpocket"]),
    (Site::Arm, "arm", Region::Arm, &["upperarm"]),
    (Site::Wrist, "wrist", Region::Arm, &["forearm"]),
    (Site::Hand, "hand", Region::Arm, &[]),
    (Site::Thigh, "thigh", Region::Leg, &["upperleg"]),
    (Site::Leg, "leg", Region::Leg, &["knee"]),
    (Site::Shank, "shank", Region::Leg, &["shin", "tibia", "calf", "lowerleg"]),
    (Site::Ankle, "ankle", Region::Leg, &[]),
    (Site::Foot, "foot", Region::Leg, &["feet", "shoe", "insole"]),
];

/// Words that give way to any other site beside them, as in `leg_ankle` or `back_pocket`.
const VAGUE_WORDS: [&str; 6] = ["arm", "back", "hand", "leg", "torso", "trunk"];

/// What may be joined to a site's word with nothing between them, besides a side.
const ENDINGS: [&str; 8] = ["s", "acc", "band", "data", "imu", "raw", "sensor", "worn"];

impl Site {
    /// Every site, from the head down.
    pub fn all() -> impl Iterator<Item = Self> {
        SITES.iter().map(|row| row.0)
    }

    /// Its name in files and settings, such as `lower_back`.
    pub fn name(self) -> &'static str {
        SITES[self as usize].1
    }

    /// The part of the body that it belongs to.
    pub fn region(self) -> Region {
        SITES[self as usize].2
    }

    /// The one site that `text` names, as `002ankle.csv`, `RightShank` or `left_side_hip` do.
    /// Text that names two, such as `ankle_and_wrist`, gives none.
    pub fn named_in(text: &str) -> Option<Self> {
        let words = words(text);
        let pairs: Vec<String> = words.windows(2).map(|pair| pair.concat()).collect();
        // `upper_leg` is read as one word, and the vague `leg` then gives way to it.
        let whole_pairs = pairs.iter().filter(|pair| site_word(pair).is_some());
        let found: Vec<_> = words.iter().chain(whole_pairs).filter_map(|w| parts(w)).collect();
        let of = |is_vague: bool| {
            let alike = found.iter().filter(|found| VAGUE_WORDS.contains(&found.word) == is_vague);
            let mut sites: Vec<Self> = alike.map(|found| found.site).collect();
            sites.sort_unstable();
            sites.dedup();
            sites
        };
        match (&of(false)[..], &of(true)[..]) {
            ([site], _) | ([], [site]) => Some(*site),
            _ => None,
        }
    }

    /// Like [`Self::named_in`], but a long word also counts inside another, as in `myankle`. That
    /// suits a name that was chosen for a device, and not a path, which may hold `Manchester`.
    pub(crate) fn within_name(name: &str) -> Option<Self> {
        const SHORTEST_WORD: usize = 5;
        let lower = name.to_lowercase();
        let holds = |word: &str| word.len() >= SHORTEST_WORD && lower.contains(word);
        let within = || site_words().find(|(_, word)| holds(word)).map(|(site, _)| site);
        Self::named_in(name).or_else(within)
    }
}

impl Side {
    /// `left` or `right`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
        }
    }

    /// The one side that `text` names. `L` and `R` count only beside a site, as in `wrist_L`.
    pub fn named_in(text: &str) -> Option<Self> {
        Self::among(text, Site::named_in(text).is_some())
    }

    pub(crate) fn among(text: &str, takes_letters: bool) -> Option<Self> {
        let of_word = |word: &String| match parts(word) {
            Some(found) => found.side,
            None => side_word(word).filter(|_| takes_letters || word.len() > 1),
        };
        let mut sides: Vec<Self> = words(text).iter().filter_map(of_word).collect();
        sides.dedup();
        (sides.len() == 1).then(|| sides[0])
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().replace('_', " "))
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The runs of letters in `text`, in lower case. `RightShank` is two words.
pub(crate) fn words(text: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for letter in text.chars() {
        if letter.is_alphabetic() {
            let starts =
                !previous.is_alphabetic() || (previous.is_lowercase() && letter.is_uppercase());
            match words.last_mut().filter(|_| !starts) {
                Some(word) => word.extend(letter.to_lowercase()),
                None => words.push(letter.to_lowercase().collect()),
            }
        }
        previous = letter;
    }
    words
}

/// A site's word, and the side that was joined to it.
struct Found {
    site: Site,
    word: &'static str,
    side: Option<Side>,
}

fn parts(joined: &str) -> Option<Found> {
    site_words().find_map(|(site, word)| {
        let (before, after) = joined.split_once(word)?;
        // A lone letter is no side of a short word: `rear`, `larm` and `shipl` name nothing.
        let side_of = |part: &str| side_word(part).filter(|_| part.len() > 1 || word.len() > 3);
        let side = match (before, after) {
            ("", after) if after.is_empty() || ENDINGS.contains(&after) => None,
            ("", after) => Some(side_of(after)?),
            (before, after) if after.is_empty() || ENDINGS.contains(&after) => {
                Some(side_of(before)?)
            }
            _ => return None,
        };
        Some(Found { site, word, side })
    })
}

fn site_words() -> impl Iterator<Item = (Site, &'static str)> {
    SITES.iter().flat_map(|(site, name, _, others)| {
        std::iter::once(name).chain(*others).map(|word| (*site, *word))
    })
}

fn site_word(word: &str) -> Option<Site> {
    site_words().find(|(_, known)| *known == word).map(|(site, _)| site)
}

fn side_word(word: &str) -> Option<Side> {
    match word {
        "left" | "l" => Some(Side::Left),
        "right" | "r" => Some(Side::Right),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_site_is_found_by_its_own_name() {
        for site in Site::all() {
            assert_eq!(Site::named_in(site.name()), Some(site));
            assert_eq!(Site::named_in(&site.to_string()), Some(site));
            assert_eq!(serde_json::to_value(site).unwrap(), site.name());
        }
    }

    #[test]
    fn names_paths_and_headers_tell_a_site_and_a_side() {
        let (left, right) = (Some(Side::Left), Some(Side::Right));
        for (text, site, side) in [
            ("002ankle.csv", Some(Site::Ankle), None),
            ("RightShank", Some(Site::Shank), right),
            ("right_side_hip", Some(Site::Hip), right),
            ("Left Wrist", Some(Site::Wrist), left),
            ("LWRIST", Some(Site::Wrist), left),
            ("wrist_R", Some(Site::Wrist), right),
            ("leftanklesensor", Some(Site::Ankle), left),
            ("upper_leg", Some(Site::Thigh), None),
            ("back_pocket", Some(Site::Pocket), None),
            ("left", None, left),
            ("P01_R", None, None),
            ("left_and_right", None, None),
            ("ankle_and_wrist", None, None),
            ("Manchester backup, shipped by the pharmacy", None, None),
        ] {
            assert_eq!((Site::named_in(text), Side::named_in(text)), (site, side), "{text}");
        }
    }
}
