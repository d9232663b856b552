//! Modes, formats and attributes as they are written on the command line.

use kiln::{Attribute, Component, Conversion, Format, Mode};

#[derive(Clone)]
pub struct Array {
    pub name: String,
    pub format: Format,
    pub stride: u32,
}

/// `TriangleStrip` as `triangle-strip`.
fn kebab_case(value: impl std::fmt::Debug) -> String {
    let words = format!("{value:?}")
        .chars()
        .flat_map(|letter| [letter.is_uppercase().then_some('-'), Some(letter)])
        .flatten()
        .collect::<String>();
    words[1..].to_lowercase()
}

pub fn mode(text: &str) -> Result<Mode, String> {
    let modes = || Mode::CLASSIC.into_iter().chain(Mode::ADJACENCY);
    let known = modes().find(|mode| kebab_case(mode) == text.to_lowercase().replace('_', "-"));
    known.ok_or_else(|| format!("expected one of {}", modes().map(kebab_case).collect::<Vec<_>>().join(", ")))
}

pub fn array(text: &str) -> Result<Array, String> {
    let (name, layout) = text.split_once('=').ok_or("expected NAME=FORMAT, such as position=f32x3")?;
    let (format_text, stride) =
        layout.split_once(':').map_or((layout, None), |(format, stride)| (format, Some(stride)));
    let format = format(format_text)
        .ok_or_else(|| format!("{format_text:?} is not a format such as f32x3 or u8x4n; see --help"))?;
    let stride = stride
        .map_or(Ok(format.bytes() as u32), str::parse)
        .map_err(|_| "the stride is not a number of bytes")?;
    Ok(Array { name: name.to_owned(), format, stride })
}

fn format(text: &str) -> Option<Format> {
    let (component, rest) = text.rsplit_once('x')?;
    let component = Component::ALL
        .into_iter()
        .find(|known| kebab_case(known).trim_start_matches("packed-") == component)?;
    let size = rest.trim_end_matches(['n', 'i']);
    let conversion = match &rest[size.len()..] {
        "" => Conversion::Float,
        "n" => Conversion::Normalized,
        "i" => Conversion::Integer,
        _ => return None,
    };
    match size {
        "bgra" => Format::new(component, 4, conversion).map(Format::bgra),
        _ => Format::new(component, size.parse().ok()?, conversion),
    }
}

pub fn classic_attribute(name: &str) -> Option<Attribute> {
    let unit = name.strip_prefix("texcoord").and_then(|unit| unit.parse().ok());
    Some(match name {
        "position" => Attribute::POSITION,
        "normal" => Attribute::NORMAL,
        "color" => Attribute::COLOR,
        "secondary-color" => Attribute::SECONDARY_COLOR,
        "fog" => Attribute::FOG_COORD,
        "edge-flag" => Attribute::EDGE_FLAG,
        _ => Attribute::tex_coord(unit.filter(|unit| *unit < kiln::FIXED_TEXTURE_UNITS)?),
    })
}
