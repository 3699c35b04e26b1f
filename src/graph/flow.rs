//! Maximum flow by shortest augmenting paths, which finds the same flow each time.

/// Arcs come in pairs: `2i` is the i-th one added, and `2i + 1` undoes it.
#[derive(Debug, Clone)]
pub struct FlowNetwork {
    outgoing: Vec<Vec<u32>>,
    heads: Vec<u32>,
    capacity: Vec<f64>,
    residual: Vec<f64>,
    /// The arc by which the last search reached each node.
    arrival: Vec<u32>,
    queue: Vec<u32>,
    /// Residues below this are rounding errors.
    negligible: f64,
}

const UNSEEN: u32 = u32::MAX;

impl FlowNetwork {
    /// From (tail, head, capacity) triples.
    pub fn new(nodes: usize, arcs: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let (mut outgoing, mut heads, mut capacity) = (vec![Vec::new(); nodes], Vec::new(), Vec::new());
        for (tail, head, room) in arcs {
            outgoing[tail].push(heads.len() as u32);
            outgoing[head].push(heads.len() as u32 + 1);
            heads.extend([head as u32, tail as u32]);
            capacity.extend([room, 0.0]);
        }
        let negligible = capacity.iter().copied().fold(0.0, f64::max) * 1e-12;
        Self {
            outgoing,
            heads,
            residual: capacity.clone(),
            capacity,
            arrival: vec![UNSEEN; nodes],
            queue: Vec::new(),
            negligible,
        }
    }

    pub fn max_flow(&mut self, source: usize, sink: usize) -> f64 {
        self.residual.copy_from_slice(&self.capacity);
        let mut total = 0.0;
        while source != sink && self.reaches(source, sink) {
            let tail = |arc: usize| self.heads[arc ^ 1] as usize;
            let previous = |&arc: &usize| (tail(arc) != source).then(|| self.arrival[tail(arc)] as usize);
            let path = std::iter::successors(Some(self.arrival[sink] as usize), previous);
            let pushed = path.clone().map(|arc| self.residual[arc]).fold(f64::INFINITY, f64::min);
            for arc in path {
                self.residual[arc] -= pushed;
                self.residual[arc ^ 1] += pushed;
            }
            total += pushed;
        }
        total
    }

    /// The last maximum flow's amount on the `index`-th arc.
    pub fn flow(&self, index: usize) -> f64 {
        self.residual[2 * index + 1]
    }

    /// Whether the `index`-th arc lies in some minimum cut of the last maximum flow.
    pub fn is_critical(&mut self, index: usize) -> bool {
        let (head, tail) = (self.heads[2 * index] as usize, self.heads[2 * index + 1] as usize);
        self.flow(index) > self.negligible && self.residual[2 * index] <= self.negligible && !self.reaches(tail, head)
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
                if self.arrival[head] == UNSEEN && self.residual[arc as usize] > self.negligible {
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
