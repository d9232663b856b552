//! Queries, conditional rendering and synchronisation.
//!
//! Whatever ends a query or makes a fence first completes the draws before it, so results are never late.

use std::sync::LazyLock;
use std::time::Instant;

use foldhash::HashSet;
use gl::*;

use crate::objects::{Handle, Objects};
use crate::prelude::*;

/// One query can be active for each of these. Those for any samples take the place of the first.
const COUNTERS: [GLenum; 4] =
    [SAMPLES_PASSED, PRIMITIVES_GENERATED, TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, TIME_ELAPSED];

/// Whether a query of `target` yields only 0 or 1.
fn is_boolean(target: GLenum) -> bool {
    matches!(target, ANY_SAMPLES_PASSED | ANY_SAMPLES_PASSED_CONSERVATIVE)
}

fn counter_of(target: GLenum, api: Api) -> Result<usize> {
    let exists = match api {
        Api::Es => is_boolean(target) || target == TIME_ELAPSED,
        _ => target != ANY_SAMPLES_PASSED_CONSERVATIVE,
    };
    let counter = if is_boolean(target) { SAMPLES_PASSED } else { target };
    COUNTERS
        .iter()
        .position(|&known| known == counter && exists)
        .ok_or_else(|| bad_enum("query target", target))
}

struct Query {
    target: GLenum,
    /// While it is active, the counter at its start.
    result: u64,
}

#[derive(Default)]
pub struct State {
    objects: Objects<Query>,
    active: [Option<Handle<Query>>; COUNTERS.len()],
    /// During conditional rendering, whether the condition holds.
    condition: Option<bool>,
    /// Running totals. They need to grow only while a query counts them.
    pub primitives_generated: u64,
    pub primitives_written: u64,
}

impl State {
    pub fn counts_samples(&self) -> bool {
        self.active[0].is_some()
    }

    pub fn counts_primitives(&self) -> bool {
        self.active[1].is_some()
    }

    pub fn condition_failed(&self) -> bool {
        self.condition == Some(false)
    }

    /// The query of this name, if it has begun and ended.
    fn finished(&self, name: u32) -> Option<&Query> {
        let handle = self.objects.find(name)?;
        (!self.active.iter().flatten().any(|active| active == handle)).then(|| &self.objects[handle])
    }
}

/// The fences of a share group. All of them are signalled.
#[derive(Default)]
pub struct Fences {
    live: HashSet<usize>,
    last: usize,
}

impl Context {
    /// Nanoseconds since the process first asked.
    pub fn timestamp(&self) -> u64 {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed().as_nanos() as u64 + 1
    }

    fn read_counter(&mut self, target: GLenum) -> u64 {
        match target {
            SAMPLES_PASSED | ANY_SAMPLES_PASSED | ANY_SAMPLES_PASSED_CONSERVATIVE => self.samples_passed(),
            PRIMITIVES_GENERATED => self.queries.primitives_generated,
            TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN => self.queries.primitives_written,
            _ => {
                self.finish_images();
                self.timestamp()
            }
        }
    }

    /// Stores the counter of `target` in the query of this name.
    fn start_query(&mut self, name: u32, target: GLenum) -> Result<Handle<Query>> {
        let queries = &mut self.queries;
        let known = name != 0 && (self.api == Api::Compatibility || queries.objects.is_reserved(name));
        ensure!(known, INVALID_OPERATION, "query {name} was not generated");
        let handle = queries.objects.find_or_create(name, || Query { target, result: 0 });
        let reusable = queries.finished(name).is_some_and(|query| query.target == target);
        ensure!(reusable, INVALID_OPERATION, "query {name} is active, or has another target");
        self.queries.objects[&handle].result = self.read_counter(target);
        Ok(handle)
    }

    #[doc(alias = "glGenQueries{,EXT}")]
    pub fn gen_queries(&mut self, names: &mut [u32]) {
        self.queries.objects.generate(names);
    }

    #[doc(alias = "glIsQuery{,EXT}")]
    pub fn is_query(&mut self, name: u32) -> bool {
        self.queries.objects.find(name).is_some()
    }

    #[doc(alias = "glDeleteQueries{,EXT}")]
    pub fn delete_queries(&mut self, names: &[u32]) {
        for &name in names {
            let deleted = self.queries.objects.delete(name);
            self.queries
                .active
                .iter_mut()
                .filter(|active| **active == deleted)
                .for_each(|active| *active = None);
        }
        self.queries.objects.sweep();
    }

    #[doc(alias = "glBeginQuery{,EXT}")]
    pub fn begin_query(&mut self, target: GLenum, name: u32) -> Result {
        let counter = counter_of(target, self.api)?;
        ensure!(self.queries.active[counter].is_none(), INVALID_OPERATION, "a query of this kind is active");
        self.queries.active[counter] = Some(self.start_query(name, target)?);
        Ok(())
    }

    #[doc(alias = "glEndQuery{,EXT}")]
    pub fn end_query(&mut self, target: GLenum) -> Result {
        let State { active, objects, .. } = &mut self.queries;
        let Some(handle) =
            active[counter_of(target, self.api)?].take_if(|query| objects[query].target == target)
        else {
            refuse!(INVALID_OPERATION, "no query of this kind is active");
        };
        let count = self.read_counter(target).wrapping_sub(self.queries.objects[&handle].result);
        self.queries.objects[&handle].result = if is_boolean(target) { count.min(1) } else { count };
        Ok(())
    }

