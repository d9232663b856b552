//! What is refused, and how clearly.

use super::*;

#[test]
fn limits_are_named() {
    let cases = [
        ("layout(local_size_x = 1025) in;", "1024"),
        ("layout(local_size_x = 64, local_size_y = 17) in;", "1024"),
        ("layout(local_size_x = 1) in; shared uint words[8193]; void f() { words[0] = 1; }", "32768 bytes"),
        (
            "layout(local_size_x = 1) in; void f() { uint words[20000]; words[gl_WorkGroupID.x] = 1; }",
            "16384",
        ),
    ];
    for (declarations, limit) in cases {
        let call = if declarations.contains("f()") { "f();" } else { "" };
        let error =
            Program::compute(&format!("#version 450\n{declarations} void main() {{ {call} }}")).unwrap_err();
        assert!(error.to_string().contains(limit), "{declarations}: {error}");
    }
}

#[test]
fn a_dispatch_that_cannot_run_says_why() {
    let (program, words) = (program([1; 3], "", "made[0] = 1;"), [0u32]);
    let mut read_only = Storage::new(&program);
    read_only.set_buffer("Made", StorageBuffer::read_only(&words).unwrap()).unwrap();
    let drawing = Program::new("void main() { gl_Position = vec4(0); }", "void main() {}").unwrap();
    let cases = [
        (Dispatch::new(&program).storage(&read_only), [1, 65536, 1], "65535"),
        (Dispatch::new(&program).storage(&read_only), [1; 3], "`Made`"),
        (Dispatch::new(&program), [1; 3], "storage buffer"),
        (Dispatch::new(&drawing), [1; 3], "no compute shader"),
    ];
    for (dispatch, counts, cause) in cases {
        let error = Renderer::new().dispatch(&dispatch, counts).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(matches!(
        Storage::new(&program).set_buffer("Lost", StorageBuffer::EMPTY),
        Err(Error::UnknownName { .. })
    ));
    assert!(StorageBuffer::read_only(&bytemuck::cast_slice::<u32, u8>(&[0; 3])[1..]).is_err());
    assert!(StorageImage::from_buffer(StorageBuffer::EMPTY, Format::F32X3).is_err());
}
