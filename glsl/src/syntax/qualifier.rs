//! Parses qualifiers.

use foldhash::HashSet;
use kiln_pipeline::ir::Interpolation;

use super::{ExprKind, Parser, Precision, Qualifiers, StorageKeyword};
use crate::Result;
use crate::dialect::Extension;
use crate::error::{ensure, fail};
use crate::preprocess::TokenKind;

#[derive(Clone, Copy)]
pub(super) enum Qualifier {
    Invariant,
    Interpolation(Interpolation),
    Layout,
    Centroid,
    Patch,
    Const,
    Storage(StorageKeyword),
    Precision(Precision),
}

impl Qualifier {
    /// Before 4.20, qualifiers must come in rising rank.
    fn rank(self) -> u8 {
        match self {
            Self::Invariant => 1,
            Self::Interpolation(_) => 2,
            Self::Layout => 3,
            Self::Centroid | Self::Patch | Self::Const => 4,
            Self::Storage(_) => 5,
            Self::Precision(_) => 6,
        }
    }
}

impl Qualifiers {
    /// Adds `qualifier`, and returns whether there was none of its class yet.
    fn add(&mut self, qualifier: Qualifier) -> bool {
        use StorageKeyword::{In, InOut, Out};
        use std::mem::replace;
        match qualifier {
            Qualifier::Invariant => !replace(&mut self.invariant, true),
            Qualifier::Interpolation(interpolation) => self.interpolation.replace(interpolation).is_none(),
            Qualifier::Layout => true,
            Qualifier::Centroid => !replace(&mut self.centroid, true) && !self.patch,
            Qualifier::Patch => !replace(&mut self.patch, true) && !self.centroid,
            Qualifier::Const => !replace(&mut self.constant, true),
            Qualifier::Storage(storage) => {
                let both = matches!((self.storage, storage), (Some(In), Out) | (Some(Out), In));
                self.storage.replace(if both { InOut } else { storage }).is_none() || both
            }
            Qualifier::Precision(precision) => self.precision.replace(precision).is_none(),
        }
    }
}

impl Parser<'_> {
    pub(super) fn peek_qualifier(&self) -> Option<Qualifier> {
        let dialect = self.dialect;
        let has_layout = || {
            use Extension::*;
            [
                UniformBufferObject,
                ExplicitAttribLocation,
                FragmentCoordConventions,
                Tessellation,
                ShadingLanguage420Pack,
            ]
            .into_iter()
            .any(|extension| dialect.has(extension))
        };
        Some(match self.peek(0) {
            "const" => Qualifier::Const,
            "attribute" => Qualifier::Storage(StorageKeyword::Attribute),
            "varying" => Qualifier::Storage(StorageKeyword::Varying),
            "uniform" => Qualifier::Storage(StorageKeyword::Uniform),
            "in" => Qualifier::Storage(StorageKeyword::In),
            "out" => Qualifier::Storage(StorageKeyword::Out),
            "inout" => Qualifier::Storage(StorageKeyword::InOut),
            "invariant" if dialect.since_or_es(120) => Qualifier::Invariant,
            "centroid" if dialect.since(120) => Qualifier::Centroid,
            "patch" if dialect.has(Extension::Tessellation) => Qualifier::Patch,
            "smooth" if dialect.since(130) => Qualifier::Interpolation(Interpolation::Perspective),
            "noperspective" if dialect.since(130) => Qualifier::Interpolation(Interpolation::Linear),
            "flat" if dialect.since(130) => Qualifier::Interpolation(Interpolation::Flat),
            "lowp" if dialect.since_or_es(130) => Qualifier::Precision(Precision::Low),
            "mediump" if dialect.since_or_es(130) => Qualifier::Precision(Precision::Medium),
            "highp" if dialect.since_or_es(130) => Qualifier::Precision(Precision::High),
            "layout" if has_layout() => Qualifier::Layout,
            _ => return None,
        })
    }

    pub(super) fn at_qualifier(&self) -> bool {
        self.peek_qualifier().is_some()
    }

    pub(super) fn qualifiers(&mut self) -> Result<Qualifiers> {
        let mut all = Qualifiers::default();
        let mut rank = 0;
        while let Some(qualifier) = self.peek_qualifier() {
            let is_layout = matches!(qualifier, Qualifier::Layout);
            let in_order = qualifier.rank() > rank && (!is_layout || all.layout.is_empty());
            ensure!(
                (in_order || self.dialect.has_420pack()) && all.add(qualifier),
                "the qualifier `{}` is repeated or out of order",
                self.peek(0)
            );
            // A layout may also lead the invariant and interpolation qualifiers.
            rank = if is_layout && rank == 0 { 0 } else { qualifier.rank() };
            self.take();
            if is_layout {
                self.expect("(")?;
                all.layout.extend(self.list(")", Self::layout_item)?);
            }
        }
        if self.dialect.has_420pack() {
            // The last mention of a name overrides the others.
            let mut later = HashSet::default();
            all.layout.reverse();
            all.layout.retain(|(name, _)| later.insert(name.clone()));
            all.layout.reverse();
        }
        Ok(all)
    }

    fn layout_item(&mut self) -> Result<(String, Option<i32>)> {
        if !self.peek_is(0, TokenKind::Word) {
            return self.unexpected("a layout qualifier");
        }
        let name = self.take().to_ascii_lowercase();
        if !self.eat("=") {
            return Ok((name, None));
        }
        match self.conditional()?.kind {
            ExprKind::Literal(scalar, bits) if scalar.is_integer() => Ok((name, Some(bits as i32))),
            _ => fail!("`{name}` needs an integer literal"),
        }
    }
}
