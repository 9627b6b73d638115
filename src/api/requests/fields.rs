//! Reads the fields of requests that JSON writes as the command line does.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use crate::Algorithm;

/// A value that is given by its name, such as a dialect.
pub(super) fn named<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    field: D,
) -> Result<Option<T>, D::Error> {
    let name = Option::<String>::deserialize(field)?;
    name.map(|name| name.parse().map_err(D::Error::custom)).transpose()
}

pub(super) fn seconds<'de, D: Deserializer<'de>>(field: D) -> Result<Option<Duration>, D::Error> {
    let seconds = Option::<f64>::deserialize(field)?;
    seconds.map(Duration::try_from_secs_f64).transpose().map_err(D::Error::custom)
}

pub(super) fn algorithm<'de, D: Deserializer<'de>>(field: D) -> Result<Algorithm, D::Error> {
    #[derive(Deserialize)]
    #[serde(remote = "Algorithm", rename_all = "lowercase")]
    enum Named {
        Kerby,
        Dentato,
        Best,
    }
    Named::deserialize(field)
}
