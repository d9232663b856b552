//! Writes the C functions, each of which converts its arguments and calls a handler.

use std::collections::BTreeMap;

use crate::handlers::Handler;
use crate::registry::{Command, Declaration, Registry};
use crate::{embedded, rules};

/// The code of each function that kiln implements, by name.
pub fn functions<'a>(registry: &'a Registry, handlers: &[Handler]) -> BTreeMap<&'a str, String> {
    let mut functions = BTreeMap::new();
    for handler in handlers {
        let mut commands =
            handler.entry_points.iter().filter_map(|name| registry.commands.get(name)).peekable();
        assert!(commands.peek().is_some(), "the registry has no {}", handler.entry_points[0]);
        for command in commands {
            let name = command.proto.name.as_str();
            let function = export(command, &body(command, handler, registry.legacy.contains(name)));
            assert!(functions.insert(name, function).is_none(), "{name} has two handlers");
        }
    }
    for (name, command) in &registry.commands {
        let target = command.alias_of.as_deref().filter(|target| functions.contains_key(target));
        if let Some(target) = target.filter(|_| is_common_alias(name)) {
            let arguments: Vec<_> = (0..command.parameters.len()).map(|n| format!("a{n} as _")).collect();
            let forward = export(command, &format!("{target}({}) as _", arguments.join(", ")));
            functions.entry(name).or_insert(forward);
        }
    }
    for (name, command) in &registry.commands {
        if let Some(twin) = embedded::twins(command).iter().find(|twin| functions.contains_key(twin.as_str()))
        {
            functions
                .entry(name)
                .or_insert(export(command, &embedded::body(command, &registry.commands[twin])));
        }
    }
    functions
}

pub fn generate(functions: &BTreeMap<&str, String>) -> String {
    let table: String =
        functions.keys().map(|name| format!("(\"{name}\", Address({name} as _)),\n")).collect();
    let functions: String = functions.values().map(String::as_str).collect();
    format!(
        "{functions}\n/// Sorted by name.\npub(crate) static ADDRESSES: &[(&str, Address)] = &[\n{table}];\n"
    )
}

/// NVIDIA's vertex attributes are listed as aliases, but overlap the fixed-function ones.
fn is_common_alias(name: &str) -> bool {
    !(name.ends_with("NV") && name.contains("VertexAttrib"))
}

fn parameters(command: &Command) -> String {
    let declared = command
        .parameters
        .iter()
        .enumerate()
        .map(|(n, parameter)| format!("a{n}: {}", parameter.rust_type()));
    declared.collect::<Vec<_>>().join(", ")
}

fn export(command: &Command, body: &str) -> String {
    let returns =
        if command.proto.is_void() { String::new() } else { format!(" -> {}", command.proto.rust_type()) };
    let (name, parameters) = (&command.proto.name, parameters(command));
    format!(
        "#[unsafe(no_mangle)]\npub unsafe extern \"C\" fn {name}({parameters}){returns} {{ unsafe {{\n{body}\n}} }}\n"
    )
}

