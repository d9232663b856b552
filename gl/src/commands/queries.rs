//! The commands of queries and of conditional rendering.

use std::time::Instant;

use gl::*;

use crate::arguments::pointers::natural;
use crate::context::Context;
use crate::objects::query::{Counter, Query, STATISTICS, Total, nanoseconds_at};
use crate::objects::table::Handle;
use crate::prelude::*;

const CLOCK: Counter = Counter { target: TIMESTAMP, stream: 0 };

impl Context {
    /// What `GL_TIMESTAMP` is now.
    pub fn timestamp(&self) -> u64 {
        nanoseconds_at(Instant::now())
    }

    fn read_counter(&mut self, counter: Counter) -> Total {
        let streams = self.queries.streams;
        Total::Known(match (counter.target, STATISTICS.iter().position(|&target| target == counter.target)) {
            _ if counter.counts_samples() => return self.samples_passed(),
            (PRIMITIVES_GENERATED, _) => streams[counter.stream].generated,
            (TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, _) => streams[counter.stream].written,
            (TRANSFORM_FEEDBACK_STREAM_OVERFLOW, _) => streams[counter.stream].dropped,
            (TRANSFORM_FEEDBACK_OVERFLOW, _) => streams.iter().map(|stream| stream.dropped).sum(),
            (_, Some(position)) => self.queries.statistics[position],
            _ => {
                // The clock starts before the first time that it gives.
                self.timestamp();
                return Total::Time(kiln::Query::finish_time());
            }
        })
    }

    /// Stores the counter's total in the query of this name.
    fn start_query(&mut self, name: u32, counter: Counter) -> Result<Handle<Query>> {
        let queries = &mut self.queries;
        let known = name != 0 && (self.api == Api::Compatibility || queries.objects.is_reserved(name));
        ensure!(known, INVALID_OPERATION, "query {name} was not generated");
        let handle = queries.objects.find_or_create(name, || Query::new(counter));
        let reusable = queries.finished(name).is_some_and(|query| query.counter.target == counter.target);
        ensure!(reusable, INVALID_OPERATION, "query {name} is active, or has another target");
        let total = self.read_counter(counter);
        let start = if counter == CLOCK { Total::Known(0) } else { total.clone() };
        self.queries.objects[&handle] = Query { counter, start, end: total };
        Ok(handle)
    }

    /// Like [`Counter::new`], where the clock is one too.
    fn counter_or_clock(&self, target: GLenum, stream: usize) -> Result<Counter> {
        let counter =
            Counter::new(self.version, if target == TIMESTAMP { TIME_ELAPSED } else { target }, stream)?;
        Ok(Counter { target, ..counter })
    }

    #[doc(alias = "glGenQueries{,EXT}")]
    pub fn gen_queries(&mut self, names: &mut [u32]) {
        self.queries.objects.generate(names);
    }

    #[doc(alias = "glCreateQueries")]
    pub fn create_queries(&mut self, target: GLenum, names: &mut [u32]) -> Result {
        let counter = self.counter_or_clock(target, 0)?;
        self.queries.objects.create(names, || Query::new(counter));
        Ok(())
    }

    #[doc(alias = "glIsQuery{,EXT}")]
    pub fn is_query(&mut self, name: u32) -> bool {
        self.queries.objects.find(name).is_some()
    }

    #[doc(alias = "glDeleteQueries{,EXT}")]
    pub fn delete_queries(&mut self, names: &[u32]) {
        for &name in names {
            let deleted = self.queries.objects.delete(name);
            self.queries.active.retain(|active| Some(&active.1) != deleted.as_ref());
        }
        self.queries.objects.sweep();
    }

    #[doc(alias = "glBeginQuery{,EXT}")]
    pub fn begin_query(&mut self, target: GLenum, name: u32) -> Result {
        self.begin_query_indexed(target, 0, name)
    }

    #[doc(alias = "glBeginQueryIndexed")]
    pub fn begin_query_indexed(&mut self, target: GLenum, stream: usize, name: u32) -> Result {
        let counter = Counter::new(self.version, target, stream)?;
        let is_free = !self.queries.is_counting(|active| active.excludes(counter));
        ensure!(is_free, INVALID_OPERATION, "a query of this kind is active");
        let handle = self.start_query(name, counter)?;
        self.queries.active.push((counter, handle));
        Ok(())
    }

    #[doc(alias = "glEndQuery{,EXT}")]
    pub fn end_query(&mut self, target: GLenum) -> Result {
        self.end_query_indexed(target, 0)
    }

    #[doc(alias = "glEndQueryIndexed")]
    pub fn end_query_indexed(&mut self, target: GLenum, stream: usize) -> Result {
        let counter = Counter::new(self.version, target, stream)?;
        let Some(position) = self.queries.active.iter().position(|active| active.0 == counter) else {
            refuse!(INVALID_OPERATION, "no query of this kind is active");
        };
        let (_, handle) = self.queries.active.swap_remove(position);
        self.queries.objects[&handle].end = self.read_counter(counter);
        Ok(())
    }

