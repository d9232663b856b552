//! Copies a finished shader into a builder, with its inputs and lookups supplied by the caller.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::{
    Array, Builder, Effect, Expr, ImageSite, Input, Label, Lookup, Output, Place, Shader, Statement, Type,
    Val, Value, Variable,
};

/// The values that a stage yields.
pub type Outputs<'b> = BTreeMap<Output, Val<'b>>;

/// What surrounds an inlined shader.
pub trait Environment<'b> {
    /// Called in the body where the shader is inlined, before any of its statements.
    fn input(&mut self, input: Input, ty: Type) -> Val<'b>;

    fn sample(&mut self, lookup: &Lookup<Val<'b>>, ty: Type) -> [Val<'b>; 4];

    fn read(&mut self, place: Place<Val<'b>>, ty: Type) -> Val<'b> {
        place.index.builder.read(place, ty)
    }

    fn read_image(&mut self, site: &ImageSite<Val<'b>>, ty: Type) -> [Val<'b>; 4] {
        site.coordinates[0].builder.read_image(site, ty)
    }

    fn effect(&mut self, when: Val<'b>, effect: Effect<Val<'b>>) {
        when.builder.effect(when, effect);
    }

    /// Called at the start of the copy of a loop with this `body`.
    fn start_iteration(&mut self, _: Label, _body: &[Statement]) {}
}

pub(super) struct Copier<'a, 'b> {
    pub builder: &'b Builder,
    pub shader: &'a Shader,
    environment: &'a mut dyn Environment<'b>,
    pub values: Vec<Option<Value>>,
    samples: HashMap<Value, [Val<'b>; 4]>,
    pub variables: Vec<Variable>,
    arrays: Vec<Array>,
    /// Which part of the arrays is in use, if they have several.
    pub array_part: Option<Val<'b>>,
    pub labels: HashMap<Label, Label>,
}

impl<'a, 'b> Copier<'a, 'b> {
    /// Copies the prologue. Each array gets room for `array_parts` of its length.
    pub fn new(
        builder: &'b Builder,
        shader: &'a Shader,
        environment: &'a mut dyn Environment<'b>,
        array_parts: u32,
    ) -> Self {
        let values = shader.values.iter().map(|(expr, ty)| match expr {
            Expr::Input(input) => Some(environment.input(*input, *ty).value),
            _ => None,
        });
        let mut copier = Self {
            builder,
            shader,
            values: values.collect(),
            environment,
            samples: HashMap::default(),
            variables: shader
                .variables
                .iter()
                .map(|ty| builder.variable_with(builder.constant(0, *ty)))
                .collect(),
            arrays: shader.arrays.iter().map(|len| builder.array(len * array_parts)).collect(),
            array_part: None,
            labels: HashMap::default(),
        };
        shader.prologue.iter().for_each(|value| copier.define(*value));
        copier
    }

    fn element(&self, array: Array, index: Value) -> Val<'b> {
        let (len, index) = (self.shader.arrays[array.index()] as i32, self.val(index));
        self.array_part.map_or(index, |part| part * len + index.unsigned_min(len - 1))
    }

