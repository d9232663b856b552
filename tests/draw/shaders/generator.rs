//! Random, well-typed GLSL. Each choice is a template, whose `$` placeholders are filled in turn.

use kiln::Stage;

use crate::support::Dice;

/// What every shader can use. The arrays are of both sizes: in registers and in memory.
const PRELUDE: &str = "#version 450
struct Pair { vec4 v; int i; };
uniform vec4 uv[5]; uniform int ui; uniform bool ub; uniform mat4 um; uniform sampler2D image;
uniform sampler2DMS samples;
const float table[20] = float[](.1, .2, .3, .4, .5, .6, .7, .8, .9, 1, -1, 2, -2, 3, -3, 0, .25, .75, 1.5, 8);
float small[4], large[60]; Pair pairs[3];
";

/// The variables of each function, and of `main`.
const PARAMETERS: &str = "float f0, inout float f1, int i0, inout int i1, vec4 v0, inout vec4 v1, bool b0";

/// For each placeholder: its leaves, and the templates with further operands.
#[rustfmt::skip]
const FLOATS: [&[&str]; 2] = [
    &["f0", "f1", "v0.y", "v1.z", "uv[1].x", "$#", "$#"],
    &[
        "($f + $f)", "($f - $f * $f)", "($f * $f)", "($f / $f)", "(- $f)", "($b ? $f : $f)", "float($i)",
        "float(uint($i))", "float($b)", "$v[$i & 3]", "small[$x]", "large[$x]", "table[$x]", "dot($v, $v)",
        "length($v)", "sin($f)", "cos($f)", "atan($f, $f)", "asin($f)", "tanh($f)", "pow($f, $f)", "exp($f)",
        "log2($f)", "sqrt($f)", "mod($f, $f)", "min($f, $f)", "step($f, $f)", "smoothstep($f, $f, $f)",
        "intBitsToFloat($i & 0x3fffffff)", "modf($f, f1)", "$d", "$c", "fma($f, $f, $f)", "ldexp($f, $i)",
        "frexp($f, i1)", "unpackHalf2x16($i).y", "float(double($f) / $f + $i)", "float(floor(sqrt(double($f)) * $f))",
    ],
];
#[rustfmt::skip]
const INTS: [&[&str]; 2] = [
    &["i0", "i1", "ui", "1", "2", "3", "7"],
    &[
        "($i + $i)", "($i - $i)", "($i * $i)", "($i / $i)", "($i % $i)", "($i ^ $i)", "($i << $i)", "($i >> $i)",
        "(~$i)", "int(uint($i) / uint($i))", "int(uint($i) >> 3)", "int($f * 4.0)", "int(uint($f))", "abs($i)",
        "clamp($i, $i, $i)", "floatBitsToInt($f)", "pairs[$x].i", "(i1++)", "($b ? $i : $i)", "bitCount($i)",
        "findMSB($i)", "bitfieldExtract($i, $i, $i)", "int(packHalf2x16($v.xy))", "int(fma(double($i), $f, 0.3lf))",
    ],
];
#[rustfmt::skip]
const VECTORS: [&[&str]; 2] = [
    &["v0", "v1", "uv[0]", "v0.wzxx"],
    &[
        "($v + $v)", "($v * $f + $v)", "(um * $v)", "vec4($f, $i, $v.xy)", "uv[$x]", "um[$x]", "pairs[$x].v",
        "fract($v)", "floor($v)", "round($v)", "sign($v)", "normalize($v)", "reflect($v, $v)", "max($v, $f)",
        "mix($v, $v, $f)", "mix($v, $v, lessThan($v, $v))", "($b ? $v : $v)", "texture(image, $v.xy)",
        "textureLod(image, $v.xy, $f)", "texelFetch(image, ivec2($i, $i), 0)", "texelFetch(samples, ivec2($i, $i), $i)",
        "unpackSnorm4x8(packUnorm4x8($v))", "vec4(normalize(dvec4($v)))", "textureGatherOffset(image, $v.xy, ivec2($i, $i) & 7, 1)",
    ],
];
#[rustfmt::skip]
const BOOLS: [&[&str]; 2] = [
    &["b0", "ub", "(f0 < f1)", "(v0.x > 0.0)", "((i0 & 1) == 0)"],
    &[
        "($f < $f)", "($f >= $f)", "($i < $i)", "($i == $i)", "(uint($i) <= uint($i))", "($v != $v)", "(!$b)",
        "($b && $b)", "($b || $b)", "($b ^^ $b)", "isnan($f)", "(double($f) < $f)", "any(greaterThan($v, $v))",
    ],
];
#[rustfmt::skip]
const STATEMENTS: [&[&str]; 2] = [
    &[
        "f0 = $f;", "f1 += $f;", "i0 = $i;", "i1 ^= $i;", "v0 = $v;", "v1.zx -= $v.xy;", "v1[$x] = $f;", "b0 = $b;",
        "small[$x] = $f;", "large[$x & 63] += $f;", "pairs[$x] = Pair($v, $i);", "if ($b) $j", "if ($b) $j",
    ],
    &[
        "if ($b) { $s $s }",
        "if ($b) { $s $j } else { $s $s }",
        "if ($b) { $s } else if ($b) { $s } else { $s }",
        "for (int k = 0; k < 3; k++) { i1 += k; $l $l }",
        "for (int k = $i & 7; k > 0; k--) { $l f1 += k; $l }",
        "{ int k = $i & 3; do { $l $l } while (k-- > 0 && $b); }",
        "switch ($i & 3) { case 0: $s case 2: $s break; default: $s if ($b) break; case 1: $s }",
    ],
];

