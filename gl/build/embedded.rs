//! Writes the commands of OpenGL ES 1 that differ from a desktop command only in their type of number.

use crate::registry::{Command, Declaration};

/// The names that the desktop twin of `command` may have.
pub fn twins(command: &Command) -> Vec<String> {
    let name = command.proto.name.as_str();
    let swapped = |end: &str, other: &str| name.strip_suffix(end).map(|start| format!("{start}{other}"));
    let twins = match name {
        "glOrthof" | "glFrustumf" | "glClipPlanef" | "glGetClipPlanef" => vec![swapped("f", "")],
        // An extension has this, with other parameters than its namesake.
        "glGetPixelMapxv" | "glPixelMapx" => Vec::new(),
        _ if !command.parameters.iter().any(|parameter| parameter.is_fixed) => Vec::new(),
        _ => vec![swapped("Fixedv", "Floatv"), swapped("xv", "fv"), swapped("x", "f"), swapped("x", "")],
    };
    twins.into_iter().flatten().collect()
}

/// Statements that convert the arguments `a0`, `a1` and so on, call `twin`, and convert its answer.
pub fn body(command: &Command, twin: &Command) -> String {
    let selector = command.parameters.iter().position(|parameter| parameter.name == "pname");
    let pname = selector.map_or("0".to_owned(), |n| format!("a{n}"));
    let (mut before, mut after, mut arguments) = (String::new(), String::new(), Vec::new());
    for (n, (given, taken)) in command.parameters.iter().zip(&twin.parameters).enumerate() {
        let ty = taken.base;
        let inward = |value: &str| match given.is_fixed {
            true => format!("from_fixed({pname}, {value}) as {ty}"),
            false => format!("{value} as {ty}"),
        };
        if given.pointers == 0 {
            arguments.push(inward(&format!("a{n}")));
            continue;
        }
        if given.constant {
            let (len, converted) = (length(given, &pname), inward("*value"));
            before += &format!(
                "let b{n}: Vec<_> = slice(a{n}, {len}).iter().map(|value| {converted}).collect();\n"
            );
            arguments.push(format!("if a{n}.is_null() {{ std::ptr::null() }} else {{ b{n}.as_ptr() }}"));
        } else {
            // No answer is longer than this, and none holds a NaN that a fixed-point number could.
            before += &format!("let mut b{n} = [{ty}::NAN; 64];\n");
            arguments.push(format!("b{n}.as_mut_ptr()"));
            let outward =
                if given.is_fixed { format!("to_fixed({pname}, value as f64)") } else { "value as _".into() };
            after += &format!(
                "let len = b{n}.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1);\n\
                 slice_mut(a{n}, len).iter_mut().zip(b{n}).for_each(|(slot, value)| *slot = {outward});\n"
            );
        }
    }
    format!("{before}{}({});\n{after}", twin.proto.name, arguments.join(", "))
}

fn length(pointer: &Declaration, pname: &str) -> String {
    let fixed = pointer.len.as_deref().filter(|len| len.parse::<u32>().is_ok());
    fixed.map_or(format!("parameter_len({pname})"), str::to_owned)
}