    pub fn val(&self, value: Value) -> Val<'b> {
        self.builder.val(self.values[value.index()].expect("values are defined before their use"))
    }

    pub fn define(&mut self, value: Value) {
        let (expr, ty) = &self.shader.values[value.index()];
        let copy = match expr {
            Expr::Input(_) => return,
            Expr::Sample(lookup) => {
                let lookup = lookup.map(|operand| self.val(operand));
                self.samples.insert(value, self.environment.sample(&lookup, *ty));
                return;
            }
            Expr::ReadImage(site) => {
                let site = site.map(|operand| self.val(operand));
                self.samples.insert(value, self.environment.read_image(&site, *ty));
                return;
            }
            Expr::Read(place) => {
                let place = place.map(|operand| self.val(operand));
                self.environment.read(place, *ty)
            }
            Expr::Part(whole, part) if self.samples.contains_key(whole) => {
                self.samples[whole][usize::from(*part)]
            }
            Expr::Load(variable) => self.builder.load(self.variables[variable.index()]),
            Expr::LoadAt(array, index) => {
                self.builder.load_at(self.arrays[array.index()], self.element(*array, *index), *ty)
            }
            _ => self.builder.emit(expr.map_operands(|operand| self.val(operand).value), *ty),
        };
        self.values[value.index()] = Some(copy.value);
    }

    pub fn body(&mut self, body: &[Statement]) {
        let builder = self.builder;
        for statement in body {
            if builder.is_unreachable() {
                return;
            }
            match statement {
                Statement::Let(value) => self.define(*value),
                Statement::Store(variable, value) => {
                    builder.store(self.variables[variable.index()], self.val(*value))
                }
                Statement::StoreAt { array, index, value } => {
                    builder.store_at(
                        self.arrays[array.index()],
                        self.element(*array, *index),
                        self.val(*value),
                    );
                }
                Statement::Effect { when, effect } => {
                    let (when, effect) = (self.val(*when), effect.map(|operand| self.val(operand)));
                    self.environment.effect(when, effect.with_result(|it| Some(self.variables[it.index()])));
                }
                Statement::If { condition, then, otherwise } => {
                    builder.if_arms(self.val(*condition), |taken| {
                        self.body(if taken { then } else { otherwise })
                    });
                }
                Statement::Block { label, body } => builder.block(|new| self.labelled(*label, new, body)),
                Statement::Loop { label, body } => {
                    let changed = self.load_unchanged(body);
                    builder.unlimited_loop(
                        |variable| changed.contains(&variable),
                        |new| {
                            self.environment.start_iteration(new, body);
                            self.labelled(*label, new, body)
                        },
                    );
                }
                Statement::Exit(label) => builder.exit(self.labels[label]),
            }
        }
    }

    /// Loads the variables that a loop's `body` only reads, so that what follows from them can leave the loop too.
    /// Returns those that it changes.
    fn load_unchanged(&self, body: &[Statement]) -> HashSet<Variable> {
        let (mut read, mut changed) = (Vec::new(), HashSet::default());
        Statement::walk(body, &mut |statement| {
            changed.extend(statement.stored_variable().map(|variable| self.variables[variable.index()]));
            if let Statement::Let(value) = statement
                && let Expr::Load(variable) = self.shader.expr(*value)
            {
                read.push(self.variables[variable.index()]);
            }
        });
        read.iter().filter(|variable| !changed.contains(variable)).for_each(|it| _ = self.builder.load(*it));
        changed
    }

    fn labelled(&mut self, old: Label, new: Label, body: &[Statement]) {
        self.labels.insert(old, new);
        self.body(body);
    }
}

impl Builder {
    /// Builds `shader` again here, and returns its outputs. Its arrays are not zeroed again in a loop.
    pub fn inline<'b>(&'b self, shader: &Shader, environment: &mut dyn Environment<'b>) -> Outputs<'b> {
        if !shader.shared.is_empty() {
            self.draft.borrow_mut().shader.shared.clone_from(&shader.shared);
        }
        let mut copier = Copier::new(self, shader, environment, 1);
        copier.body(&shader.body);
        shader.outputs.iter().map(|(output, value)| (*output, copier.val(*value))).collect()
    }

    /// Builds here an invariant value of another builder.
    pub fn import(&self, foreign: Val<'_>) -> Val<'_> {
        let mut needed = BTreeMap::from([(foreign.value, None)]);
        let mut pending = vec![foreign.value];
        while let Some(value) = pending.pop() {
            foreign.builder.val(value).expr().for_each_operand(|operand| {
                if needed.insert(operand, None).is_none() {
                    pending.push(operand);
                }
            });
        }
        let mut last = foreign.value;
        for value in needed.keys().copied().collect::<Vec<_>>() {
            let source = foreign.builder.val(value);
            let expr = source.expr().map_operands(|operand| needed[&operand].expect("operands come first"));
            last = self.emit(expr, source.ty()).value;
            needed.insert(value, Some(last));
        }
        self.val(last)
    }
}
