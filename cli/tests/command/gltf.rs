//! glTF and GLB.

use crate::*;

/// A textured square, drawn as a fan. Its buffer holds positions, texture coordinates, and four ones.
const SCENE: &str = r#"{
    "asset": {"version": "2.0"},
    "scenes": [{"nodes": [0]}],
    "nodes": [{"children": [1]}, {"mesh": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "mode": 6, "material": 0}]}],
    "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
    "textures": [{"source": 0}],
    "images": [{"uri": "four%20colours.png"}],
    "accessors": [
        {"bufferView": 0, "count": 4, "componentType": 5126, "type": "VEC3"},
        {"bufferView": 1, "count": 4, "componentType": 5121, "normalized": true, "type": "VEC2"},
        {"bufferView": 1, "byteOffset": 8, "count": 4, "componentType": 5121, "type": "SCALAR"}
    ],
    "bufferViews": [{"buffer": 0, "byteLength": 48}, {"buffer": 0, "byteOffset": 48, "byteLength": 12}],
    "buffers": [{"uri": "a.bin", "byteLength": 60}]
}"#;

pub fn buffer() -> Vec<u8> {
    let positions = [0.0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0];
    positions
        .into_iter()
        .flat_map(f32::to_le_bytes)
        .chain([0, 255, 255, 255, 255, 0, 0, 0, 1, 1, 1, 1])
        .collect()
}

pub fn folder(changes: &[(&str, &str)]) -> Folder {
    let change = |json: String, (from, to): &(&str, &str)| {
        assert!(json.contains(from), "{from}");
        json.replacen(from, to, 1)
    };
    let folder = Folder::with("a.gltf", changes.iter().fold(SCENE.into(), change));
    folder.write("a.bin", buffer());
    folder.write_texture("four colours.png");
    folder
}

