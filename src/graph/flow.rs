//! Maximum flow by shortest augmenting paths, which finds the same flow each time.

/// One of the arcs that were given. In a path, `2i` is the i-th of them, and `2i + 1` undoes it.
#[derive(Debug, Clone, Copy)]
struct Arc {
    /// What is left, and what flows.
    residual: [f64; 2],
    capacity: f64,
    /// The most that flowed after any augmentation.
    peak: f64,
}

impl Arc {
    fn idle(capacity: f64) -> Self {
        Self { residual: [capacity, 0.0], capacity, peak: 0.0 }
    }
}

#[derive(Debug, Clone)]
pub struct FlowNetwork {
    outgoing: Vec<Vec<u32>>,
    heads: Vec<u32>,
    arcs: Vec<Arc>,
    /// The arc by which the last search reached each node.
    arrival: Vec<u32>,
    queue: Vec<u32>,
    /// Residues below this are rounding errors.
    negligible: f64,
}

const UNSEEN: u32 = u32::MAX;

/// An arc of an augmenting path, and in the lowest bit whether the augmentation left it no room.
#[derive(Debug, Clone, Copy)]
struct Step(u32);

impl Step {
    fn new(arc: u32, fills: bool) -> Self {
        Self(arc << 1 | u32::from(fills))
    }

    fn arc(self) -> u32 {
        self.0 >> 1
    }

    /// The given arc, and which of its residuals.
    fn place(self) -> (usize, usize) {
        (self.arc() as usize / 2, self.arc() as usize % 2)
    }
}

/// The paths by which a maximum flow was found.
#[derive(Debug, Clone, Default)]
pub struct Augmentations {
    steps: Vec<Step>,
    lengths: smallvec::SmallVec<[u32; 6]>,
    is_complete: bool,
}

impl Augmentations {
    /// The given arcs that they use, each once.
    pub fn arcs(&self) -> Vec<u32> {
        let mut arcs: Vec<u32> = self.steps.iter().map(|step| step.arc() / 2).collect();
        arcs.sort_unstable();
        arcs.dedup();
        arcs
    }
}

impl FlowNetwork {
    /// From (tail, head, capacity) triples.
    pub fn new(nodes: usize, triples: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let (mut outgoing, mut heads, mut arcs) = (vec![Vec::new(); nodes], Vec::new(), Vec::new());
        for (tail, head, room) in triples {
            outgoing[tail].push(heads.len() as u32);
            outgoing[head].push(heads.len() as u32 + 1);
            heads.extend([head as u32, tail as u32]);
            arcs.push(Arc::idle(room));
        }
        let negligible = arcs.iter().map(|arc| arc.capacity).fold(0.0, f64::max) * 1e-12;
        Self { outgoing, heads, arcs, arrival: vec![UNSEEN; nodes], queue: Vec::new(), negligible }
    }

    pub fn negligible(&self) -> f64 {
        self.negligible
    }

    pub fn capacity(&self, index: usize) -> f64 {
        self.arcs[index].capacity
    }

    pub fn set_capacity(&mut self, index: usize, room: f64) {
        self.arcs[index] = Arc::idle(room);
    }

    pub fn max_flow(&mut self, source: usize, sink: usize) -> f64 {
        (0..self.arcs.len()).for_each(|index| _ = self.take(index));
        self.search_on(source, sink, &mut Augmentations::default(), 0.0)
    }

    /// Finds a maximum flow, following `known` for as long as a fresh search would. Also returns whether they all held, and
    /// filled the same arcs. No capacity may have grown since they were found, and the last flow must have been taken.
    #[inline]
    pub fn max_flow_again(&mut self, source: usize, sink: usize, known: &mut Augmentations) -> (f64, bool) {
        let (mut total, mut start, mut followed, mut is_same) = (0.0, 0, 0, known.is_complete);
        while is_same && followed < known.lengths.len() {
            let path = &mut known.steps[start..][..known.lengths[followed] as usize];
            let pushed = self.room_on(path);
            is_same = pushed > self.negligible;
            if is_same {
                is_same = self.push(path, pushed);
                (total, start, followed) = (total + pushed, start + path.len(), followed + 1);
            }
        }
        if !is_same {
            known.steps.truncate(start);
            known.lengths.truncate(followed);
            total = self.search_on(source, sink, known, total);
        }
        (total, is_same)
    }

