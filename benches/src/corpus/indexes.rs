//! A store's indexes, as they are written on the command line.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result};
use gramstore::{Alphabet, Config, Index, Parameter};

/// `default`, `none`, or kinds with their parameters: `qgram:q=3`, `2l:m=4:n=2+qsample`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Indexes(Option<Vec<Index>>);

impl Indexes {
    pub fn config(&self, alphabet: Alphabet) -> Config {
        match &self.0 {
            Some(indexes) => Config::new(alphabet).with_indexes(indexes.clone()),
            None => Config::new(alphabet),
        }
    }
}

impl From<Index> for Indexes {
    fn from(index: Index) -> Self {
        Self(Some(vec![index]))
    }
}

fn parse_index(text: &str) -> Result<Index> {
    let mut parts = text.split(':');
    let index = Index::new(parts.next().unwrap_or_default().parse()?);
    parts.try_fold(index, |index, part| {
        let setting = part.split_once('=').and_then(|(name, value)| Some((name, value.parse().ok()?)));
        let (name, value) = setting.with_context(|| format!("{part:?} is not a parameter; write one such as q=3"))?;
        Ok(index.with(name.parse()?, value))
    })
}

impl FromStr for Indexes {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self(match text {
            "default" => None,
            "none" => Some(Vec::new()),
            _ => Some(text.split('+').map(parse_index).collect::<Result<_>>()?),
        }))
    }
}

impl fmt::Display for Indexes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let describe = |index: &Index| {
            let set = Parameter::ALL.iter().filter_map(|name| Some(format!(":{name}={}", index.get(*name)?)));
            format!("{}{}", index.kind(), set.collect::<String>())
        };
        match self.0.as_deref() {
            None => out.pad("default"),
            Some([]) => out.pad("none"),
            Some(indexes) => out.pad(&indexes.iter().map(describe).collect::<Vec<_>>().join("+")),
        }
    }
}
