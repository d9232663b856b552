//! Each limit lets a large shader through and refuses a larger one, on a small stack.

use kiln_glsl::limits::*;

use crate::{fragment, program, refusal};

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn in_main(body: &str) -> String {
    format!("#version 330\nout float y; void main() {{ float x = gl_FragCoord.x; {body} }}")
}

/// `source(fitting)` must link, and `source(excessive)` must be told `limit`.
#[track_caller]
fn check(limit: impl ToString, [fitting, excessive]: [usize; 2], source: impl Fn(usize) -> String + Sync) {
    let outcomes = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(128 << 10);
        let run = || [fitting, excessive].map(|size| fragment(&source(size)));
        thread.spawn_scoped(scope, run).unwrap().join().unwrap()
    });
    let [fits, exceeds] = outcomes;
    fits.unwrap();
    let message = refusal(exceeds);
    assert!(message.contains(&format!("limit of {}", limit.to_string())), "{message}");
}

#[test]
fn source_size() {
    check(SOURCE_BYTES, [SOURCE_BYTES - 100, SOURCE_BYTES], |size| {
        in_main(&format!("/*{}*/", "x".repeat(size)))
    });
}

#[test]
fn macro_expansion() {
    let doubling = |levels| numbered(levels, |n| format!("#define M{} M{n} M{n}\n", n + 1));
    check(EXPANDED_TOKENS, [14, 60], |levels| {
        format!("#define M0 ;\n{}void main() {{ M{levels} }}", doubling(levels))
    });
    let pasting = "#define JOIN(a) a ## a\n#define TWICE(a) JOIN(a)\n";
    check(EXPANDED_TOKENS, [8, 60], |n| {
        format!("{pasting}void main() {{ int {}a{}; }}", "TWICE(".repeat(n), ")".repeat(n))
    });
}

#[test]
fn nesting_in_the_preprocessor() {
    let wrapping = |levels| numbered(levels, |n| format!("#define M{} F(M{n})\n", n + 1));
    check(NESTING, [500, 10_000], |n| {
        format!("#define F(a) a\n#define M0\n{}void main() {{ M{n} }}", wrapping(n))
    });
    check(NESTING, [500, 100_000], |n| {
        format!("#if {}1{}\n#endif\nvoid main() {{}}", "(".repeat(n), ")".repeat(n))
    });
}

#[test]
fn nesting_of_expressions() {
    for (before, after) in [("(", ")"), ("- ", ""), ("abs(", ")"), ("", " * x"), ("y = ", "")] {
        check(EXPRESSION_NESTING, [2000, 100_000], |n| {
            in_main(&format!("y = {}x{};", before.repeat(n), after.repeat(n)))
        });
    }
    let call = |n: usize| format!("float f{}(float x) {{ return {}f{n}(x); }}\n", n + 1, "- ".repeat(1000));
    check(2 * EXPRESSION_NESTING, [4, 200], |calls| {
        format!(
            "float f0(float x) {{ return x; }}\n{}void main() {{ f{calls}(1.0); }}",
            numbered(calls, call)
        )
    });
}

#[test]
fn nesting_of_statements() {
    check(NESTING, [500, 100_000], |n| in_main(&("{".repeat(n) + &"}".repeat(n))));
    check(CONTROL_NESTING, [250, 300], |n| in_main(&format!("{} y = x;", "if (x > y) ".repeat(n))));
    check(CONTROL_NESTING, [250, 20_000], |calls| {
        format!(
            "void f0() {{}}\n{}void main() {{ f{calls}(); }}",
            numbered(calls, |n| format!("void f{}() {{ f{n}(); }}\n", n + 1))
        )
    });
}