pub fn glb() -> Vec<u8> {
    let chunk = |kind: &[u8], data: &[u8]| [&(data.len() as u32).to_le_bytes(), kind, data].concat();
    let json = format!("{:2000}", SCENE.replace(r#""uri": "a.bin", "#, ""));
    let chunks = [chunk(b"JSON", json.as_bytes()), chunk(b"BIN\0", &buffer())].concat();
    [&b"glTF\x02\0\0\0"[..], &(12 + chunks.len() as u32).to_le_bytes(), &chunks].concat()
}

#[test]
fn buffers_may_be_beside_the_file_within_it_or_in_a_glb() {
    use base64::prelude::*;
    let inline = format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(buffer()));
    let folder = folder(&[("a.bin", &inline)]);
    assert_eq!(quarters(&folder.plain("a.gltf")), [RED, GREEN, BLUE, WHITE]);
    for contents in formats::encodings(SCENE).into_iter().chain([glb()]) {
        folder.write("b.gltf", contents);
        assert_eq!(quarters(&folder.plain("b.gltf")), [RED, GREEN, BLUE, WHITE]);
    }
}

#[test]
fn nodes_skins_and_texture_transforms_move_what_is_shown() {
    let mirror = (r#"{"children": [1]}"#, r#"{"children": [1], "scale": [-1, 1, 1]}"#);
    assert_eq!(quarters(&folder(&[mirror]).plain("a.gltf")), [GREEN, RED, WHITE, BLUE]);

    // Every vertex follows the second joint, which is upside down.
    let skin = [
        (r#""nodes": [0]}],"#, r#""nodes": [0, 2]}], "skins": [{"joints": [0, 2]}],"#),
        (r#"{"mesh": 0}"#, r#"{"mesh": 0, "skin": 0}, {"scale": [1, -1, 1]}"#),
        (r#""POSITION": 0"#, r#""POSITION": 0, "JOINTS_0": 2, "WEIGHTS_0": 2"#),
    ];
    assert_eq!(quarters(&folder(&skin).plain("a.gltf")), [BLUE, WHITE, RED, GREEN]);

    let shift =
        (r#"{"index": 0}"#, r#"{"index": 0, "extensions": {"KHR_texture_transform": {"offset": [0, 0.5]}}}"#);
    assert_eq!(quarters(&folder(&[shift]).plain("a.gltf")), [BLUE, WHITE, RED, GREEN]);
}

#[test]
fn alpha_counts_as_the_material_says() {
    for (mode, alpha) in
        [("OPAQUE", 255), ("BLEND", 153), (r#"MASK", "alphaCutoff": 0.7, "name": ""#, 0), ("MASK", 255)]
    {
        let material =
            format!(r#""alphaMode": "{mode}", "pbrMetallicRoughness": {{"baseColorFactor": [1, 1, 1, 0.6],"#);
        let picture = folder(&[(r#""pbrMetallicRoughness": {"#, &material)]).plain("a.gltf");
        assert_eq!(quarters(&picture)[0], if alpha == 0 { NOTHING } else { [255, 0, 0, alpha] }, "{mode}");
    }
}

#[test]
fn instances_are_moved_turned_and_scaled_within_their_node() {
    let floats = [
        [0.0f32, 0.0, 0.0, 3.0, 2.0, 0.0].as_slice(),
        &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0],
        &[1.0; 3],
        &[2.0; 3],
    ];
    let instanced = folder(&[
        (
            r#"{"mesh": 0}"#,
            r#"{"mesh": 0, "scale": [1, 2, 1], "extensions": {"EXT_mesh_gpu_instancing":
                {"attributes": {"TRANSLATION": 3, "ROTATION": 4, "SCALE": 5, "_ID": "any"}}}}"#,
        ),
        (
            r#""SCALAR"}"#,
            r#""SCALAR"}, {"bufferView": 2, "count": 2, "componentType": 5126, "type": "VEC3"},
                {"bufferView": 2, "byteOffset": 24, "count": 2, "componentType": 5126, "type": "VEC4"},
                {"bufferView": 2, "byteOffset": 56, "count": 2, "componentType": 5126, "type": "VEC3"}"#,
        ),
        (r#""byteLength": 12}"#, r#""byteLength": 12}, {"buffer": 1, "byteLength": 80}"#),
        (r#""byteLength": 60}"#, r#""byteLength": 60}, {"uri": "b.bin", "byteLength": 80}"#),
        ("{", r#"{"extensionsRequired": ["EXT_mesh_gpu_instancing"],"#),
    ]);
    instanced.write("b.bin", Vec::from_iter(floats.concat().into_iter().flat_map(f32::to_le_bytes)));
    let nodes = r#"{"scale": [1, 2, 1], "children": [2, 3]}, {"mesh": 0},
        {"mesh": 0, "translation": [3, 2, 0], "rotation": [0, 0, 1, 0], "scale": [2, 2, 2]}"#;
    let picture = instanced.plain("a.gltf");
    assert!(picture == folder(&[(r#"{"mesh": 0}"#, nodes)]).plain("a.gltf"));
    // The second copy is upside down.
    assert_eq!([(16, 8), (23, 8), (7, 8)].map(|at| picture[at].0), [WHITE, BLUE, NOTHING]);
}

#[test]
fn what_is_not_drawn_cannot_make_a_file_refused() {
    let changes = [
        (r#""count": 4"#, r#""count": 4.0, "min": "none", "name": 7"#),
        (r#""mode": 6"#, r#""mode": 0.6e1, "indices": null"#),
        (r#""2.0""#, "2.0"),
        ("{", r#"{"animations": [{"channels": [{"target": {"path": "pointer"}}]}], "cameras": [{}],"#),
        ("{", r#"{"extensionsRequired": ["KHR_animation_pointer", "KHR_lights_punctual"],"#),
        (r#"{"mesh": 0}"#, r#"{"mesh": 0, "camera": 9}, {"mesh": "not in the scene"}"#),
        (r#"{"nodes": [0]}"#, r#"{"nodes": [0]}, {"name": "empty"}"#),
        (r#""POSITION": 0"#, r#""POSITION": 0, "TANGENT": 9, "heat": 9"#),
        (r#"{"pbrMetallicRoughness""#, r#"{"normalTexture": {"index": 9}, "pbrMetallicRoughness""#),
        (r#"{"source": 0}"#, r#"{"source": 0}, {"extensions": {"EXT_texture_webp": {"source": 1}}}"#),
        (r#""byteLength": 60}"#, r#""byteLength": 60}, {"uri": "animations.bin", "byteLength": 8}"#),
    ];
    for change in changes {
        assert_eq!(quarters(&folder(&[change]).plain("a.gltf")), [RED, GREEN, BLUE, WHITE], "{change:?}");
    }
}

#[test]
fn a_required_extension_that_changes_only_the_look_is_a_warning() {
    for name in ["KHR_materials_emissive_strength", "EXT_texture_webp", "VENDOR_materials_velvet"] {
        let folder = folder(&[("{", &format!(r#"{{"extensionsRequired": ["{name}"],"#))]);
        assert_eq!(quarters(&folder.warned("a.gltf", name)), [RED, GREEN, BLUE, WHITE]);
    }
    let folder = folder(&[(r#"{"source": 0}"#, r#"{"extensions": {"KHR_texture_basisu": {"source": 0}}}"#)]);
    assert_eq!(quarters(&folder.warned("a.gltf", "drawing without texture 0")), [WHITE; 4]);
}

#[test]
fn a_broken_file_gets_a_message_that_names_the_cause() {
    let faults = [
        (("{", "["), "the JSON is broken"),
        (("2.0", "1.0"), "only glTF 2 is supported"),
        (("{", r#"{"extensionsRequired": ["KHR_draco_mesh_compression"],"#), "needs the extension KHR_draco"),
        (("a.bin", "gone.bin"), "buffer 0: gone.bin: there is no such file"),
        (("a.bin", "data:;base64,@"), "the base64 is broken"),
        ((r#""POSITION": 0"#, r#""POSITION": 9"#), "accessor 9, which does not exist"),
        ((r#""material": 0"#, r#""material": 5"#), "meshes[0].primitives[0].material: index out of bounds"),
        ((r#""material": 0"#, r#""indices": 1"#), "index 255 is out of range"),
        ((r#"{"mesh": 0}"#, r#"{"children": [0]}"#), "node 0 is its own ancestor"),
        ((r#""count": 4"#, r#""count": 3.5"#), "accessor 0 is not valid glTF"),
        (
            (r#""count": 4"#, r#""count": 4000000000"#),
            "claims 4000000000 elements, but its buffer view has room for 4",
        ),
        (
            (r#""bufferView": 0, "count": 4"#, r#""count": 4000000000"#),
            "claims 4000000000 elements, but has no buffer view",
        ),
    ];
    for (change, cause) in faults {
        folder(&[change]).assert_fails("render a.gltf -o out.png", cause);
    }
    assert_refused("a.glb", &glb()[..100], "but the file has 100");
}
