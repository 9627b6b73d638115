//! The picture: the inputs in a row above the body, and a wire from each to its every use.

use std::sync::atomic::Ordering;
use std::time::Instant;

use catcomb::{Effect, Limit, Limits, Name};
use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use crate::commands::drawn_tokens::{DrawnToken, drawn_tokens};

// Lengths, in pixels.
const MARGIN: usize = 24;
const COLUMN: usize = 10;
const GAP: usize = 10;
/// Between a quotation's box and its contents.
const PADDING: usize = 7;
const HALF_CHIP: usize = 15;
const WIRE: usize = 100;

/// The text grows by doubling, and is copied once more to be shown.
const COPIES: usize = 3;

/// The attributes alone give the light picture, for programs that ignore style sheets.
const DARK: &str = "@media(prefers-color-scheme:dark){.paper{fill:#1d1f25}text{fill:#e9e7e2}\
.wire,.chip{filter:brightness(1.45) saturate(.75)}}";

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

    let mut svg = String::new();
    let mut add = |element: String| {
        svg.extend([&element, "\n"]);
        match limits.deadline {
            _ if svg.len() > limits.memory / COPIES => Err(Limit::Memory(limits.memory)),
            _ if limits.interrupt.load(Ordering::Relaxed) => Err(Limit::Interrupted),
            Some(end) if Instant::now() >= end => Err(Limit::Time),
            _ => Ok(()),
        }
    };
    add(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="ui-monospace,Menlo,Consolas,monospace" font-size="16" text-anchor="middle" fill="#22211f" stroke-linecap="round">
<title>{}</title>
<style>{DARK}</style>
<rect class="paper" width="{width}" height="{height}" rx="10" fill="#fff"/>"##,
        escaped(title)
    ))?;
    for (row, middle) in [(&inputs, top), (&body, bottom)] {
        row.shapes.iter().try_for_each(|shape| add(element(shape, middle, params)))?;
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
        add(wire("wire", index, &path))?;
    }
    for (index, from) in sources.iter().enumerate().filter(|(index, _)| dropped[*index]) {
        add(wire("wire dropped", index, &format!("M{from} {start}v22m-5 4l10 10m0-10l-10 10")))?;
    }
    Ok(svg + "</svg>")
}

fn element(shape: &Shape, middle: usize, params: &[Name]) -> String {
    let Shape { kind, left, width, half } = shape;
    let frame =
        || format!(r#"x="{left}" y="{}" width="{width}" height="{}""#, middle - half, 2 * half);
    let text = |text: &str| {
        format!(r#"<text x="{}" y="{}">{}</text>"#, left + width / 2, middle + 6, escaped(text))
    };
    match kind {
        Kind::Text(word) => text(word),
        Kind::Quotation => {
            format!(r##"<rect {} rx="7" fill="#888" fill-opacity=".08" stroke="#999"/>"##, frame())
        }
        Kind::Parameter(index) => format!(
            r#"<rect class="chip" {} rx="{half}" fill="{colour}" fill-opacity=".18" stroke="{colour}" stroke-width="2"/>{}"#,
            frame(),
            text(&params[*index]),
            colour = colour(*index),
        ),
    }
}

fn wire(class: &str, index: usize, path: &str) -> String {
    let colour = colour(index);
    format!(
        r#"<path class="{class}" d="{path}" fill="none" stroke="{colour}" stroke-width="2.5"/>"#
    )
}

/// Steps of the golden angle keep neighbours apart however many there are.
fn colour(index: usize) -> String {
    format!("hsl({},62%,44%)", (215 + 137 * index) % 360)
}

/// `text` as XML character data, in which some characters cannot be written at all.
fn escaped(text: &str) -> String {
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let text = text.replace(forbidden, "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
