//! The memory that pictures are converted into on their way to the server.

use std::sync::Arc;

use memmap2::MmapMut;
use rustix::fs::{FallocateFlags, MemfdFlags};
use x11rb::connection::Connection as _;
use x11rb::protocol::shm::ConnectionExt as _;

use super::Connection;

/// Memory that the server has mapped too, if it could. It has no name, so it ends with its last user, even
/// if the process is killed.
pub struct Segment {
    pub bytes: MmapMut,
    /// What the server knows it by.
    pub id: Option<u32>,
    connection: Arc<Connection>,
}

impl Segment {
    pub fn new(connection: &Arc<Connection>, len: usize) -> Option<Self> {
        let (bytes, id) = match connection.shares_memory().then(|| attach(connection, len)).flatten() {
            Some((bytes, id)) => (bytes, Some(id)),
            None => (MmapMut::map_anon(len).ok()?, None),
        };
        log::debug!(
            "pictures of {len} bytes go through {}",
            if id.is_some() { "MIT-SHM" } else { "the socket" }
        );
        Some(Self { bytes, id, connection: connection.clone() })
    }
}

fn attach(connection: &Connection, len: usize) -> Option<(MmapMut, u32)> {
    let file = rustix::fs::memfd_create("kiln", MemfdFlags::CLOEXEC).ok()?;
    // Without this, a lack of memory would be a signal at the first store.
    rustix::fs::fallocate(&file, FallocateFlags::empty(), 0, len as u64).ok()?;
    // SAFETY: only the server gets the file, and it maps it for reading.
    let bytes = unsafe { MmapMut::map_mut(&file) }.ok()?;
    connection.with(|xcb| {
        let id = xcb.generate_id().ok()?;
        xcb.shm_attach_fd(id, file, true).ok()?.check().ok()?;
        Some((bytes, id))
    })
}

impl Drop for Segment {
    fn drop(&mut self) {
        self.connection.with(|xcb| {
            xcb.shm_detach(self.id?).ok()?.ignore_error();
            xcb.flush().ok()
        });
    }
}
