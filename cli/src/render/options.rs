//! The flags of `kiln render`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use kiln::{Backend, MAX_SIZE};

#[derive(Args)]
pub struct Options {
    /// An .obj, .ply, .stl, .gltf or .glb file
    pub model: PathBuf,
    /// The picture to write
    #[arg(short, long, value_name = "PNG", value_parser = path_ending(&["png"]))]
    pub output: PathBuf,
    /// Also write depth: a 16-bit .png, or a .pfm of distances in the model's units
    #[arg(long, value_name = "FILE", value_parser = path_ending(&["png", "pfm"]))]
    pub depth: Option<PathBuf>,
    /// The picture's size in pixels
    #[arg(short, long, value_name = "WxH", default_value = "1024x768", value_parser = size)]
    pub size: [u32; 2],
    /// Where the camera is: degrees to the right of the front, and above the horizon
    #[arg(long, value_name = "AZIMUTH,ELEVATION", default_value = "30,20", allow_hyphen_values = true, value_parser = angles)]
    pub view: [f32; 2],
    /// The model's axis that points up
    #[arg(long, value_enum, default_value = "y")]
    pub up: Axis,
    /// The vertical field of view
    #[arg(long, value_name = "DEGREES", default_value = "30", value_parser = number(1.0..=120.0))]
    pub fov: f32,
    /// Enlarge the model; at 1 it just fits
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = number(0.01..=1000.0))]
    pub zoom: f32,
    /// Write so many frames of one turn, numbered OUT-000.png and so on
    #[arg(long, value_name = "FRAMES", value_parser = value_parser!(u32).range(1..=100_000))]
    pub turntable: Option<u32>,
    /// Draw the edges of polygons
    #[arg(long, conflicts_with = "points")]
    pub wireframe: bool,
    /// Draw only the vertices
    #[arg(long)]
    pub points: bool,
    /// The width of points in pixels [default: by how many there are]
    #[arg(long, value_name = "PIXELS", value_parser = number(1.0..=kiln::MAX_POINT_SIZE))]
    pub point_size: Option<f32>,
    /// Show colours and textures without lighting
    #[arg(long)]
    pub unlit: bool,
    /// Six hexadecimal digits, or "transparent"
    #[arg(long, value_name = "RRGGBB", default_value = "4d5563", value_parser = color)]
    pub background: [f32; 4],
    /// Take one sample in each pixel, not four
    #[arg(long)]
    pub no_antialiasing: bool,
    /// auto, jit, fallback or verify [default: KILN_BACKEND, or auto]
    #[arg(long)]
    pub backend: Option<Backend>,
    /// How many threads draw [default: KILN_THREADS, or one for each core]
    #[arg(long, value_name = "COUNT", value_parser = value_parser!(u16).range(..=1024))]
    pub threads: Option<u16>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Axis {
    X,
    Y,
    Z,
}

fn path_ending(extensions: &'static [&str]) -> impl clap::builder::TypedValueParser<Value = PathBuf> {
    use clap::builder::{PathBufValueParser, TypedValueParser};
    PathBufValueParser::new().try_map(|path| {
        let fits = path
            .extension()
            .is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)));
        if fits { Ok(path) } else { Err(format!("the name must end in .{}", extensions.join(" or ."))) }
    })
}

fn number(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
    }
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let (width, height) = text.split_once(['x', 'X']).unwrap_or((text, text));
    let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_SIZE).contains(side));
    side(width)
        .zip(side(height))
        .map(Into::into)
        .ok_or(format!("expected a size such as 800x600, each from 1 to {MAX_SIZE}"))
}

fn angles(text: &str) -> Result<[f32; 2], String> {
    let (azimuth, elevation) = text.split_once(',').ok_or("expected two angles, such as 30,20")?;
    Ok([number(-360.0..=360.0)(azimuth)?, number(-90.0..=90.0)(elevation)?])
}

fn color(text: &str) -> Result<[f32; 4], String> {
    let digits = text.trim_start_matches('#');
    match u32::from_str_radix(digits, 16) {
        _ if text == "transparent" => Ok([0.0; 4]),
        Ok(rgb) if digits.len() == 6 => {
            Ok((rgb << 8 | 0xff).to_be_bytes().map(|byte| f32::from(byte) / 255.0))
        }
        _ => Err("expected six hexadecimal digits, such as ffffff, or \"transparent\"".into()),
    }
}
