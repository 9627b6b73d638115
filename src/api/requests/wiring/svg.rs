//! The document and the shapes that both kinds of picture are made of.

use crate::{Limit, Limits};

// Lengths, in pixels.
pub const MARGIN: usize = 24;
/// The width of a character.
pub const COLUMN: usize = 10;
pub const HALF_CHIP: usize = 15;

/// The text grows by doubling, and is copied once more to be shown.
pub const COPIES: usize = 3;

/// The attributes alone give the light picture, for programs that ignore style sheets.
const DARK: &str = "@media(prefers-color-scheme:dark){.paper{fill:#1d1f25}text{fill:#e9e7e2}\
.wire,.chip{filter:brightness(1.45) saturate(.75)}}";

pub struct Svg<'a> {
    text: String,
    limits: &'a Limits,
}

impl<'a> Svg<'a> {
    pub fn new(
        width: usize,
        height: usize,
        title: &str,
        limits: &'a Limits,
    ) -> Result<Self, Limit> {
        let mut svg = Svg { text: String::new(), limits };
        svg.add(format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="ui-monospace,Menlo,Consolas,monospace" font-size="16" text-anchor="middle" fill="#22211f" stroke-linecap="round">
<title>{}</title>
<style>{DARK}</style>
<rect class="paper" width="{width}" height="{height}" rx="10" fill="#fff"/>"##,
            escaped(title)
        ))?;
        Ok(svg)
    }

    pub fn add(&mut self, element: String) -> Result<(), Limit> {
        let Svg { text, limits } = self;
        text.extend([&element, "\n"]);
        if text.len() > limits.memory / COPIES {
            return Err(Limit::Memory(limits.memory));
        }
        limits.poll()
    }

    pub fn finish(self) -> String {
        self.text + "</svg>"
    }
}

/// The place of a shape, which reaches `half` above and below `middle`.
pub struct Frame {
    pub left: usize,
    pub width: usize,
    pub middle: usize,
    pub half: usize,
}

impl Frame {
    fn attributes(&self) -> String {
        let Frame { left, width, middle, half } = self;
        format!(r#"x="{left}" y="{}" width="{width}" height="{}""#, middle - half, 2 * half)
    }

    pub fn text(&self, text: &str) -> String {
        let (x, y) = (self.left + self.width / 2, self.middle + 6);
        format!(r#"<text x="{x}" y="{y}">{}</text>"#, escaped(text))
    }

    pub fn outline(&self) -> String {
        let frame = self.attributes();
        format!(r##"<rect {frame} rx="7" fill="#888" fill-opacity=".08" stroke="#999"/>"##)
    }

    /// An item, in the colour of its wires.
    pub fn chip(&self, index: usize, name: &str) -> String {
        format!(
            r#"<rect class="chip" {} rx="{}" fill="{colour}" fill-opacity=".18" stroke="{colour}" stroke-width="2"/>{}"#,
            self.attributes(),
            self.half,
            self.text(name),
            colour = colour(index),
        )
    }
}

/// A wire that starts at `x` and `y`, and ends at once, for an item that is dropped.
pub fn cross(index: usize, x: usize, y: usize) -> String {
    wire("wire dropped", index, &format!("M{x} {y}v22m-5 4l10 10m0-10l-10 10"))
}

pub fn wire(class: &str, index: usize, path: &str) -> String {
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
