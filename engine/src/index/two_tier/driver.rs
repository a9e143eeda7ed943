//! The index's driver, and its parameters.

use std::sync::Arc;

use super::audit::audit;
use super::bounds::LONGEST_GRAM;
use super::build::build;
use super::layout::{CLUSTER_MEMBERS, Part};
use super::stored::{TwoTierIndex, parameters};
use super::trie::TrieShape;
use crate::alphabet::Coding;
use crate::error::{Error, Result};
use crate::index::driver::{Driver, check_range};
use crate::index::spec::{Index, Parameter, TrieForm};
use crate::segment::{Draft, Segment};

pub(in crate::index) struct TwoTier;

fn shape(index: &Index) -> TrieShape {
    let most = index.get(Parameter::MaxCluster).unwrap_or(CLUSTER_MEMBERS as u64);
    TrieShape {
        form: index.trie().unwrap_or(TrieForm::Compact),
        max_spread: index.get(Parameter::FrequencyRange).unwrap_or(1) as u8,
        min_cluster: index.get(Parameter::MinCluster).unwrap_or(most.div_ceil(4)) as usize,
        max_cluster: most as usize,
    }
}

/// The shortest grams of which there are some hundreds: a move spoils more of longer ones.
fn choose_q(segment: &Segment) -> u64 {
    ((200_f64.ln() / segment.effective_symbols().ln()).round() as u64).clamp(2, 4)
}

impl Driver for TwoTier {
    fn parameters(&self) -> &'static [Parameter] {
        &[Parameter::Q, Parameter::TRIE_FORM, Parameter::FrequencyRange, Parameter::MinCluster, Parameter::MaxCluster]
    }

    fn validate(&self, index: &Index, _: &Coding) -> Result<()> {
        check_range(index, Parameter::Q, 1, LONGEST_GRAM as u64)?;
        check_range(index, Parameter::TRIE_FORM, 0, TrieForm::Compact as u64)?;
        check_range(index, Parameter::FrequencyRange, 0, u8::MAX.into())?;
        check_range(index, Parameter::MaxCluster, 1, CLUSTER_MEMBERS as u64)?;
        check_range(
            index,
            Parameter::MinCluster,
            1,
            index.get(Parameter::MaxCluster).unwrap_or(CLUSTER_MEMBERS as u64),
        )?;
        let thresholds = [Parameter::FrequencyRange, Parameter::MinCluster, Parameter::MaxCluster];
        match thresholds.into_iter().find(|&threshold| index.get(threshold).is_some()) {
            Some(threshold) if shape(index).form != TrieForm::Compact => {
                Err(Error::Invalid(format!("{threshold} is for the compact trie only")))
            }
            _ => Ok(()),
        }
    }

    fn build(&self, index: &Index, draft: &mut Draft) -> Result<()> {
        let q = index.get(Parameter::Q).unwrap_or_else(|| choose_q(&draft.segment));
        build(draft, shape(index), q as usize)
    }

    fn describe(&self, segment: &Segment) -> Result<Vec<(&'static str, u64)>> {
        let stored = TwoTierIndex::open(segment)?;
        let [form, range, least, most] = parameters(segment, Part::Trie);
        let [runs, clusters, ..] = parameters(segment, Part::Groups);
        let mut figures = vec![("q", stored.q as u64), ("trie", form)];
        if form == TrieForm::Compact as u64 {
            figures.extend([("frequency-range", range), ("min-cluster", least), ("max-cluster", most)]);
        }
        figures.extend([("runs", runs), ("clusters", clusters), ("trie_bytes", stored.trie.bytes())]);
        figures.push(("list_bytes", stored.lists.bytes()));
        Ok(figures)
    }

    fn audit(&self, segment: &Arc<Segment>, _: usize) -> Result<()> {
        Ok(audit(segment)?)
    }
}
