//! Terms with holes: how they are stored, matched against the goal, reduced and written on.

mod surface;

mod node;

mod alignment;
mod store;
mod trail;

mod key;
mod run;

mod focus;

pub(crate) use focus::Focus;
pub(crate) use key::{Key, Keys};
pub(crate) use node::{CLOSE, HOLES, Id, JUNK, Kind, OPEN, Summary, WILDCARD, flat};
pub(crate) use run::{Halt, HoleReducer, LARGEST_TERM};
pub(crate) use store::Store;
pub(crate) use surface::Surface;
pub(crate) use trail::{Path, Site, Trail};
