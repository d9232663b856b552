//! No byte is touched before or after the elements that a draw uses, or the storage that a shader is given.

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

#[test]
fn shaders_reach_nothing_beyond_their_storage() {
    const LEN: u32 = 42;
    // Each gives invocation `n` an element: in a run, backward, one for all, or far beyond.
    type Index = fn(u32) -> u32;
    let indices: [(&str, Index); 6] = [
        ("n", |n| n),
        ("n - 5", |n| n.wrapping_sub(5)),
        ("63 - n", |n| 63 - n),
        ("gl_NumWorkGroups.x * 5", |_| 10),
        ("n << 28", |n| n << 28),
        ("n * 0x7fffffffu", |n| n.wrapping_mul(0x7fff_ffff)),
    ];
    isolated(|| {
        let [from, to] = [(); 2].map(|()| bytemuck::cast_slice_mut::<u8, u32>(guarded_page()));
        from.fill(7);
        for ((text, index), (ty, words)) in
            indices.into_iter().flat_map(|it| [(it, ("uint", 1)), (it, ("uvec4", 4))])
        {
            let program = Program::compute(&format!(
                "#version 450\nlayout(local_size_x = 32) in; layout(r32ui) uniform uimageBuffer texels;
                layout(std430) readonly buffer From {{ {ty} from[]; }}; layout(std430) buffer To {{ {ty} to[]; }};
                layout(std430) buffer Seen {{ {ty} seen[]; }};
                void main() {{
                    uint n = gl_GlobalInvocationID.x, at = {text};
                    seen[n] = from[at]; to[at] = {ty}(1);
                    imageAtomicMax(texels, int(at), imageLoad(texels, int(at)).x);
                }}"
            ))
            .unwrap();
            let reached: Vec<_> = (0..64)
                .flat_map(|n| (0..words).map(move |word| u64::from(index(n)) * words + word))
                .collect();
            let loaded: Vec<_> = reached.iter().map(|word| if *word < LEN.into() { 7 } else { 0 }).collect();
            let stored: Vec<_> = (0..LEN.into()).map(|word| u32::from(reached.contains(&word))).collect();
            for (mut renderer, start) in [0, to.len() - LEN as usize]
                .into_iter()
                .flat_map(|start| every_renderer().into_iter().map(move |it| (it, start)))
            {
                let (range, mut seen) = (start..start + LEN as usize, vec![9; loaded.len()]);
                to.fill(0);
                let (written, mut storage) =
                    (StorageBuffer::new(&mut to[range.clone()]).unwrap(), Storage::new(&program));
                storage.set_buffer("From", StorageBuffer::read_only(&from[range.clone()]).unwrap()).unwrap();
                storage.set_buffer("To", written).unwrap();
                storage.set_buffer("Seen", StorageBuffer::new(&mut seen).unwrap()).unwrap();
                let format = Format::new(Component::U32, 1, Conversion::Integer).unwrap();
                storage.set_image("texels", StorageImage::from_buffer(written, format).unwrap()).unwrap();
                renderer.dispatch(&Dispatch::new(&program).storage(&storage), [2, 1, 1]).unwrap();
                assert_eq!(
                    (&seen[..], &to[range]),
                    (&loaded[..], &stored[..]),
                    "{ty} at {text} on {renderer:?}"
                );
                assert_eq!(to.iter().sum::<u32>(), stored.iter().sum());
            }
        }
    });
}
