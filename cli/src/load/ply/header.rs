//! What a PLY file says that it holds.

use anyhow::{Context, Result, bail, ensure};

use crate::load::text;

pub const END: &str = "end_header";

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    pub texture_files: Vec<String>,
}

/// A kind of record. Names are in lower case.
pub struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

pub struct Property {
    pub name: String,
    pub role: Role,
    pub scalar: Scalar,
    /// The type of its length, if it is a list.
    pub length: Option<Scalar>,
}

/// A type of number, with its size in bytes.
#[derive(Clone, Copy)]
pub enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

/// What a property means, and for which axis or channel.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Position(usize),
    Normal(usize),
    Color(usize),
    TexCoord(usize),
    Indices,
    CornerTexCoords,
    TextureNumber,
    Other,
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "uchar" | "uint8" => Self::Unsigned(1),
            "short" | "int16" => Self::Signed(2),
            "ushort" | "uint16" => Self::Unsigned(2),
            "int" | "int32" => Self::Signed(4),
            "uint" | "uint32" => Self::Unsigned(4),
            "int64" => Self::Signed(8),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }

    pub fn bytes(self) -> usize {
        let (Self::Signed(bytes) | Self::Unsigned(bytes) | Self::Float(bytes)) = self;
        bytes
    }
}

impl Role {
    fn named(name: &str, is_list: bool) -> Self {
        let words = name.split(|letter: char| !letter.is_alphanumeric());
        let name: String = words.filter(|word| !matches!(*word, "diffuse" | "texture")).collect();
        let among = |names: &[&str]| names.iter().position(|other| *other == name);
        let component = (among(&["x", "y", "z"]).map(Self::Position))
            .or(among(&["nx", "ny", "nz", "normalx", "normaly", "normalz"])
                .map(|place| Self::Normal(place % 3)))
            .or(among(&["red", "green", "blue", "r", "g", "b"]).map(|place| Self::Color(place % 3)))
            .or(among(&["s", "t", "u", "v"]).map(|place| Self::TexCoord(place % 2)));
        match (&*name, is_list) {
            ("vertexindices" | "vertexindex", true) | ("vertex1" | "vertex2", false) => Self::Indices,
            ("texcoord", true) => Self::CornerTexCoords,
            ("texnumber", false) => Self::TextureNumber,
            _ => component.filter(|_| !is_list).unwrap_or(Self::Other),
        }
    }
}

impl Property {
    /// Its name is the rest of the line, whatever that holds.
    fn parse(declaration: &str) -> Option<Self> {
        let (length, rest) = match text::keyword(declaration) {
            ("list", rest) => {
                let (length, rest) = text::keyword(rest);
                (Some(Scalar::named(length)?), rest)
            }
            _ => (None, declaration),
        };
        let (scalar, name) = text::keyword(rest);
        let role = Role::named(name, length.is_some());
        Some(Self { name: name.to_owned(), role, scalar: Scalar::named(scalar)?, length })
    }
}

impl Element {
    pub fn has(&self, role: Role) -> bool {
        self.properties.iter().any(|property| property.role == role)
    }

    /// Of several properties with one meaning, such as `x` and `X`, the first counts.
    fn add(&mut self, mut property: Property) {
        if property.role != Role::Indices && property.role != Role::Other && self.has(property.role) {
            property.role = Role::Other;
        }
        self.properties.push(property);
    }
}

pub fn read(text: &str) -> Result<Header> {
    let mut lines = text::lines(text);
    let is_ply = lines.next().is_some_and(|(_, line)| line.eq_ignore_ascii_case("ply"));
    ensure!(is_ply, "it does not start with \"ply\"");
    let (mut encoding, mut elements, mut texture_files) = (None, Vec::<Element>::new(), Vec::new());
    for (number, line) in lines {
        let not_understood = || format!("{} is not understood", text::quote(number, line));
        let lower_case = line.to_ascii_lowercase();
        let (keyword, rest) = text::keyword(&lower_case);
        match (keyword, text::keyword(rest)) {
            ("format", ("ascii", _)) => encoding = Some(Encoding::Text),
            ("format", ("binary_little_endian", _)) => encoding = Some(Encoding::LittleEndian),
            ("format", ("binary_big_endian", _)) => encoding = Some(Encoding::BigEndian),
            ("format", _) => bail!(not_understood()),
            ("comment", ("texturefile", name)) => {
                texture_files.push(line[line.len() - name.len()..].to_owned())
            }
            ("element", (name, count)) => {
                let count = count.parse().ok().with_context(not_understood)?;
                elements.push(Element { name: name.to_owned(), count, properties: Vec::new() });
            }
            ("property", _) => {
                let (element, property) =
                    elements.last_mut().zip(Property::parse(rest)).with_context(not_understood)?;
                element.add(property);
            }
            (END, _) => {
                elements.retain(|element| !element.properties.is_empty());
                return Ok(Header {
                    encoding: encoding.context("it has no format line")?,
                    elements,
                    texture_files,
                });
            }
            // Exporters leave remarks without the word "comment".
            _ => {}
        }
    }
    bail!("the file ends before \"{END}\"")
}