    #[doc(alias = "glQueryCounter")]
    pub fn query_counter(&mut self, name: u32, target: GLenum) -> Result {
        if target != TIMESTAMP {
            return Err(bad_enum("target", target));
        }
        self.start_query(name, target).map(drop)
    }

    #[doc(alias = "glGetQueryiv{,EXT}")]
    pub fn get_query(&mut self, target: GLenum, pname: GLenum, reply: Reply) -> Result {
        let active = if target == TIMESTAMP {
            None
        } else {
            self.queries.active[counter_of(target, self.api)?].as_ref()
        };
        match pname {
            QUERY_COUNTER_BITS => reply.set(if is_boolean(target) { 1 } else { 64 }),
            CURRENT_QUERY => reply.set(
                active.filter(|query| self.queries.objects[query].target == target).map_or(0, Handle::name),
            ),
            _ => return Err(bad_enum("query parameter", pname)),
        }
        Ok(())
    }

    #[doc(alias = "glGetQueryObject{i,ui,i64,ui64}v{,EXT}")]
    pub fn get_query_object(&mut self, name: u32, pname: GLenum, reply: Reply) -> Result {
        let Some(query) = self.queries.finished(name) else {
            refuse!(INVALID_OPERATION, "{name} is not a finished query")
        };
        match pname {
            QUERY_RESULT => reply.set(query.result),
            QUERY_RESULT_AVAILABLE => reply.set(true),
            _ => return Err(bad_enum("query parameter", pname)),
        }
        Ok(())
    }

    #[doc(alias = "glBeginConditionalRender")]
    pub fn begin_conditional_render(&mut self, name: u32, mode: GLenum) -> Result {
        ensure!(self.queries.condition.is_none(), INVALID_OPERATION, "rendering is conditional already");
        ensure!(self.is_query(name), INVALID_VALUE, "{name} is not a query");
        if !(QUERY_WAIT..=QUERY_BY_REGION_NO_WAIT).contains(&mode) {
            return Err(bad_enum("mode", mode));
        }
        let query = self
            .queries
            .finished(name)
            .filter(|query| matches!(query.target, SAMPLES_PASSED | ANY_SAMPLES_PASSED));
        let Some(query) = query else {
            refuse!(INVALID_OPERATION, "{name} is not a finished occlusion query")
        };
        self.queries.condition = Some(query.result != 0);
        Ok(())
    }

    #[doc(alias = "glEndConditionalRender")]
    pub fn end_conditional_render(&mut self) -> Result {
        ensure!(self.queries.condition.take().is_some(), INVALID_OPERATION, "rendering is not conditional");
        Ok(())
    }

    #[doc(alias = "glFlush")]
    pub fn flush(&mut self) -> Result {
        self.present(false)
    }

    #[doc(alias = "glFinish")]
    pub fn finish(&mut self) -> Result {
        self.present(true)
    }

    #[doc(alias = "glFenceSync")]
    pub fn fence_sync(&mut self, condition: GLenum, flags: u32) -> Result<usize> {
        if condition != SYNC_GPU_COMMANDS_COMPLETE {
            return Err(bad_enum("condition", condition));
        }
        ensure!(flags == 0, INVALID_VALUE, "there are no flags");
        self.finish_images();
        let fences = &mut self.shared.fences;
        fences.last += 1;
        fences.live.insert(fences.last);
        Ok(fences.last)
    }

    #[doc(alias = "glIsSync")]
    pub fn is_sync(&mut self, sync: usize) -> bool {
        self.shared.fences.live.contains(&sync)
    }

    fn check_sync(&mut self, sync: usize) -> Result {
        ensure!(self.is_sync(sync), INVALID_VALUE, "{sync:#x} is not a sync object");
        Ok(())
    }

    #[doc(alias = "glDeleteSync")]
    pub fn delete_sync(&mut self, sync: usize) -> Result {
        if sync == 0 || self.shared.fences.live.remove(&sync) { Ok(()) } else { self.check_sync(sync) }
    }

    #[doc(alias = "glClientWaitSync")]
    pub fn client_wait_sync(&mut self, sync: usize, flags: u32, _timeout: u64) -> Result<GLenum> {
        self.check_sync(sync)?;
        ensure!(flags & !SYNC_FLUSH_COMMANDS_BIT == 0, INVALID_VALUE, "the flags have unknown bits");
        self.present(false)?;
        Ok(ALREADY_SIGNALED)
    }

    #[doc(alias = "glWaitSync")]
    pub fn wait_sync(&mut self, sync: usize, flags: u32, timeout: u64) -> Result {
        ensure!(
            flags == 0 && timeout == u64::MAX,
            INVALID_VALUE,
            "it takes no flags, and GL_TIMEOUT_IGNORED"
        );
        self.check_sync(sync)
    }

    #[doc(alias = "glGetSynciv")]
    pub fn get_sync(&mut self, sync: usize, pname: GLenum, length: Out<i32>, values: &mut [u32]) -> Result {
        self.check_sync(sync)?;
        let value = match pname {
            OBJECT_TYPE => SYNC_FENCE,
            SYNC_STATUS => SIGNALED,
            SYNC_CONDITION => SYNC_GPU_COMMANDS_COMPLETE,
            SYNC_FLAGS => 0,
            _ => return Err(bad_enum("sync parameter", pname)),
        };
        length.set(values.first_mut().map_or(0, |first| {
            *first = value;
            1
        }));
        Ok(())
    }
}
