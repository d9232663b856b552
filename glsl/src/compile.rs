//! One source to a typed tree.

use crate::dialect::Profile;
use crate::stack::with_stack_for;
use crate::tree::Unit;
use crate::{Result, Stage, check, limits, preprocess, syntax};

/// Checks one shader's source. The error is the first fault in it.
pub fn compile(stage: Stage, source: &str, profile: Profile) -> Result<Unit> {
    let source = preprocess::Source::new(source)?;
    let text = with_stack_for(0, || preprocess::run(&source, profile))?;
    let levels = text.tokens.len().min((limits::EXPRESSION_NESTING + limits::NESTING) as usize);
    with_stack_for(levels, || {
        let declarations = syntax::parse(&text.tokens, text.dialect)?;
        check::unit(stage, text.dialect, &declarations, text.warnings)
    })
}
