//! Both back ends run one rewriting of a work group into loops, so only references can check that.

use super::*;

const GROUPS: u32 = 3;

#[test]
fn invocations_know_their_place() {
    let sizes =
        [[1, 1, 1], [3, 1, 1], [8, 8, 1], [5, 3, 2], [16, 4, 2], [48, 3, 1], [12, 7, 3], [1024, 1, 1]];
    for size @ [x, y, z] in sizes {
        let body = "uvec3 id = gl_GlobalInvocationID; made[n] += id.x + (id.y << 12) + (id.z << 22) + 1;";
        let expected =
            |n: u32| (n % x + n / (x * y * z) * x) + ((n / x % y) << 12) + ((n / x / y % z) << 22) + 1;
        let expected: Vec<_> = (0..GROUPS * x * y * z).map(expected).chain([0; 20]).collect();
        assert_makes(&program(size, "", body), GROUPS, &[], &expected, size);
    }
}

/// A name, the body, and what it makes of one group's words.
type Case = (&'static str, &'static str, fn(&[u32]) -> Vec<u32>);

fn sum(words: &[u32]) -> u32 {
    words.iter().fold(0, |sum, word| sum.wrapping_add(*word))
}

const CASES: [Case; 8] = [
    (
        "reduction",
        "words[own] = given[n]; barrier();
         for (uint step = 1; step < size; step *= 2) {
             if (own % (2 * step) == 0 && own + step < size) words[own] += words[own + step];
             barrier();
         }
         if (own > 1) return;
         made[n] = words[0];",
        |words| (0..words.len()).map(|own| if own > 1 { 0 } else { sum(words) }).collect(),
    ),
    (
        "prefix sums",
        "uint total = given[n];
         for (uint step = 1; step < size + given[0] % 2; step *= 2) {
             words[own] = total; barrier();
             if (own >= step) total += words[own - step];
             barrier();
         }
         made[n] = total;",
        |words| (1..=words.len()).map(|len| sum(&words[..len])).collect(),
    ),
    (
        "sorting until a shared flag stays clear",
        "words[own] = given[n];
         do {
             barrier(); flag = false; barrier();
             for (uint phase = 0; phase < 2; phase++) {
                 if (own % 2 == phase && own + 1 < size && words[own] > words[own + 1]) {
                     uint larger = words[own]; words[own] = words[own + 1]; words[own + 1] = larger; flag = true;
                 }
                 barrier();
             }
         } while (flag);
         made[n] = words[own];",
        |words| {
            let mut sorted = words.to_vec();
            sorted.sort_unstable();
            sorted
        },
    ),
    (
        "vectors, and a counter that an inner loop advances",
        "uint total = 0, rounds = 0;
         while (rounds < 2 * size) {
             vectors[own] = given[n] + uvec4(0, 1, 2, 3); barrier();
             for (uint other = 0; other < size + given[0] / 0xffffffffu; other++, rounds++) total += vectors[other].w;
             barrier();
         }
         made[n] = total + rounds;",
        |words| vec![sum(words).wrapping_mul(2).wrapping_add(8 * words.len() as u32); words.len()],
    ),
    (
        "barriers in both arms of a branch",
        "if (given[group * size] % 2 == 0) { words[own] = given[n]; barrier(); made[n] = words[size - 1 - own]; }
         else { words[size - 1 - own] = ~given[n]; barrier(); made[n] = words[0]; }",
        |words| match words[0] % 2 {
            0 => words.iter().rev().copied().collect(),
            _ => vec![!words[words.len() - 1]; words.len()],
        },
    ),
    (
        "continue and break around barriers",
        "uint word = given[n];
         for (uint round = given[0] / 0xffffffffu;; round++) {
             if (round % 2 == 1) continue;
             words[own] = word; barrier(); word = words[(own + 1) % size]; barrier();
             if (round == 4) break;
         }
         made[n] = word;",
        |words| words.iter().cycle().skip(3).take(words.len()).copied().collect(),
    ),
    (
        "a private array that outlives a barrier",
        "uint kept[60]; for (uint at = 0; at < 60; at++) kept[(at + own) % 60] = given[n] ^ at;
         words[own] = own; barrier();
         made[n] = kept[(words[own] + 7) % 60];",
        |words| words.iter().map(|word| word ^ 7).collect(),
    ),
    (
        "shared memory starts as zeros",
        "uint before = words[size - 1 - own]; barrier(); words[own] = given[n]; made[n] = before + 1;",
        |words| vec![1; words.len()],
    ),
];

#[test]
fn invocations_meet_at_barriers() {
    let declarations = "shared uint words[size]; shared uvec4 vectors[size]; shared bool flag;";
    for size @ [x, y, z] in [[3, 1, 1], [64, 1, 1], [8, 4, 1], [7, 5, 1]] {
        let given = random_words((GROUPS * x * y * z) as usize);
        for (name, body, reference) in CASES {
            let expected: Vec<_> = given.chunks((x * y * z) as usize).flat_map(reference).collect();
            assert_makes(&program(size, declarations, body), GROUPS, &given, &expected, (name, size));
        }
    }
}

#[test]
fn a_tile_is_transposed() {
    for side in [4, 8, 16] {
        let body = "uvec2 at = gl_LocalInvocationID.xy; tile[at.y][at.x] = given[n]; barrier(); made[n] = tile[at.x][at.y];";
        let program = program([side, side, 1], &format!("shared uint tile[{side}][{side} + 1];"), body);
        let given = random_words((side * side) as usize);
        let expected: Vec<_> =
            (0..side * side).map(|n| given[(n % side * side + n / side) as usize]).collect();
        assert_makes(&program, 1, &given, &expected, side);
    }
}
