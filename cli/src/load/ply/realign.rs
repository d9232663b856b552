//! Saves a binary point cloud that was once copied as text.
//!
//! Such a copy drops each byte 13 that comes before a 10. The file is then a little short, and every record after
//! the first loss is read from the wrong bytes, as numbers of wild sizes.

use glam::Vec3;

use super::header::{Element, Encoding};
use super::record::Record;

/// How many sound records in a row show where records start.
const RUN: usize = 4;

fn is_sound(record: &Record) -> bool {
    let normal = Vec3::from(record.normal.unwrap_or_default());
    record.position.iter().all(|axis| *axis == 0.0 || (1e-9..1e9).contains(&axis.abs()))
        && (normal == Vec3::ZERO || (normal.length() - 1.0).abs() < 0.025)
}

/// The points that came to no harm, or `None` if the file has not lost bytes in that way.
pub fn points(element: &Element, encoding: Encoding, bytes: &[u8]) -> Option<Vec<Record>> {
    let sizes =
        element.properties.iter().map(|property| property.length.is_none().then(|| property.scalar.bytes()));
    let size = sizes.sum::<Option<usize>>()?;
    if bytes.len() / size >= element.count || bytes.windows(2).any(|two| two == b"\r\n") {
        return None;
    }
    let sound_at = |start: usize| Record::take(element, encoding, &mut bytes.get(start..)?).filter(is_sound);
    let starts_run = |start: usize| (0..RUN).all(|step| sound_at(start + step * size).is_some());
    let (mut points, mut start, mut lost) = (Vec::new(), 0, 0);
    let mut follows_sound = false;
    while start < bytes.len() {
        let point = sound_at(start);
        start += size;
        let is_first_damage = std::mem::replace(&mut follows_sound, point.is_some());
        match point {
            Some(point) => points.push(point),
            None => {
                let shift = (0..size).find(|shift| starts_run(start - shift)).unwrap_or(0);
                (start, lost) = (start - shift, lost + shift);
                // The loss may have been in the point before.
                points.pop_if(|_| is_first_damage);
            }
        }
    }
    (lost > 0).then(|| {
        log::warn!("{lost} bytes were lost, as when a binary file is copied as text; leaving out the points near them");
        points
    })
}
