//! Reads combinatory logic and the lambda calculus.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Calculus, atom};
use crate::calculus::abstraction::tree::{Id, Node, Tree};
use crate::calculus::rules::Rules;
use crate::calculus::syntax::poll_reading;
use crate::calculus::term::Term;
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::name::Name;

/// An application being read, inside parentheses or after the variable of a lambda.
struct Frame<'a> {
    /// The application that this one will be an argument of.
    outer: Option<Id>,
    variable: Option<&'a str>,
    span: Range<usize>,
}

struct Reader<'a> {
    source: &'a str,
    notation: Calculus,
    /// The notation whose names are read: in `Classical` a name is one letter.
    names: Calculus,
    rules: &'a Rules,
    tree: Tree,
    frames: Vec<Frame<'a>>,
    current: Option<Id>,
    /// For each name, the levels of the lambdas that bind it.
    bound: FxHashMap<&'a str, Vec<u32>>,
    lambdas: u32,
    /// The word that each free name stands for, and the first place of the name.
    free: FxHashMap<&'a str, (Name, Range<usize>)>,
    warnings: Vec<Diagnostic>,
}

pub(crate) fn read(
    source: &str,
    notation: Calculus,
    rules: &Rules,
) -> Result<(Term, Vec<Diagnostic>), Error> {
    let spaced = Reader::read(source, notation, notation, rules)?;
    let lettered = (notation == Calculus::Lambda)
        .then(|| Reader::read(source, notation, Calculus::Classical, rules).ok())
        .flatten();
    poll_reading(source)?;
    // Textbooks write `\pq.qp`. That reading is taken where it binds a name that would be free, and
    // frees none that would be bound.
    let is_small = |name: &&str| name.contains(char::is_lowercase);
    let by_letters = lettered.and_then(|lettered| {
        let mut free = lettered.free.keys().copied().filter(is_small);
        free.all(|name| spaced.free.contains_key(name)).then_some(())?;
        let is_bound = |name: &str| {
            is_small(&name)
                && !lettered.free.contains_key(name)
                && !(name.len() > 1 && rules.defines(name))
        };
        let names = spaced.free.iter().filter(|(name, _)| is_bound(name));
        let (name, (_, span)) = names.min_by_key(|(_, (_, span))| span.start)?;
        let message = format!(
            "no lambda binds `{}` if names run up to a space, so each letter is read as a name",
            excerpt(name)
        );
        let warning = Diagnostic::at(source, span.clone(), message);
        Some(Reader { warnings: vec![warning], ..lettered })
    });
    let Reader { tree, current, warnings, .. } = by_letters.unwrap_or(spaced);
    let root = current.ok_or_else(|| Diagnostic::new("expected a term, and there is none"))?;
    Ok((tree.term(root), warnings))
}

/// The arrows that may stand for the `.` of a lambda.
const ARROWS: [&str; 4] = ["->", "=>", "→", "↦"];

impl<'a> Reader<'a> {
    /// Reads all of `source`, and leaves its term as the current one.
    fn read(
        source: &'a str,
        notation: Calculus,
        names: Calculus,
        rules: &'a Rules,
    ) -> Result<Self, Error> {
        let mut reader = Reader {
            source,
            notation,
            names,
            rules,
            tree: Tree::default(),
            frames: Vec::new(),
            current: None,
            bound: FxHashMap::default(),
            lambdas: 0,
            free: FxHashMap::default(),
            warnings: Vec::new(),
        };
        reader.term()?;
        Ok(reader)
    }

    fn fail(&self, span: Range<usize>, message: &str) -> Error {
        Diagnostic::at(self.source, span, message).into()
    }

