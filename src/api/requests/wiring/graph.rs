//! The picture of code with operations: the inputs at the top, the outputs at the bottom, and each
//! operation as a box in a row between them.
//!
//! A value that is needed further down has a lane of its own in each row that it passes, so no wire
//! crosses a box. Operations that must keep their order are in different rows.

use unicode_width::UnicodeWidthStr;

use super::svg::{COLUMN, COPIES, Frame, HALF_CHIP, MARGIN, Svg, cross, wire};
use crate::{Dataflow, Limit, Limits};

// Lengths, in pixels.
const GAP: usize = 18;
/// The width that a box has for each operand or result, at least.
const PORT: usize = 22;
const WIRE: usize = 52;
const ROW: usize = 2 * HALF_CHIP + WIRE;

/// About the text that a lane takes in one row.
const LANE_BYTES: usize = 256;

enum Kind<'d> {
    Item(usize, &'d str),
    Operation(&'d str),
    Lane,
}

struct Shape<'d> {
    kind: Kind<'d>,
    /// The values that come in at its top, and that leave at its bottom.
    takes: Vec<usize>,
    leaves: Vec<usize>,
    left: usize,
    width: usize,
}

impl<'d> Shape<'d> {
    fn new(kind: Kind<'d>, takes: &[usize], leaves: &[usize]) -> Shape<'d> {
        let width = match kind {
            Kind::Lane => 0,
            Kind::Item(_, text) | Kind::Operation(text) => (COLUMN * (text.width() + 2))
                .max(PORT * takes.len().max(leaves.len()))
                .max(2 * HALF_CHIP),
        };
        Shape { kind, takes: takes.to_vec(), leaves: leaves.to_vec(), left: 0, width }
    }

    /// Each of `values`, which lie along one edge, with its place.
    fn ports<'s>(&'s self, values: &'s [usize]) -> impl Iterator<Item = (usize, usize)> + 's {
        let place = move |at: usize| self.left + self.width * (2 * at + 1) / (2 * values.len());
        values.iter().enumerate().map(move |(at, &value)| (value, place(at)))
    }
}

/// The row of each node. The inputs have row 0, and a literal comes as late as it can.
fn rows_of(dataflow: &Dataflow, values: usize) -> Vec<usize> {
    let (mut made, mut rows) = (vec![0; values], Vec::<usize>::new());
    for node in &dataflow.nodes {
        let earlier = node.after.iter().map(|&node| rows[node]);
        let row =
            1 + node.operands.iter().map(|&value| made[value]).chain(earlier).max().unwrap_or(0);
        node.results.iter().for_each(|&value| made[value] = row);
        rows.push(row);
    }
    let mut needed = vec![1 + rows.iter().max().unwrap_or(&0); values];
    let followed: Vec<usize> = dataflow.nodes.iter().flat_map(|node| node.after.clone()).collect();
    let mut is_followed = vec![false; rows.len()];
    followed.into_iter().for_each(|node| is_followed[node] = true);
    for (at, node) in dataflow.nodes.iter().enumerate().rev() {
        if let ([], [value], false) = (&node.operands[..], &node.results[..], is_followed[at]) {
            rows[at] = rows[at].max(needed[*value] - 1);
        }
        node.operands.iter().for_each(|&value| needed[value] = needed[value].min(rows[at]));
    }
    rows
}

/// The shapes of each row, from the inputs to the outputs, with lanes for the values that pass.
fn shapes<'d>(
    dataflow: &'d Dataflow,
    values: usize,
    limits: &Limits,
) -> Result<Vec<Vec<Shape<'d>>>, Limit> {
    let Dataflow { inputs, nodes, outputs, .. } = dataflow;
    let row_of = rows_of(dataflow, values);
    let last = 1 + row_of.iter().max().unwrap_or(&0);
    let mut rows: Vec<Vec<Shape<'d>>> = (0..=last).map(|_| Vec::new()).collect();
    let (mut made, mut used) = (vec![usize::MAX; values], vec![0; values]);
    for (value, name) in inputs.iter().enumerate() {
        rows[0].push(Shape::new(Kind::Item(value, name), &[], &[value]));
        made[value] = 0;
    }
    for (node, &row) in nodes.iter().zip(&row_of) {
        rows[row].push(Shape::new(Kind::Operation(&node.word), &node.operands, &node.results));
        node.results.iter().for_each(|&value| made[value] = made[value].min(row));
        node.operands.iter().for_each(|&value| used[value] = used[value].max(row));
    }
    for &value in outputs {
        let name = inputs.get(value).map_or("", |name| name);
        rows[last].push(Shape::new(Kind::Item(value, name), &[value], &[]));
        used[value] = last;
    }
    let passed = |value: usize| made[value].saturating_add(1)..used[value];
    if (0..values).map(|value| passed(value).len()).sum::<usize>()
        > limits.memory / COPIES / LANE_BYTES
    {
        return Err(Limit::Memory(limits.memory));
    }
    for value in 0..values {
        passed(value).for_each(|row| rows[row].push(Shape::new(Kind::Lane, &[value], &[value])));
    }
    Ok(rows)
}

