//! No byte is read before or after the elements that a draw uses.

use kiln::*;

use crate::support::*;

/// Readable memory between two pages that are not. It is never unmapped.
fn guarded_page() -> &'static mut [u8] {
    // SAFETY: the calls map three new pages and open the middle one, which the slice then covers alone.
    unsafe {
        let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let pages = libc::mmap(
            std::ptr::null_mut(),
            3 * page,
            libc::PROT_NONE,
            libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
            -1,
            0,
        );
        assert_ne!(pages, libc::MAP_FAILED);
        assert_eq!(libc::mprotect(pages.add(page), page, libc::PROT_READ | libc::PROT_WRITE), 0);
        std::slice::from_raw_parts_mut(pages.add(page).cast(), page)
    }
}

fn both_ends(page: &[u8], len: usize) -> [&[u8]; 2] {
    [&page[..len], &page[page.len() - len..]]
}

#[test]
fn vertex_arrays_may_touch_the_ends_of_their_pages() {
    isolated(|| {
        let page = &*guarded_page();
        on_both_backends(|c| {
            c.state.count_samples = true;
            c.parameters.projection = IDENTITY;
            let mut points = 0;
            let formats = formats().into_iter().filter(|format| !format.is_integer());
            for (format, padding) in formats.flat_map(|format| [(format, 0), (format, 3)]) {
                for count in 1..=9 {
                    let stride = format.bytes() + padding;
                    for bytes in both_ends(page, stride * (count - 1) + format.bytes()) {
                        let array =
                            |attribute| VertexArray::new(attribute, format, bytes).stride(stride as u32);
                        let arrays = [array(Attribute::POSITION), array(Attribute::COLOR)];
                        c.submit(Mode::Points, &arrays, 0..count as u32, None).unwrap();
                        // With four channels w is 0, and the points need not show.
                        points += if format.channels() < 4 { count as u64 } else { 0 };
                    }
                }
            }
            assert!(c.framebuffer.samples_passed() >= points);
        });
    });
}

#[test]
fn indices_and_the_vertices_that_they_name_may_touch_the_ends_of_their_pages() {
    isolated(|| {
        let [vertex_page, index_page] = [guarded_page(), guarded_page()];
        let corners: &[u8] = bytemuck::cast_slice(&[[0.0f32, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 2.0, 0.0]]);
        let start = vertex_page.len() - corners.len();
        vertex_page[start..].copy_from_slice(corners);
        let positions = [VertexArray::new(Attribute::POSITION, Format::F32X3, &vertex_page[start..])];
        for (backend, kind) in BACKENDS
            .into_iter()
            .flat_map(|backend| [IndexType::U8, IndexType::U16, IndexType::U32].map(|kind| (backend, kind)))
        {
            for (position, index) in index_page.chunks_mut(kind.bytes()).enumerate() {
                index.copy_from_slice(&(position as u32 % 3).to_le_bytes()[..kind.bytes()]);
            }
            let mut canvas = Canvas::new(renderer(backend, 1), 8);
            for (mode, count) in modes().into_iter().flat_map(|mode| (0..=40).map(move |count| (mode, count)))
            {
                for bytes in both_ends(index_page, count * kind.bytes()) {
                    canvas.submit(mode, &positions, 0..0, Some(&Indices::new(kind, bytes, None))).unwrap();
                }
            }
            assert_eq!(canvas.value(COLOR, [1, 0]), WHITE);
        }
    });
}