    fn term(&mut self) -> Result<(), Error> {
        let source = self.source;
        // Between a `\` and its `.`: its place, and whether a variable has come yet.
        let mut binding: Option<(Range<usize>, bool)> = None;
        let mut at = 0;
        while let Some(c) = source[at..].chars().next() {
            poll_reading(source)?;
            let (rest, mut span) = (&source[at..], at..at + c.len_utf8());
            let arrow = |at: usize| ARROWS.iter().find(|arrow| rest[at..].starts_with(**arrow));
            let mut length = atom::length(rest, self.names);
            if binding.is_some() {
                let mut starts = rest[..length].char_indices().map(|(at, _)| at);
                length = starts.find(|&at| arrow(at).is_some()).unwrap_or(length);
            }
            match (c, &mut binding) {
                _ if c.is_whitespace() || c == '\u{feff}' => {}
                ('#', _) => span.end = at + rest.find('\n').unwrap_or(rest.len()),
                _ if c == '|' || length > 0 => {
                    let name = if c == '|' { self.barred(at)? } else { &rest[..length] };
                    span.end = at + name.len() + if c == '|' { 2 } else { 0 };
                    match &mut binding {
                        Some((_, any)) => *any = true,
                        None => self.atom(name, c == '|', span.clone()),
                    }
                    if binding.is_some() {
                        self.bound.entry(name).or_default().push(self.lambdas);
                        self.lambdas += 1;
                        self.open(Some(name), span.clone());
                    }
                }
                (_, Some((_, true))) if c == '.' || arrow(0).is_some() => {
                    span.end = at + arrow(0).map_or(1, |arrow| arrow.len());
                    binding = None;
                }
                ('\\' | 'λ', None | Some((_, true))) => binding = Some((span.clone(), false)),
                (_, Some((_, false))) => return Err(self.fail(span, "expected a variable")),
                (_, Some(_)) => return Err(self.fail(span, "expected `.` after the variables")),
                ('(', _) => self.open(None, span.clone()),
                (')', _) => {
                    self.close_lambdas()?;
                    let Some(frame) = self.frames.pop() else {
                        return Err(self.fail(span, "this `)` closes nothing"));
                    };
                    let inside = std::mem::replace(&mut self.current, frame.outer);
                    let span = frame.span.start..span.end;
                    self.apply(
                        inside.ok_or_else(|| {
                            self.fail(span, "expected a term in these parentheses")
                        })?,
                    );
                }
                _ => {
                    let message = format!("unexpected `{}`", excerpt(&source[span.clone()]));
                    let help = format!(
                        "{} notation looks like `{}`",
                        self.notation,
                        match self.notation {
                            Calculus::Classical => "S(KS)K",
                            _ => r"\f x. f (f x)",
                        }
                    );
                    return Err(Diagnostic::at(source, span, message).with_help(help).into());
                }
            }
            at = span.end;
        }
        if let Some((span, _)) = binding {
            return Err(self.fail(span, "this lambda needs variables, a `.` and a body"));
        }
        self.close_lambdas()?;
        match self.frames.last() {
            Some(frame) => {
                let error = Diagnostic::at(source, frame.span.clone(), "this `(` is never closed");
                Err(error.unfinished().into())
            }
            None => Ok(()),
        }
    }

    /// The word between the bar at `at` and the next.
    fn barred(&self, at: usize) -> Result<&'a str, Error> {
        let name = self.source[at + 1..].split_once('|').map(|(name, _)| name);
        let is_word =
            |name: &&str| name.parse::<Term>().is_ok_and(|term| term == Term::word(*name));
        name.filter(is_word).ok_or_else(|| self.fail(at..at + 1, "expected one word and then `|`"))
    }

    fn atom(&mut self, name: &'a str, barred: bool, span: Range<usize>) {
        let node = match self.bound.get(name).and_then(|levels| levels.last()) {
            Some(&level) => Node::Var(level),
            None if barred => Node::Word(name.into()),
            None => {
                if !self.free.contains_key(name) {
                    self.free.insert(name, (atom::word(name, self.rules), span.clone()));
                    self.warn_of_joined_letters(name, span);
                }
                Node::Word(self.free[name].0.clone())
            }
        };
        let id = self.tree.add(node);
        self.apply(id);
    }

    /// Warns once if a free name looks like the textbooks' `λxy.yx`, where letters need no spaces.
    fn warn_of_joined_letters(&mut self, name: &str, span: Range<usize>) {
        if !self.warnings.is_empty() || self.notation != Calculus::Lambda {
            return;
        }
        let is_bound = |letter: &str| self.bound.get(letter).is_some_and(|it| !it.is_empty());
        let innermost = self.frames.iter().rev().take(8).find_map(|frame| frame.variable);
        let in_binder = |letter: &str| innermost.is_some_and(|it| it.contains(letter));
        if name.split_inclusive(|_| true).all(|letter| is_bound(letter) || in_binder(letter)) {
            let message = format!("no lambda binds `{}`", excerpt(name));
            let help = r"a name runs up to a space, so write `\x y. y x` for `\xy.yx`";
            self.warnings.push(Diagnostic::at(self.source, span, message).with_help(help));
        }
    }

    fn open(&mut self, variable: Option<&'a str>, span: Range<usize>) {
        self.frames.push(Frame { outer: self.current.take(), variable, span });
    }

    fn apply(&mut self, argument: Id) {
        let applied = self.current.map(|function| self.tree.add(Node::Apply(function, argument)));
        self.current = applied.or(Some(argument));
    }

    /// A lambda reaches as far right as it can: to here.
    fn close_lambdas(&mut self) -> Result<(), Error> {
        while let Some(Frame { outer, variable: Some(name), span }) =
            self.frames.pop_if(|frame| frame.variable.is_some())
        {
            let body = std::mem::replace(&mut self.current, outer);
            let body = body.ok_or_else(|| self.fail(span, "this lambda has no body"))?;
            self.bound.get_mut(name).and_then(Vec::pop);
            self.lambdas -= 1;
            let lambda = self.tree.add(Node::Lambda(name.into(), body));
            self.apply(lambda);
        }
        Ok(())
    }
}
