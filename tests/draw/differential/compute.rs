//! Random compute shaders. None depends on the order of its invocations, so every renderer gives the same bits.

use kiln::*;

use crate::support::{Dice, assert_compiled_at_full_width, every_renderer, renderer_for, setting};

/// `n` numbers all invocations, and `count` is their number; `own` and `size` are those of one work group.
const PRELUDE: &str = "
    struct Record { uint a, b, c; };
    layout(std430) readonly buffer Given { uint given[]; };
    layout(std430) readonly buffer Vectors { uvec4 vectors[]; };
    layout(std430) buffer Words { uint words[]; };
    layout(std430) buffer Records { Record records[]; };
    layout(std430) buffer Quads { uvec4 quads[]; };
    layout(std430) buffer Totals { uint totals[]; };
    layout(rgba8ui) uniform uimage2D texels;
    const uint size = gl_WorkGroupSize.x * gl_WorkGroupSize.y * gl_WorkGroupSize.z;
    shared uint row[size + 3], tally; shared uvec3 tile[size];
    void main() {
        uint own = gl_LocalInvocationIndex, group = gl_WorkGroupID.x + gl_NumWorkGroups.x * gl_WorkGroupID.y;
        uint n = group * size + own, count = gl_NumWorkGroups.x * gl_NumWorkGroups.y * size;
        uint x = given[n], y = n, alike = given[group], kept[50];
        ivec2 at = ivec2(gl_GlobalInvocationID.x, gl_GlobalInvocationID.y * gl_WorkGroupSize.z + gl_LocalInvocationID.z);";

/// For each placeholder, its templates. Those that come first have no placeholder of their own kind.
#[rustfmt::skip]
const TEMPLATES: [(&str, usize, &[&str]); 6] = [
    // An index, which may be out of range.
    ("i", 9, &["n", "n + 1", "own", "n - 3", "2 * n", "count - n", "alike % 64", "x % 300", "gl_LocalInvocationID.y"]),
    // A number that is the same in the whole work group.
    ("a", 4, &["alike", "group", "given[3]", "2u", "($a + $a)", "($a / 3)"]),
    // Any number.
    ("e", 9, &[
        "x", "y", "$a", "own", "given[$i]", "vectors[$i].y", "kept[x % 50]", "words[$w]", "imageLoad(texels, at).g",
        "($e + $e)", "($e * $e)", "($e ^ $e >> 5)", "($e / ($e % 999))", "uint(int($e) / int($e))", "min($e, $e)",
        "uint(dot(vec4(vectors[$i] & 255u), vec4(0.3)))", "unpackDouble2x32(sqrt(double($e)) / $e).x",
    ]),
    ("c", 5, &["own < 5", "own % 2 == 0", "$e % 3 == 0", "$a % 2 == 0", "n >= count / 2"]),
    // A statement that some invocations may skip.
    ("s", 11, &[
        "x += $e;", "y ^= $e;", "kept[$e % 50] = $e;", "words[$w] = $e;", "records[$w] = Record($e, x, y);",
        "quads[$w] = vectors[$i] + $e;", "imageStore(texels, at, uvec4($e, x, y, 1) & 255u);", "atomicAdd(totals[0], $e);",
        "atomicMax(totals[1], $e);", "atomicXor(totals[2 + $e % 9], $e);", "y += atomicAdd(words[$w], $e);",
        "if ($c) { $s $s }", "if ($c) { $s } else { $s }", "for (uint k = $e % 4; k > 0; k--) { $s if ($c) break; $s }",
    ]),
    // A statement that all reach.
    ("b", 7, &[
        "$s", "$s", "alike += $a;", "row[own + 1] = $e; barrier(); x += row[$i] + row[own] + row[own + 2]; barrier();",
        "if ($c) tile[size - 1 - own] = uvec3($e, x, y); barrier(); y += tile[$i].z + tile[own].x; barrier();",
        "if ($c) atomicAdd(tally, $e); barrier(); x ^= tally; barrier();",
        "if (own == 0) row[0] = $e; barrier(); alike = row[0]; barrier();",
        "if ($a % 3 != 0) { $b $b } else { $b }", "for (uint k = $a % 4; k > 0; k--) { $b if ($a % 5 == k) continue; $b }",
        "for (uint k = 0; k < 3; k++) { $b if ($a % 4 == k) break; }", "$b if ($a % 7 == 0) return; $b",
    ]),
];

fn fill(template: &str, depth: u32, dice: &mut Dice) -> String {
    let mut pieces = template.split('$');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for (placeholder, rest) in pieces.map(|piece| piece.split_at(1)) {
        text += &match TEMPLATES.iter().find(|(name, ..)| *name == placeholder) {
            Some((_, leaves, all)) => {
                fill(dice.pick(if depth == 0 { &all[..*leaves] } else { all }), depth.saturating_sub(1), dice)
            }
            None => format!("${placeholder}"),
        };
        text += rest;
    }
    text
}

fn source(dice: &mut Dice) -> String {
    let sizes = [
        [1, 1, 1],
        [7, 1, 1],
        [16, 1, 1],
        [64, 1, 1],
        [100, 1, 1],
        [8, 8, 1],
        [16, 4, 1],
        [4, 4, 2],
        [6, 5, 1],
    ];
    let [x, y, z] = dice.pick(&sizes);
    // `$w` is an element that no other invocation writes.
    let body = fill("$b $b $b $b totals[11 + n] = x + y;", 3, dice)
        .replace("$w", dice.pick(&["n", "n", "n - 2", "count - n", "2 * n", "n ^ 5"]));
    format!(
        "#version 450\nlayout(local_size_x = {x}, local_size_y = {y}, local_size_z = {z}) in;{PRELUDE}\n{body}\n}}"
    )
}

/// The written buffers, and then the image.
fn run(renderer: &mut Renderer, program: &Program, seed: u64) -> Result<[Vec<u32>; 5]> {
    let dice = &mut Dice::new(seed);
    let given: Vec<_> = (0..dice.number(40..=900)).map(|_| dice.bits()).collect();
    let mut written = [(); 4].map(|()| vec![0; dice.number(12..=900) as usize]);
    let mut image = Image::new(Format::new(Component::U8, 4, Conversion::Integer).unwrap(), 45, 13)?;
    if dice.flip() {
        image.clear(image.rect(), [3.0; 4], [true; 4])?;
    }
    // A program need not use them all, and a dispatch that lacks one fails.
    let mut storage = Storage::new(program);
    for name in ["Given", "Vectors"] {
        _ = storage.set_buffer(name, StorageBuffer::read_only(&given)?);
    }
    for (name, words) in ["Words", "Records", "Quads", "Totals"].into_iter().zip(&mut written) {
        _ = storage.set_buffer(name, StorageBuffer::new(words)?);
    }
    _ = storage.set_image("texels", StorageImage::new(&mut image)?);
    renderer
        .dispatch(&Dispatch::new(program).storage(&storage), [dice.number(1..=5), dice.number(1..=3), 1])?;
    let [a, b, c, d] = written;
    Ok([a, b, c, d, bytemuck::pod_collect_to_vec(&image.to_vec(Rows::BOTTOM_UP)?)])
}

#[test]
fn random_compute_shaders_give_the_same_bits() {
    let (first, count, mut writers) = (setting("KILN_TEST_SEED", 0), setting("KILN_TEST_CASES", 100), 0);
    for seed in first..first + count {
        println!("KILN_TEST_SEED={seed}");
        let dice = &mut Dice::new(seed);
        let source = source(dice);
        let program = Program::compute(&source).unwrap_or_else(|error| panic!("{source}\n{error}"));
        let older = dice.maybe(0.3, |dice| dice.pick(&[InstructionSet::Sse41, InstructionSet::Portable]));
        let mut expected = None;
        for mut renderer in
            every_renderer().into_iter().chain(older.map(|set| renderer_for(Backend::Jit, set)))
        {
            let found =
                run(&mut renderer, &program, seed).unwrap_or_else(|error| panic!("{source}\n{error}"));
            assert!(
                *expected.get_or_insert_with(|| found.clone()) == found,
                "{source}\n{renderer:?} differs"
            );
            assert_eq!(renderer.statistics().jit_draws, u64::from(renderer.backend() != Backend::Fallback));
            assert_compiled_at_full_width(&renderer);
        }
        writers +=
            u64::from(expected.is_some_and(|written| written[..4].iter().flatten().any(|word| *word != 0)));
    }
    assert!(count < 20 || writers * 10 >= count * 9, "too few cases wrote something");
}
