//! Scoring every window of a stretch, from the nodes that lie in it.

use super::pattern::{FOREIGN, PatternTree, Slot};

/// An occurrence of a node. Its start counts symbols, and may wrap around.
#[derive(Clone, Copy)]
pub(super) struct PlacedNode {
    pub start: u32,
    pub symbols: u32,
    pub slot: Slot,
}

/// Buffers that are kept from one stretch to the next.
#[derive(Default)]
pub(super) struct Scorer {
    /// For each window, how many more foreign nodes it has than the one before; later, how many it has.
    foreign: Vec<i32>,
    /// For each window, where its events are.
    bounds: Vec<u32>,
    /// Twice a slot, plus 1 when the node leaves; later, the distance after each.
    events: Vec<u32>,
    /// For each slot, the pattern's count less the window's.
    balance: Vec<i32>,
}

impl Scorer {
    /// Gives the index and score of each of `windows` windows from `first` that is within `max_score`.
    ///
    /// `nodes` are all that lie in any of them. None starts before `first` or is longer than the pattern.
    pub fn score(
        &mut self,
        pattern: &PatternTree,
        nodes: &[PlacedNode],
        first: u32,
        windows: usize,
        max_score: u32,
        mut emit: impl FnMut(usize, u32),
    ) {
        // The first window that holds the node, and the first after that which does not.
        let span = |node: &PlacedNode| {
            let start = node.start.wrapping_sub(first) as usize;
            let enters = (start + node.symbols as usize).saturating_sub(pattern.length as usize);
            [enters.min(windows), (start + 1).min(windows)]
        };
        if self.count_foreign(nodes, windows, span) > PatternTree::max_foreign(max_score) {
            return;
        }
        let shared = || nodes.iter().filter(|node| node.slot != FOREIGN);
        self.sort_events(windows, || shared().map(|node| (span(node), node.slot)));
        let empty = 2 * pattern.length - 1;
        self.play_events(pattern, empty);
        for (index, (&foreign, &bound)) in self.foreign.iter().zip(&self.bounds).take(windows).enumerate() {
            let score = foreign as u32 + bound.checked_sub(1).map_or(empty, |last| self.events[last as usize]);
            if score <= max_score {
                emit(index, score);
            }
        }
    }

    /// Fills `foreign`, and returns the least of its counts. `span` gives the windows that hold a node.
    #[inline]
    fn count_foreign(&mut self, nodes: &[PlacedNode], windows: usize, span: impl Fn(&PlacedNode) -> [usize; 2]) -> u32 {
        self.foreign.clear();
        self.foreign.resize(windows + 1, 0);
        for node in nodes {
            let [enters, leaves] = span(node);
            let weight = i32::from(node.slot == FOREIGN);
            self.foreign[enters] += weight;
            self.foreign[leaves] -= weight;
        }
        let mut sum = 0;
        let mut least = i32::MAX;
        for foreign in &mut self.foreign[..windows] {
            sum += *foreign;
            *foreign = sum;
            least = least.min(sum);
        }
        least as u32
    }

    /// A counting sort by window, which leaves in `bounds` where each window's events end.
    fn sort_events<I: Iterator<Item = ([usize; 2], Slot)>>(&mut self, windows: usize, spans: impl Fn() -> I) {
        self.bounds.clear();
        self.bounds.resize(windows + 1, 0);
        spans().for_each(|(span, _)| span.into_iter().for_each(|window| self.bounds[window] += 1));
        let total = self.bounds.iter_mut().fold(0, |sum, bound| sum + std::mem::replace(bound, sum));
        self.events.resize(total as usize, 0);
        spans().for_each(|(span, slot)| {
            for (window, event) in span.into_iter().zip([2 * slot, 2 * slot + 1]) {
                self.events[self.bounds[window] as usize] = event;
                self.bounds[window] += 1;
            }
        });
    }

    /// Replaces each event by the distance after it, from that of an empty window.
    fn play_events(&mut self, pattern: &PatternTree, mut distance: u32) {
        self.balance.clear();
        self.balance.extend(pattern.distinct_nodes.iter().map(|node| node.count as i32));
        for event in &mut self.events {
            let balance = &mut self.balance[*event as usize / 2];
            let changed = *balance + 2 * (*event % 2) as i32 - 1;
            distance = distance + changed.unsigned_abs() - balance.unsigned_abs();
            *balance = changed;
            *event = distance;
        }
    }
}
