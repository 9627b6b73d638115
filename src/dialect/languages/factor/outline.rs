//! The straight-line code of a Factor file.

use rustc_hash::FxHashSet;

use crate::dialect::Reader;
use crate::dialect::colon::{self, Definition, Part};
use crate::dialect::outline::{Acts, Combinators, Meaning, Outline, Walk};
use crate::dialect::scan::{Role, Token, among};
use crate::error::Error;
use crate::schedule::{Graph, Kind, Operation, Step};

const COMBINATORS: Combinators = &[
    "call dip 2dip 3dip 4dip keep 2keep 3keep 4keep keepd keepdd when unless when* unless* \
     when-empty unless-empty when-zero unless-zero each 2each each-index each-integer map map! \
     2map map-index map-sum filter reject find find-last any? all? count reduce accumulate times \
     replicate loop bi@ 2bi@ tri@ both? either? assoc-each assoc-map assoc-filter with-scope",
    "if if* if-empty if-zero bi 2bi 3bi bi* 2bi* while until produce map-reduce recover finally",
    "tri 2tri 3tri tri* 2tri* cleanup",
];
const TABLES: &str = "cond case cleave 2cleave 3cleave spread";

/// Where the machine's words live. The shuffles and the quotation words are in `kernel` too.
const VOCABULARIES: [(&str, &str); 11] = [
    ("syntax", "t f"),
    ("kernel", "= not and or xor ? clone"),
    ("math.order", "min max"),
    ("math.functions", "sqrt ^"),
    (
        "sequences",
        "length empty? ?nth nth first second third last first2 first3 set-nth push pop append \
         prefix suffix reverse",
    ),
    ("assocs", "at key? set-at"),
    ("namespaces", "get set"),
    ("arrays", "1array 2array 3array"),
    ("prettyprint", "."),
    ("io", "print write nl"),
    ("math", ""),
];

fn vocabulary(word: &Step) -> &'static str {
    let listed =
        VOCABULARIES.iter().find(|(_, words)| words.is_empty() || among(word.name(), words));
    listed.filter(|_| matches!(word, Step::Operation(_))).map_or("kernel", |(name, _)| name)
}

pub(super) fn outline(reader: &Reader, outline: &mut Outline) -> Result<(), Error> {
    let tokens = reader.tokens()?;
    let parts = colon::parts(&tokens);
    let between = parts.iter().filter_map(|part| match part {
        Part::Between(tokens) => Some(*tokens),
        Part::Definition(_) => None,
    });
    let between: Vec<&[Token]> = between.collect();
    let mut file = File { reader, outline };
    file.scope(&tokens, &between);
    between.iter().for_each(|tokens| file.declarations(tokens));
    for (at, part) in parts.iter().enumerate() {
        if let Part::Definition(definition) = part {
            let marks = match parts.get(at + 1) {
                Some(Part::Between(after)) => *after,
                _ => &[],
            };
            file.definition(definition, marks);
        }
    }
    Ok(())
}

struct File<'a> {
    reader: &'a Reader<'a>,
    outline: &'a mut Outline,
}

