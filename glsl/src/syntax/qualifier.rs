//! Parses qualifiers.

use kiln_pipeline::ir::Interpolation;

use super::{Class, Expr, Parser, Qualifiers, StorageKeyword};
use crate::Result;
use crate::dialect::{Dialect, Extension, NEVER};
use crate::error::{ensure, fail};
use crate::preprocess::TokenKind;
use crate::types::Precision;

impl Precision {
    pub(super) fn named(word: &str) -> Option<Self> {
        match word {
            "lowp" => Some(Self::Low),
            "mediump" => Some(Self::Medium),
            "highp" => Some(Self::High),
            _ => None,
        }
    }
}

fn has_layout(dialect: Dialect) -> bool {
    use Extension::*;
    [
        UniformBufferObject,
        ExplicitAttribLocation,
        FragmentCoordConventions,
        Tessellation,
        ShadingLanguage420Pack,
        AtomicCounters,
        Compute,
        ConservativeDepth,
        ImageLoadStore,
        SeparateShaderObjects,
        StorageBuffer,
    ]
    .into_iter()
    .any(|extension| dialect.has(extension))
}

/// The class of `word`, if it is a qualifier in `dialect`.
fn class(word: &str, dialect: Dialect) -> Option<Class> {
    let (class, exists) = match word {
        "const" => (Class::Const, true),
        "uniform" | "in" | "out" | "inout" => (Class::Storage, true),
        "attribute" | "varying" => (Class::Storage, !dialect.at_least(NEVER, 300)),
        "buffer" => (Class::Storage, dialect.has(Extension::StorageBuffer)),
        "shared" => (Class::Storage, dialect.has(Extension::Compute)),
        "invariant" => (Class::Invariant, dialect.since_or_es(120)),
        "precise" => (Class::Precise, dialect.has(Extension::GpuShader5)),
        "centroid" => (Class::Sampling, dialect.at_least(120, 300)),
        "sample" => (Class::Sampling, dialect.has(Extension::MultisampleInterpolation)),
        "patch" => (Class::Patch, dialect.has(Extension::Tessellation)),
        "smooth" | "flat" => (Class::Interpolation, dialect.at_least(130, 300)),
        "noperspective" => (Class::Interpolation, dialect.since(130)),
        "lowp" | "mediump" | "highp" => (Class::Precision, dialect.since_or_es(130)),
        "coherent" | "volatile" | "restrict" | "readonly" | "writeonly" => {
            (Class::Memory, dialect.has(Extension::ImageLoadStore) || dialect.has(Extension::StorageBuffer))
        }
        "subroutine" => (Class::Subroutine, dialect.has(Extension::Subroutine)),
        "layout" => (Class::Layout, has_layout(dialect)),
        _ => return None,
    };
    exists.then_some(class)
}

impl Qualifiers {
    /// Refuses every qualifier whose class is not `allowed` for `what`.
    pub fn allow(&self, allowed: &[Class], what: &str) -> Result<()> {
        let stray = self.words.iter().find(|(class, _)| !allowed.contains(class));
        stray.map_or(Ok(()), |(_, word)| fail!("{what} cannot have the qualifier `{word}`"))
    }

    /// Whether `word` repeats a qualifier, or excludes one.
    fn clashes_with(&self, class: Class, word: &str) -> bool {
        self.words.iter().any(|(earlier_class, earlier)| match (*earlier_class, class) {
            (Class::Sampling, Class::Patch) | (Class::Patch, Class::Sampling) => true,
            (Class::Memory, Class::Memory) => **earlier == *word,
            (Class::Layout, Class::Layout) => false,
            _ => *earlier_class == class && !matches!([&**earlier, word], ["in", "out"] | ["out", "in"]),
        })
    }

    fn add(&mut self, class: Class, word: &str) {
        if class != Class::Layout || self.layout.is_empty() {
            self.words.push((class, word.into()));
        }
        match word {
            "const" => self.constant = true,
            "in" | "out" if self.storage.is_some() => self.storage = Some(StorageKeyword::InOut),
            "in" => self.storage = Some(StorageKeyword::In),
            "out" => self.storage = Some(StorageKeyword::Out),
            "inout" => self.storage = Some(StorageKeyword::InOut),
            "attribute" => self.storage = Some(StorageKeyword::Attribute),
            "varying" => self.storage = Some(StorageKeyword::Varying),
            "uniform" => self.storage = Some(StorageKeyword::Uniform),
            "buffer" => self.storage = Some(StorageKeyword::Buffer),
            "shared" => self.storage = Some(StorageKeyword::Shared),
            "invariant" => self.invariant = true,
            "precise" => self.precise = true,
            "centroid" => self.centroid = true,
            "sample" => self.sample = true,
            "patch" => self.patch = true,
            "smooth" => self.interpolation = Some(Interpolation::Perspective),
            "noperspective" => self.interpolation = Some(Interpolation::Linear),
            "flat" => self.interpolation = Some(Interpolation::Flat),
            "coherent" => self.memory.coherent = true,
            "volatile" => self.memory.volatile = true,
            "restrict" => self.memory.restrict = true,
            "readonly" => self.memory.readonly = true,
            "writeonly" => self.memory.writeonly = true,
            "subroutine" => self.subroutine = Some(Vec::new()),
            _ => self.precision = self.precision.or(Precision::named(word)),
        }
    }
}

impl Parser<'_> {
    pub(super) fn at_qualifier(&self) -> bool {
        class(self.peek(0), self.dialect).is_some()
    }

    pub(super) fn qualifiers(&mut self) -> Result<Qualifiers> {
        let mut all = Qualifiers::default();
        let mut last = None;
        while let Some(class) = class(self.peek(0), self.dialect) {
            let word = self.peek(0);
            let stands_anywhere = matches!(class, Class::Memory | Class::Subroutine);
            let in_order =
                stands_anywhere || (Some(class) > last && (class != Class::Layout || all.layout.is_empty()));
            ensure!(
                (in_order || self.dialect.has_free_qualifiers()) && !all.clashes_with(class, word),
                "the qualifier `{word}` is repeated or out of order"
            );
            // A layout may also lead the invariant and interpolation qualifiers.
            if !stands_anywhere && (class != Class::Layout || last.is_some()) {
                last = Some(class);
            }
            all.add(class, self.take());
            if class == Class::Layout {
                self.expect("(")?;
                all.layout.extend(self.list(")", Self::layout_item)?);
            } else if class == Class::Subroutine && self.eat("(") {
                all.subroutine = Some(self.list(")", Self::identifier)?);
            }
        }
        Ok(all)
    }

    fn layout_item(&mut self) -> Result<(String, Option<Expr>)> {
        if !self.peek_is(0, TokenKind::Word) {
            return self.unexpected("a layout qualifier");
        }
        let name = if self.dialect.es { self.take().into() } else { self.take().to_ascii_lowercase() };
        Ok((name, if self.eat("=") { Some(self.conditional()?) } else { None }))
    }
}
