//! The same draws on Mesa's llvmpipe, which is loaded at run time.

use std::error::Error;
use std::ffi::{CStr, c_char, c_void};
use std::time::{Duration, Instant};

use kiln::{Component, Mode, TextureKind};
use libloading::Library;

use crate::workload::{COVERING, LOOKUP_SIZE, Lookup, SIZE, VERTEX_SHADER, Workload};

const RGBA: u32 = 0x1908;
const UNSIGNED_BYTE: u32 = 0x1401;
const RENDERER: u32 = 0x1f01;
const DEPTH_TEST: u32 = 0x0b71;
const LEQUAL: u32 = 0x0203;
const DEPTH_BUFFER_BIT: u32 = 0x100;
const DEPTH_COMPONENT: u32 = 0x1902;
const RED: u32 = 0x1903;
const RG: u32 = 0x8227;
const FLOAT: u32 = 0x1406;
const LINEAR: u32 = 0x2601;
const LINEAR_MIPMAP_LINEAR: u32 = 0x2703;
const MIN_FILTER: u32 = 0x2801;
const COMPARE_MODE: u32 = 0x884c;
const COMPARE_REF_TO_TEXTURE: u32 = 0x884e;
const UNPACK_ALIGNMENT: u32 = 0x0cf5;
const SEAMLESS: u32 = 0x884f;
const TEXTURE_2D: u32 = 0x0de1;
const TEXTURE_3D: u32 = 0x806f;
const TEXTURE_2D_ARRAY: u32 = 0x8c1a;
const TEXTURE_CUBE_MAP: u32 = 0x8513;
const FIRST_FACE: u32 = 0x8515;
/// Vertex and fragment shaders.
const STAGES: [u32; 2] = [0x8b31, 0x8b30];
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

    /// The time for so many draws.
    pub fn time(&self, workload: &Workload, draws: u64) -> Duration {
        let library = self.0;
        // SAFETY: the signatures are OpenGL's, and the arrays hold all the vertices.
        unsafe {
            call!(library, "glClear", DEPTH_BUFFER_BIT => u32);
            call!(library, "glLoadMatrixf", &workload.model_view => &kiln::Matrix);
            for ((array, pointer), (format, bytes)) in ARRAYS.into_iter().zip(&workload.columns) {
                call!(library, "glEnableClientState", array => u32);
                call!(library, pointer, format.channels() as u32 => u32, gl_type(format.component()) => u32,
                    0 => u32, bytes.as_ptr() => *const u8);
            }
        }
        self.time_draws(gl_mode(workload.mode), workload.vertices, draws)
    }

    /// Reading one pixel waits for the draws; `glFinish` would add a copy of the picture.
    fn time_draws(&self, mode: u32, vertices: u32, draws: u64) -> Duration {
        let mut pixel = [0u8; 4];
        // SAFETY: the signatures are OpenGL's, the caller's arrays hold the vertices, and one pixel is read back.
        unsafe {
            let draw = self.0.get::<unsafe extern "C" fn(u32, u32, u32)>(b"glDrawArrays").unwrap();
            let start = Instant::now();
            (0..draws).for_each(|_| draw(mode, 0, vertices));
            call!(self.0, "glReadPixels", 0 => u32, 0 => u32, 1 => u32, 1 => u32, RGBA => u32,
                UNSIGNED_BYTE => u32, &mut pixel => &mut [u8; 4]);
            start.elapsed()
        }
    }

    /// Sets the context up for good, and gives the time for so many draws.
    pub fn lookups(&self, lookup: &Lookup) -> impl FnMut(u64) -> Duration {
        let library = self.0;
        self.bind_texture(lookup);
        // SAFETY: the signatures are OpenGL's, the sources have their lengths, and the array is static.
        unsafe {
            let program = call!(library, "glCreateProgram"; u32);
            for (stage, source) in STAGES.into_iter().zip([VERTEX_SHADER, &lookup.fragment_shader()]) {
                let shader = call!(library, "glCreateShader", stage => u32; u32);
                call!(library, "glShaderSource", shader => u32, 1 => u32, &source.as_ptr() => &*const u8,
                    &(source.len() as u32) => &u32);
                call!(library, "glCompileShader", shader => u32);
                call!(library, "glAttachShader", program => u32, shader => u32);
            }
            call!(library, "glLinkProgram", program => u32);
            call!(library, "glUseProgram", program => u32);
            call!(library, "glDisable", DEPTH_TEST => u32);
            call!(library, "glViewport", 0 => u32, 0 => u32, LOOKUP_SIZE => u32, LOOKUP_SIZE => u32);
            call!(library, "glEnableClientState", ARRAYS[0].0 => u32);
            call!(library, "glDisableClientState", ARRAYS[1].0 => u32);
            call!(library, ARRAYS[0].1, 2 => u32, FLOAT => u32, 0 => u32, &COVERING => &'static [[f32; 2]; 3]);
            assert_eq!(call!(library, "glGetError"; u32), 0);
        }
        |draws| self.time_draws(gl_mode(Mode::Triangles), 3, draws)
    }

    fn bind_texture(&self, lookup: &Lookup) {
        let (library, mut texture) = (self.0, 0u32);
        let target = match lookup.kind {
            TextureKind::D3 => TEXTURE_3D,
            TextureKind::D2Array => TEXTURE_2D_ARRAY,
            TextureKind::Cube => TEXTURE_CUBE_MAP,
            _ => TEXTURE_2D,
        };
        let channels = if lookup.compares() {
            DEPTH_COMPONENT
        } else {
            [RED, RG, 0, RGBA][lookup.format.channels() - 1]
        };
        let (internal, component) = (lookup.internal_format, gl_type(lookup.format.component()));
        let minify = if lookup.has_mipmaps { LINEAR_MIPMAP_LINEAR } else { LINEAR };
        // SAFETY: the signatures are OpenGL's, and `texels` holds every slice of a level.
        unsafe {
            call!(library, "glGenTextures", 1 => u32, &mut texture => &mut u32);
            call!(library, "glBindTexture", target => u32, texture => u32);
            call!(library, "glEnable", SEAMLESS => u32);
            call!(library, "glPixelStorei", UNPACK_ALIGNMENT => u32, 1 => u32);
            for (name, value) in [
                (MIN_FILTER, minify),
                (COMPARE_MODE, if lookup.compares() { COMPARE_REF_TO_TEXTURE } else { 0 }),
            ] {
                call!(library, "glTexParameteri", target => u32, name => u32, value => u32);
            }
            for (level, side) in (0..).zip(lookup.sides()) {
                let texels = lookup.texels(side * side).repeat(lookup.slices() as usize);
                if matches!(target, TEXTURE_3D | TEXTURE_2D_ARRAY) {
                    call!(library, "glTexImage3D", target => u32, level => u32, internal => u32, side => u32, side => u32,
                        lookup.slices() => u32, 0 => u32, channels => u32, component => u32, texels.as_ptr() => *const u8);
                    continue;
                }
                let first = if target == TEXTURE_CUBE_MAP { FIRST_FACE } else { target };
                for face in first..first + lookup.slices() {
                    call!(library, "glTexImage2D", face => u32, level => u32, internal => u32, side => u32, side => u32,
                        0 => u32, channels => u32, component => u32, texels.as_ptr() => *const u8);
                }
            }
        }
    }
}

fn gl_mode(mode: Mode) -> u32 {
    MODES[Mode::CLASSIC.iter().position(|classic| *classic == mode).unwrap()]
}

fn gl_type(component: Component) -> u32 {
    match component {
        Component::U8 => UNSIGNED_BYTE,
        Component::I16 => 0x1402,
        Component::U16 => 0x1403,
        Component::I32 => 0x1404,
        Component::F16 => 0x140b,
        Component::F32 => FLOAT,
        Component::F64 => 0x140a,
        other => panic!("no benchmark uses {other:?}"),
    }
}
