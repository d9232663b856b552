//! Where quads are in the targets.

use std::array;
use std::mem::offset_of;

use kiln_pipeline::{ATTACHMENTS, DEPTH, DrawPlan, STENCIL};

use crate::arguments::{TargetArgument, argument};
use crate::emit::{Address, Addresses, E, I32s, Scalar};
use crate::output::Quad;

/// Finds a quad by its *location*, a word that queues can hold: the number of its first pixel, or where
/// the targets differ in pitch, that pixel packed.
pub struct Places<'e> {
    e: E<'e>,
    /// For each target that is used, the bytes of a pixel with all its samples.
    pixel_bytes: [Option<usize>; ATTACHMENTS],
    /// What a packed pixel's halves weigh in its number, if that is the same for all targets.
    weights: Option<I32s<'e>>,
}

pub type Starts<'e> = [Option<Scalar<'e>>; ATTACHMENTS];

/// Where a row of quads starts in each target that is used, and the second row after it.
pub struct Row<'e>([Option<[Scalar<'e>; 2]>; ATTACHMENTS]);

fn target(e: E<'_>, place: usize, field: usize) -> Address<'_> {
    argument!(e, targets).offset(place * size_of::<TargetArgument>() + field)
}

impl<'e> Places<'e> {
    pub fn prepare(e: E<'e>, plan: &DrawPlan, mixed_pitches: bool) -> Self {
        let sample_bytes = |place: usize| match place {
            DEPTH => plan.depth.map(|_| 4),
            STENCIL => plan.stencil.map(|_| 1),
            _ => plan
                .colors
                .iter()
                .find(|color| usize::from(color.target) == place)
                .map(|color| color.format.bytes()),
        };
        let pixel_bytes: [_; ATTACHMENTS] = array::from_fn(|place| Some(sample_bytes(place)? * plan.samples));
        let weights = pixel_bytes.iter().position(Option::is_some).filter(|_| !mixed_pitches).map(|place| {
            (target(e, place, offset_of!(TargetArgument, pitch)).broadcast::<i32>() | 2 << 16).kept_word()
        });
        Self { e, pixel_bytes, weights }
    }

    /// The locations of the quads whose first pixels are `corners`, packed.
    pub fn locate(&self, corners: I32s<'e>) -> I32s<'e> {
        self.weights.map_or(corners, |weights| corners.cast::<i16>().dot(weights.cast()))
    }

    /// Where each target starts, for a loop to keep in registers.
    pub fn starts(&self) -> Starts<'e> {
        array::from_fn(|place| {
            self.pixel_bytes[place]
                .map(|_| target(self.e, place, offset_of!(TargetArgument, pixels)).load_scalar())
        })
    }

    fn addresses(&self, starts: &Starts<'e>, location: Scalar<'e>) -> [Option<Address<'e>>; ATTACHMENTS] {
        array::from_fn(|place| {
            let field = |offset: usize| target(self.e, place, offset).load_scalar();
            let bytes = self.pixel_bytes[place]?;
            let number = match self.weights {
                Some(_) => location,
                None => {
                    (location & 0xffff) * field(offset_of!(TargetArgument, pitch)) + ((location >> 16) << 1)
                }
            };
            Some(starts[place]?.address().plus(number.times(bytes)))
        })
    }

    /// The quad of each group.
    pub fn quads_at(&self, locations: [Scalar<'e>; 2]) -> Quad<'e> {
        let starts = self.starts();
        let quads = self.e.each_group(|group| self.addresses(&starts, locations[group]));
        let of_place =
            |place: usize| Addresses::from_fn(self.e, |group| quads[group][place].expect("it is used"));
        Quad { addresses: array::from_fn(|place| self.pixel_bytes[place].map(|_| of_place(place))) }
    }

    /// Asks for a quad's memory. The location may be any word.
    pub fn prefetch(&self, starts: &Starts<'e>, location: Scalar<'e>) {
        self.addresses(starts, location).into_iter().flatten().for_each(Address::prefetch);
    }

    /// `y` is even.
    pub fn row_at(&self, y: Scalar<'e>) -> Row<'e> {
        Row(array::from_fn(|place| {
            let field = |offset: usize| target(self.e, place, offset).load_scalar();
            let bytes = field(offset_of!(TargetArgument, pitch)).times(self.pixel_bytes[place]?);
            let start = y * bytes + field(offset_of!(TargetArgument, pixels));
            Some([start, start + (bytes << 2)])
        }))
    }

    /// The quad that is `skipped` quads to the right of the even column `x`, and for each further group the next.
    pub fn quad_in(&self, row: &Row<'e>, x: Scalar<'e>, skipped: usize) -> Quad<'e> {
        let address = |place: usize| {
            let bytes = self.pixel_bytes[place]?;
            Some(
                row.0[place]?[0]
                    .address()
                    .plus(x.times(2 * bytes))
                    .offset(4 * bytes * skipped)
                    .spaced(4 * bytes),
            )
        };
        Quad { addresses: array::from_fn(address) }
    }

    /// Asks for the quad two above, which a later row will mostly want.
    pub fn prefetch_above(&self, row: &Row<'e>, x: Scalar<'e>) {
        for (starts, bytes) in row.0.iter().zip(self.pixel_bytes) {
            if let Some(([_, later], bytes)) = starts.zip(bytes) {
                let (first, len) = (later.address().plus(x.times(2 * bytes)), 4 * bytes * self.e.groups());
                (0..len.min(64 * self.e.groups())).step_by(64).for_each(|line| first.offset(line).prefetch());
            }
        }
    }
}