pub struct Generator<'d> {
    dice: &'d mut Dice,
    stage: Stage,
    /// How many functions are complete, and so can be called.
    functions: usize,
    in_main: bool,
    in_loop: bool,
}

impl<'d> Generator<'d> {
    /// A vertex shader reads `position` and `tint`; a fragment shader writes `color`.
    pub fn shader(dice: &'d mut Dice, stage: Stage) -> String {
        let mut generator = Self { dice, stage, functions: 0, in_main: false, in_loop: false };
        let mut source = PRELUDE.to_owned();
        for index in 0..generator.dice.below(3) {
            source += &generator
                .fill(&format!("float function{index}({PARAMETERS}) {{\n$s\n$s\nreturn $f;\n}}\n"), 2);
            generator.functions += 1;
        }
        generator.in_main = true;
        let result =
            "v0 + v1 * f0 + vec4(f1, i0 & 15, i1 & 15, b0) / 8.0 + small[1] + large[i0 & 31] + pairs[0].v";
        let (interface, start, end) = match stage {
            Stage::Vertex => (
                "in vec4 position, tint; centroid out vec4 shade; noperspective out float fade; flat out int tag;",
                "gl_Position = position; shade = tint; vec4 v0 = tint, v1 = position; int i0 = gl_VertexID;",
                format!("shade = clamp({result}, -4.0, 4.0); fade = v1.x; tag = i1;"),
            ),
            _ => (
                "centroid in vec4 shade; noperspective in float fade; flat in int tag; out vec4 color;",
                "color = shade; vec4 v0 = shade, v1 = gl_FragCoord * fade; int i0 = int(gl_FragCoord.x) + tag;",
                format!("color = fract({result});"),
            ),
        };
        let locals = "float f0 = v0.x, f1 = v1.y; int i1 = int(v1.y * 5.0); bool b0 = v0.z > 0.5;";
        source
            + &generator
                .fill(&format!("{interface}\nvoid main() {{\n{start}\n{locals}\n$s\n$s\n$s\n{end}\n}}\n"), 3)
    }

    fn fill(&mut self, template: &str, depth: u32) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for (placeholder, rest) in pieces.map(|piece| piece.split_at(1)) {
            text += &self.replace(placeholder, depth);
            text += rest;
        }
        text
    }

    fn replace(&mut self, placeholder: &str, depth: u32) -> String {
        let is_fragment = self.stage == Stage::Fragment;
        let template = match placeholder {
            "f" => return self.choose(FLOATS, depth),
            "i" => return self.choose(INTS, depth),
            "v" => return self.choose(VECTORS, depth),
            "b" => return self.choose(BOOLS, depth),
            "s" if depth > 1 && self.dice.chance(0.6) => return self.choose([STATEMENTS[1]; 2], depth),
            "s" => return self.choose([STATEMENTS[0]; 2], 3),
            "l" => {
                let outer = std::mem::replace(&mut self.in_loop, true);
                let statement = self.replace("s", depth);
                self.in_loop = outer;
                return statement;
            }
            // An index can be out of range only if it is no constant expression.
            "x" => "ui * 0 + $i",
            "#" => return format!("({:?})", self.dice.float(-2.0..2.0)),
            "c" if self.functions > 0 => {
                &format!("function{}($f, f1, $i, i1, $v, v1, $b)", self.dice.below(self.functions))
            }
            "d" if is_fragment => self.dice.pick(&["dFdx($f)", "dFdy($f)", "fwidth($f)", "dFdyCoarse($f)"]),
            "j" if self.in_loop && self.dice.chance(0.7) => self.dice.pick(&["break;", "continue;"]),
            // The first columns are never discarded, so that every case draws.
            "j" if is_fragment && self.dice.chance(0.3) => "{ if (gl_FragCoord.x > 8.0) discard; }",
            "j" if self.in_main => "return;",
            "j" => "return $f;",
            _ => "f0",
        };
        self.fill(template, depth)
    }

    fn choose(&mut self, [leaves, operations]: [&[&str]; 2], depth: u32) -> String {
        let templates = if depth > 0 && self.dice.chance(0.75) { operations } else { leaves };
        let template = self.dice.pick(templates);
        self.fill(template, depth.saturating_sub(1))
    }
}
