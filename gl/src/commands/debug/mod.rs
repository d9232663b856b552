//! Error reporting: `glGetError`, `KHR_debug` and `KILN_LOG`.

pub mod labels;

use gl::*;

use crate::arguments::DebugCallback;
use crate::arguments::pointers::natural;
use crate::context::Context;
use crate::context::current::without_current;
use crate::context::debug::{Filter, Message};
use crate::error::EnumName;
use crate::prelude::*;
use crate::tables::limits::{MAX_GROUP_DEPTH, MAX_LOGGED, MAX_MESSAGE_LEN};

/// A message from the application, checked.
fn user_message(
    source: GLenum,
    kind: GLenum,
    id: u32,
    severity: GLenum,
    len: i32,
    text: In<u8>,
) -> Result<Message> {
    if source != DEBUG_SOURCE_APPLICATION && source != DEBUG_SOURCE_THIRD_PARTY {
        return Err(bad_enum("source", source));
    }
    Filter { source, kind, severity, id: None }.check(false)?;
    let text =
        (len < MAX_MESSAGE_LEN as i32).then(|| text.text(len)).filter(|text| text.len() < MAX_MESSAGE_LEN);
    let Some(text) = text else { refuse!(INVALID_VALUE, "the message is too long") };
    Ok(Message { source, kind, id, severity, text: text.into_owned() })
}

impl Context {
    /// Records that the running command failed.
    #[cold]
    pub fn raise(&mut self, error: &Error) {
        if self.error == NO_ERROR && (!self.options.hides_errors() || error.code() == OUT_OF_MEMORY) {
            self.error = error.code();
        }
        if self.enabled(DEBUG_OUTPUT) || log::log_enabled!(log::Level::Info) {
            let mut text = format!("{} in {}: {}", EnumName(error.code()), self.entry.name, error.reason());
            log::info!("{text}");
            text.truncate(text.floor_char_boundary(MAX_MESSAGE_LEN - 1));
            self.deliver(Message {
                source: DEBUG_SOURCE_API,
                kind: DEBUG_TYPE_ERROR,
                id: error.code(),
                severity: DEBUG_SEVERITY_HIGH,
                text,
            });
        }
    }

    fn deliver(&mut self, message: Message) {
        let rule = self.debug.rules.iter().rfind(|(filter, _)| filter.matches(&message));
        if !self.enabled(DEBUG_OUTPUT) || !rule.map_or(message.severity != DEBUG_SEVERITY_LOW, |rule| rule.1)
        {
            return;
        }
        let Some(callback) = self.debug.callback else {
            if self.debug.log.len() < MAX_LOGGED {
                self.debug.log.push_back(message);
            }
            return;
        };
        let Message { source, kind, id, severity, text } = message;
        let (len, text) = (text.len() as i32, text + "\0");
        let user_data = std::ptr::with_exposed_provenance(self.debug.user_data);
        // SAFETY: the application gave a function of this type, and the text is terminated.
        without_current(|| unsafe {
            callback(source, kind, id, severity, len, text.as_ptr().cast(), user_data)
        });
    }

    #[doc(alias = "glGetError")]
    pub fn get_error(&mut self) -> GLenum {
        std::mem::replace(&mut self.error, NO_ERROR)
    }

    #[doc(alias = "glDebugMessageCallback")]
    pub fn debug_message_callback(&mut self, callback: DebugCallback, user_data: In<u8>) {
        (self.debug.callback, self.debug.user_data) = (callback, user_data.address());
    }

    #[doc(alias = "glDebugMessageControl")]
    pub fn debug_message_control(
        &mut self,
        source: GLenum,
        kind: GLenum,
        severity: GLenum,
        ids: &[u32],
        wanted: bool,
    ) -> Result {
        let filter = Filter { source, kind, severity, id: None };
        filter.check(true)?;
        let names_ids = source != DONT_CARE && kind != DONT_CARE && severity == DONT_CARE;
        ensure!(
            ids.is_empty() || names_ids,
            INVALID_OPERATION,
            "ids need a source and a type, and no severity"
        );
        for filter in
            ids.iter().map(|&id| Filter { id: Some(id), ..filter }).chain(ids.is_empty().then_some(filter))
        {
            self.debug.rules.retain(|rule| rule.0 != filter);
            self.debug.rules.push((filter, wanted));
        }
        Ok(())
    }

    #[doc(alias = "glDebugMessageInsert")]
    pub fn debug_message_insert(
        &mut self,
        source: GLenum,
        kind: GLenum,
        id: u32,
        severity: GLenum,
        len: i32,
        text: In<u8>,
    ) -> Result {
        user_message(source, kind, id, severity, len, text).map(|message| self.deliver(message))
    }

    #[doc(alias = "glPushDebugGroup")]
    pub fn push_debug_group(&mut self, source: GLenum, id: u32, len: i32, text: In<u8>) -> Result {
        let message =
            user_message(source, DEBUG_TYPE_PUSH_GROUP, id, DEBUG_SEVERITY_NOTIFICATION, len, text)?;
        ensure!(
            self.debug.groups.len() + 1 < MAX_GROUP_DEPTH,
            STACK_OVERFLOW,
            "there are too many debug groups"
        );
        self.debug.groups.push((message.clone(), self.debug.rules.clone()));
        self.deliver(message);
        Ok(())
    }

    #[doc(alias = "glPopDebugGroup")]
    pub fn pop_debug_group(&mut self) -> Result {
        let Some((message, rules)) = self.debug.groups.pop() else {
            refuse!(STACK_UNDERFLOW, "no debug group is open")
        };
        self.debug.rules = rules;
        self.deliver(Message { kind: DEBUG_TYPE_POP_GROUP, ..message });
        Ok(())
    }

    #[doc(alias = "glGetDebugMessageLog")]
    pub fn get_debug_message_log(
        &mut self,
        count: u32,
        size: i32,
        sources: Out<u32>,
        kinds: Out<u32>,
        ids: Out<u32>,
        severities: Out<u32>,
        lengths: Out<u32>,
        texts: Out<u8>,
    ) -> Result<usize> {
        let mut room = if texts.is_null() { usize::MAX } else { natural(size as isize, "bufSize")? };
        let fits =
            |message: &&Message| room.checked_sub(message.text.len() + 1).map(|left| room = left).is_some();
        let count = self.debug.log.iter().take(count as usize).take_while(fits).count();
        let messages: Vec<_> = self.debug.log.drain(..count).collect();
        for (field, out) in [sources, kinds, ids, severities, lengths].into_iter().enumerate() {
            for (slot, message) in out.slice(count).iter_mut().zip(&messages) {
                *slot = [
                    message.source,
                    message.kind,
                    message.id,
                    message.severity,
                    message.text.len() as u32 + 1,
                ][field];
            }
        }
        let joined: Vec<u8> = messages.iter().flat_map(|message| message.text.bytes().chain([0])).collect();
        let texts = texts.slice(joined.len());
        texts.copy_from_slice(&joined[..texts.len()]);
        Ok(count)
    }

    pub fn debug_value(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            DEBUG_LOGGED_MESSAGES => self.debug.log.len().into(),
            DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => {
                self.debug.log.front().map_or(0, |message| message.text.len() + 1).into()
            }
            DEBUG_GROUP_STACK_DEPTH => (self.debug.groups.len() + 1).into(),
            _ => return None,
        })
    }
}
