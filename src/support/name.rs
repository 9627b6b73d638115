//! The spelling of a word.

use std::borrow::Borrow;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

/// The spelling of a word or variable. Cheap to clone.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(Arc<String>);

impl Name {
    /// Begins every internal name, and no other.
    pub(crate) const INTERNAL: &str = "\0#";

    /// A name for catcomb's own use, such as a parameter that must stay inert under any rules.
    /// It equals no name that a user can write: readers refuse its first characters, and
    /// [`Name::from`] moves them out of the way.
    pub(crate) fn internal(label: impl fmt::Display) -> Name {
        Name(Arc::new(format!("{}{label}", Name::INTERNAL)))
    }

    pub(crate) fn is_internal(&self) -> bool {
        self.starts_with(Name::INTERNAL)
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Name {
    fn from(mut text: String) -> Self {
        if text.starts_with(Name::INTERNAL) {
            text.insert(0, '\0');
        }
        Name(Arc::new(text))
    }
}

impl Deref for Name {
    type Target = str;
    fn deref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for Name {
    fn borrow(&self) -> &str {
        self
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}
