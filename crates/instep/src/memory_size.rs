//! The value of `--memory`.

use std::fmt;
use std::str::FromStr;

/// Each is 1024 times the one before, as in Slurm.
const UNITS: [char; 4] = ['K', 'M', 'G', 'T'];

/// An amount of memory. It is held to Slurm's syntax, since it stands unquoted in `#SBATCH` lines.
#[derive(Debug, Clone)]
pub(crate) struct MemorySize {
    text: String,
    bytes: u64,
}

impl MemorySize {
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }
}

impl FromStr for MemorySize {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.to_ascii_uppercase();
        let text = text.strip_suffix('B').unwrap_or(&text).to_owned();
        let in_unit = |(unit, power): (char, u32)| {
            let digits = text.strip_suffix(unit).filter(|digits| !digits.starts_with('+'))?;
            Some(digits.parse::<u64>().ok()?.saturating_mul(1024_u64.pow(power)))
        };
        // Slurm takes a bare 8 for megabytes, and 0 for all that a node has.
        let bytes =
            if text == "0" { Some(0) } else { UNITS.into_iter().zip(1..).find_map(in_unit) };
        let bytes = bytes.ok_or("give a whole number and its unit, such as 3000M or 8G")?;
        Ok(Self { text, bytes: if bytes == 0 { u64::MAX } else { bytes } })
    }
}

impl fmt::Display for MemorySize {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_held_to_slurms_syntax() {
        let size = |text: &str| text.parse().map(|size: MemorySize| (size.to_string(), size.bytes));
        assert_eq!(size("8gb"), Ok(("8G".to_owned(), 8 << 30)));
        assert_eq!(size("3000M"), Ok(("3000M".to_owned(), 3000 << 20)));
        assert_eq!(size("0"), Ok(("0".to_owned(), u64::MAX)));
        for text in ["", "8", "G", "+8G", "4 G", "1.5G", "1\n#SBATCH --exclusive", "$(id)", "-"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
