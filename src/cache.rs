//! The cache of kernels.

use std::num::NonZeroUsize;
use std::sync::atomic::{
    AtomicBool, AtomicU64,
    Ordering::{Acquire, Relaxed, Release},
};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use kiln_host::{STACK_BYTES, on_own_stack, try_on_own_stack};
use kiln_jit::{CompileError, Kernel};
use kiln_pipeline::{Key, Plan};
use kiln_queue::Threads;
use lru::LruCache;

use crate::InstructionSet;

const DEFAULT_CAPACITY: usize = 1024;

/// Kernels by their keys; when it is full, the one that was used longest ago goes.
///
/// Clones are the same cache, and any thread may use it. An evicted kernel's code is freed as soon as
/// no draw uses it, and no renderer used it last.
#[derive(Clone)]
pub struct KernelCache {
    table: Arc<Mutex<Table>>,
    code: Arc<CodeCounters>,
}

/// What a cache has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheStatistics {
    /// Look-ups that found their key. A draw that repeats its renderer's last key makes none.
    pub hits: u64,
    /// Look-ups that did not.
    pub misses: u64,
    /// Keys that were dropped to make room.
    pub evictions: u64,
    /// Keys that it holds now.
    pub kernels: usize,
    /// Kernels that were compiled. A key that draws little may never be.
    pub compiled: u64,
    /// The time that compiling them took.
    pub compile_time: Duration,
    /// The machine code that has not been freed.
    pub code_bytes: u64,
}

/// One key, compiled for one instruction set.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct CacheKey {
    pub key: Key,
    pub instruction_set: InstructionSet,
}

struct Table {
    entries: LruCache<CacheKey, Arc<Entry>, foldhash::fast::RandomState>,
    statistics: CacheStatistics,
}

#[derive(Default)]
struct CodeCounters {
    /// Compilations that wait for a worker, or have one.
    under_way: AtomicU64,
    compiled: AtomicU64,
    nanoseconds: AtomicU64,
    bytes: AtomicU64,
}

/// A key's plan, and its code once that is wanted.
pub(crate) struct Entry {
    pub plan: Arc<Plan>,
    /// The work that the fallback has done for this key, in about pixels.
    pub interpreted: AtomicU64,
    is_requested: AtomicBool,
    instruction_set: InstructionSet,
    kernel: OnceLock<Result<Kernel, CompileError>>,
    code: Arc<CodeCounters>,
}

fn at_least_one(capacity: usize) -> NonZeroUsize {
    NonZeroUsize::new(capacity).unwrap_or(NonZeroUsize::MIN)
}

impl KernelCache {
    /// An empty cache for `capacity` kernels, and at least one.
    pub fn new(capacity: usize) -> Self {
        // An unbounded cache reserves no memory, whatever the capacity.
        let entries = LruCache::unbounded_with_hasher(Default::default());
        let cache = Self {
            table: Arc::new(Mutex::new(Table { entries, statistics: Default::default() })),
            code: Arc::default(),
        };
        cache.set_capacity(capacity);
        cache
    }

    /// The cache that renderers use unless they are given another. It starts with room for 1024 kernels.
    pub fn shared() -> Self {
        static SHARED: LazyLock<KernelCache> = LazyLock::new(|| KernelCache::new(DEFAULT_CAPACITY));
        SHARED.clone()
    }

    /// Changes how many kernels it keeps, evicting those beyond that.
    pub fn set_capacity(&self, capacity: usize) {
        let mut table = self.table();
        let before = table.entries.len();
        table.entries.resize(at_least_one(capacity));
        table.statistics.evictions += (before - table.entries.len()) as u64;
    }

    /// What it has done so far. It waits for the kernels that workers are compiling.
    pub fn statistics(&self) -> CacheStatistics {
        kiln_queue::wait_until(|| self.code.under_way.load(Acquire) == 0);
        let table = self.table();
        CacheStatistics {
            kernels: table.entries.len(),
            compiled: self.code.compiled.load(Relaxed),
            compile_time: Duration::from_nanos(self.code.nanoseconds.load(Relaxed)),
            code_bytes: self.code.bytes.load(Relaxed),
            ..table.statistics
        }
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Linking and compiling happen outside the lock.
    pub(crate) fn entry(&self, key: &CacheKey) -> Arc<Entry> {
        let mut table = self.table();
        if let Some(entry) = table.entries.get(key).cloned() {
            table.statistics.hits += 1;
            return entry;
        }
        table.statistics.misses += 1;
        drop(table);
        let entry = Arc::new(Entry {
            plan: on_own_stack(|| Arc::new(Plan::new(key.key.clone()))),
            interpreted: AtomicU64::new(0),
            is_requested: AtomicBool::new(false),
            instruction_set: key.instruction_set,
            kernel: OnceLock::new(),
            code: self.code.clone(),
        });
        let mut table = self.table();
        if let Some(earlier) = table.entries.get(key) {
            return earlier.clone();
        }
        let evicted = table.entries.push(key.clone(), entry.clone());
        table.statistics.evictions += u64::from(evicted.is_some());
        entry
    }
}

impl std::fmt::Debug for KernelCache {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.statistics().fmt(f)
    }
}

impl Entry {
    #[inline]
    pub fn is_cold(&self) -> bool {
        self.kernel.get().is_none()
    }

    /// The kernel, compiled now if it has not been.
    #[inline]
    pub fn kernel(&self) -> Result<&Kernel, &CompileError> {
        self.kernel.get_or_init(|| self.compile()).as_ref()
    }

    /// Has a worker compile the kernel, unless one was asked to.
    pub fn request(self: &Arc<Self>, threads: Threads) {
        if !self.is_requested.swap(true, Relaxed) {
            self.code.under_way.fetch_add(1, Relaxed);
            let entry = self.clone();
            let compile = move || {
                let code = entry.code.clone();
                _ = entry.kernel();
                drop(entry);
                code.under_way.fetch_sub(1, Release);
            };
            threads.command(compile).independent().submit();
        }
    }

    #[cold]
    fn compile(&self) -> Result<Kernel, CompileError> {
        let start = Instant::now();
        let kernel =
            try_on_own_stack(STACK_BYTES, || Kernel::compile(self.plan.clone(), self.instruction_set))
                .map_err(|error| CompileError::Unavailable(format!("no stack for the compiler: {error}")))?;
        static SAID: Once = Once::new();
        match &kernel {
            Ok(_) => {}
            Err(error @ CompileError::Refused(_)) => {
                log::warn!("interpreting the draws of {}: {error}", self.plan.key.name())
            }
            Err(error) => {
                SAID.call_once(|| log::warn!("drawing with the slow interpreted fallback: {error}"))
            }
        }
        let kernel = kernel?;
        self.code.compiled.fetch_add(1, Relaxed);
        self.code.nanoseconds.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        self.code.bytes.fetch_add(kernel.code_bytes() as u64, Relaxed);
        Ok(kernel)
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        if let Some(Ok(kernel)) = self.kernel.get() {
            self.code.bytes.fetch_sub(kernel.code_bytes() as u64, Relaxed);
        }
    }
}