#[test]
fn size_of_types() {
    let nested = |n: usize| format!("struct S{} {{ S{n} inner; }};", n + 1);
    check(STRUCT_NESTING, [31, 32], |n| {
        format!("struct S0 {{ int i; }}; {} void main() {{}}", numbered(n, nested))
    });
    check(DECLARED_WORDS, [1 << 26, 2_000_000_000], |len| format!("mat4 m[{len}]; void main() {{}}"));
    let doubled = |n: usize| format!("struct S{} {{ S{n} a, b; }};", n + 1);
    check(TYPE_WORDS, [18, 19], |n| {
        format!("struct S0 {{ int i; }}; {} void main() {{}}", numbered(n, doubled))
    });
    check(TYPE_WORDS, [4096, 1 << 20], |len| format!("varying mat4 m[{len}]; void main() {{}}"));
    check(TYPE_WORDS, [16, 1 << 28], |len| {
        format!("uniform sampler2D s[{len}]; void main() {{ gl_FragColor = texture2D(s[0], vec2(0)); }}")
    });
    check(CHECKED_WORDS, [60, 1000], |count| {
        numbered(count, |n| format!("varying mat4 m{n}[4096];")) + "void main() {}"
    });
    let constant = |n: usize| format!("{} const S{1} c{1} = S{1}(c{n}, c{n});", doubled(n), n + 1);
    check(TYPE_WORDS, [4, 20], |n| {
        let first = "#version 330\nstruct S0 { mat4 m; }; const S0 c0 = S0(mat4(1));";
        format!("{first} {} void main() {{}}", numbered(n, constant))
    });
    check(ARRAY_WORDS, [16384, 16385], |len| in_main(&format!("float a[{len}]; a[int(x)] = x; y = a[0];")));
}

#[test]
fn a_large_type_costs_only_what_is_done_with_it() {
    let large = |len| format!("#version 330\nstruct Large {{ int count; vec4 items[{len}]; }}; out float y;");
    let unused =
        "uniform Large u; Large g; void never(Large p) { Large copy = p; copy.items[p.count].x = 1.0; }";
    fragment(&format!("{} {unused} void main() {{ g.count = 2; y = g.count; }}", large(1 << 24))).unwrap();
    check(ARRAY_WORDS, [1000, 10_000], |len| format!("{} void main() {{ Large a, b; a = b; }}", large(len)));
    check(INLINED_OPERATIONS, [1000, 1 << 27], |len| {
        format!("{} void main() {{ Large a, b; y = float(a == b); }}", large(len))
    });
}

#[test]
fn inlined_size() {
    let doubling = |n: usize| format!("float f{}(float x) {{ return f{n}(f{n}(x)); }}\n", n + 1);
    check(INLINED_OPERATIONS, [10, 60], |levels| {
        let functions = numbered(levels, doubling);
        format!(
            "float f0(float x) {{ return x * x; }}\n{functions}void main() {{ gl_FragDepth = f{levels}(gl_FragCoord.x); }}"
        )
    });
}

#[test]
fn overloads() {
    check(OVERLOADS, [256, 257], |count| {
        numbered(count, |n| format!("void f(int a[{}]) {{}}", n + 1)) + "void main() {}"
    });
}

#[test]
fn uniforms() {
    check(UNIFORM_COMPONENTS, [4096, 4097], |len| {
        format!("uniform vec4 u[{len}]; void main() {{ gl_FragColor = u[0]; }}")
    });
    check(UNIFORM_BLOCK_BYTES, [4096, 4097], |len| {
        format!("#version 330\nuniform B {{ float u[{len}]; }}; void main() {{}}")
    });
    check(STAGE_UNIFORM_BLOCKS, [14, 15], |len| {
        format!("#version 330\nuniform B {{ float u; }} b[{len}]; void main() {{ b[0].u; }}")
    });
    check(STAGE_SAMPLERS, [16, 17], |len| {
        format!(
            "uniform sampler2D s[{len}]; uniform int i; void main() {{ gl_FragColor = texture2D(s[i], vec2(0)); }}"
        )
    });
}

#[test]
fn varyings() {
    let passing = |len: u32| {
        let vertex = format!("varying float v[{len}]; void main() {{ v[0] = 1.0; gl_Position = vec4(0); }}");
        program(&vertex, &format!("varying float v[{len}]; void main() {{ gl_FragDepth = v[0]; }}"))
    };
    passing(VARYING_COMPONENTS).unwrap();
    assert!(refusal(passing(VARYING_COMPONENTS + 1)).contains("limit of 128"));
}
