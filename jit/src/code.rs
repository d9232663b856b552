//! The machine code of one function, which all kernels that emit that function share.

use std::hash::{BuildHasher, Hash, Hasher};
use std::io::Write;
use std::sync::{Arc, LazyLock, Mutex, PoisonError, Weak};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Function, LibCall};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{CompiledCode, verify_function};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module, ModuleReloc, default_libcall_names};
use foldhash::HashMap;
use foldhash::quality::RandomState;

use crate::convention::{fused_multiply_add, fused_multiply_add_doubles};
use crate::emit::EmittedFunction;
use crate::error::{CompileError, refused, unavailable};
use crate::instruction_set::Host;
use crate::translate::{Narrow, Translated, neon};

/// Three functions may be running at once.
const MOST_FRAME_BYTES: usize = kiln_host::STACK_BYTES / 4;

/// A module of its own, so that it can be freed alone.
pub struct Code {
    module: Option<JITModule>,
    identity: Identity,
    pub address: usize,
    pub len: usize,
    pub frame_bytes: usize,
}

// SAFETY: nothing touches the module between its finalization and its drop.
unsafe impl Sync for Code {}

/// Two keyed hashes of all that the code depends on.
type Identity = [u64; 2];

static LIVE: LazyLock<Mutex<HashMap<Identity, Weak<Code>>>> = LazyLock::new(Mutex::default);

fn live() -> std::sync::MutexGuard<'static, HashMap<Identity, Weak<Code>>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Collects what is hashed, which is faster than hashing it a few bytes at a time.
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}

/// One function of a kernel, for one host.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub host: &'a Host,
    pub emitted: &'a EmittedFunction,
    pub is_entry: bool,
}