fn body(command: &Command, handler: &Handler, legacy: bool) -> String {
    let name = &command.proto.name;
    let arguments = arguments(command, handler);
    let mut bindings: String =
        arguments.iter().enumerate().map(|(n, argument)| argument.binding(n)).collect();
    if arguments.last().is_some_and(|last| matches!(last.storage, Storage::Scalars)) && takes_pname(command) {
        // As in Mesa, a display list pads a scalar for a parameter that has several numbers.
        bindings +=
            &format!("let b{0} = Numbers {{ is_array: gl.lists.is_open(), ..b{0} }};\n", arguments.len() - 1);
    }
    let names: Vec<_> = (0..arguments.len()).map(|n| format!("b{n}")).collect();
    let call = invocation(handler, &names);
    let floats = if rules::computes_with_floats(name) {
        "let _floats = kiln_host::DefaultFloats::enter();"
    } else {
        ""
    };
    let entry = format!(
        "static ENTRY: Entry = Entry {{ name: \"{name}\", obstacles: {}, invalidates: {} }};\n{floats}",
        rules::obstacles(name, legacy),
        rules::invalidates_pipeline(name),
    );
    if !command.proto.is_void() {
        let failure = rules::failure_value(name);
        return format!(
            "{entry}\nlet mut result = {failure};\n\
             dispatch(&ENTRY, &mut |gl, _| {{\n{bindings}result = {call}? as _;\nOk(())\n}});\nresult"
        );
    }
    if rules::is_vertex_command(name) {
        if !handler.has_shortcut {
            return format!(
                "{entry}\ndispatch_inline(&ENTRY, #[inline(always)] |gl, _| {{\n{bindings}{call}\n}})"
            );
        }
        // The rest is a function of its own, so that the shortcut saves no registers.
        let passed: String = (0..command.parameters.len()).map(|n| format!("a{n}, ")).collect();
        return format!(
            "{entry}\n#[inline(never)]\n\
             unsafe extern \"C\" fn in_full({}) {{ dispatch(&ENTRY, &mut |gl, _| unsafe {{\n{bindings}{call}\n}}) }}\n\
             if !try_shortcut(&ENTRY, #[inline(always)] |gl| {{\n{bindings}gl.shortcut_{}({})\n}}) {{ in_full({passed}) }}",
            parameters(command),
            handler.method,
            names.join(", "),
        );
    }
    let compile = match rules::is_compiled(name) && !rules::compiles_itself(name) {
        true => format!("if pass == Pass::Compile {{\n{}\n}}\n", compilation(name, handler, &arguments)),
        false => String::new(),
    };
    format!("{entry}\ndispatch(&ENTRY, &mut |gl, pass| {{\n{bindings}{compile}{call}\n}})")
}

fn takes_pname(command: &Command) -> bool {
    command.parameters.iter().any(|parameter| parameter.name == "pname")
}

fn invocation(handler: &Handler, arguments: &[String]) -> String {
    let call = format!("gl.{}({})", handler.method, arguments.join(", "));
    if handler.can_fail { call } else { format!("Ok::<_, Error>({call})") }
}

/// The statements that put the call into a display list.
fn compilation(name: &str, handler: &Handler, arguments: &[Argument]) -> String {
    let names = || (0..arguments.len()).map(|n| format!("b{n}"));
    if handler.has_compile_hook {
        return format!("return gl.compile_{}({});", handler.method, names().collect::<Vec<_>>().join(", "));
    }
    let mut copies = String::new();
    let replayed = names().zip(arguments).map(|(binding, argument)| {
        let (copy, borrow) = match argument.storage {
            Storage::Value => return binding,
            Storage::Slice => ("to_vec", "as_slice"),
            Storage::Numbers | Storage::Scalars | Storage::Doubles { .. } => ("to_stored", "numbers"),
            Storage::Pointer => panic!("{name} takes a pointer, so it needs `compile_{}`", handler.method),
        };
        copies += &format!("let {binding} = {binding}.{copy}();\n");
        format!("{binding}.{borrow}()")
    });
    let call = invocation(handler, &replayed.collect::<Vec<_>>());
    format!("{copies}return gl.record(move |gl| {call});")
}

/// What a display list must do to keep an argument.
enum Storage {
    Value,
    Slice,
    Numbers,
    /// An array of the C arguments, which becomes `Numbers`.
    Scalars,
    /// Doubles, or a copy of them, which become `Numbers` of this shape.
    Doubles {
        shape: String,
    },
    Pointer,
}

struct Argument {
    value: String,
    storage: Storage,
}

impl Argument {
    /// The statements that name it `b<n>`.
    fn binding(&self, n: usize) -> String {
        let binding = format!("let b{n} = {};\n", self.value);
        match &self.storage {
            Storage::Doubles { shape } => format!("{binding}let b{n} = Numbers::vector(&*b{n}, {shape});\n"),
            Storage::Scalars => format!("{binding}let b{n} = Numbers::scalars(b{n});\n"),
            _ => binding,
        }
    }
}

