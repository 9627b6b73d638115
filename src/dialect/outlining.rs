//! Reads the [outline](super::outline) of a file.

use super::outline::{Glossary, Outline};
use super::{Dialect, Reader};
use crate::error::Error;

impl Reader<'_> {
    /// The words of the dialect, and those of the rules.
    pub fn glossary(&self) -> Glossary {
        let mut glossary = Glossary::new(self.description.name, self.description.ignores_case);
        glossary.adopt(self.rules);
        glossary
    }

    /// The two ends of a quotation, with any blanks on their inner sides.
    pub fn quotes(&self) -> [&'static str; 2] {
        self.description.quotes
    }

    pub fn ignores_case(&self) -> bool {
        self.description.ignores_case
    }

    /// The outline of the source, where `glossary` holds what other files have defined. It is `None`
    /// in a dialect whose files cannot be outlined.
    pub fn outline(&self, glossary: Glossary) -> Option<Result<Outline, Error>> {
        let read = self.description.outline?;
        Some(self.declarations().and_then(|(operations, rest)| {
            let mut outline = Outline::new(glossary);
            operations.into_iter().for_each(|operation| outline.glossary.declare(operation));
            read(&Reader::new(self.dialect, &rest, self.rules), &mut outline)?;
            Ok(outline)
        }))
    }
}

impl Dialect {
    /// The files that `source` includes, as it names them. Only Forth's are found.
    ///
    /// ```
    /// assert_eq!(catcomb::Dialect::Forth.includes("require lib/list.fs"), ["lib/list.fs"]);
    /// ```
    pub fn includes(self, source: &str) -> Vec<String> {
        let rules = crate::rules::Rules::builtin();
        let reader = Reader::new(self, source, &rules);
        let outline = reader.outline(reader.glossary());
        outline.and_then(Result::ok).map(|outline| outline.includes).unwrap_or_default()
    }
}