impl Source<'_> {
    fn identity(self) -> Identity {
        static KEYS: LazyLock<[RandomState; 2]> = LazyLock::new(Default::default);
        let mut bytes = Bytes(Vec::with_capacity(1 << 16));
        let EmittedFunction { function, width, .. } = self.emitted;
        (&function.stencil, width, self.is_entry, self.host.limit, self.host.forms).hash(&mut bytes);
        KEYS.each_ref().map(|key| key.hash_one(&bytes.0))
    }

    /// The code that a living kernel already has for it, or else new code under `name`.
    pub fn code(self, name: impl FnOnce() -> String) -> Result<Arc<Code>, CompileError> {
        let identity = self.identity();
        let known = live().get(&identity).and_then(Weak::upgrade);
        if let Some(code) = known {
            return Ok(code);
        }
        let code = Arc::new(self.compile(identity, &name())?);
        live().insert(identity, Arc::downgrade(&code));
        Ok(code)
    }

    /// The function in Cranelift's IR, and its assembly.
    pub fn listing(self) -> Result<[String; 2], CompileError> {
        let function = self.emitted.tidied(&*self.host.isa, self.host.forms);
        let compiled = generate(&*self.host.isa, &function, !self.host.forms.x86)?;
        let assembly = self.translated(&compiled)?.map(|new| new.assembly());
        let as_compiled =
            || compiled.vcode.unwrap_or_default() + &neon::notes(compiled.buffer.get_srclocs_sorted());
        Ok([function.display().to_string(), assembly.unwrap_or_else(as_compiled)])
    }

    /// `None` where Cranelift's own code runs.
    fn translated(self, compiled: &CompiledCode) -> Result<Option<Translated>, CompileError> {
        let narrow = Narrow {
            code: compiled.code_buffer(),
            locations: compiled.buffer.get_srclocs_sorted(),
            width: self.emitted.width,
            is_entry: self.is_entry,
        };
        self.host.forms.x86.then(|| narrow.translate().map_err(refused)).transpose()
    }

    fn compile(self, identity: Identity, name: &str) -> Result<Code, CompileError> {
        let function = self.emitted.tidied(&*self.host.isa, self.host.forms);
        let compiled = generate(&*self.host.isa, &function, false)?;
        let translated = self.translated(&compiled)?;
        let own_frame = compiled.buffer.frame_layout().map_or(0, |frame| frame.frame_to_fp_offset as usize);
        let frame_bytes = translated.as_ref().map_or(own_frame, |new| new.frame_bytes);
        if frame_bytes > MOST_FRAME_BYTES {
            return Err(refused(format!("a shader's values would take {frame_bytes} bytes of the stack")));
        }

        let mut builder = JITBuilder::with_isa(self.host.isa.clone(), default_libcall_names());
        builder.symbol(default_libcall_names()(LibCall::FmaF32), fused_multiply_add as *const u8);
        builder.symbol(default_libcall_names()(LibCall::FmaF64), fused_multiply_add_doubles as *const u8);
        let replace =
            || neon::replace_stand_ins(compiled.code_buffer(), compiled.buffer.get_srclocs_sorted());
        let replaced = self.host.forms.neon.then(replace).transpose().map_err(refused)?;
        let bytes = translated.as_ref().map(|new| &new.code).or(replaced.as_ref());
        let bytes = bytes.map_or(compiled.code_buffer(), Vec::as_slice);
        let mut code = Code {
            module: Some(JITModule::new(builder)),
            identity,
            address: 0,
            len: bytes.len(),
            frame_bytes,
        };
        let module = code.module.as_mut().expect("it was just made");
        // Under `perf record`, Cranelift also writes this name to the map.
        let id = module.declare_function(name, Linkage::Local, &function.signature).map_err(unavailable)?;
        let relocate = |old| {
            let reloc = ModuleReloc::from_mach_reloc(old, &function, id);
            let offset =
                translated.as_ref().map_or(reloc.offset, |new| new.moved(reloc.offset as usize) as u32);
            ModuleReloc { offset, ..reloc }
        };
        let relocations: Vec<_> = compiled.buffer.relocs().iter().map(relocate).collect();
        module.define_function_bytes(id, 64, bytes, &relocations).map_err(unavailable)?;
        // The pages are new, so no instruction cache has older code from them. This flushes every core's pipeline.
        module.finalize_definitions().map_err(unavailable)?;
        code.address = module.get_finalized_function(id).expose_provenance();
        name_for_profilers(name, code.address, code.len);
        Ok(code)
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        let mut live = live();
        // Two threads may have compiled the same function at once.
        if live.get(&self.identity).is_some_and(|code| code.strong_count() == 0) {
            live.remove(&self.identity);
        }
        drop(live);
        if let Some(module) = self.module.take() {
            // SAFETY: the code is called only through a borrow of a kernel that owns this.
            unsafe { module.free_memory() }
        }
    }
}

/// Goes straight to the code generator: the usual way there would merge the blocks that let loads be folded.
fn generate(
    isa: &dyn TargetIsa,
    function: &Function,
    with_assembly: bool,
) -> Result<CompiledCode, CompileError> {
    if isa.flags().enable_verifier() {
        verify_function(function, isa).map_err(|errors| refused(format!("{errors:?}")))?;
    }
    let dominators = DominatorTree::with_function(function, &ControlFlowGraph::with_function(function));
    let stencil = isa.compile_function(
        function,
        &dominators,
        &mut Default::default(),
        with_assembly,
        &mut ControlPlane::default(),
    );
    Ok(stencil.map_err(|error| refused(format!("{error:?}")))?.apply_params(&function.params))
}

/// With `KILN_PERF_MAP=1`, adds a function to the map in which `perf` looks for generated code.
fn name_for_profilers(name: &str, start: usize, len: usize) {
    static WANTED: LazyLock<bool> =
        LazyLock::new(|| std::env::var_os("KILN_PERF_MAP").is_some_and(|value| value == "1"));
    if *WANTED {
        let path = format!("/tmp/perf-{}.map", std::process::id());
        let line = format!("{start:x} {len:x} {name}\n");
        if let Err(error) = std::fs::File::options()
            .create(true)
            .append(true)
            .open(&path)
            .and_then(|mut map| map.write_all(line.as_bytes()))
        {
            log::warn!("cannot write {path}: {error}");
        }
    }
}