    fn search_on(&mut self, source: usize, sink: usize, known: &mut Augmentations, mut total: f64) -> f64 {
        while source != sink && self.reaches(source, sink) {
            let (start, mut node) = (known.steps.len(), sink);
            while node != source {
                known.steps.push(Step::new(self.arrival[node], false));
                node = self.heads[self.arrival[node] as usize ^ 1] as usize;
            }
            let path = &mut known.steps[start..];
            let pushed = self.room_on(path);
            self.push(path, pushed);
            known.lengths.push(path.len() as u32);
            total += pushed;
        }
        known.is_complete = true;
        total
    }

    #[inline]
    fn room_on(&self, path: &[Step]) -> f64 {
        let rooms = path.iter().map(|step| step.place()).map(|(index, side)| self.arcs[index].residual[side]);
        rooms.fold(f64::INFINITY, |least, room| if room < least { room } else { least })
    }

    /// Returns whether it fills the arcs that it filled before.
    #[inline]
    fn push(&mut self, path: &mut [Step], amount: f64) -> bool {
        let mut differences = 0;
        for step in path {
            let (index, side) = step.place();
            let arc = &mut self.arcs[index];
            arc.residual[side] -= amount;
            arc.residual[1 - side] += amount;
            arc.peak = if arc.residual[1] > arc.peak { arc.residual[1] } else { arc.peak };
            let now = Step::new(step.arc(), arc.residual[side] <= self.negligible);
            differences |= std::mem::replace(step, now).0 ^ now.0;
        }
        differences == 0
    }

    /// Clears the `index`-th arc. Returns its flow, and the most that it carried on the way to that.
    #[inline]
    pub fn take(&mut self, index: usize) -> (f64, f64) {
        let Arc { residual: [_, flow], capacity, peak } = self.arcs[index];
        self.arcs[index] = Arc::idle(capacity);
        (flow, peak)
    }

    /// Whether the `index`-th arc lies in some minimum cut of the last maximum flow.
    pub fn is_critical(&mut self, index: usize) -> bool {
        let (head, tail, [left, flow]) =
            (self.heads[2 * index] as usize, self.heads[2 * index + 1] as usize, self.arcs[index].residual);
        flow > self.negligible && left <= self.negligible && !self.reaches(tail, head)
    }

    fn reaches(&mut self, source: usize, sink: usize) -> bool {
        self.arrival.fill(UNSEEN);
        self.arrival[source] = 0;
        self.queue.clear();
        self.queue.push(source as u32);
        let mut next = 0;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            for &arc in &self.outgoing[node as usize] {
                let head = self.heads[arc as usize] as usize;
                if self.arrival[head] == UNSEEN
                    && self.arcs[arc as usize / 2].residual[arc as usize % 2] > self.negligible
                {
                    self.arrival[head] = arc;
                    if head == sink {
                        return true;
                    }
                    self.queue.push(head as u32);
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn flow_and_critical_arcs_match_the_cuts_found_by_brute_force() {
        for seed in 0..60 {
            let mut rng = crate::control::rng(seed, 0);
            let arcs: Vec<(usize, usize, u32)> =
                (0..16).map(|_| (rng.random_range(0..6), rng.random_range(0..6), rng.random_range(1..5))).collect();
            let crosses = |side: u32, arc: &(usize, usize, u32)| side >> arc.0 & 1 == 1 && side >> arc.1 & 1 == 0;
            let size = |side: u32| arcs.iter().filter(|arc| crosses(side, arc)).map(|arc| arc.2).sum::<u32>();
            let sides = || (0..32u32).filter(|side| side & 1 == 1);
            let least = sides().map(size).min().unwrap();
            let mut network = FlowNetwork::new(6, arcs.iter().map(|&(tail, head, room)| (tail, head, f64::from(room))));
            assert_eq!(network.max_flow(0, 5) as u32, least);
            for (index, arc) in arcs.iter().enumerate() {
                assert_eq!(network.is_critical(index), sides().any(|side| size(side) == least && crosses(side, arc)));
            }
        }
    }
}
