//! One element of a PLY file, from text or bytes.

use super::header::{Element, Encoding, Role, Scalar};

/// The properties that matter, of an element of any kind.
#[derive(Default)]
pub struct Record {
    pub position: [f64; 3],
    pub normal: Option<[f32; 3]>,
    pub color: Option<[f32; 4]>,
    pub tex_coord: Option<[f32; 2]>,
    pub indices: Vec<i64>,
    pub corner_tex_coords: Vec<f32>,
    pub texture_number: i64,
}

impl Record {
    /// `None` if `next` runs out of numbers.
    pub fn read(element: &Element, mut next: impl FnMut(Scalar) -> Option<f64>) -> Option<Self> {
        let mut record = Self::default();
        for property in &element.properties {
            let len = property
                .length
                .map_or(Some(1.0), &mut next)
                .filter(|len| *len >= 0.0 && len.fract() == 0.0)?;
            for _ in 0..len as usize {
                record.set(property.role, property.scalar, next(property.scalar)?);
            }
        }
        Some(record)
    }

    /// Takes the record off the start of `bytes`, unless they end within it.
    pub fn take(element: &Element, encoding: Encoding, bytes: &mut &[u8]) -> Option<Self> {
        let mut rest = *bytes;
        let record =
            Self::read(element, |scalar| Some(decode(scalar, encoding, rest.split_off(..scalar.bytes())?)))?;
        *bytes = rest;
        Some(record)
    }

    fn set(&mut self, role: Role, scalar: Scalar, number: f64) {
        match role {
            Role::Position(axis) => self.position[axis] = number,
            Role::Normal(axis) => self.normal.get_or_insert_default()[axis] = number as f32,
            Role::TexCoord(axis) => self.tex_coord.get_or_insert_default()[axis] = number as f32,
            Role::Color(channel) => {
                self.color.get_or_insert([1.0; 4])[channel] = match scalar {
                    Scalar::Float(_) => number as f32,
                    Scalar::Unsigned(2) => number as f32 / 65535.0,
                    _ => number as f32 / 255.0,
                }
            }
            Role::Indices => self.indices.push(number as i64),
            Role::CornerTexCoords => self.corner_tex_coords.push(number as f32),
            Role::TextureNumber => self.texture_number = number as i64,
            Role::Other => {}
        }
    }
}

fn decode(scalar: Scalar, encoding: Encoding, bytes: &[u8]) -> f64 {
    let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
    let bits = if encoding == Encoding::BigEndian {
        bytes.iter().fold(0, append)
    } else {
        bytes.iter().rfold(0, append)
    };
    let unused = 64 - 8 * bytes.len();
    match scalar {
        Scalar::Float(4) => f32::from_bits(bits as u32).into(),
        Scalar::Float(_) => f64::from_bits(bits),
        Scalar::Signed(_) => ((bits << unused) as i64 >> unused) as f64,
        Scalar::Unsigned(_) => bits as f64,
    }
}