/// `dataflow` as an SVG document.
pub fn draw(dataflow: &Dataflow, title: &str, limits: &Limits) -> Result<String, Limit> {
    let results = dataflow.nodes.iter().flat_map(|node| &node.results);
    let values = results.max().map_or(dataflow.inputs.len(), |last| last + 1);
    let mut rows = shapes(dataflow, values, limits)?;
    let breadth = |row: &[Shape<'_>]| row.iter().map(|shape| shape.width + GAP).sum::<usize>();
    let width = rows.iter().map(|row| breadth(row)).max().unwrap_or(0) + 2 * MARGIN;
    let last = rows.len() - 1;
    let mut svg = Svg::new(width, 2 * (MARGIN + HALF_CHIP) + last * ROW, title, limits)?;
    // Where each value left the row above, and the last row that took it.
    let (mut source, mut taken) = (vec![0; values], vec![0; values]);
    let mut loose = Vec::new();
    for (number, row) in rows.iter_mut().enumerate() {
        if (1..last).contains(&number) {
            // Beneath the middle of its operands, a shape makes few wires cross.
            let middle = |shape: &Shape<'_>| {
                let sum: usize = shape.takes.iter().map(|&value| source[value]).sum();
                sum.checked_div(shape.takes.len()).unwrap_or(usize::MAX)
            };
            row.sort_by_key(middle);
        }
        let mut left = (width - breadth(row) + GAP) / 2;
        let middle = MARGIN + HALF_CHIP + number * ROW;
        let (top, bottom) = (middle - HALF_CHIP, middle + HALF_CHIP);
        for shape in row.iter_mut() {
            (shape.left, left) = (left, left + shape.width + GAP);
            let frame = Frame { left: shape.left, width: shape.width, middle, half: HALF_CHIP };
            svg.add(match shape.kind {
                Kind::Item(value, name) => frame.chip(value, name),
                Kind::Operation(word) => {
                    format!(r#"<g class="node">{}{}</g>"#, frame.outline(), frame.text(word))
                }
                Kind::Lane => {
                    wire("wire", shape.takes[0], &format!("M{} {top}V{bottom}", shape.left))
                }
            })?;
            for (value, to) in shape.ports(&shape.takes) {
                let (from, start, bend) = (source[value], top - WIRE, top - WIRE / 2);
                svg.add(wire(
                    "wire",
                    value,
                    &format!("M{from} {start}C{from} {bend} {to} {bend} {to} {top}"),
                ))?;
                taken[value] = number;
            }
        }
        for (value, x) in loose
            .drain(..)
            .filter(|&(value, x): &(usize, usize)| taken[value] != number || source[value] != x)
        {
            svg.add(cross(value, x, top - WIRE))?;
        }
        loose.extend(row.iter().flat_map(|shape| shape.ports(&shape.leaves)));
        loose.iter().for_each(|&(value, x)| source[value] = x);
    }
    Ok(svg.finish())
}
