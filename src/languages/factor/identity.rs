//! Factor's numbers may be objects. `eq?` can tell an object from an equal one, and so can `=`, which
//! begins with `eq?` and calls no NaN equal to another. So where either may look, a number that may be
//! an object is neither shared nor made twice.

use std::sync::Arc;

use super::scan;
use crate::languages::common::source::{Number, among};
use crate::stackcode::ir::{Instruction, Kind, Operation};

/// The largest integer that is a fixnum on every platform. Any other number is an object.
const LARGEST_FIXNUM: u64 = (1 << 27) - 1;
/// The pure words whose result is a boolean, a fixnum or one of their operands.
const MAKES_NO_OBJECT: &str = "min max sgn < > <= >= number= zero? even? odd? t f not and or xor ?";

/// Makes `operation` run just once, if it is pure and may give a new object.
fn run_once(operation: &mut Arc<Operation>) {
    if operation.is_pure() && !among(&operation.name, MAKES_NO_OBJECT) {
        // A store of its own keeps its order only with others of its name.
        let kind = Kind::Access { reads: Vec::new(), writes: vec![operation.name.clone()] };
        Arc::make_mut(operation).kind = kind;
    }
}

/// `step` as a part of a file, where any later code may look at what it leaves.
pub(super) fn with_identity(mut step: Instruction) -> Instruction {
    let is_fixnum = |name: &str| matches!(scan::number(name), Some(Number::Integer(value)) if value.unsigned_abs() <= LARGEST_FIXNUM);
    if let Instruction::Operation(operation) = &mut step
        && (operation.inputs > 0 || operation.literal && !is_fixnum(&operation.name))
    {
        run_once(operation);
    }
    step
}

/// In a goal only its own operations can look. A user's word does if it reads the heap, as `=` does.
/// No literal that a goal can have is a NaN.
pub(super) fn keep_in_goal(operations: &mut [&mut Arc<Operation>]) {
    let may_look = |operation: &Operation| {
        let is_users = !super::MACHINE.has(&operation.name);
        let reads_heap = matches!(&operation.kind, Kind::Access { reads, .. } if reads.iter().any(|it| &**it == "heap"));
        among(&operation.name, "= eq?") || is_users && reads_heap
    };
    if operations.iter().any(|operation| may_look(operation)) {
        operations.iter_mut().filter(|it| it.inputs > 0).for_each(|it| run_once(it));
    }
}
