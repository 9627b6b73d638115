//! Factor's numbers may be objects. `eq?` can tell an object from an equal one, and so can `=`, which
//! begins with `eq?` and calls no NaN equal to another. So where either may look, a number that may be
//! an object is neither shared nor made twice.

use std::sync::Arc;

use super::scan;
use crate::calculus::rules::{Rules, USER};
use crate::languages::common::source::{Number, among};
use crate::stackcode::ir::{Instruction, Operation};
use crate::support::name::Name;

/// The largest integer that is a fixnum on every platform. Any other number is an object.
const LARGEST_FIXNUM: u64 = (1 << 27) - 1;
/// The pure words whose result is a boolean, a fixnum or one of their operands.
const MAKES_NO_OBJECT: &str = "min max sgn < > <= >= number= zero? even? odd? t f not and or xor ?";

/// The shipped words, other than the pure ones, that never compare objects. The rest call `=`.
const NEVER_COMPARES: &str = "/ /i /f mod rem /mod recip ^ shift >integer length empty? ?nth nth \
    first second third last first2 first3 set-nth push pop 1array 2array 3array append prefix suffix \
    reverse clone . print write nl";

/// The shipped declaration of `operation`, unless the user has given its word another one.
fn shipped(operation: &Operation, rules: &Rules) -> Option<&'static Operation> {
    let Instruction::Operation(own) = super::MACHINE.word(spelling(operation))? else {
        return None;
    };
    let shape = |it: &Operation| (it.inputs, it.outputs, it.kind.clone());
    let name = spelling(operation);
    let is_users = rules.has_loaded(name) || rules.operation(name).is_some();
    (!is_users && shape(own) == shape(operation)).then_some(own)
}

/// The word or literal as Factor writes it.
fn spelling(operation: &Operation) -> &str {
    let name = &operation.name;
    match name.strip_prefix(Name::INTERNAL) {
        Some(quotation) => quotation.strip_prefix('[').and_then(|it| it.strip_suffix(']')),
        None => name.strip_prefix(USER),
    }
    .unwrap_or(name)
}

/// Makes `operation` fresh, if it is pure and may give a new object.
fn make_fresh(operation: &mut Arc<Operation>) {
    let name = spelling(operation);
    let is_fixnum = matches!(scan::number(name), Some(Number::Integer(value)) if value.unsigned_abs() <= LARGEST_FIXNUM);
    let may_make = if operation.literal { !is_fixnum } else { operation.inputs > 0 };
    if operation.is_pure() && may_make && !among(name, MAKES_NO_OBJECT) {
        Arc::make_mut(operation).mark_new_objects();
    }
}

/// `step` as a part of a file, where any later code may look at what it leaves.
pub(super) fn with_identity(mut step: Instruction) -> Instruction {
    if let Instruction::Operation(operation) = &mut step {
        make_fresh(operation);
    }
    step
}

/// In a goal only its own operations can look, and any may that is not known not to.
pub(super) fn keep_in_goal(operations: &mut [&mut Arc<Operation>], rules: &Rules) {
    let (mut compares, mut is_unknown) = (false, false);
    for operation in operations.iter().filter(|it| !it.literal) {
        match shipped(operation, rules) {
            Some(own) => compares |= !own.is_pure() && !among(&own.name, NEVER_COMPARES),
            None => is_unknown = true,
        }
    }
    // `=` tells only a NaN from its copy, and no literal that a goal can have is one.
    for operation in operations {
        if !operation.literal && shipped(operation, rules).is_none() {
            Arc::make_mut(operation).mark_new_objects();
        } else if is_unknown || compares && !operation.literal {
            make_fresh(operation);
        }
    }
}