impl<'a> File<'a> {
    fn text(&self, token: &Token) -> &'a str {
        token.text(self.reader.source)
    }

    /// Doubts the words that the file defines or imports by name, and those of vocabularies that it
    /// does not use. A file that names no vocabulary is taken to use them all.
    fn scope(&mut self, tokens: &[Token], between: &[&[Token]]) {
        let mut used: Option<FxHashSet<&str>> = None;
        for tokens in between {
            let mut keyword = "";
            for token in *tokens {
                match (token.role, keyword) {
                    (Role::Syntax, _) => keyword = self.text(token),
                    (Role::Operand, "USING:" | "USE:" | "IN:") => {
                        used.get_or_insert_default().insert(self.text(token));
                    }
                    (Role::Operand, "TUPLE:" | "STRUCT:" | "ERROR:" | "BUILTIN:") => {
                        // The rest are the names of slots.
                        self.outline.glossary.doubt(self.text(token));
                        keyword = "";
                    }
                    (Role::Operand, "") => {}
                    (Role::Operand, _) | (Role::Word, "RENAME:") => {
                        self.outline.glossary.doubt(self.text(token));
                    }
                    _ => {}
                }
            }
        }
        for name in tokens.iter().filter(|token| token.role == Role::Name) {
            self.outline.glossary.doubt(self.text(name));
        }
        for pair in tokens.windows(2).filter(|pair| pair[0].text(self.reader.source) == "SYNTAX:") {
            self.outline.glossary.suspect(self.text(&pair[1]), Acts::IMMEDIATE);
        }
        let lacks = |name| name != "syntax" && used.as_ref().is_some_and(|it| !it.contains(name));
        self.outline.glossary.doubt_where(|word| lacks(vocabulary(word)));
        for token in tokens.iter().filter(|token| token.role == Role::Word && !lacks("accessors")) {
            let word = self.text(token);
            let is_slot =
                |slot: Option<&str>| slot.is_some_and(|it| it.starts_with(char::is_lowercase));
            let (inputs, outputs) = match word {
                _ if is_slot(word.strip_suffix(">>")) => (1, 1),
                _ if is_slot(word.strip_prefix(">>")) => (2, 1),
                _ if is_slot(word.strip_suffix("<<")) => (2, 0),
                _ => continue,
            };
            if !self.outline.glossary.has(word) {
                self.trust(Operation::new(word, inputs, outputs, Kind::Ordered).into());
            }
        }
    }

    /// A word that has the name of one of the language's own stays in doubt.
    fn trust(&mut self, step: Step) {
        if !self.outline.glossary.language().has(step.name()) {
            self.outline.glossary.define(&step.name().clone(), Meaning::Step(step));
        }
    }

    /// The word `name` with the stack effect `effect`, which Factor's compiler has checked. With a
    /// quotation among its inputs, it may reach beneath them.
    fn stated(&self, name: &Token, effect: &Token) -> Option<Step> {
        let [inputs, outputs] = self.reader.stated_items(effect.span.start)?;
        let is_fixed = !self.text(effect)[1..].contains('(') && !self.text(effect).contains("quot");
        let operation = Operation::new(self.text(name), inputs.len(), outputs.len(), Kind::Ordered);
        Some(operation.into()).filter(|step: &Step| is_fixed && step.is_modest())
    }

    fn declarations(&mut self, tokens: &[Token]) {
        for at in (1..tokens.len()).filter(|&at| tokens[at].role == Role::Operand) {
            let (name, effect) = (&tokens[at], tokens.get(at + 1));
            let step = match self.text(&tokens[at - 1]) {
                "CONSTANT:" | "SYMBOL:" => {
                    Some(Operation::new(self.text(name), 0, 1, Kind::Pure).into())
                }
                "GENERIC:" => effect.and_then(|effect| self.stated(name, effect)),
                _ => None,
            };
            step.into_iter().for_each(|step| self.trust(step));
        }
    }

    /// The names that `definition` binds anywhere in its body.
    fn locals(&self, definition: &Definition) -> FxHashSet<&'a str> {
        let body = definition.body;
        let head = body.iter().find(|token| self.text(token).starts_with('('));
        let head = head.filter(|_| self.text(definition.start).ends_with("::"));
        let bound = body.windows(2).filter(|pair| among(self.text(&pair[0]), ":> [|"));
        let declarations = head.into_iter().chain(bound.map(|pair| &pair[1]));
        let names = declarations.flat_map(|token| self.text(token).split_whitespace());
        names.map(|name| name.trim_end_matches([':', '!'])).collect()
    }

    fn definition(&mut self, definition: &Definition, after: &[Token]) {
        let (locals, definer) = (self.locals(definition), self.text(definition.start));
        let walk = Walk {
            source: self.reader.source,
            tokens: definition.body,
            glossary: &self.outline.glossary,
            combinators: COMBINATORS,
            tables: TABLES,
            locals: &|word| locals.contains(word),
        };
        let (pieces, straight) = (walk.pieces(), walk.straight());
        self.outline.add(pieces);
        let effect = definition.body.first().filter(|first| first.role == Role::Comment);
        let (Some(name), ":" | "::" | "MEMO:" | "TYPED:") = (definition.name, definer) else {
            return;
        };
        let graph = straight.filter(|_| definer == ":").and_then(|steps| Graph::of(&steps).ok());
        let real = graph.and_then(|graph| graph.as_word(&self.text(name).into()));
        let warning = effect
            .zip(real.as_ref())
            .and_then(|(it, real)| self.reader.contradiction(&it.span, real));
        // An inline word's effect is not checked until it is used.
        let mut marks = after.iter().take_while(|token| token.role != Role::Syntax);
        let is_inline = marks.any(|mark| self.text(mark) == "inline");
        let stated = effect.filter(|_| !is_inline).and_then(|effect| self.stated(name, effect));
        real.or(stated).filter(|_| warning.is_none()).into_iter().for_each(|step| self.trust(step));
        self.outline.contradictions.extend(warning);
    }
}