    #[doc(alias = "glQueryCounter")]
    pub fn query_counter(&mut self, name: u32, target: GLenum) -> Result {
        if target != TIMESTAMP {
            return Err(bad_enum("target", target));
        }
        self.start_query(name, CLOCK).map(drop)
    }

    #[doc(alias = "glGetQueryiv{,EXT}")]
    pub fn get_query(&mut self, target: GLenum, pname: GLenum, reply: Reply) -> Result {
        self.get_query_indexed(target, 0, pname, reply)
    }

    #[doc(alias = "glGetQueryIndexediv")]
    pub fn get_query_indexed(
        &mut self,
        target: GLenum,
        stream: usize,
        pname: GLenum,
        reply: Reply,
    ) -> Result {
        let counter = self.counter_or_clock(target, stream)?;
        let active = self.queries.active.iter().find(|active| active.0 == counter);
        match pname {
            QUERY_COUNTER_BITS => reply.set(if counter.is_boolean() { 1 } else { 64 }),
            CURRENT_QUERY => reply.set(active.map_or(0, |active| active.1.name())),
            _ => return Err(bad_enum("query parameter", pname)),
        }
        Ok(())
    }

    /// `None` if the caller is to get nothing yet.
    fn query_value(&self, name: u32, pname: GLenum) -> Result<Option<u64>> {
        let Some(query) = self.queries.finished(name) else {
            refuse!(INVALID_OPERATION, "{name} is not a finished query")
        };
        Ok(match pname {
            QUERY_RESULT => Some(query.result()),
            QUERY_RESULT_NO_WAIT if self.version.has(Feature::QueryBuffers) => {
                query.is_available().then(|| query.result())
            }
            QUERY_RESULT_AVAILABLE => Some(query.is_available().into()),
            QUERY_TARGET if self.version.has(Feature::DirectStateAccess) => Some(query.counter.target.into()),
            _ => return Err(bad_enum("query parameter", pname)),
        })
    }

    #[doc(alias = "glGetQueryObject{i,ui,i64,ui64}v{,EXT}")]
    pub fn get_query_object(&mut self, name: u32, pname: GLenum, reply: Reply) -> Result {
        if self.buffers.bound(QUERY_BUFFER).is_some() {
            let offset = natural(reply.address() as isize, "the offset")?;
            return self.store_query_value(name, Subject::Bound(QUERY_BUFFER), pname, offset);
        }
        self.query_value(name, pname).map(|value| value.map_or((), |value| reply.set(value)))
    }

    /// The running command's name says the type.
    #[doc(alias = "glGetQueryBufferObject{i,ui,i64,ui64}v")]
    pub fn store_query_value(&mut self, name: u32, buffer: Subject, pname: GLenum, offset: usize) -> Result {
        // The store is ordered after the commands that the query measures, so it always finds a result.
        self.queries.finished(name).map(Query::result);
        let (value, command) = (self.query_value(name, pname)?.unwrap_or(0), self.entry.name);
        let bits = if command.contains("64") { 64 } else { 32 };
        let value = value.min(u64::MAX >> (64 - bits + usize::from(!command.contains("ui"))));
        let place = self.buffer(buffer)?.bytes_mut()?.get_mut(offset..offset + bits / 8);
        match place {
            Some(place) if bits == 64 => place.copy_from_slice(&value.to_ne_bytes()),
            Some(place) => place.copy_from_slice(&(value as u32).to_ne_bytes()),
            None => refuse!(INVALID_OPERATION, "the result would lie beyond the buffer"),
        }
        Ok(())
    }

    #[doc(alias = "glBeginConditionalRender")]
    pub fn begin_conditional_render(&mut self, name: u32, mode: GLenum) -> Result {
        ensure!(self.queries.condition.is_none(), INVALID_OPERATION, "rendering is conditional already");
        ensure!(self.is_query(name), INVALID_VALUE, "{name} is not a query");
        let is_inverted = match mode {
            QUERY_WAIT..=QUERY_BY_REGION_NO_WAIT => false,
            QUERY_WAIT_INVERTED..=QUERY_BY_REGION_NO_WAIT_INVERTED
                if self.version.has(Feature::InvertedConditions) =>
            {
                true
            }
            _ => return Err(bad_enum("mode", mode)),
        };
        let query = self.queries.finished(name);
        let Some(query) = query.filter(|query| query.counter.is_occlusion() || query.counter.is_overflow())
        else {
            refuse!(INVALID_OPERATION, "{name} is not a finished occlusion or overflow query")
        };
        self.queries.condition = Some((query.result() != 0) != is_inverted);
        Ok(())
    }

    #[doc(alias = "glEndConditionalRender")]
    pub fn end_conditional_render(&mut self) -> Result {
        ensure!(self.queries.condition.take().is_some(), INVALID_OPERATION, "rendering is not conditional");
        Ok(())
    }
}
