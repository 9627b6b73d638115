//! The description and the style that the languages start from.

use super::description::{Conventions, Description, Spacing};
use super::{gather, items};
use crate::calculus::syntax::{CATCOMB, Style};

/// What the other descriptions start from.
pub(crate) const PLAIN: Description = Description {
    name: "",
    title: "",
    aliases: &[],
    extensions: &[],
    conventions: Conventions {
        definers: &[],
        terminator: "",
        keeps_lines: false,
        colon_is_word: false,
        opaque: false,
        output: None,
        comment: "#",
        assembly: false,
    },
    vocabulary: "",
    base: "kerby",
    same_words_as: None,
    keywords: &[],
    homonyms: &[],
    indexed: &[],
    reserves: |_| false,
    unsupported: |_| false,
    general_purpose: false,
    ignores_case: false,
    lone_return_ends_line: true,
    binds_early: false,
    return_stack: false,
    stack_comments: false,
    doubles: false,
    negation: "neg",
    text_operation: |_| None,
    style: &CATCOMB,
    scan: None,
    project: None,
    includes: |_| Vec::new(),
    statements: gather::one_a_line,
    unwrap: |_| {},
    item: |_| None,
    lower: items::lower,
    remark: |_| None,
    owns_line: |_| false,
    quotes: ["[", "]"],
    spacing: Spacing::BetweenItems,
    forms: items::forms,
};

/// What the other styles start from.
pub(crate) const FOREIGN: Style = Style { brackets: "[]()", native: false, ..CATCOMB };
