//! Shuffles, written as stack comments are: `( a b -- b a )`, with labels, types and a row variable.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::formula::formulas;
use crate::calculus::rules::Effect;
use crate::calculus::syntax::{
    ARROW_SIGNS, Kind, Lexeme, Special, is_blank, line_length, poll_reading, typed,
};
use crate::calculus::term::Term;
use crate::languages::Reader;
use crate::languages::common::Description;
use crate::languages::common::notation::literals::{is_decimal, without_leading_zeros};
use crate::languages::common::source::{among, next_word};
use crate::support::error::{Diagnostic, excerpt};
use crate::support::name::Name;

/// Labels that say that the effect is on the data stack, as it is with none.
const DATA_LABELS: &str = "s: d: ds: stack: data: run-time: runtime: execution:";
const OTHER_STACKS: [(&str, &str); 6] = [
    ("r:", "return stack"),
    ("rs:", "return stack"),
    ("f:", "floating-point stack"),
    ("fs:", "floating-point stack"),
    ("fp:", "floating-point stack"),
    ("c:", "control-flow stack"),
];

/// An effect, and any warnings about it.
pub(crate) type Shuffle = (Effect, Vec<Diagnostic>);

/// A comment, split into names, parentheses and arrows.
pub(crate) struct Comment {
    pub span: Range<usize>,
    pub lexemes: Vec<Lexeme>,
    /// Whether it runs to the end of its line, and so is more likely prose.
    is_line: bool,
}

fn is_shaft(c: char) -> bool {
    c == '-' || c == '=' || ARROW_SIGNS.contains(c)
}

/// The length of the arrow that `text` starts with: `--`, `---`, `-->`, `->`, `=>` or `→`.
fn arrow_length(text: &str) -> Option<usize> {
    let shaft = &text[..text.len() - text.trim_start_matches(is_shaft).len()];
    let has_head = !shaft.is_empty() && text[shaft.len()..].starts_with('>');
    let is_arrow = has_head || shaft.contains("--") || !shaft.is_ascii();
    is_arrow.then_some(shaft.len() + usize::from(has_head))
}

/// Splits the bytes `range` of `source`. A comma is a blank, and an arrow needs no blanks round it.
fn split(source: &str, range: Range<usize>) -> Vec<Lexeme> {
    let mut lexemes: Vec<Lexeme> = Vec::new();
    let mut at = range.start;
    while let Some(c) = source[at..range.end].chars().next() {
        let rest = &source[at..range.end];
        let (kind, length) = match (c, arrow_length(rest)) {
            (_, Some(length)) => (Some(Kind::Arrow), length),
            ('(' | '{' | '[', _) => (Some(Kind::Open(c)), 1),
            (')' | '}' | ']', _) => (Some(Kind::Close(c)), 1),
            _ if c == ',' || is_blank(c) => (None, c.len_utf8()),
            _ => {
                let ends = |&(at, c): &(usize, char)| {
                    let starts_shaft = !rest[..at].ends_with(is_shaft);
                    is_blank(c)
                        || "(){}[],".contains(c)
                        || starts_shaft && arrow_length(&rest[at..]).is_some()
                };
                let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
                (Some(Kind::Word((*typed(&rest[..length])).into())), length)
            }
        };
        lexemes.extend(kind.map(|kind| Lexeme { kind, span: at..at + length, verbatim: false }));
        at += length;
    }
    lexemes
}

/// Whether the first word of the comment `text` is a label, as in `(S a b -- b a )`. In
/// `(s t -- t s)` and `(s t -- t)` it is a name.
pub(crate) fn opens_with_label(text: &str) -> bool {
    let Some(inside) = text.strip_prefix('(').and_then(|it| it.strip_suffix(')')) else {
        return false;
    };
    let lexemes = split(inside, 0..inside.len());
    let Some((first, rest)) = lexemes.split_first() else { return false };
    let opener = inside.split(is_blank).next().unwrap_or_default();
    let is_only_capital = opener.starts_with(char::is_uppercase)
        && !inside[opener.len()..].contains(char::is_uppercase);
    among(&opener.to_lowercase(), "s r f")
        && (inside.ends_with(is_blank) || is_only_capital)
        && rest.iter().all(|other| other.kind != first.kind)
}

/// If the comment `text` opens with a label, gives the first of its `lexemes` the usual colon.
pub(crate) fn mark_label(text: &str, lexemes: &mut [Lexeme]) {
    if let Some(first) = lexemes.first_mut().filter(|_| opens_with_label(text)) {
        first.kind = Kind::Word(format!("{}:", text[1..2].to_uppercase()).into());
    }
}

