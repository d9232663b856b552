//! Changes whole words, since nearly every change of a byte ends in the parser.

/// Words that can stand for each other.
const CLASSES: &[&str] = &[
    "float int uint bool double vec2 vec3 vec4 ivec2 ivec4 uvec2 uvec3 bvec2 dvec2 dvec3 dvec4 mat2 mat4 mat3x2 \
     dmat2 dmat4x3 float[2] vec4[] int[2][3] atomic_uint sampler2D image2D void",
    "sampler2D isampler3D samplerCubeArrayShadow sampler2DMSArray usamplerBuffer sampler2DRectShadow image1DArray \
     uimage2D iimageBuffer image2DMS imageCubeArray",
    "in out inout uniform buffer shared const patch flat sample centroid precise invariant readonly writeonly \
     subroutine",
    "location component index binding offset align stream xfb_buffer xfb_offset xfb_stride invocations vertices \
     max_vertices local_size_x",
    "std140 std430 packed row_major r32i r32f rgba8 points triangles isolines lines_adjacency line_strip",
    "0 1 2 3 4 7 16 31 32 33 127 255 256 1023 4096 16384 65536 262144 16777216 1073741823 2147483647 4294967295u",
    "110 130 150 330 400 420 430 440 450",
    "vertex geometry fragment compute",
    "gl_Position gl_PointSize gl_ClipDistance gl_CullDistance gl_Layer gl_ViewportIndex gl_PrimitiveID \
     gl_InvocationID gl_TessLevelOuter gl_SampleMask gl_FragDepth gl_VertexID gl_LocalInvocationIndex gl_in gl_out",
    "abs min mix fma modf frexp ldexp inverse bitCount uaddCarry umulExtended packDouble2x32 atomicAdd \
     atomicCompSwap atomicCounter imageLoad imageStore imageSize imageAtomicMin texture textureGather \
     textureQueryLod textureSize texelFetch interpolateAtCentroid EmitVertex EmitStreamVertex barrier",
];

/// What may follow a name.
const SUFFIXES: [&str; 8] =
    ["[2]", "[]", "[0]", "[gl_InvocationID]", "[gl_VertexID]", ".x", ".length()", "++"];

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// `text` with one word changed, in one place or wherever it stands, or with a line repeated or removed.
pub fn mutated(text: &str, mut seed: u64) -> Option<String> {
    let mut below = |len: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % len.max(1)
    };
    if below(6) == 0 {
        let mut lines: Vec<_> = text.split('\n').collect();
        let (line, place) = (lines[below(lines.len())], below(lines.len()));
        lines.splice(place..place + below(2), [line].repeat(below(2)));
        return Some(lines.join("\n"));
    }
    let words: Vec<_> = text.split(|character| !is_word(character)).filter(|word| !word.is_empty()).collect();
    let old = *words.get(below(words.len()))?;
    let class =
        CLASSES.iter().map(|class| class.split(' ').collect::<Vec<_>>()).find(|class| class.contains(&old));
    let new = match class {
        Some(class) => class[below(class.len())].to_owned(),
        None if below(2) == 0 => words[below(words.len())].to_owned(),
        None => format!("{old}{}", SUFFIXES[below(SUFFIXES.len())]),
    };
    let everywhere = below(2) == 0;
    let pieces = text.split_inclusive(|character| !is_word(character)).map(|piece| {
        let word = piece.trim_end_matches(|character| !is_word(character));
        let changes = word == old && (everywhere || std::ptr::eq(word, old));
        [if changes { &new } else { word }, &piece[word.len()..]]
    });
    Some(pieces.flatten().collect())
}
