//! Runs the `kiln` command on files that the tests write.

mod counts;
mod explain;
mod formats;
mod gltf;
mod materials;
mod rendering;
mod scale;
mod spelling;

use std::path::PathBuf;
use std::process::{Command, Output};

use image::RgbaImage;

/// A folder in which the command runs.
struct Folder(tempfile::TempDir);

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const WHITE: [u8; 4] = [255; 4];
const NOTHING: [u8; 4] = [0; 4];

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";
/// From the front and without lighting, a picture shows a model's own colours.
const PLAIN: &str = "--size 32 --view 0,0 --unlit --background transparent --no-antialiasing";

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Red and green above, blue and white below.
    fn write_texture(&self, name: &str) {
        self.write(name, "");
        let texel = |x, y| [RED, GREEN, BLUE, WHITE][(x / 8 + y / 8 * 2) as usize].into();
        RgbaImage::from_fn(16, 16, texel).save(self.path(name)).unwrap();
    }

    fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn run(&self, arguments: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kiln"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).output().unwrap()
    }

    /// Returns what was printed: the output, and then the warnings.
    #[track_caller]
    fn succeed(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.success(), "{printed}");
        printed
    }

    fn picture(&self, name: &str) -> RgbaImage {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    #[track_caller]
    fn render(&self, arguments: &str) -> RgbaImage {
        assert_eq!(self.succeed(&format!("render {arguments} -o out.png")), "");
        self.picture("out.png")
    }

    #[track_caller]
    fn plain(&self, model: &str) -> RgbaImage {
        self.render(&format!("{model} {PLAIN}"))
    }

    /// A plain picture, which must come with this warning.
    #[track_caller]
    fn warned(&self, model: &str, warning: &str) -> RgbaImage {
        let printed = self.succeed(&format!("render {model} {PLAIN} -o out.png"));
        assert!(
            printed.starts_with("warning: ") && printed.contains(warning),
            "wanted {warning:?}: {printed}"
        );
        self.picture("out.png")
    }

    #[track_caller]
    fn assert_fails(&self, arguments: &str, cause: &str) {
        let before = self.names();
        let output = self.run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(1 | 2)) && message.contains(cause),
            "wanted {cause:?}: {message}"
        );
        assert_eq!(self.names(), before);
    }
}

#[track_caller]
fn assert_refused(name: &str, contents: impl AsRef<[u8]>, cause: &str) {
    Folder::with(name, contents).assert_fails(&format!("render {name} -o out.png"), cause);
}

/// The middles of the four quarters of a plain picture, in reading order.
fn quarters(picture: &RgbaImage) -> [[u8; 4]; 4] {
    [(8, 8), (24, 8), (8, 24), (24, 24)].map(|(x, y)| picture[(x, y)].0)
}

fn drawn(picture: &RgbaImage) -> usize {
    picture.pixels().filter(|pixel| pixel[3] > 0).count()
}
