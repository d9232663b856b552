//! The program interface queries, and what the older queries share with them.

use gl::*;

use crate::context::Context;
use crate::objects::program::executable::Executable;
use crate::objects::program::resources::Interface;
use crate::prelude::*;

/// Stores all of `values`.
pub fn store(out: Out<i32>, values: &[i32]) {
    out.slice(values.len()).iter_mut().zip(values).for_each(|(slot, value)| *slot = *value);
}

fn with_names(name: GLenum, version: Version) -> Result<Interface> {
    let interface = Interface::named(name, version)?;
    if interface.has_names() { Ok(interface) } else { Err(bad_enum("interface with names", name)) }
}

impl Context {
    /// What the last link of `program` made, unless it failed.
    pub(super) fn reflect(&mut self, program: u32) -> Result<Option<&Executable>> {
        Ok(self.shared.shaders.program(program)?.linked().map(|executable| &*executable))
    }

    /// Answers an older query, whose parameters `properties` translates.
    pub(super) fn resource_parameter(
        &mut self,
        (program, interface, index): (u32, Interface, u32),
        properties: &[(GLenum, GLenum)],
        pname: GLenum,
    ) -> Result<Vec<i32>> {
        let version = self.version;
        let resource = interface.get(self.reflect(program)?, index)?;
        let found = properties.iter().find(|(name, _)| *name == pname);
        resource.property(found.ok_or_else(|| bad_enum("parameter", pname))?.1, version)
    }

    /// Stores the name of a resource, and returns its size and its type.
    pub(super) fn describe_resource(
        &mut self,
        (program, interface, index): (u32, Interface, u32),
        length: Out<i32>,
        name: &mut [u8],
    ) -> Result<[i32; 2]> {
        let resource = interface.get(self.reflect(program)?, index)?;
        length.set_text(name, &resource.name());
        Ok([ARRAY_SIZE, TYPE].map(|property| resource.number(property).unwrap_or(0)))
    }

    /// Stores the name, the size and the type of a resource.
    pub(super) fn describe_variable(
        &mut self,
        resource: (u32, Interface, u32),
        [length, size, ty]: [Out<i32>; 3],
        name: &mut [u8],
    ) -> Result {
        let [len, kind] = self.describe_resource(resource, length, name)?;
        size.set(len);
        ty.set(kind);
        Ok(())
    }

    #[doc(alias = "glGetProgramInterfaceiv")]
    pub fn get_program_interface(
        &mut self,
        program: u32,
        interface: GLenum,
        pname: GLenum,
        reply: Reply,
    ) -> Result {
        use Interface::*;
        let version = self.version;
        let executable = self.reflect(program)?;
        // The desktop's extension has one error for all that an interface cannot tell, unknown enums included.
        let lacks = || Error::new(INVALID_OPERATION, "the interface lacks that parameter");
        let unknown = |error| if version.has(Feature::InterfaceQueryExtension) { lacks() } else { error };
        let interface = Interface::named(interface, version).map_err(unknown)?;
        let most_members =
            || interface.all(executable).map(|(_, resource)| resource.members().len()).max().unwrap_or(0);
        let value = match pname {
            ACTIVE_RESOURCES => Some(interface.all(executable).count()),
            MAX_NAME_LENGTH => interface.has_names().then(|| interface.longest_name(executable)),
            MAX_NUM_ACTIVE_VARIABLES => {
                matches!(interface, UniformBlocks | CounterBuffers | RecordingBuffers | StorageBlocks)
                    .then(most_members)
            }
            MAX_NUM_COMPATIBLE_SUBROUTINES if version.has(Feature::Subroutines) => {
                matches!(interface, SubroutineUniforms(_)).then(most_members)
            }
            _ => return Err(unknown(bad_enum("interface parameter", pname))),
        };
        reply.set(value.ok_or_else(lacks)?);
        Ok(())
    }

    #[doc(alias = "glGetProgramResourceIndex")]
    pub fn get_program_resource_index(&mut self, program: u32, interface: GLenum, name: &str) -> Result<u32> {
        let version = self.version;
        let executable = self.reflect(program)?;
        Ok(with_names(interface, version)?.index_of(executable, name))
    }

    #[doc(alias = "glGetProgramResourceName")]
    pub fn get_program_resource_name(
        &mut self,
        program: u32,
        interface: GLenum,
        index: u32,
        room: usize,
        length: Out<i32>,
        name: Out<u8>,
    ) -> Result {
        self.reflect(program)?;
        self.describe_resource(
            (program, with_names(interface, self.version)?, index),
            length,
            name.slice(room),
        )
        .map(drop)
    }

    #[doc(alias = "glGetProgramResourceiv")]
    pub fn get_program_resource(
        &mut self,
        program: u32,
        interface: GLenum,
        index: u32,
        count: usize,
        properties: In<u32>,
        room: usize,
        length: Out<i32>,
        out: Out<i32>,
    ) -> Result {
        let version = self.version;
        let executable = self.reflect(program)?;
        ensure!(count > 0, INVALID_VALUE, "no property is asked for");
        let resource = Interface::named(interface, version)?.get(executable, index)?;
        let mut values = Vec::new();
        for property in properties.slice(count) {
            values.extend(resource.property(*property, version)?);
        }
        values.truncate(room);
        store(out, &values);
        length.set(values.len() as i32);
        Ok(())
    }

    #[doc(alias = "glGetProgramResourceLocation")]
    pub fn get_program_resource_location(&mut self, program: u32, kind: GLenum, name: &str) -> Result<i32> {
        use Interface::*;
        let executable = self.shared.shaders.linked(program)?;
        match Interface::named(kind, self.version)? {
            interface @ (Uniforms | Inputs | Outputs | SubroutineUniforms(_)) => {
                Ok(interface.location_of(executable, name))
            }
            _ => Err(bad_enum("interface with locations", kind)),
        }
    }

    #[doc(alias = "glGetProgramResourceLocationIndex")]
    pub fn get_program_resource_location_index(
        &mut self,
        program: u32,
        kind: GLenum,
        name: &str,
    ) -> Result<i32> {
        self.shared.shaders.linked(program)?;
        if kind == PROGRAM_OUTPUT {
            self.get_frag_data_index(program, name)
        } else {
            Err(bad_enum("interface", kind))
        }
    }
}
