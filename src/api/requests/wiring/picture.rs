//! The picture of an effect: the inputs in a row above the body, and a wire from each to its every use.

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::svg::{COLUMN, COPIES, Frame, HALF_CHIP, MARGIN, Svg, cross, wire};
use crate::api::requests::drawn_tokens::{DrawnToken, drawn_tokens};
use crate::{Effect, Limit, Limits, Name};

// Lengths, in pixels.
const GAP: usize = 10;
/// Between a quotation's box and its contents.
const PADDING: usize = 7;
const WIRE: usize = 100;

enum Kind {
    Quotation,
    Parameter(usize),
    Text(String),
}

struct Shape {
    kind: Kind,
    left: usize,
    width: usize,
    /// How far it reaches above and below the middle of its row.
    half: usize,
}

#[derive(Default)]
struct Row {
    shapes: Vec<Shape>,
    width: usize,
    half: usize,
}

impl Row {
    fn new(pieces: Vec<DrawnToken>, params: &[Name], spell: &dyn Fn(&Name) -> String) -> Row {
        let indices: FxHashMap<&Name, usize> = params.iter().zip(0..).collect();
        let mut spellings = FxHashMap::default();
        let mut row = Row::default();
        let mut open: Vec<usize> = Vec::new();
        let mut follows = false;
        for piece in pieces {
            let kind = match piece {
                DrawnToken::Hidden => continue,
                DrawnToken::Open => Kind::Quotation,
                DrawnToken::Close => {
                    let Some(at) = open.pop() else { continue };
                    row.width += PADDING;
                    row.shapes[at].width = row.width - row.shapes[at].left;
                    row.make_room(open.last(), row.shapes[at].half);
                    follows = true;
                    continue;
                }
                DrawnToken::Bound(name, suffix) => Kind::Text(format!("{name}{suffix}")),
                DrawnToken::Word(word) => match indices.get(&word) {
                    Some(&index) => Kind::Parameter(index),
                    None => Kind::Text(spellings.entry(word).or_insert_with_key(spell).clone()),
                },
            };
            row.width += if follows { GAP } else { 0 };
            row.make_room(open.last(), HALF_CHIP);
            let width = match &kind {
                Kind::Quotation => PADDING,
                Kind::Parameter(index) => COLUMN * (params[*index].width() + 2),
                Kind::Text(text) => COLUMN * text.width(),
            };
            follows = !matches!(kind, Kind::Quotation);
            open.extend((!follows).then_some(row.shapes.len()));
            row.shapes.push(Shape { kind, left: row.width, width, half: HALF_CHIP });
            row.width += width;
        }
        row
    }

    /// Makes the quotation `parent`, or else the row, high enough for a shape.
    fn make_room(&mut self, parent: Option<&usize>, half: usize) {
        match parent {
            Some(&at) => self.shapes[at].half = self.shapes[at].half.max(half + PADDING),
            None => self.half = self.half.max(half),
        }
    }

    fn centre(&mut self, width: usize) {
        self.shapes.iter_mut().for_each(|shape| shape.left += (width - self.width) / 2);
    }

    /// Each parameter in the row, with the middle of its chip.
    fn ports(&self) -> impl Iterator<Item = (usize, usize)> {
        self.shapes.iter().filter_map(|shape| match shape.kind {
            Kind::Parameter(index) => Some((index, shape.left + shape.width / 2)),
            _ => None,
        })
    }
}

/// `effect` as an SVG document. `spell` names the words that are not parameters.
pub fn draw(
    effect: &Effect,
    title: &str,
    spell: &dyn Fn(&Name) -> String,
    limits: &Limits,
) -> Result<String, Limit> {
    let params = effect.params();
    if effect.body().tokens().len() > limits.memory / (COPIES * size_of::<Shape>()) {
        return Err(Limit::Memory(limits.memory));
    }
    let mut inputs = Row::new(drawn_tokens(&effect.inputs()), params, spell);
    let mut body = Row::new(drawn_tokens(effect.body()), params, spell);
    let width = inputs.width.max(body.width) + 2 * MARGIN;
    inputs.centre(width);
    body.centre(width);
    let (top, bottom) = (MARGIN + inputs.half, MARGIN + 2 * inputs.half + WIRE + body.half);
    let height = bottom + body.half + MARGIN;

    let mut svg = Svg::new(width, height, title, limits)?;
    for (row, middle) in [(&inputs, top), (&body, bottom)] {
        row.shapes.iter().try_for_each(|shape| svg.add(element(shape, middle, params)))?;
    }
    let sources: Vec<usize> = inputs.ports().map(|(_, x)| x).collect();
    let mut dropped = vec![true; params.len()];
    // Wires bend only between the rows, so that none crosses a box that it does not enter.
    let (start, end, bend) = (top + HALF_CHIP, bottom - HALF_CHIP, top + inputs.half);
    let (halfway, straight) = (bend + WIRE / 2, bend + WIRE);
    for (index, to) in body.ports() {
        dropped[index] = false;
        let from = sources[index];
        let path =
            format!("M{from} {start}V{bend}C{from} {halfway} {to} {halfway} {to} {straight}V{end}");
        svg.add(wire("wire", index, &path))?;
    }
    for (index, from) in sources.iter().enumerate().filter(|(index, _)| dropped[*index]) {
        svg.add(cross(index, *from, start))?;
    }
    Ok(svg.finish())
}

fn element(shape: &Shape, middle: usize, params: &[Name]) -> String {
    let Shape { kind, left, width, half } = shape;
    let frame = Frame { left: *left, width: *width, middle, half: *half };
    match kind {
        Kind::Text(word) => frame.text(word),
        Kind::Quotation => frame.outline(),
        Kind::Parameter(index) => frame.chip(*index, &params[*index]),
    }
}
