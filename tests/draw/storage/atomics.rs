//! Atomic operations, on enough groups to be shared by threads.

use super::*;

const SIZE: u32 = 40;
const GROUPS: u32 = 1000;

#[test]
fn every_lane_takes_part() {
    type Operation = fn(u32, u32) -> u32;
    let operations: [(&str, &str, Operation); 8] = [
        ("Add", "uint", u32::wrapping_add),
        ("Min", "uint", u32::min),
        ("Max", "uint", u32::max),
        ("Min", "int", |a, b| (a as i32).min(b as i32) as u32),
        ("Max", "int", |a, b| (a as i32).max(b as i32) as u32),
        ("And", "uint", |a, b| a & b),
        ("Or", "uint", |a, b| a | b),
        ("Xor", "uint", |a, b| a ^ b),
    ];
    let (given, initial) = (random_words((SIZE * GROUPS) as usize), random_words(8));
    for (name, ty, operation) in operations {
        // One word for all lanes, then words that differ, and then shared memory.
        let body = format!(
            "if (own == 0) total = {ty}(given[n]);
             barrier();
             if (given[n] % 3 != 0) {{ atomic{name}(words[0], {ty}(given[n])); atomic{name}(words[1 + n % 7], {ty}(given[n])); }}
             if (own > 0) atomic{name}(total, {ty}(given[n]));
             barrier();
             if (own == 0) atomic{name}(words[7], total);"
        );
        let source = format!(
            "#version 450\nlayout(local_size_x = {SIZE}) in; shared {ty} total;
             layout(std430) readonly buffer Given {{ uint given[]; }}; layout(std430) buffer Made {{ {ty} words[]; }};
             void main() {{ uint own = gl_LocalInvocationIndex, n = gl_GlobalInvocationID.x; {body} }}"
        );
        let mut expected = initial.clone();
        for (n, word) in given.iter().enumerate() {
            for at in [0, 1 + n % 7].into_iter().filter(|_| word % 3 != 0).chain([7]) {
                expected[at] = operation(expected[at], *word);
            }
        }
        run(&Program::compute(&source).unwrap(), GROUPS, &given, &initial, |made, renderer| {
            assert_eq!(made, expected, "{name} of {ty} on {renderer:?}")
        });
    }
}

/// Their results depend on the order of invocations, which verify mode must see for itself.
#[test]
fn results_are_those_of_some_order() {
    let (count, given) = ((SIZE * GROUPS) as usize, random_words((SIZE * GROUPS) as usize));
    for (call, step) in [("atomicAdd(made[0], 2)", Some(2)), ("atomicAdd(made[0], 1 + given[n] % 4)", None)] {
        let program = program([SIZE, 1, 1], "", &format!("if (given[n] % 5 != 0) made[1 + n] = {call};"));
        run(&program, GROUPS, &given, &vec![0; count + 1], |made, _| {
            let takers = made[1..].iter().zip(&given).filter(|(_, word)| *word % 5 != 0);
            let mut ranges: Vec<_> =
                takers.map(|(start, word)| (*start, step.unwrap_or(1 + word % 4))).collect();
            ranges.sort_unstable();
            let end = ranges.iter().try_fold(0, |end, (start, len)| (*start == end).then_some(end + len));
            assert_eq!(end, Some(made[0]), "{call} leaves gaps");
        });
    }
    let exchanges = [
        "made[1 + n] = atomicExchange(made[0], 1 + n);",
        "uint seen = 0, before; do seen = atomicCompSwap(made[0], before = seen, 1 + n); while (seen != before); made[1 + n] = seen;",
    ];
    for body in exchanges {
        run(&program([SIZE, 1, 1], "", body), GROUPS, &[], &vec![0; count + 1], |made, _| {
            let list = std::iter::successors(Some(made[0]), |node| Some(made[*node as usize]));
            assert_eq!(list.take_while(|node| *node != 0).take(2 * count).count(), count, "{body}");
        });
    }
}

#[test]
fn counters_are_placed_by_defaults_and_take_any_operation() {
    let source = "#version 450
        #extension GL_ARB_shader_atomic_counter_ops : require
        layout(local_size_x = 10) in;
        layout(binding = 2, offset = 4) uniform atomic_uint;
        layout(binding = 2) uniform atomic_uint up, down, most;
        void main() {
            atomicCounterIncrement(up);
            atomicCounterSubtractARB(down, 3);
            atomicCounterMaxARB(most, gl_LocalInvocationIndex << 28);
        }";
    let program = Program::compute(source).unwrap();
    for mut renderer in every_renderer() {
        let (mut counters, mut storage) = ([100u32; 4], Storage::new(&program));
        storage.set_counters(2, StorageBuffer::new(&mut counters).unwrap()).unwrap();
        renderer.dispatch(&Dispatch::new(&program).storage(&storage), [2, 1, 1]).unwrap();
        assert_eq!(counters, [100, 120, 40, 9 << 28], "{renderer:?}");
    }
}
