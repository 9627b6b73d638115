//! Real stack code, which works on dataflow graphs. It knows no term and no language.

pub(crate) mod ir;

pub(crate) mod schedule;
