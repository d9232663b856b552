//! Stanford PLY, binary and text.

mod builder;
mod header;
mod realign;
mod record;

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

use super::{counts, text};
use crate::model::Model;
use builder::Builder;
use header::{END, Element, Encoding, Header, Role};
use record::Record;

pub fn load(bytes: &[u8], path: &Path) -> Result<Model> {
    let is_end = |line: &[u8]| line[0] == b'\n' && line[1..].eq_ignore_ascii_case(END.as_bytes());
    let head_len = bytes.windows(1 + END.len()).position(is_end).map(|start| start + 1 + END.len());
    let mut header = header::read(&text::decode(&bytes[..head_len.unwrap_or(bytes.len())]))?;
    let mut builder = Builder::default();
    if header.encoding == Encoding::Text {
        read_text(&mut header, &text::decode(bytes), &mut builder)?;
    } else {
        let after = &bytes[head_len.context("the header is not ASCII")?..];
        let line_len = after.iter().position(|byte| *byte == b'\n').map_or(after.len(), |end| end + 1);
        read_binary(&header, &after[line_len..], &mut builder)?;
    }
    for element @ Element { name, count, .. } in header.elements.iter().filter(|element| element.count > 0) {
        let has_position = (0..3).any(|axis| element.has(Role::Position(axis)));
        ensure!(name != "vertex" || has_position, "its vertices have no properties named x, y and z");
        let has_list = element.properties.iter().any(|property| property.length.is_some());
        if name != "vertex" && (has_list || name == "face") && !Builder::draws(element) {
            log::warn!("ignoring {count} {name} elements, which kiln cannot draw");
        }
    }
    Ok(Model::of(builder.finish(&header.texture_files, path)?))
}

fn report_count(Element { name, count, .. }: &Element, found: usize, builder: &mut Builder) -> Result<()> {
    builder.lacks_vertices |= name == "vertex" && found < *count;
    let message = format_args!("the header claims {count} {name} elements, but the file holds {found}");
    counts::reconcile(*count, found, message)
}

/// The record on a line, and whether the line is just what such a record looks like.
fn parse(element: &Element, line: &str) -> Option<(Record, bool)> {
    let mut words = line.split_whitespace();
    let record = Record::read(element, |_| text::number(words.next()?))?;
    let is_exact = words.next().is_none() && (element.name != "face" || record.indices.len() >= 3);
    Some((record, is_exact))
}

fn read_text(header: &mut Header, text: &str, builder: &mut Builder) -> Result<()> {
    let body = text::lines(text).skip_while(|(_, line)| !text::keyword(line).0.eq_ignore_ascii_case(END));
    let mut lines = body.skip(1).peekable();
    // A file that lost its faces can keep their list, which then seems to belong to the vertices.
    if let Some(vertices) = header.elements.first_mut().filter(|element| element.name == "vertex")
        && vertices.properties.pop_if(|last| last.role == Role::Indices).is_some()
    {
        log::warn!("the vertices end with a list, as if \"element face\" were missing; ignoring it");
    }
    for (place, element) in header.elements.iter().enumerate() {
        let fits = |element, line| parse(element, line).is_some_and(|(_, is_exact)| is_exact);
        let fits_later = |line| header.elements[place + 1..].iter().any(|later| fits(later, line));
        let (mut found, mut were_exact) = (0, true);
        while let Some(&(number, line)) = lines.peek() {
            let parsed = parse(element, line);
            let is_exact = matches!(parsed, Some((_, true)));
            // The count decides, unless the line's own shape plainly says otherwise.
            let belongs = match found < element.count {
                true => is_exact || !(found > 0 && were_exact && fits_later(line)),
                false => is_exact && !fits_later(line),
            };
            if !belongs {
                break;
            }
            lines.next();
            if parsed.is_none() && lines.peek().is_none() && !text.ends_with('\n') {
                break;
            }
            let names =
                || Vec::from_iter(element.properties.iter().map(|property| &*property.name)).join(", ");
            let record = parsed.ok_or_else(|| anyhow!("expected a {} with {}", element.name, names()));
            record
                .and_then(|(record, _)| builder.add(element, record))
                .with_context(|| text::quote(number, line))?;
            (found, were_exact) = (found + 1, were_exact && is_exact);
        }
        report_count(element, found, builder)?;
    }
    if let Some((number, line)) = lines.next() {
        log::warn!("ignoring the rest of the file, from {}", text::quote(number, line));
    }
    Ok(())
}

fn read_binary(header: &Header, mut bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let last = header.elements.iter().rposition(|element| element.count > 0).unwrap_or(0);
    for (place, element) in header.elements.iter().enumerate() {
        if (place, last) == (0, 0)
            && let Some(points) = realign::points(element, header.encoding, bytes)
        {
            let found = points.len();
            points.into_iter().try_for_each(|point| builder.add(element, point))?;
            return report_count(element, found, builder);
        }
        let is_last = place + 1 == header.elements.len() || place == last;
        let (mut found, mut most) = (0, element.count);
        loop {
            if found == most && is_last && are_records(element, header.encoding, bytes) {
                most = usize::MAX;
            }
            let record = (found < most).then(|| Record::take(element, header.encoding, &mut bytes));
            let Some(record) = record.flatten() else { break };
            builder.add(element, record).with_context(|| format!("{} {found}", element.name))?;
            found += 1;
        }
        report_count(element, found, builder)?;
        if found < element.count {
            bytes = &[];
        }
    }
    if !counts::is_padding(bytes) {
        log::warn!("ignoring {} bytes after the last element", bytes.len());
    }
    Ok(())
}

/// Whether what is left of a file is more elements of this kind, and nothing else.
fn are_records(element: &Element, encoding: Encoding, mut bytes: &[u8]) -> bool {
    let is_padding = counts::is_padding(bytes);
    while !is_padding && Record::take(element, encoding, &mut bytes).is_some() {}
    !is_padding && counts::is_padding(bytes)
}
