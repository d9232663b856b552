//! The commands of sampler objects.

use crate::context::Context;
use crate::objects::sampler::SamplerState;
use crate::prelude::*;

impl Context {
    fn sampler_object(&mut self, name: u32) -> Result<&mut SamplerState> {
        let unknown = || Error::new(gl::INVALID_OPERATION, format_args!("{name} is not a sampler"));
        self.shared.images.samplers.get_mut(name).ok_or_else(unknown)
    }

    #[doc(alias = "gl{Gen,Create}Samplers")]
    pub fn gen_samplers(&mut self, names: &mut [u32]) {
        self.shared.images.samplers.create(names, SamplerState::default);
    }

    #[doc(alias = "glIsSampler")]
    pub fn is_sampler(&mut self, name: u32) -> bool {
        self.shared.images.samplers.find(name).is_some()
    }

    #[doc(alias = "glDeleteSamplers")]
    pub fn delete_samplers(&mut self, names: &[u32]) {
        for deleted in names.iter().filter_map(|name| self.shared.images.samplers.delete(*name)) {
            for unit in &mut self.images.units {
                unit.sampler.take_if(|sampler| *sampler == deleted);
            }
        }
        self.shared.images.samplers.sweep();
    }

    #[doc(alias = "glBindSampler")]
    pub fn bind_sampler(&mut self, unit: usize, name: u32) -> Result {
        ensure!(unit < self.images.units.len(), INVALID_VALUE, "there is no texture unit {unit}");
        if name != 0 {
            self.sampler_object(name)?;
        }
        self.images.units[unit].sampler = self.shared.images.samplers.find(name).cloned();
        Ok(())
    }

    #[doc(alias = "glBindSamplers")]
    pub fn bind_samplers(&mut self, first: usize, count: usize, names: In<u32>) -> Result {
        self.bind_each(first..first + count, self.images.units.len(), names, Self::bind_sampler)
    }

    #[doc(alias = "glSamplerParameter{f,i}{,v}")]
    pub fn sampler_parameter(&mut self, name: u32, pname: GLenum, values: Numbers) -> Result {
        let version = self.version;
        self.sampler_object(name)?.set(pname, values, false, version)
    }

    #[doc(alias = "glSamplerParameterI{i,ui}v")]
    pub fn sampler_parameter_of_integers(&mut self, name: u32, pname: GLenum, values: Numbers) -> Result {
        let version = self.version;
        self.sampler_object(name)?.set(pname, values, true, version)
    }

    #[doc(alias = "glGetSamplerParameter{f,i}v")]
    pub fn get_sampler_parameter(&mut self, name: u32, pname: GLenum, reply: Reply) -> Result {
        let version = self.version;
        self.sampler_object(name)?.get(pname, false, version).map(|value| reply.set(value))
    }

    #[doc(alias = "glGetSamplerParameterI{i,ui}v")]
    pub fn get_sampler_parameter_as_integers(&mut self, name: u32, pname: GLenum, reply: Reply) -> Result {
        let version = self.version;
        self.sampler_object(name)?.get(pname, true, version).map(|value| reply.set(value))
    }
}
