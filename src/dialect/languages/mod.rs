//! One description for each dialect, with the code that only it needs.

pub(crate) mod evm;
mod factor;
mod forth;
mod gerku;
mod joy;
mod mlatu;
mod underload;

use super::Dialect;
use super::description::Description;
use super::plain::PLAIN;

static CATCOMB: Description = Description {
    name: "catcomb",
    title: "catcomb's own notation",
    aliases: &["comb", "default", "kerby"],
    extensions: &["comb"],
    ..PLAIN
};

impl Dialect {
    pub(super) fn description(self) -> &'static Description {
        match self {
            Dialect::Catcomb => &CATCOMB,
            Dialect::Mlatu6 => &mlatu::MLATU_6,
            Dialect::Underload => &underload::UNDERLOAD,
            Dialect::Mlatu => &mlatu::MLATU,
            Dialect::Joy => &joy::JOY,
            Dialect::Gerku => &gerku::GERKU,
            Dialect::Forth => &forth::FORTH,
            Dialect::Factor => &factor::FACTOR,
            Dialect::Evm => &evm::EVM,
        }
    }
}
