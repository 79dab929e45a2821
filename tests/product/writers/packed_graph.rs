//! PackedGraph, with the remains that editing leaves: a deleted node, edge and path.

use super::Model;

/// vg's pages hold 256 or 1,024 elements. Small ones let a small graph fill several.
const PAGE_SIZE: usize = 8;

pub fn packed_graph(model: &Model) -> Vec<u8> {
    let mut writer = Writer(vec![0xb7, 0x9e, 0xf7, 0x5d]);
    writer.nodes(model);
    // Which paths visit each node; the reader passes over these.
    (0..4).for_each(|_| writer.paged(&[0; 3]));
    writer.paths(model);
    writer.numbers(&[1, 1, 0, 1, 0, 0]);
    writer.0
}

struct Writer(Vec<u8>);

impl Writer {
    fn nodes(&mut self, model: &Model) {
        let (min_id, max_id) = (model.nodes[0].0, model.nodes.last().unwrap().0);
        // Record 0 and entry 1 belong to the deleted node.
        let (mut heads, mut edges) = (vec![0, 1], vec![2 * min_id + 1, 0]);
        let (mut starts, mut lengths, mut bases) = (vec![0], vec![1], vec![3]);
        let mut slots = vec![0; (max_id - min_id + 1) as usize];
        for (id, letters) in model.nodes.iter().rev() {
            starts.push(bases.len() as u64);
            lengths.push(letters.len() as u64);
            bases.extend(letters.chars().map(|letter| "ACGTN".find(letter).unwrap() as u64));
            slots[(id - min_id) as usize] = starts.len() as u64;
            for handle in [2 * id + 1, 2 * id] {
                heads.push(model.successors(handle).into_iter().fold(0, |next, successor| {
                    edges.extend([successor, next]);
                    edges.len() as u64 / 2
                }));
            }
        }
        self.numbers(&[max_id, min_id]);
        self.paged(&heads);
        self.paged(&starts);
        self.packed(&lengths);
        self.paged(&edges);
        let begin = slots.len() / 2;
        self.numbers(&[begin as u64, slots.len() as u64]);
        slots.push(0);
        slots.rotate_right(begin);
        self.packed(&slots);
        self.packed(&bases);
    }

    /// Path 0 is the deleted one. All are circular, so the last step links back to the first.
    fn paths(&mut self, model: &Model) {
        let deleted = ("gone".to_owned(), vec![2 * model.nodes[0].0]);
        let paths: Vec<_> = [&deleted].into_iter().chain(&model.paths).collect();
        let each = |value: &dyn Fn(usize) -> usize| -> Vec<u64> {
            (0..paths.len()).map(|path| value(path) as u64).collect()
        };
        let names: Vec<u8> = paths.iter().flat_map(|(name, _)| name.bytes()).collect();
        let alphabet = Vec::from_iter(std::collections::BTreeSet::from_iter(names.clone()));
        self.numbers(&[alphabet.len() as u64]);
        self.0.extend(&alphabet);
        let code = |letter| alphabet.binary_search(letter).unwrap() as u64;
        self.packed(&names.iter().map(code).collect::<Vec<_>>());
        self.paged(&each(&|path| paths[..path].iter().map(|(name, _)| name.len()).sum()));
        self.packed(&each(&|path| paths[path].0.len()));
        self.packed(&each(&|path| usize::from(path == 0)));
        self.packed(&each(&|_| 1));
        self.paged(&each(&|_| 1));
        self.paged(&each(&|path| paths[path].1.len()));
        self.packed(&each(&|_| 0));
        for (_, steps) in paths {
            let count = steps.len() as u64;
            let links = (0..count).flat_map(|i| [(i + count - 1) % count + 1, (i + 1) % count + 1]);
            self.robust(&links.collect::<Vec<_>>());
            self.robust(steps);
        }
    }

    fn numbers(&mut self, values: &[u64]) {
        self.0.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    }

    fn packed(&mut self, values: &[u64]) {
        let width = values.iter().fold(1, |all, value| all | value).ilog2() as usize + 1;
        let bits = width * values.len();
        let mut words = vec![0; bits.div_ceil(64)];
        for bit in 0..bits {
            words[bit / 64] |= (values[bit / width] >> (bit % width) & 1) << (bit % 64);
        }
        self.numbers(&[values.len() as u64, bits as u64]);
        self.0.push(width as u8);
        self.numbers(&words);
    }

    fn paged(&mut self, values: &[u64]) {
        self.numbers(&[values.len() as u64, PAGE_SIZE as u64]);
        let anchor_of = |page: &[u64]| page.iter().copied().find(|&value| value > 0).unwrap_or(0);
        self.packed(&values.chunks(PAGE_SIZE).map(anchor_of).collect::<Vec<_>>());
        for page in values.chunks(PAGE_SIZE) {
            let (anchor, mut codes) = (anchor_of(page), [0; PAGE_SIZE]);
            for (code, &value) in codes.iter_mut().zip(page).filter(|(_, value)| **value > 0) {
                *code = match value.checked_sub(anchor) {
                    Some(above) => above + above / 4 + 1,
                    None => 5 * (anchor - value),
                };
            }
            self.packed(&codes);
        }
    }

    fn robust(&mut self, values: &[u64]) {
        let (first, rest) = values.split_at(values.len().min(PAGE_SIZE));
        self.packed(first);
        self.paged(rest);
    }
}
