//! Random shaders that use every transcendental function.

use crate::dice::Dice;

/// Of the vectors `X` and `Y`, whose numbers are within -2 and 2. `K` is a constant, which the compiler folds.
const FORMULAS: &[&str] = &[
    "sin(9.0 * X + K)",
    "cos(90.0 * X) * sin(K)",
    "tan(0.7 * X) + cos(K)",
    "asin(X / 2.0) + acos(Y / 2.0)",
    "atan(3.0 * X) * atan(K, 0.3)",
    "atan(X, Y)",
    "sinh(X) - cosh(Y) * tanh(K)",
    "tanh(X) + asinh(Y)",
    "acosh(1.0 + abs(X)) + atanh(0.45 * Y)",
    "exp(X) * exp(K)",
    "exp2(3.0 * X) + log2(K)",
    "log(abs(X) + 0.01) + log2(abs(Y) + K)",
    "pow(abs(X) + 0.1, Y) + pow(K, 2.2)",
    "sqrt(abs(X)) + inversesqrt(abs(Y) + K)",
    "X / (Y * Y + K)",
    "normalize(X + 3.0) * length(Y)",
    "refract(normalize(X + 3.0), normalize(Y - 3.0), 0.6)",
    "smoothstep(-1.0, K, X) + mod(Y, K)",
    "fma(X, Y.wzyx, roundEven(9.0 * X) / 7.0)",
    "inverse(mat4(9.0) + outerProduct(X, Y)) * vec4(9.0, 5.0, -7.0, 3.0)",
    "vec4(unpackHalf2x16(packHalf2x16(X.xy)), unpackSnorm2x16(packSnorm2x16(Y.zw)))",
    "vec4((ivec4(999.0 * X) << (ivec4(40.0 * Y) & 15)) >> (ivec4(70.0 * X) & 7)) / 4099.0",
    "vec4(floatBitsToUint(X + 3.0) >> (uvec4(40.0 * abs(Y)) & 31u) & 255u) / 99.0",
    "vec4(fract(1e9lf * sqrt(abs(fma(dvec4(X), dvec4(Y), dvec4(0.1lf)) / 3.0lf))))",
    "vec4(floor(7.0lf * dvec4(X)) / (dvec4(Y) + 2.5lf)) + ldexp(X, ivec4(Y))",
];

const LOOKUPS: &[&str] = &[
    "texture(image, X.xy)",
    "texture(image, shape.xy, K) + textureGather(image, Y.zw)",
    "textureLod(image, X.zw, 2.0 + Y.x)",
    "9.0 * dFdx(shape) + fwidth(X)",
];

/// Statements that stir the vectors `a`, `b` and `c`.
fn stirring(dice: &mut Dice, steps: usize, has_lookups: bool) -> String {
    let step = |step: usize| {
        let [own, x, y] = [0, 1, 2].map(|next| ["a", "b", "c"][(step + next) % 3]);
        let is_lookup = has_lookups && dice.one_in(4);
        let formula = dice.pick(if is_lookup { LOOKUPS } else { FORMULAS });
        let formula =
            formula.replace('X', x).replace('Y', y).replace('K', &format!("{:.3}", dice.float(0.2, 3.0)));
        let statement = format!("{own} = 4.0 * fract(0.2 * {own} + 0.3 * ({formula})) - 2.0;");
        match dice.pick(&[0, 0, 0, 1, 2]) {
            1 if !is_lookup => format!("if ({x}.x < {y}.y) {statement}\n"),
            2 if !is_lookup => format!("for (int i = 0; i < int(3.0 + {x}.z); i++) {statement}\n"),
            _ => statement + "\n",
        }
    };
    (0..steps).map(step).collect()
}

/// It takes the attributes `position` and `tint`, and the uniform `seed`.
pub fn vertex(dice: &mut Dice) -> String {
    format!(
        "#version 430
        layout(location = 0) in vec4 position;
        layout(location = 1) in vec4 tint;
        uniform vec4 seed;
        out Between {{ vec4 shape, color; }};
        void main() {{
            vec4 a = tint, b = position, c = seed;
            {}
            shape = a, color = b;
            gl_Position = position + 0.05 * c;
        }}",
        stirring(dice, 3, false)
    )
}

/// It samples `image`.
pub fn fragment(dice: &mut Dice) -> String {
    let (steps, discards) = (dice.pick(&[1, 3, 6]), dice.pick(&["", "", "if (b.y > 1.5) discard;"]));
    format!(
        "#version 430
        uniform sampler2D image;
        in Between {{ vec4 shape, color; }};
        out vec4 result;
        void main() {{
            vec4 a = texture(image, shape.zw), b = clamp(shape, -2.0, 2.0), c = clamp(color, -2.0, 2.0);
            {}
            {discards}
            result = 0.5 + (a + b + c) / 9.0;
        }}",
        stirring(dice, steps, true)
    )
}

/// It stirs the buffer `Cells`, and sums it up in `Sums` by operations whose order does not matter.
pub fn compute(dice: &mut Dice) -> String {
    format!(
        "#version 430
        layout(local_size_x = 20) in;
        layout(std430) buffer Cells {{ vec4 cells[]; }};
        layout(std430) buffer Sums {{ uint sum, mixture; int greatest; }};
        shared vec4 row[20];
        void main() {{
            uint own = gl_LocalInvocationIndex;
            row[own] = cells[gl_GlobalInvocationID.x];
            barrier();
            vec4 a = row[own], b = row[(own + 1u) % 20u], c = row[19u - own];
            {}
            cells[gl_GlobalInvocationID.x] = a + b + c;
            atomicAdd(sum, floatBitsToUint(a.x));
            atomicXor(mixture, floatBitsToUint(b.y));
            atomicMax(greatest, int(1e6 * c.z));
        }}",
        stirring(dice, 5, false)
    )
}

/// An evaluation shader for patches of three vertices.
pub fn evaluation(dice: &mut Dice) -> String {
    format!(
        "#version 430
        layout(triangles, {}) in;
        in Between {{ vec4 shape, color; }} corners[];
        out Between {{ vec4 shape, color; }};
        void main() {{
            vec4 a = corners[0].shape, b = corners[1].color, c = gl_TessCoord.xyzx;
            {}
            shape = a, color = b;
            gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
        }}",
        dice.pick(&["equal_spacing", "fractional_even_spacing", "fractional_odd_spacing"]),
        stirring(dice, 2, false)
    )
}

/// A geometry shader that turns each triangle.
pub fn geometry(dice: &mut Dice) -> String {
    format!(
        "#version 430
        layout(triangles) in;
        layout({}, max_vertices = 3) out;
        in Between {{ vec4 shape, color; }} corners[];
        out Between {{ vec4 shape, color; }};
        void main() {{
            for (int i = 0; i < 3; i++) {{
                float angle = corners[0].color.x;
                shape = corners[i].shape, color = corners[i].color;
                gl_Position = gl_in[i].gl_Position;
                gl_Position.xy *= mat2(cos(angle), sin(angle), -sin(angle), cos(angle));
                EmitVertex();
            }}
        }}",
        dice.pick(&["triangle_strip", "triangle_strip", "line_strip"])
    )
}
