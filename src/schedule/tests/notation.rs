//! A plain notation for programs, for the tests to read and write.

use crate::error::{Diagnostic, Error, excerpt};
use crate::schedule::line::tokens;
use crate::schedule::{Machine, Operation, Shuffle, Step};

/// The program as words with spaces between them: `swap [ 1 + ] dip`.
pub fn show(program: &[Step]) -> String {
    let mut words = Vec::with_capacity(program.len());
    for step in program {
        match step {
            Step::Open(_) => words.push("["),
            Step::Close(form) => words.extend(["]", &form.name]),
            word => words.push(word.name()),
        }
    }
    words.join(" ")
}

impl Machine {
    /// A machine whose words, and whose base, are these shuffles.
    pub fn of_shuffles(shuffles: impl IntoIterator<Item = Shuffle>) -> Result<Machine, Error> {
        let mut machine = Machine::default();
        let mut base = Vec::new();
        for shuffle in shuffles {
            base.push(shuffle.name.clone());
            machine.add_shuffle(shuffle)?;
        }
        machine.set_base(base.iter().map(|name| &**name))?;
        Ok(machine)
    }

    /// Reads what [`show`] writes. A word that the machine lacks is a literal if
    /// `is_literal` says so.
    pub fn read(&self, text: &str, is_literal: impl Fn(&str) -> bool) -> Result<Vec<Step>, Error> {
        let tokens = tokens(text, 0..text.len());
        let error = |at: usize, message: &str| -> Error {
            Diagnostic::at(text, tokens[at].span.clone(), message).into()
        };
        // An opening bracket's step is known only once its quotation is closed.
        let (mut program, mut open, mut at) = (Vec::new(), Vec::new(), 0);
        while let Some(token) = tokens.get(at) {
            let next = tokens.get(at + 1).map(|next| next.text);
            let pair = next.and_then(|next| self.word(&format!("{} {next}", token.text)));
            let mut width = 1;
            let step = match (token.text, pair, self.word(token.text)) {
                (_, Some(member), _) => {
                    width = 2;
                    Some(member.clone())
                }
                (_, _, Some(Step::Close(_))) => {
                    return Err(error(at, "this word needs a quotation just before it"));
                }
                (_, _, Some(word)) => Some(word.clone()),
                ("[", ..) => {
                    open.push((program.len(), at));
                    None
                }
                ("]", ..) => {
                    let (start, _) = open.pop().ok_or_else(|| error(at, "this closes nothing"))?;
                    let Some(Step::Close(form)) = next.and_then(|next| self.word(next)) else {
                        return Err(error(at, "a word such as `dip` must take this quotation"));
                    };
                    program[start] = Some(Step::Open(form.clone()));
                    width = 2;
                    Some(Step::Close(form.clone()))
                }
                (word, ..) if is_literal(word) => Some(Operation::literal(word).into()),
                (word, ..) => {
                    let word = excerpt(word);
                    let message = format!("the effect of `{word}` is not known");
                    let help = format!("declare it, as in: operation {word} ( a b -- c )");
                    let diagnostic = Diagnostic::at(text, token.span.clone(), message);
                    return Err(diagnostic.with_help(help).into());
                }
            };
            program.push(step);
            at += width;
        }
        match open.pop() {
            Some((_, at)) => Err(error(at, "this is never closed")),
            None => Ok(program.into_iter().flatten().collect()),
        }
    }
}
