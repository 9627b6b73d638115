//! The straight-line code of a Factor file.

use rustc_hash::FxHashSet;

use super::identity::with_identity;
use super::scan;
use super::vocabularies::{Names, Vocabularies};
use crate::calculus::rules::Rules;
use crate::calculus::syntax::{line_length, poll_reading};
use crate::languages::Reader;
use crate::languages::common::source::{
    Combinators, Definition, Dictionary, Meaning, Outline, Part, Project, Role, SourceFile,
    Spanned, Token, Walk, among, parts,
};
use crate::stackcode::ir::{Graph, Instruction, Kind, Operation};
use crate::support::error::Error;
use crate::support::limits::{Limit, Limits};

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

fn vocabulary(word: &Instruction) -> &'static str {
    let listed =
        VOCABULARIES.iter().find(|(_, words)| words.is_empty() || among(word.name(), words));
    listed.filter(|_| matches!(word, Instruction::Operation(_))).map_or("kernel", |(name, _)| name)
}

/// The parsing words of Factor's own libraries that do not look like any, and take the text after them.
const PLAIN_LOOKING_SYNTAX: &str = "-> ?-> SUPER-> ->% => ,% %! %> ` ... ..< ..= !NAME GB IS S@ DEFERS \
    DEFINES DEFINES-CLASS DEFINES-PRIVATE <LITERATE <WATCH [MORSE [infix c-array@ lazy-:> r/";
/// The scanner knows just how much these take.
const KNOWN_SYNTAX: &str = "\\ M\\ :> CHAR: POSTPONE: $ [| [let";

struct FactorProject(Vocabularies);

pub(super) fn project(
    files: &[&SourceFile],
    _: &mut Dictionary,
    limits: &Limits,
) -> Result<Box<dyn Project>, Limit> {
    let mut vocabularies = Vocabularies::default();
    for file in files {
        limits.poll()?;
        vocabularies.add(&Names::of(file));
    }
    Ok(Box::new(FactorProject(vocabularies)))
}

impl Project for FactorProject {
    fn outline(
        &self,
        file: &SourceFile,
        outline: &mut Outline,
        limits: &Limits,
    ) -> Result<(), Error> {
        let tokens = file.tokens.as_ref().map_err(Error::clone)?;
        let (parts, rules) = (parts(tokens), Rules::builtin());
        let names = Names::of(file);
        let mut file = File { reader: &Reader::new(file.dialect, &file.code, &rules), outline };
        file.scope(tokens, &names, &self.0);
        for part in &parts {
            if let Part::Between(tokens) = part {
                file.declarations(tokens);
            }
        }
        for (at, part) in parts.iter().enumerate() {
            poll_reading(file.reader.source)?;
            limits.poll()?;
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
}

struct File<'a> {
    reader: &'a Reader<'a>,
    outline: &'a mut Outline,
}

impl<'a> File<'a> {
    fn text(&self, token: &Token) -> &'a str {
        token.text(self.reader.source)
    }

    /// Marks as unknown the words that the file defines or imports by name, those of the language that another
    /// vocabulary in its search path has too, and those of vocabularies that it does not use.
    fn scope(&mut self, tokens: &[Token], names: &Names, vocabularies: &Vocabularies) {
        let dictionary = &mut self.outline.dictionary;
        for (word, owner, is_parsing) in vocabularies.visible(names) {
            let home = dictionary.language().word(word).map(vocabulary);
            let is_accessor = word.contains(">>") || word.ends_with("<<");
            if is_parsing && owner != "syntax" && !scan::is_syntax(word) {
                dictionary.define(word, Meaning::Parsing);
            } else if home.is_some_and(|home| home != owner) || is_accessor {
                dictionary.mark_unknown(word);
            }
        }
        names.defined.iter().chain(&names.imported).for_each(|word| dictionary.mark_unknown(word));
        let imported = names.imported.iter().filter(|word| vocabularies.has_parsing_word(word));
        names
            .parsing
            .iter()
            .chain(imported)
            .for_each(|word| dictionary.define(word, Meaning::Parsing));
        let lacks =
            |name| name != "syntax" && names.used.as_ref().is_some_and(|it| !it.contains(name));
        dictionary.mark_unknown_where(|word| lacks(vocabulary(word)));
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
            if !self.outline.dictionary.has(word) {
                self.trust(Operation::new(word, inputs, outputs, Kind::Ordered).into());
            }
        }
    }

    /// A word that has the name of one of the language's own stays unknown.
    fn trust(&mut self, step: Instruction) {
        let dictionary = &self.outline.dictionary;
        if !dictionary.language().has(step.name()) && !dictionary.is_parsing(step.name()) {
            self.outline.dictionary.define(&step.name().clone(), Meaning::Instruction(step));
        }
    }

    /// The word `name` with the stack effect `effect`, which Factor's compiler has checked. With a
    /// quotation among its inputs, it may reach beneath them.
    fn stated(&self, name: &Token, effect: &Token) -> Option<Instruction> {
        let [inputs, outputs] = self.reader.stated_items(effect.span.start)?;
        let is_fixed = !self.text(effect)[1..].contains('(') && !self.text(effect).contains("quot");
        let operation = Operation::new(self.text(name), inputs.len(), outputs.len(), Kind::Ordered);
        Some(operation.into()).filter(|step: &Instruction| is_fixed && step.is_modest())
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

    /// Takes out the `steps` that follow, on its line, a parsing word that may take any amount of text.
    fn leave_claimed(&self, body: &[Token], steps: &mut [Option<Spanned>]) {
        let source = self.reader.source;
        let claims = |token: &&Token| {
            let word = self.text(token);
            let is_open_ended = word.ends_with(':') && !among(word, KNOWN_SYNTAX);
            token.role == Role::Syntax && is_open_ended
                || token.role == Role::Word && among(word, PLAIN_LOOKING_SYNTAX)
        };
        let (mut claims, mut claimed_to) = (body.iter().filter(claims).peekable(), 0);
        for slot in steps {
            let Some(start) = slot.as_ref().map(|spanned| spanned.span.start) else { continue };
            while let Some(Token { span, .. }) = claims.next_if(|claim| claim.span.start < start) {
                if span.end > claimed_to {
                    claimed_to = span.end + line_length(&source[span.end..]);
                }
            }
            slot.take_if(|_| start < claimed_to);
        }
    }

    fn definition(&mut self, definition: &Definition, after: &[Token]) {
        let (locals, definer) = (self.locals(definition), self.text(definition.start));
        let walk = Walk {
            source: self.reader.source,
            tokens: definition.body,
            dictionary: &self.outline.dictionary,
            combinators: COMBINATORS,
            tables: TABLES,
            locals: &|word| locals.contains(word),
        };
        let (mut steps, straight) = (walk.steps(), walk.straight());
        let straight = straight.map(|steps| Vec::from_iter(steps.into_iter().map(with_identity)));
        self.leave_claimed(definition.body, &mut steps);
        let distinct = |spanned: Spanned| Spanned { step: with_identity(spanned.step), ..spanned };
        self.outline.add(steps.into_iter().map(|spanned| spanned.map(distinct)));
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
