//! `instep learn image`: a series as a PNG, or as a NumPy array.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use instep_console::files::{save, spare};
use instep_console::terminal::{self, complain_of, printable};
use instep_console::usage::Usage;
use instep_ingest::Numbers;

use crate::image::ImageKind;

/// One channel of this side is half a gigabyte of f64.
const LARGEST_SIDE: usize = 8192;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A CSV or .xlsx with no header: one column for a grey image, or three for one colour per axis
    series: PathBuf,
    /// Which image to make
    #[arg(long)]
    kind: ImageKind,
    /// A .png, or a .npy for the unscaled values
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The side of the image, reached by averaging the series in stretches [default: its length]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u32).range(1..=LARGEST_SIDE as i64))]
    size: Option<u32>,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let ending = args.out.extension().unwrap_or_default().to_ascii_lowercase();
    if ending != "png" && ending != "npy" {
        return Err(Usage::new("End --out with .png or .npy.").into());
    }
    spare(&args.out, &[&args.series])?;
    let Numbers { columns, findings, .. } = Numbers::read(&args.series).map_err(Usage::from)?;
    findings.iter().for_each(complain_of);
    let (file, rows) = (args.series.display(), columns[0].len());
    let side = args.size.map_or(rows, |size| size as usize);
    let cause = match columns.len() {
        count if count != 1 && count != 3 => {
            format!("has {count} columns. Give one, or three for colour.")
        }
        _ if side > rows => format!("has {rows} values, too few for that size. Lower --size."),
        _ if side > LARGEST_SIDE => {
            format!("has {rows} values, and {LARGEST_SIDE} pixels are the limit. Give --size.")
        }
        _ if columns.iter().flatten().any(|value| value.abs() > 1e300) => {
            "has a value too large to subtract from.".into()
        }
        _ => String::new(),
    };
    if !cause.is_empty() {
        return Err(Usage::new(format!("{file} {cause}")).into());
    }
    let planes: Vec<Vec<f64>> = columns.iter().map(|column| args.kind.of(column, side)).collect();
    save(
        &args.out,
        if ending == "npy" { npy(&planes, side) } else { png(&planes, side, args.kind)? },
    )?;
    terminal::say(
        &(printable(&format!("Wrote {}, of {side} by {side}.", args.out.display())) + "\n"),
    )?;
    Ok(ExitCode::SUCCESS)
}

/// Row by row, with the planes of a pixel together.
fn pixels(planes: &[Vec<f64>]) -> impl Iterator<Item = f64> {
    (0..planes[0].len()).flat_map(move |at| planes.iter().map(move |plane| plane[at]))
}

fn npy(planes: &[Vec<f64>], side: usize) -> Vec<u8> {
    let depth = if planes.len() > 1 { format!(", {}", planes.len()) } else { String::new() };
    // With the ten bytes before it, the header fills a multiple of 64.
    let header =
        format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({side}, {side}{depth}), }}");
    let mut file = b"\x93NUMPY\x01\x00\x76\x00".to_vec();
    file.extend(format!("{header:117}\n").bytes());
    file.extend(pixels(planes).flat_map(f64::to_le_bytes));
    file
}

/// Black is −1 in a field and 0 in a recurrence plot. White is 1, or the greatest distance of any axis.
fn png(planes: &[Vec<f64>], side: usize, kind: ImageKind) -> Result<Vec<u8>> {
    let (black, white) = match kind {
        ImageKind::Gasf => (-1.0, 1.0),
        ImageKind::Recurrence => (0.0, pixels(planes).fold(f64::MIN_POSITIVE, f64::max)),
    };
    let levels: Vec<u8> = pixels(planes)
        .map(|value| (255.0 * ((value - black) / (white - black))).round() as u8)
        .collect();
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, side as u32, side as u32);
    encoder.set_color(if planes.len() > 1 {
        png::ColorType::Rgb
    } else {
        png::ColorType::Grayscale
    });
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&levels)?;
    writer.finish()?;
    Ok(file)
}
