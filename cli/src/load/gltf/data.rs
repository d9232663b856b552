//! Buffers and accessors. The `gltf` crate's own readers trust a file's counts and types.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, general_purpose::PAD};
use gltf::accessor::{DataType, sparse::IndexType};
use gltf::buffer::{Source, View};
use gltf::{Accessor, Document};

use crate::load::read_companion;

/// The most elements of an accessor without a view, whose size no bytes vouch for.
const MOST_ZEROS: usize = 1 << 24;

pub struct Data<'a> {
    buffers: Vec<Vec<u8>>,
    path: &'a Path,
}

impl<'a> Data<'a> {
    pub fn load(document: &Document, mut blob: Option<Vec<u8>>, path: &'a Path) -> Result<Self> {
        let mut data = Self { buffers: Vec::new(), path };
        for buffer in document.buffers() {
            let bytes = match buffer.source() {
                Source::Bin => blob.take().context("it has no URI, and the file has no binary chunk"),
                Source::Uri(uri) if uri.starts_with("data:") => data.fetch(uri),
                Source::Uri(uri) => data.fetch(uri).context(uri.to_owned()),
            };
            data.buffers.push(bytes.with_context(|| format!("buffer {}", buffer.index()))?);
        }
        Ok(data)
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

    pub fn view(&self, view: &View) -> Result<&[u8]> {
        let buffer = &self.buffers[view.buffer().index()];
        let bytes = buffer.get(view.offset()..).and_then(|rest| rest.get(..view.length()));
        bytes.with_context(|| {
            format!("buffer view {} reaches beyond its buffer's {} bytes", view.index(), buffer.len())
        })
    }

    /// The first `size` bytes of each of `count` elements.
    fn elements(
        &self,
        view: &View,
        offset: usize,
        count: usize,
        size: usize,
    ) -> Result<impl Iterator<Item = &[u8]> + use<'_>> {
        let bytes = self.view(view)?.get(offset..).unwrap_or_default();
        let stride = view.stride().unwrap_or(size);
        let room = bytes.len().checked_sub(size).map_or(0, |rest| rest / stride + 1);
        ensure!(count <= room, "it claims {count} elements, but its buffer view has room for {room}");
        Ok((0..count).map(move |index| &bytes[index * stride..][..size]))
    }

    fn read<T: Clone>(&self, accessor: &Accessor, convert: impl Fn(&[u8]) -> T) -> Result<Vec<T>> {
        let (count, size) = (accessor.count(), accessor.size());
        let read = || {
            let mut values = match accessor.view() {
                Some(view) => self.elements(&view, accessor.offset(), count, size)?.map(&convert).collect(),
                None => {
                    ensure!(count <= MOST_ZEROS, "it claims {count} elements, but has no buffer view");
                    vec![convert(&vec![0; size]); count]
                }
            };
            if let Some(sparse) = accessor.sparse() {
                let (places, changes) = (sparse.indices(), sparse.values());
                let index_type = match places.index_type() {
                    IndexType::U8 => DataType::U8,
                    IndexType::U16 => DataType::U16,
                    IndexType::U32 => DataType::U32,
                };
                let places =
                    self.elements(&places.view(), places.offset(), sparse.count(), index_type.size())?;
                for (place, change) in
                    places.zip(self.elements(&changes.view(), changes.offset(), sparse.count(), size)?)
                {
                    let place = number(index_type, place, false) as usize;
                    *values
                        .get_mut(place)
                        .with_context(|| format!("sparse index {place} is out of range"))? = convert(change);
                }
            }
            Ok(values)
        };
        read().with_context(|| format!("accessor {}", accessor.index()))
    }

    /// Components that the accessor lacks are 1, which suits alpha.
    pub fn floats<const N: usize>(&self, accessor: &Accessor) -> Result<Vec<[f32; N]>> {
        let kind = accessor.data_type();
        self.read(accessor, |element| {
            let mut numbers =
                element.chunks(kind.size()).map(|bytes| number(kind, bytes, accessor.normalized()));
            std::array::from_fn(|_| numbers.next().unwrap_or(1.0) as f32)
        })
    }

    pub fn indices(&self, accessor: &Accessor) -> Result<Vec<u32>> {
        self.read(accessor, |element| number(accessor.data_type(), element, false) as u32)
    }
}

/// The number that `bytes` start with.
fn number(kind: DataType, bytes: &[u8], normalized: bool) -> f64 {
    let bits = bytes[..kind.size()].iter().rfold(0, |bits, byte| bits << 8 | u32::from(*byte));
    let (value, largest) = match kind {
        DataType::F32 => return f32::from_bits(bits).into(),
        DataType::I8 => (f64::from(bits as i8), i8::MAX.into()),
        DataType::I16 => (f64::from(bits as i16), i16::MAX.into()),
        DataType::U8 | DataType::U16 | DataType::U32 => {
            (f64::from(bits), f64::from(u32::MAX >> (32 - 8 * kind.size())))
        }
    };
    if normalized { (value / largest).max(-1.0) } else { value }
}
