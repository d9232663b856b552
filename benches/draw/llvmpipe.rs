//! The same draws on Mesa's llvmpipe, which is loaded at run time.

use std::error::Error;
use std::ffi::{CStr, c_char, c_void};
use std::time::{Duration, Instant};

use kiln::{Component, Mode};
use libloading::Library;

use crate::workload::{SIZE, Workload};

const RGBA: u32 = 0x1908;
const UNSIGNED_BYTE: u32 = 0x1401;
const RENDERER: u32 = 0x1f01;
const DEPTH_TEST: u32 = 0x0b71;
const LEQUAL: u32 = 0x0203;
const DEPTH_BUFFER_BIT: u32 = 0x100;
const DEPTH_COMPONENT: u32 = 0x1902;
/// OpenGL's numbers for [`Mode::CLASSIC`].
const MODES: [u32; 10] = [0, 1, 3, 2, 4, 5, 6, 7, 8, 9];
const ARRAYS: [(u32, &str); 2] = [(0x8074, "glVertexPointer"), (0x8076, "glColorPointer")];

/// Calls a function of the library, given the type of each argument.
macro_rules! call {
    ($library:expr, $name:expr $(, $argument:expr => $ty:ty)* $(; $result:ty)?) => {
        $library.get::<unsafe extern "C" fn($($ty),*) $(-> $result)?>($name.as_bytes()).unwrap()($($argument),*)
    };
}

/// Its context stays current until the process ends.
pub struct Llvmpipe(&'static Library);

impl Llvmpipe {
    /// Must be called before any other thread starts.
    pub fn load() -> Result<Self, Box<dyn Error>> {
        let pixels = vec![0u32; (SIZE * SIZE) as usize].leak().as_mut_ptr();
        // SAFETY: no other thread reads the environment, the signatures are those of OSMesa and OpenGL,
        // and the pixels are never freed.
        unsafe {
            std::env::set_var("LP_NUM_THREADS", "0");
            let library = &*Box::leak(Box::new(Library::new("libOSMesa.so.8")?));
            let context = call!(library, "OSMesaCreateContext", RGBA => u32, 0 => usize; *mut c_void);
            let current = call!(library, "OSMesaMakeCurrent", context => *mut c_void, pixels => *mut u32,
                UNSIGNED_BYTE => u32, SIZE => u32, SIZE => u32; u8);
            if current == 0 {
                return Err("OSMesa gave no context".into());
            }
            let renderer = CStr::from_ptr(call!(library, "glGetString", RENDERER => u32; *const c_char));
            if !renderer.to_string_lossy().contains("llvmpipe") {
                return Err(format!("libOSMesa is {renderer:?}").into());
            }
            call!(library, "glEnable", DEPTH_TEST => u32);
            call!(library, "glDepthFunc", LEQUAL => u32);
            Ok(Self(library))
        }
    }

    /// The time for so many draws. Reading one pixel waits for them; `glFinish` would add a copy of the picture.
    pub fn time(&self, workload: &Workload, draws: u64) -> Duration {
        let library = self.0;
        let mode = MODES[Mode::CLASSIC.iter().position(|mode| *mode == workload.mode).unwrap()];
        let mut depth = 0u8;
        // SAFETY: the signatures are OpenGL's, the arrays hold all the vertices, and one byte is read back.
        unsafe {
            call!(library, "glClear", DEPTH_BUFFER_BIT => u32);
            call!(library, "glLoadMatrixf", &workload.model_view => &kiln::Matrix);
            for ((array, pointer), (format, bytes)) in ARRAYS.into_iter().zip(&workload.columns) {
                call!(library, "glEnableClientState", array => u32);
                call!(library, pointer, format.channels() as u32 => u32, gl_type(format.component()) => u32,
                    0 => u32, bytes.as_ptr() => *const u8);
            }
            let draw = library.get::<unsafe extern "C" fn(u32, u32, u32)>(b"glDrawArrays").unwrap();
            let start = Instant::now();
            (0..draws).for_each(|_| draw(mode, 0, workload.vertices));
            call!(library, "glReadPixels", 0 => u32, 0 => u32, 1 => u32, 1 => u32, DEPTH_COMPONENT => u32,
                UNSIGNED_BYTE => u32, &mut depth => &mut u8);
            start.elapsed()
        }
    }
}

fn gl_type(component: Component) -> u32 {
    match component {
        Component::U8 => UNSIGNED_BYTE,
        Component::I16 => 0x1402,
        Component::U16 => 0x1403,
        Component::I32 => 0x1404,
        Component::F32 => 0x1406,
        Component::F64 => 0x140a,
        other => panic!("no benchmark uses {other:?}"),
    }
}
