//! The labels that applications give to objects.

use gl::*;

use crate::context::Context;
use crate::objects::Labels;
use crate::prelude::*;
use crate::tables::limits::MAX_LABEL_LEN;

impl Context {
    /// The labels of the context or of its share group, whichever holds the object, which must exist.
    fn labels_for(&mut self, kind: GLenum, object: usize) -> Result<&mut Labels> {
        let name = object as u32;
        let exists = match kind {
            BUFFER => self.is_buffer(name),
            TEXTURE => self.is_texture(name),
            SAMPLER => self.is_sampler(name),
            RENDERBUFFER => self.is_renderbuffer(name),
            FRAMEBUFFER => self.is_framebuffer(name),
            VERTEX_ARRAY => self.is_vertex_array(name),
            QUERY => self.is_query(name),
            TRANSFORM_FEEDBACK if self.version.has(Feature::FeedbackObjects) => {
                self.is_transform_feedback(name)
            }
            PROGRAM_PIPELINE if self.version.has(Feature::SeparatePrograms) => self.is_program_pipeline(name),
            SHADER => self.is_shader(name),
            PROGRAM => self.is_program(name),
            DISPLAY_LIST if self.api == Api::Compatibility => self.is_list(name),
            SYNC_FENCE => self.is_sync(object),
            _ => return Err(bad_enum("kind of object", kind)),
        };
        ensure!(exists, INVALID_VALUE, "there is no such object");
        Ok(if matches!(kind, VERTEX_ARRAY | QUERY | FRAMEBUFFER | TRANSFORM_FEEDBACK | PROGRAM_PIPELINE) {
            &mut self.debug.labels
        } else {
            &mut self.shared.labels
        })
    }

    #[doc(alias = "glObjectLabel")]
    pub fn object_label(&mut self, kind: GLenum, object: usize, len: i32, label: In<u8>) -> Result {
        let labels = self.labels_for(kind, object)?;
        if label.is_null() {
            labels.remove(&(kind, object));
            return Ok(());
        }
        let label =
            (len < MAX_LABEL_LEN as i32).then(|| label.text(len)).filter(|label| label.len() < MAX_LABEL_LEN);
        let Some(label) = label else { refuse!(INVALID_VALUE, "the label is too long") };
        labels.insert((kind, object), label.into_owned());
        Ok(())
    }

    #[doc(alias = "glGetObjectLabel")]
    pub fn get_object_label(
        &mut self,
        kind: GLenum,
        object: usize,
        size: usize,
        len: Out<i32>,
        out: Out<u8>,
    ) -> Result {
        let label = self.labels_for(kind, object)?.get(&(kind, object)).map_or("", String::as_str);
        match out.slice(size) {
            [] => len.set(label.len() as i32),
            buffer => len.set_text(buffer, label),
        }
        Ok(())
    }

    #[doc(alias = "glObjectPtrLabel")]
    pub fn object_pointer_label(&mut self, sync: In<u8>, len: i32, label: In<u8>) -> Result {
        self.object_label(SYNC_FENCE, sync.address(), len, label)
    }

    #[doc(alias = "glGetObjectPtrLabel")]
    pub fn get_object_pointer_label(
        &mut self,
        sync: In<u8>,
        size: usize,
        len: Out<i32>,
        out: Out<u8>,
    ) -> Result {
        self.get_object_label(SYNC_FENCE, sync.address(), size, len, out)
    }
}
