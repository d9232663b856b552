//! The messages, filters and groups of `KHR_debug`.

use std::collections::VecDeque;

use gl::*;

use crate::arguments::DebugCallback;
use crate::objects::Labels;
use crate::prelude::*;

#[derive(Clone, Default)]
pub struct Message {
    pub source: GLenum,
    pub kind: GLenum,
    pub id: u32,
    pub severity: GLenum,
    pub text: String,
}

/// Which messages a call of `glDebugMessageControl` is about. `DONT_CARE` matches anything.
#[derive(Clone, Copy, PartialEq)]
pub struct Filter {
    pub source: GLenum,
    pub kind: GLenum,
    pub severity: GLenum,
    pub id: Option<u32>,
}

impl Filter {
    pub fn matches(&self, message: &Message) -> bool {
        let fields =
            [(self.source, message.source), (self.kind, message.kind), (self.severity, message.severity)];
        fields.iter().all(|&(wanted, found)| wanted == DONT_CARE || wanted == found)
            && self.id.is_none_or(|id| id == message.id)
    }

    /// Refuses values that no message can have. `DONT_CARE` is one of them unless `wildcards`.
    pub fn check(&self, wildcards: bool) -> Result {
        let is_source = (DEBUG_SOURCE_API..=DEBUG_SOURCE_OTHER).contains(&self.source);
        let is_kind = matches!(self.kind, DEBUG_TYPE_ERROR..=DEBUG_TYPE_OTHER | DEBUG_TYPE_MARKER..=DEBUG_TYPE_POP_GROUP);
        let is_severity =
            matches!(self.severity, DEBUG_SEVERITY_HIGH..=DEBUG_SEVERITY_LOW | DEBUG_SEVERITY_NOTIFICATION);
        let fields = [
            ("source", self.source, is_source),
            ("type", self.kind, is_kind),
            ("severity", self.severity, is_severity),
        ];
        let wrong = fields.into_iter().find(|&(_, value, valid)| !(valid || wildcards && value == DONT_CARE));
        wrong.map_or(Ok(()), |(noun, value, _)| Err(bad_enum(noun, value)))
    }
}

#[derive(Default)]
pub struct State {
    pub callback: DebugCallback,
    pub user_data: usize,
    /// The last rule that matches a message says whether it is wanted.
    pub rules: Vec<(Filter, bool)>,
    /// The message of each open group, and the rules outside it.
    pub groups: Vec<(Message, Vec<(Filter, bool)>)>,
    pub log: VecDeque<Message>,
    pub labels: Labels,
}

impl State {
    pub fn pointer(&self, pname: GLenum) -> Option<usize> {
        match pname {
            DEBUG_CALLBACK_FUNCTION => Some(self.callback.map_or(0, |callback| callback as usize)),
            DEBUG_CALLBACK_USER_PARAM => Some(self.user_data),
            _ => None,
        }
    }
}
