//! Finds what a program's storage blocks, atomic counters and images are bound to, and takes it from its objects.

use kiln::Program;
use kiln_pipeline::ir::Memory;

use crate::context::Context;
use crate::context::image_units::{UnitImage, UnitTexels};
use crate::context::storage::{Use, UsedBuffer, UsedImage, UsedStorage};
use crate::formats::internal::InternalFormat;
use crate::objects::buffer::RangeBinding;
use crate::objects::program::executable::Executable;
use crate::prelude::*;

impl UsedStorage {
    fn add_buffer(&mut self, binding: &RangeBinding, is_written: bool) {
        let Some(handle) = &binding.buffer else { return };
        match self.buffers.iter_mut().find(|used| used.handle == *handle) {
            Some(used) => used.is_written |= is_written,
            None => {
                self.buffers.push(UsedBuffer { handle: handle.clone(), is_written, data: Default::default() })
            }
        }
    }

    fn add_image(&mut self, unit: Option<UnitImage>, is_written: bool) -> Use {
        let Some(unit) = unit else { return Use::NoImage };
        let wanted = match &unit.texels {
            UnitTexels::Layers(layers) => layers,
            UnitTexels::Buffer(binding) => {
                self.add_buffer(binding, is_written);
                return Use::Texels(binding.clone(), unit.format);
            }
        };
        let image = self.images.iter().position(|used| used.unit.has_level_of(&unit)).unwrap_or_else(|| {
            let unit = UnitImage { writes: false, texels: UnitTexels::Layers(Vec::new()), ..unit };
            self.images.push(UsedImage {
                format: unit.texture_format,
                unit,
                layers: Vec::new(),
                attached: Vec::new(),
            });
            self.images.len() - 1
        });
        if unit.texture_format.is_narrowed() && unit.texture_format.name != unit.format {
            self.images[image].format = InternalFormat::known(gl::R32UI);
        }
        let UnitImage { writes, texels: UnitTexels::Layers(all), .. } = &mut self.images[image].unit else {
            unreachable!("buffers are listed apart")
        };
        *writes |= is_written;
        let position = |layer| {
            all.iter().position(|other| other == layer).unwrap_or_else(|| {
                all.push(Clone::clone(layer));
                all.len() - 1
            })
        };
        Use::Layers(image, wanted.iter().map(position).collect(), unit.format)
    }
}

impl Context {
    /// What `executable` uses. Nothing has been taken yet.
    pub fn storage_of(&self, executable: &Executable) -> UsedStorage {
        let (reflection, program): (_, Program) = (executable.reflection(), executable.program.clone());
        let mut used = UsedStorage { program, buffers: Vec::new(), images: Vec::new(), uses: Vec::new() };
        for (memory, is_written) in executable.program.linked().memories() {
            let found = match memory {
                Memory::Buffer(number) => {
                    let number = usize::from(number);
                    let binding = match number.checked_sub(reflection.storage_blocks.len()) {
                        None => self.buffers.storage.get(executable.storage_bindings[number]),
                        Some(at) => {
                            self.buffers.atomic_counters.get(reflection.counter_buffers[at].binding as usize)
                        }
                    };
                    let binding = binding.cloned().unwrap_or_default();
                    used.add_buffer(&binding, is_written);
                    (number, Use::Buffer(binding))
                }
                Memory::Image(number) => {
                    let info = reflection.images.iter().find(|info| info.image == usize::from(number));
                    let unit = info
                        .and_then(|info| self.image_unit(executable.uniforms.words()[info.word] as usize));
                    (number.into(), used.add_image(unit, is_written))
                }
                _ => continue,
            };
            used.uses.push(found);
        }
        used
    }

    /// Runs `work` while the context's `used_storage` holds what shaders use.
    pub fn with_storage<T>(
        &mut self,
        mut used: UsedStorage,
        is_draw: bool,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        for image in &mut used.images {
            image.layers = self.unit_layers(&image.unit, image.format)?;
        }
        if is_draw {
            self.hold_images()?;
        }
        for buffer in &mut used.buffers {
            let data = self.shared.buffers[&buffer.handle].data()?;
            let is_uniform = |binding: &RangeBinding| binding.buffer.as_ref() == Some(&buffer.handle);
            let is_also_read = || {
                is_draw && self.arrays.bound().uses_buffer(&buffer.handle)
                    || self.buffers.uniform.iter().any(is_uniform)
            };
            // What stands in for a written buffer meanwhile is a copy, if vertices or uniforms may come from it.
            buffer.data = match buffer.is_written {
                false => data.clone(),
                true if is_also_read() => kiln::Buffer::new(data)?,
                true => kiln::Buffer::default(),
            };
        }
        self.exchange_written_buffers(&mut used);
        used.images
            .iter_mut()
            .filter(|image| image.unit.writes)
            .for_each(|image| self.release_unit_layers(image));
        *self.used_storage.get_mut() = Some(used);
        let mut outcome = work(self);
        let mut used = self.used_storage.take().expect("it was put there above");
        self.exchange_written_buffers(&mut used);
        for image in used.images.into_iter().filter(|image| image.unit.writes) {
            outcome = self.store_unit_layers(image).and(outcome);
        }
        outcome
    }

    fn exchange_written_buffers(&mut self, storage: &mut UsedStorage) {
        for used in storage.buffers.iter_mut().filter(|buffer| buffer.is_written) {
            let buffer = &mut self.shared.buffers[&used.handle];
            self.stale |= buffer.is_watched();
            std::mem::swap(buffer.data_mut().expect("it was seen not to be mapped"), &mut used.data);
        }
    }
}
