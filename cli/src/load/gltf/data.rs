//! Buffers and accessors.

use std::cell::OnceCell;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, general_purpose::PAD};

use super::document::Document;
use super::schema::{Accessor, Buffer, View};
use crate::load::{counts, read_companion};

/// The most elements of an accessor without a view, whose size no bytes vouch for.
const MOST_ZEROS: usize = 1 << 24;

pub struct Data<'a> {
    pub document: &'a Document,
    /// Each is read when it is first needed: one that holds only animations may be missing.
    buffers: Vec<OnceCell<Vec<u8>>>,
    /// A GLB's own buffer.
    blob: Option<&'a [u8]>,
    path: &'a Path,
}

/// The type of an accessor's numbers.
#[derive(Clone, Copy)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    fn numbered(number: u32) -> Result<Self> {
        Ok(match number {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => bail!("{number} is not a component type"),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    fn decode(self, bytes: &[u8], normalized: bool) -> f64 {
        let bits = bytes.iter().rfold(0, |bits, byte| bits << 8 | u32::from(*byte));
        let (value, largest) = match self {
            Self::F32 => return f32::from_bits(bits).into(),
            Self::I8 => (f64::from(bits as i8), i8::MAX.into()),
            Self::I16 => (f64::from(bits as i16), i16::MAX.into()),
            Self::U8 | Self::U16 | Self::U32 => {
                (f64::from(bits), f64::from(u32::MAX >> (32 - 8 * self.size())))
            }
        };
        if normalized { (value / largest).max(-1.0) } else { value }
    }
}

impl<'a> Data<'a> {
    pub fn new(document: &'a Document, blob: Option<&'a [u8]>, path: &'a Path) -> Self {
        Self { document, buffers: vec![OnceCell::new(); document.count::<Buffer>()], blob, path }
    }

    pub fn fetch(&self, uri: &str) -> Result<Vec<u8>> {
        if let Some(inline) = uri.strip_prefix("data:") {
            let (_, encoded) = inline.split_once(";base64,").context("the data URI is not base64")?;
            let config = PAD.with_decode_padding_mode(DecodePaddingMode::Indifferent);
            let decoded = GeneralPurpose::new(&base64::alphabet::STANDARD, config).decode(encoded);
            return decoded.map_err(|error| anyhow!("the base64 is broken: {error}"));
        }
        ensure!(!uri.contains("://") || uri.starts_with("file:"), "kiln does not download files");
        read_companion(self.path, &percent_encoding::percent_decode_str(uri).decode_utf8_lossy())
    }

    fn buffer(&self, number: usize) -> Result<&[u8]> {
        if let Some(bytes) = self.buffers.get(number).and_then(OnceCell::get) {
            return Ok(bytes);
        }
        let bytes = match self.document.get::<Buffer>(number)?.uri {
            None => {
                return self
                    .blob
                    .context(format!("buffer {number} has no URI, and the file has no binary chunk"));
            }
            Some(uri) if uri.starts_with("data:") => self.fetch(&uri),
            Some(uri) => self.fetch(&uri).context(uri),
        };
        let bytes = bytes.with_context(|| format!("buffer {number}"))?;
        Ok(self.buffers[number].get_or_init(|| bytes))
    }

    /// As much of a view as its buffer holds, and its stride or 0.
    pub fn view(&self, number: usize) -> Result<(&[u8], usize)> {
        let view: View = self.document.get(number)?;
        let buffer = self.buffer(view.buffer)?;
        let rest = buffer.get(view.byte_offset..).unwrap_or_default();
        let len = rest.len().min(view.byte_length);
        let message = format_args!("buffer view {number} reaches beyond its buffer's {} bytes", buffer.len());
        counts::reconcile(view.byte_length, len, message)?;
        Ok((&rest[..len], view.byte_stride))
    }

    /// The elements of `accessor` that a view holds from `offset` on: up to `count`, each of `size` bytes.
    fn elements(
        &self,
        accessor: usize,
        [view, offset]: [usize; 2],
        count: usize,
        size: usize,
    ) -> Result<impl Iterator<Item = &[u8]>> {
        let (bytes, stride) = self.view(view)?;
        let (bytes, stride) = (bytes.get(offset..).unwrap_or_default(), stride.max(size));
        let room = bytes.len().checked_sub(size).map_or(0, |rest| rest / stride + 1).min(count);
        let message = format_args!(
            "accessor {accessor} claims {count} elements, but its buffer view has room for {room}"
        );
        counts::reconcile(count, room, message)?;
        Ok((0..room).map(move |index| &bytes[index * stride..][..size]))
    }

    /// An accessor's elements, each converted. Components that it lacks are 1, which suits alpha.
    pub fn read<const N: usize, T: Clone>(
        &self,
        number: usize,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>> {
        self.read_as(number, self.document.get(number)?, convert)
    }

    pub fn indices(&self, number: usize) -> Result<Vec<u32>> {
        let accessor = Accessor { normalized: false, ..self.document.get(number)? };
        self.read_as(number, accessor, |[index]| index as u32)
    }

    fn read_as<const N: usize, T: Clone>(
        &self,
        number: usize,
        accessor: Accessor,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>> {
        let (count, component) = (accessor.count, Component::numbered(accessor.component_type)?);
        let components = match &*accessor.shape {
            "SCALAR" => 1,
            "VEC2" => 2,
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            other => bail!("accessor {number} has the type {other:?}"),
        };
        let size = components * component.size();
        let convert = |element: &[u8]| {
            let mut numbers = element.chunks(component.size());
            let mut next = || numbers.next().map(|bytes| component.decode(bytes, accessor.normalized));
            convert(std::array::from_fn(|_| next().unwrap_or(1.0)))
        };
        let mut values = match accessor.buffer_view {
            Some(view) => {
                self.elements(number, [view, accessor.byte_offset], count, size)?.map(convert).collect()
            }
            None => {
                ensure!(
                    count <= MOST_ZEROS,
                    "accessor {number} claims {count} elements, but has no buffer view"
                );
                vec![convert(&vec![0; size]); count]
            }
        };
        if let Some(sparse) = &accessor.sparse {
            let index_type = Component::numbered(sparse.indices.component_type)?;
            let [places, changes] =
                [(&sparse.indices, index_type.size()), (&sparse.values, size)].map(|(part, size)| {
                    self.elements(number, [part.buffer_view, part.byte_offset], sparse.count, size)
                });
            for (place, change) in places?.zip(changes?) {
                let place = index_type.decode(place, false) as usize;
                let out_of_range = || format!("accessor {number}: sparse index {place} is out of range");
                *values.get_mut(place).with_context(out_of_range)? = convert(change);
            }
        }
        Ok(values)
    }
}