/// The handler's arguments, as expressions of the C arguments `a0`, `a1` and so on.
fn arguments(command: &Command, handler: &Handler) -> Vec<Argument> {
    let takes_slices = handler.parameters.iter().any(|ty| ty == "Numbers" || ty.contains('['));
    let counts: Vec<_> = command.parameters.iter().filter_map(|pointer| count_of(command, pointer)).collect();
    let mut positions = (0..command.parameters.len()).filter(|n| !(takes_slices && counts.contains(n)));
    let mismatch =
        || -> ! { panic!("`{}` does not fit the parameters of {}", handler.method, command.proto.name) };
    let convert = |ty: &String| {
        if ty == "ArrayName" && command.parameters[0].name != "vaobj" {
            return Argument { value: "ArrayName(None)".into(), storage: Storage::Value };
        }
        let position = positions.next().unwrap_or_else(|| mismatch());
        if ty == "Numbers" && command.parameters[position].pointers == 0 {
            let scalars: String = positions.by_ref().map(|n| format!(", a{n}")).collect();
            let value = format!("&[a{position}{scalars}]");
            return Argument { value, storage: Storage::Scalars };
        }
        argument(command, position, ty)
    };
    let arguments: Vec<_> = handler.parameters.iter().map(convert).collect();
    if positions.next().is_some() {
        mismatch();
    }
    arguments
}

fn argument(command: &Command, position: usize, ty: &str) -> Argument {
    let parameter = &command.parameters[position];
    let (a, signed) = (format!("a{position}"), parameter.base.starts_with('i'));
    let (value, storage) = match ty {
        "Numbers" => {
            let (len, shape) = (length(command, parameter), rules::shape(&command.proto.name));
            match parameter.base {
                "f64" => (format!("doubles({a}, {len})"), Storage::Doubles { shape: format!("{shape:?}") }),
                _ => (format!("Numbers::vector(slice({a}, {len}), {shape:?})"), Storage::Numbers),
            }
        }
        "Reply" => (format!("Reply::new({a})"), Storage::Pointer),
        "Subject" if parameter.name.ends_with("arget") => (format!("Subject::Bound({a})"), Storage::Value),
        "Subject" => (format!("Subject::Named({a})"), Storage::Value),
        "ArrayName" => (format!("ArrayName(Some({a}))"), Storage::Value),
        "&str" => (format!("&*string({a})"), Storage::Pointer),
        "bool" => (format!("{a} != 0"), Storage::Value),
        "usize" | "u32" if signed => {
            (format!("natural({a} as isize, \"{}\")? as _", parameter.name), Storage::Value)
        }
        _ if ty.starts_with("&[") => (
            format!("slice({a}.cast::<{}>(), {})", &ty[2..ty.len() - 1], length(command, parameter)),
            Storage::Slice,
        ),
        _ if ty.starts_with("&mut [") => {
            (format!("slice_mut({a}.cast(), {})", length(command, parameter)), Storage::Pointer)
        }
        _ if ty.starts_with("In<impl") => (format!("In::new({a})"), Storage::Pointer),
        _ if ty.starts_with("In<") => (format!("In::new({a}.cast())"), Storage::Pointer),
        _ if ty.starts_with("Out<") => (format!("Out::new({a}.cast())"), Storage::Pointer),
        _ => (format!("{a} as _"), Storage::Value),
    };
    Argument { value, storage }
}

/// The position of the parameter that counts the elements of `pointer`.
fn count_of(command: &Command, pointer: &Declaration) -> Option<usize> {
    let name = pointer.len.as_deref()?.split('*').next()?;
    command.parameters.iter().position(|parameter| parameter.name == name)
}

/// An expression for the number of elements behind `pointer`.
fn length(command: &Command, pointer: &Declaration) -> String {
    let name = &command.proto.name;
    let len = pointer.len.as_deref().unwrap_or_default();
    let selector =
        command.parameters.iter().position(|parameter| matches!(&*parameter.name, "pname" | "buffer"));
    match (count_of(command, pointer), selector) {
        (Some(count), _) => {
            let [columns, rows] = if name.contains("Uniform") { rules::shape(name) } else { [1, 1] };
            format!(
                "natural(a{count} as isize, \"{}\")? * {}",
                command.parameters[count].name,
                columns * rows
            )
        }
        _ if len.parse::<u32>().is_ok() => len.to_owned(),
        (_, Some(selector)) => format!("parameter_len(a{selector})"),
        _ => {
            panic!("the registry gives no length for `{}` of {name}; take it as `In` or `Out`", pointer.name)
        }
    }
}
