//! Reads a Khronos XML registry.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::{Document, Node};

/// A parameter or a return value.
pub struct Declaration {
    pub name: String,
    /// The Rust type of the number, without the pointers to it.
    pub base: &'static str,
    /// The number is a `GLfixed`.
    pub is_fixed: bool,
    pub pointers: usize,
    pub constant: bool,
    /// How many elements a pointer leads to, in the registry's notation.
    pub len: Option<String>,
}

pub struct Command {
    /// The command's name and return type.
    pub proto: Declaration,
    pub parameters: Vec<Declaration>,
    pub alias_of: Option<String>,
}

pub struct Registry {
    pub commands: BTreeMap<String, Command>,
    /// The commands that the core profile lacks.
    pub legacy: BTreeSet<String>,
    enums: BTreeMap<String, u32>,
}

impl Registry {
    pub fn parse(xml: &[u8]) -> Self {
        let text = std::str::from_utf8(xml).expect("the registry is UTF-8");
        let document = Document::parse(text.trim_start_matches('\u{feff}')).expect("the registry is XML");
        let mut registry =
            Self { commands: BTreeMap::new(), legacy: BTreeSet::new(), enums: BTreeMap::new() };
        for node in document.descendants().filter(Node::is_element) {
            let parent = node.parent_element().map_or("", |parent| parent.tag_name().name());
            match (parent, node.tag_name().name(), node.attribute("name")) {
                ("commands", "command", _) => {
                    let command = Command::parse(node);
                    registry.commands.insert(command.proto.name.clone(), command);
                }
                ("remove", "command", Some(name)) if name != "glGetPointerv" => {
                    registry.legacy.insert(name.to_owned());
                }
                ("enums", "enum", Some(name)) => {
                    if let Some(value) = node.attribute("value").and_then(parse_number) {
                        registry.enums.insert(name.to_owned(), value);
                    }
                }
                _ => {}
            }
        }
        registry
    }

    /// A constant for each enum, named without `prefix`.
    pub fn constants(&self, prefix: &str, ty: &str) -> String {
        let constant = |(name, value): (&String, &u32)| {
            let name = name.strip_prefix(prefix)?;
            let guard = if name.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
            let value = if ty == "i32" { i64::from(*value as i32) } else { i64::from(*value) };
            Some(format!("pub const {guard}{name}: {ty} = {value};\n"))
        };
        self.enums.iter().filter_map(constant).collect()
    }

    /// One line for each value that is clearly an enum: the value in hexadecimal, and its shortest name.
    pub fn enum_names(&self) -> String {
        let mut names = BTreeMap::new();
        for (name, &value) in
            self.enums.iter().filter(|(name, value)| **value >= 0x200 && !name.contains("_BIT"))
        {
            let shortest = names.entry(value).or_insert(name);
            if name.len() < shortest.len() {
                *shortest = name;
            }
        }
        names.iter().map(|(value, name)| format!("{value:#06x} {name}\n")).collect()
    }
}

impl Command {
    fn parse(node: Node) -> Self {
        let children = |tag| node.children().filter(move |child| child.has_tag_name(tag));
        Self {
            proto: Declaration::parse(children("proto").next().expect("a command has a prototype")),
            parameters: children("param").map(Declaration::parse).collect(),
            alias_of: children("alias").next().and_then(|alias| alias.attribute("name")).map(str::to_owned),
        }
    }
}

impl Declaration {
    fn parse(node: Node) -> Self {
        let child_text =
            |tag| node.children().find(|child| child.has_tag_name(tag)).and_then(|child| child.text());
        let decoration: String =
            node.children().filter(Node::is_text).filter_map(|text| text.text()).collect();
        Self {
            name: child_text("name").expect("a declaration has a name").to_owned(),
            base: rust_type(child_text("ptype").unwrap_or("void")),
            is_fixed: matches!(child_text("ptype"), Some("GLfixed" | "GLclampx")),
            pointers: decoration.matches('*').count(),
            constant: decoration.contains("const"),
            len: node.attribute("len").map(str::to_owned),
        }
    }

    pub fn is_void(&self) -> bool {
        self.base == "c_void" && self.pointers == 0
    }

    pub fn rust_type(&self) -> String {
        let pointer = if self.constant { "*const " } else { "*mut " };
        pointer.repeat(self.pointers) + self.base
    }
}

fn rust_type(c_type: &str) -> &'static str {
    match c_type.trim_end_matches("ARB").trim_end_matches("EXT").trim_end_matches("KHR") {
        "GLenum" | "GLbitfield" | "GLuint" | "GLhandle" => "u32",
        "GLint" | "GLsizei" | "GLfixed" | "GLclampx" => "i32",
        "GLboolean" | "GLubyte" => "u8",
        "GLbyte" => "i8",
        "GLchar" => "c_char",
        "GLshort" => "i16",
        "GLushort" | "GLhalfNV" => "u16",
        "GLfloat" | "GLclampf" => "f32",
        "GLdouble" | "GLclampd" => "f64",
        "GLint64" => "i64",
        "GLuint64" => "u64",
        "GLintptr" | "GLsizeiptr" => "isize",
        "GLsync" | "GLeglImageOES" => "usize",
        "GLDEBUGPROC" => "DebugCallback",
        _ => "c_void",
    }
}

fn parse_number(text: &str) -> Option<u32> {
    match text.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.parse::<i32>().ok().map(|value| value as u32),
    }
}