impl Comment {
    /// The bytes `span` of `source`, which have no parentheses round them.
    pub fn bare(source: &str, span: Range<usize>) -> Comment {
        Comment { lexemes: split(source, span.clone()), span, is_line: false }
    }

    /// Whether it has an arrow that is more than a lone `-`.
    pub fn has_arrow(&self) -> bool {
        self.arrows().first().is_some_and(|&at| self.lexemes[at].kind == Kind::Arrow)
    }

    /// The effects in parentheses among its prose, as in `\ mine ( a b -- b a )`, or else itself.
    fn effects_within(self) -> Vec<Comment> {
        let (mut groups, mut depth, mut start) = (Vec::new(), 0, 0);
        for (at, lexeme) in self.lexemes.iter().enumerate() {
            start = if depth == 0 { at } else { start };
            depth += depth_change(lexeme);
            if depth == 0 && start < at && self.lexemes[start].kind == Kind::Open('(') {
                let span = self.lexemes[start].span.start..lexeme.span.end;
                let lexemes = self.lexemes[start + 1..at].to_vec();
                groups.push(Comment { span, lexemes, is_line: self.is_line });
            }
        }
        let is_whole = |group: &Comment| group.lexemes.len() + 2 == self.lexemes.len();
        groups.retain(|group| group.has_arrow() || is_whole(group));
        if groups.is_empty() || self.has_arrow() { vec![self] } else { groups }
    }

    /// The indices of the arrows outside any brackets. With no other, a lone `-` is one.
    pub fn arrows(&self) -> Vec<usize> {
        let outermost = |is_arrow: fn(&Lexeme) -> bool| {
            let mut depth = 0;
            let found = self.lexemes.iter().enumerate().filter(|(_, lexeme)| {
                depth += depth_change(lexeme);
                depth == 0 && is_arrow(lexeme)
            });
            found.map(|(at, _)| at).collect::<Vec<usize>>()
        };
        let arrows = outermost(|lexeme| lexeme.kind == Kind::Arrow);
        if arrows.is_empty() { outermost(|lexeme| lexeme.spelling() == Some("-")) } else { arrows }
    }
}

fn depth_change(lexeme: &Lexeme) -> i64 {
    i64::from(matches!(lexeme.kind, Kind::Open(_)))
        - i64::from(matches!(lexeme.kind, Kind::Close(_)))
}

/// `...`, `..a` and `i*x` stand for any number of items.
fn is_row(name: &str) -> bool {
    name.contains("..") || name.contains('…') || name.to_lowercase().ends_with("*x")
}

/// `"name"`, `<name>` and `'name'` are text that a word parses, and `compilation` heads an effect of
/// the compiler's. None is an item.
fn is_remark(name: &str) -> bool {
    let is_enclosed = |(open, close)| name.starts_with(open) && name.ends_with(close);
    name.starts_with('"')
        || [('<', '>'), ('\'', '\'')].into_iter().any(is_enclosed)
        || among(name.trim_end_matches('.'), "compilation interpretation run-time")
}

