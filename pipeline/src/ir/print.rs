//! The text form of a shader, for `kiln explain` and snapshots.

use std::fmt;

use super::{Expr, Shader, Statement, Type, Value};

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}

impl Shader {
    fn write_let(&self, f: &mut fmt::Formatter<'_>, value: Value) -> fmt::Result {
        let (expr, ty) = &self.values[value.index()];
        write!(f, "{value}: {ty:?} = ")?;
        match expr {
            Expr::Const(bits) if *ty == Type::Float => write!(f, "{:?}", f32::from_bits(*bits)),
            Expr::Const(bits) if *ty == Type::Fixed16 => write!(f, "{bits:#010x}"),
            Expr::Const(bits) => write!(f, "{}", *bits as i32),
            Expr::Input(input) => write!(f, "{input:?}"),
            Expr::Uniform { block, word } => write!(f, "{block:?}[{word}]"),
            Expr::UniformAt { block, base, len, index } => {
                write!(f, "{block:?}[{base}..{}][{index}]", base + len)
            }
            Expr::Unary(op, _) => write!(f, "{op:?}"),
            Expr::Binary(op, ..) => write!(f, "{op:?}"),
            Expr::MulAdd(..) => write!(f, "MulAdd"),
            Expr::Select(..) => write!(f, "Select"),
            Expr::Shuffle(pattern, _) => write!(f, "Shuffle{pattern:?}"),
            Expr::Load(variable) => write!(f, "var{}", variable.0),
            Expr::LoadAt(array, index) => write!(f, "array{}[{index}]", array.0),
            Expr::Sample(lookup) => write!(f, "Sample unit{}", lookup.unit),
            Expr::TextureSize { unit, axis, .. } => write!(f, "TextureSize.{axis} unit{unit}"),
            Expr::Texel { site, channel } => write!(f, "Texel.{channel} unit{}", site.unit),
            Expr::Bilinear { site, repeat } => write!(f, "Bilinear{repeat:?} unit{}", site.unit),
            Expr::Taps(footprint) => write!(f, "Taps unit{}", footprint.site.unit),
            Expr::Filtered { footprint, .. } => write!(f, "Filtered unit{}", footprint.site.unit),
            Expr::Double(op, _) => write!(f, "Double{op:?}"),
            Expr::Read(place) => write!(f, "Read {:?} {} +", place.memory, place.word as i32),
            Expr::ReadImage(site) => write!(f, "Read image{}", site.image),
            Expr::Extent(memory, extent) => write!(f, "{extent:?} of {memory:?}"),
            Expr::Part(_, part) => write!(f, "Part.{part}"),
        }?;
        let mut operands = Vec::new();
        if !matches!(expr, Expr::UniformAt { .. } | Expr::LoadAt(..)) {
            expr.for_each_operand(|operand| operands.push(operand));
        }
        operands.iter().try_for_each(|operand| write!(f, " {operand}"))?;
        writeln!(f)
    }

    fn write_body(&self, f: &mut fmt::Formatter<'_>, body: &[Statement], indent: usize) -> fmt::Result {
        let nested = |f: &mut fmt::Formatter<'_>, head: String, body: &[Statement]| {
            writeln!(f, "{head}")?;
            self.write_body(f, body, indent + 2)
        };
        for statement in body {
            write!(f, "{:indent$}", "")?;
            match statement {
                Statement::Let(value) => self.write_let(f, *value)?,
                Statement::Store(variable, value) => writeln!(f, "var{} = {value}", variable.0)?,
                Statement::StoreAt { array, index, value } => {
                    writeln!(f, "array{}[{index}] = {value}", array.0)?
                }
                Statement::Effect { when, effect } => writeln!(f, "{effect:?} if {when}")?,
                Statement::If { condition, then, otherwise } => {
                    nested(f, format!("if {condition}:"), then)?;
                    if !otherwise.is_empty() {
                        nested(f, format!("{:indent$}else:", ""), otherwise)?;
                    }
                }
                Statement::Block { label, body } => nested(f, format!("block label{}:", label.0), body)?,
                Statement::Loop { label, body } => nested(f, format!("loop label{}:", label.0), body)?,
                Statement::Exit(label) => writeln!(f, "exit label{}", label.0)?,
            }
        }
        Ok(())
    }
}

impl fmt::Display for Shader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "prologue:")?;
        for value in &self.prologue {
            write!(f, "  ")?;
            self.write_let(f, *value)?;
        }
        writeln!(f, "body:")?;
        self.write_body(f, &self.body, 2)?;
        self.outputs.iter().try_for_each(|(output, value)| writeln!(f, "{output:?} = {value}"))
    }
}
