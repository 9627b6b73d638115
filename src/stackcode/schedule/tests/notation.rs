//! A plain notation for programs, for the tests to read and write.

use crate::stackcode::ir::{Instruction, InstructionSet, Operation};

/// The program as words with spaces between them: `swap [ 1 + ] dip`.
pub fn show(program: &[Instruction]) -> String {
    let mut words = Vec::with_capacity(program.len());
    for step in program {
        match step {
            Instruction::Open(_) => words.push("["),
            Instruction::Close(form) => words.extend(["]", &form.name]),
            word => words.push(word.name()),
        }
    }
    words.join(" ")
}

/// Reads what [`show`] writes, with whole numbers as literals.
pub fn read(machine: &InstructionSet, text: &str) -> Vec<Instruction> {
    // An opening bracket's step is known only once its quotation is closed.
    let (mut program, mut open) = (Vec::new(), Vec::new());
    let mut words = text.split_whitespace().peekable();
    while let Some(word) = words.next() {
        let member = words.peek().and_then(|next| machine.word(&format!("{word} {next}")));
        let step = match (word, member.inspect(|_| _ = words.next()).or(machine.word(word))) {
            (_, Some(step)) => Some(step.clone()),
            ("[", _) => {
                open.push(program.len());
                None
            }
            ("]", _) => {
                let close = machine.word(words.next().unwrap());
                let Some(Instruction::Close(form)) = close else { panic!("no form in {text}") };
                program[open.pop().unwrap()] = Some(Instruction::Open(form.clone()));
                close.cloned()
            }
            _ => Some(Operation::literal(word.parse::<i64>().expect(word).to_string()).into()),
        };
        program.push(step);
    }
    program.into_iter().map(Option::unwrap).collect()
}