impl Reader<'_> {
    /// If the source is only comments, or a definition with nothing else in it but its locals, the
    /// effect that they state. It is `None` inside if they state none.
    pub(crate) fn stack_comment(&self) -> Option<Result<Option<Shuffle>, Diagnostic>> {
        let (comments, has_locals) = self.only_comments()?;
        // Locals with no effect stated are a program, which drops its items.
        if comments.is_empty() || has_locals && !comments.iter().any(Comment::has_arrow) {
            return None;
        }
        let mut effects: Vec<&Comment> =
            comments.iter().filter(|comment| !comment.arrows().is_empty()).collect();
        let mut names = effects.iter().flat_map(|comment| &comment.lexemes);
        if let Some(refusal) = names.find_map(|name| self.other_stack(name)) {
            return Some(Err(refusal));
        }
        if effects.iter().any(|comment| !comment.is_line) {
            effects.retain(|comment| !comment.is_line);
        }
        Some(match effects[..] {
            [] => Ok(None),
            [comment] => self.effect_of(comment).map(Some),
            [_, second, ..] => {
                Err(self.fail_at(&second.span, "this is a second effect").with_help("give one"))
            }
        })
    }

    /// The comments of a source that has no code, and whether it declares locals. A declaration
    /// such as `{ a b -- b a }` counts as a comment.
    fn only_comments(&self) -> Option<(Vec<Comment>, bool)> {
        let source = self.description.stack_comments.then_some(self.source)?;
        let (mut comments, mut at) = (Vec::new(), 0);
        let (mut in_definition, mut has_locals) = (false, false);
        while let Some(word) = next_word(source, at..source.len()) {
            poll_reading(source).ok()?;
            let rest = &source[word.start..];
            at = match &source[word.clone()] {
                ":" | "::" if !in_definition => {
                    in_definition = true;
                    next_word(source, word.end..source.len())?.end
                }
                ";" if std::mem::take(&mut in_definition) => word.end,
                "inline" if !comments.is_empty() && !in_definition => word.end,
                _ if rest.starts_with('(') => {
                    comments.push(self.parenthesised(word)?);
                    comments.last()?.span.end
                }
                _ => {
                    let end = match (self.description.style.special)(rest)? {
                        Special::Comment(length) => word.start + length,
                        Special::Word(length)
                            if self.description.effects_in_locals
                                && (self.description.locals)(&rest[..length]).is_some() =>
                        {
                            let names = rest[..length].trim_end_matches(|c| !is_blank(c));
                            comments
                                .push(Comment::bare(source, word.end..word.start + names.len()));
                            (at, has_locals) = (word.start + length, true);
                            continue;
                        }
                        _ => return None,
                    };
                    let is_line = end == word.start + line_length(rest);
                    let is_closer = |last: &mut Lexeme| last.spelling() == Some("*/");
                    let mut lexemes = split(source, word.end.min(end)..end);
                    lexemes.pop_if(is_closer);
                    let comment = Comment { span: word.start..end, lexemes, is_line };
                    comments.extend(comment.effects_within());
                    end
                }
            };
        }
        (!in_definition).then_some((comments, has_locals))
    }

    /// The comment whose first word is at `opener`. With no space after its `(`, it must have an
    /// arrow, or else it is a word.
    pub(crate) fn parenthesised(&self, opener: Range<usize>) -> Option<Comment> {
        let (source, start) = (self.source, opener.start);
        let mut depth = 0;
        let closes = |c| {
            depth += i64::from(c == '(') - i64::from(c == ')');
            depth == 0
        };
        let end = start + source[start..].find(closes)?;
        let mut lexemes = split(source, start + 1..end);
        mark_label(&source[start..=end], &mut lexemes);
        let comment = Comment { span: start..end + 1, lexemes, is_line: false };
        let is_comment = among(&source[opener].to_lowercase(), "( (s");
        (is_comment || !comment.arrows().is_empty()).then_some(comment)
    }

    /// The names on the two sides of the comment at the byte `start`, if each is certainly one item.
    pub(crate) fn stated_items(&self, start: usize) -> Option<[Vec<Name>; 2]> {
        let opens = self.source[start..].starts_with("( ");
        let comment = opens.then(|| self.parenthesised(start..start + 1))??;
        let [arrow] = comment.arrows()[..] else { return None };
        let side = |lexemes: &[Lexeme]| {
            let items = self.items(lexemes).ok()?;
            // `a|b` is a choice, and `r:x` is on another stack.
            let is_plain =
                |(name, _): &(Name, &Lexeme)| !is_row(name) && !name.contains(['|', ':']);
            (items.iter().all(is_plain) && self.double(&items).is_none())
                .then(|| items.into_iter().map(|(name, _)| name).collect())
        };
        Some([side(&comment.lexemes[..arrow])?, side(&comment.lexemes[arrow + 1..])?])
    }

    /// `a b -- b a` with no parentheses, in a dialect where `--` could be a word.
    pub(crate) fn bare_stack_comment(&self) -> Option<Result<Shuffle, Diagnostic>> {
        let source = self.description.stack_comments.then_some(self.source)?;
        if self.effect_arrow().is_some_and(|arrow| source[arrow.end..].contains(['[', '('])) {
            return None;
        }
        let (_, comments) =
            self.description.style.lex_with_comments(source, 0..source.len()).ok()?;
        let is_last = |comment: &&Range<usize>| source[comment.end..].chars().all(is_blank);
        let end = comments.last().filter(is_last).map_or(source.len(), |comment| comment.start);
        let comment = Comment::bare(source, 0..end);
        let arrow = *comment.arrows().first()?;
        let Range { start, end } = comment.lexemes[arrow].span;
        let is_word = |lexeme: &Lexeme| {
            lexeme.spelling().is_some_and(|word| !among(word, ": ;") && !word.ends_with('"'))
        };
        // Words such as `a->b` hold an arrow, and `-` is one.
        let stands_apart = source[..start].chars().next_back().is_none_or(is_blank)
            && source[end..].chars().next().is_none_or(is_blank);
        let is_effect = comment.lexemes[arrow].kind == Kind::Arrow
            && (stands_apart || &source[start..end] == "--")
            && comment.lexemes[..arrow].iter().all(is_word)
            && comments.first().is_none_or(|first| first.start > start);
        is_effect.then(|| self.effect_of(&comment))
    }

    pub(crate) fn effect_of(&self, comment: &Comment) -> Result<Shuffle, Diagnostic> {
        if let Some(refusal) = comment.lexemes.iter().find_map(|name| self.other_stack(name)) {
            return Err(refusal);
        }
        let arrows = comment.arrows();
        if let Some(&second) = arrows.get(1) {
            return Err(self.fail(&comment.lexemes[second], "an effect has only one `--`"));
        }
        self.shuffle(&comment.lexemes[..arrows[0]], &comment.lexemes[arrows[0] + 1..])
    }

    /// The label that `lexeme` starts with, in lower case. Where case matters, `f: word` is an item
    /// with its type, and only `F:` a label.
    fn label(&self, lexeme: &Lexeme) -> Option<String> {
        let word = lexeme.spelling()?;
        let label = &word[..=word.find(':')?];
        let is_label = self.description.ignores_case || !label.contains(char::is_lowercase);
        is_label.then(|| label.to_lowercase())
    }

    fn other_stack(&self, lexeme: &Lexeme) -> Option<Diagnostic> {
        let label = self.label(lexeme)?;
        let (_, stack) = OTHER_STACKS.iter().find(|(known, _)| *known == label)?;
        let message = format!("`{}` is an effect on the {stack}", label.to_uppercase());
        let error = self.fail(lexeme, format!("{message}, which is not supported"));
        Some(error.with_help("give an effect on the data stack alone: `( a b -- b a )`"))
    }

    /// The items of one side, without their labels and types.
    fn items<'l>(&self, mut side: &'l [Lexeme]) -> Result<Vec<(Name, &'l Lexeme)>, Diagnostic> {
        let mut items = Vec::new();
        while let Some(lexeme) = side.split_off_first() {
            let Kind::Word(word) = &lexeme.kind else {
                let help = "to build or run quotations, give an effect: `[B] [A] -- A [B]`";
                return Err(self.fail(lexeme, "a shuffle holds only names").with_help(help));
            };
            let mut name: &str = word;
            if let Some(label) = self.label(lexeme).filter(|label| among(label, DATA_LABELS)) {
                name = name.split_once(':').map_or(name, |(_, rest)| rest);
                if name.is_empty() && items.is_empty() {
                    continue;
                }
                if !items.is_empty() {
                    let message = format!("`{}` must come first", label.to_uppercase());
                    return Err(self.fail(lexeme, message));
                }
            } else if let Some(typed) = lexeme.spelling().and_then(|word| word.strip_suffix(':')) {
                // `name:` starts a typed item, except where case is ignored, as in Forth, and except
                // for a first word in capitals. Those are labels.
                let is_first = items.is_empty() && typed.len() > 1;
                if self.label(lexeme).is_some() && (self.description.ignores_case || is_first) {
                    let message = format!("`{}` is not a known label", excerpt(word));
                    let help = "give an effect on the data stack alone: `( a b -- b a )`";
                    return Err(self.fail(lexeme, message).with_help(help));
                }
                name = typed;
                side = self.after_type(lexeme, side)?;
            }
            let is_name =
                name.contains(char::is_alphanumeric) || among(name, "? _") || is_row(name);
            if (!is_name || is_remark(name)) && self.description.stack_comments {
                let message = format!("`{}` is not the name of one item", excerpt(word));
                return Err(self
                    .fail(lexeme, message)
                    .with_help("a shuffle is like `( a b -- b a )`"));
            }
            let name =
                if self.description.ignores_case { name.to_lowercase() } else { name.into() };
            items.push((name.into(), lexeme));
        }
        Ok(items)
    }

    /// What follows the type that `side` starts with: a word, or a group in brackets.
    fn after_type<'l>(
        &self,
        name: &Lexeme,
        side: &'l [Lexeme],
    ) -> Result<&'l [Lexeme], Diagnostic> {
        // `maybe{ string }`
        let is_tagged = matches!(side, [tag, open, ..]
            if open.kind == Kind::Open('{') && tag.span.end == open.span.start);
        let mut depth = 0;
        let mut ends =
            side.iter().enumerate().skip(usize::from(is_tagged)).filter(|(_, lexeme)| {
                depth += depth_change(lexeme);
                depth == 0
            });
        let (end, _) = ends.next().ok_or_else(|| self.fail(name, "expected a type after this"))?;
        Ok(&side[end + 1..])
    }

    /// Reads the two sides of `a b -- b a`, where each output is an input or a formula.
    pub(crate) fn shuffle(
        &self,
        inputs: &[Lexeme],
        outputs: &[Lexeme],
    ) -> Result<Shuffle, Diagnostic> {
        self.rearrangement(inputs, outputs).or_else(|error| {
            let row = inputs.first().zip(outputs.first());
            let has_row =
                row.is_some_and(|(a, b)| a.kind == b.kind && a.spelling().is_some_and(is_row));
            let [inputs, outputs] = [inputs, outputs].map(|side| &side[usize::from(has_row)..]);
            let span = outputs.first().zip(outputs.last()).map(|(a, b)| a.span.start..b.span.end);
            let Some(span) = span.filter(|span| self.may_compute(&self.source[span.clone()]))
            else {
                return Err(error);
            };
            let (taken, warnings) = self.rearrangement(inputs, &[])?;
            let Description { ignores_case, negation, .. } = *self.description;
            let word = |spelling: &str| {
                let word = self.word(&spelling.into());
                let effect = self.operation(&word).map(|it| [it.inputs, it.outputs]);
                (word, effect)
            };
            let body = formulas(self.source, span, taken.params(), ignores_case, negation, word)?;
            let body = without_leading_zeros(&body, taken.params());
            Ok((Effect::new(taken.params().to_vec(), body), warnings))
        })
    }

    /// Whether `outputs` look like formulas, in a dialect that has operations for them.
    fn may_compute(&self, outputs: &str) -> bool {
        let calls = outputs
            .match_indices('(')
            .any(|(at, _)| outputs[..at].ends_with(char::is_alphanumeric));
        let has_number = outputs.split(is_blank).any(is_decimal);
        (self.description.general_purpose || self.rules.declarations().next().is_some())
            && (calls || has_number || outputs.contains(['+', '-', '*', '/']))
            && !outputs.contains([':', '[', '"'])
            && !outputs.split(is_blank).any(|name| name.contains("..") || among(name, "i*x j*x"))
    }

    /// Reads the two sides of `a b -- b a`, where every name is an item.
    fn rearrangement(&self, inputs: &[Lexeme], outputs: &[Lexeme]) -> Result<Shuffle, Diagnostic> {
        if let Some(refusal) = inputs.iter().chain(outputs).find_map(|name| self.other_stack(name))
        {
            return Err(refusal);
        }
        let (inputs, outputs) = (self.items(inputs)?, self.items(outputs)?);
        let (inputs, outputs) = match (&inputs[..], &outputs[..]) {
            ([(row, _), inputs @ ..], [(same, _), outputs @ ..]) if row == same && is_row(row) => {
                (inputs, outputs)
            }
            sides => sides,
        };
        if let Some((row, lexeme)) = inputs.iter().chain(outputs).find(|(name, _)| is_row(name)) {
            let message = format!("`{}` stands for any number of items", excerpt(row));
            let help = "it can only be the rest of the stack, which comes first on both sides";
            return Err(self.fail(lexeme, message).with_help(help));
        }
        let mut seen = FxHashSet::default();
        if let Some((name, lexeme)) = inputs.iter().find(|(name, _)| !seen.insert(name)) {
            return Err(self.fail(lexeme, format!("the input `{}` appears twice", excerpt(name))));
        }
        if let Some((name, lexeme)) = outputs.iter().find(|(name, _)| !seen.contains(name)) {
            return Err(self.fail(lexeme, format!("`{}` is not one of the inputs", excerpt(name))));
        }
        let params = inputs.iter().map(|(name, _)| name.clone()).collect();
        let body = outputs.iter().map(|(name, _)| Term::word(name.clone()).quoted()).collect();
        Ok((Effect::new(params, body), Vec::from_iter(self.double(inputs))))
    }

    /// A warning for the first name that by custom is two items: `d`, `d1`, `ud` or `xd2`.
    fn double(&self, inputs: &[(Name, &Lexeme)]) -> Option<Diagnostic> {
        let stem = |name: &Name| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        // After `c`, a `d` is only the next letter.
        let is_lettered = inputs.iter().any(|(name, _)| among(&stem(name), "b c"));
        let doubles = if is_lettered { "ud xd" } else { "d ud xd" };
        let mut inputs = inputs.iter().filter(|_| self.description.doubles);
        let (name, lexeme) = inputs.find(|(name, _)| among(&stem(name), doubles))?;
        let name = excerpt(name);
        let message = format!("`{name}` is taken as one item, though its name suggests a double");
        Some(self.fail(lexeme, message).with_help(format!("for two, write `{name}lo {name}hi`")))
    }
}
