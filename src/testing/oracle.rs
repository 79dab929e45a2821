//! Ranks infima and suprema by spelling them out.

use crate::automaton::Automaton;
use crate::interval::Interval;

/// The intervals of all states, in time that is at least quadratic.
pub(crate) fn oracle(automaton: &Automaton) -> Vec<Interval> {
    let states = 0..automaton.state_count() as u32;
    let spell_both = |state| [u32::min, u32::max].map(|pick| spell(automaton, state, pick));
    let strings: Vec<[Vec<u32>; 2]> = states.map(spell_both).collect();
    let mut distinct: Vec<_> = strings.iter().flatten().collect();
    distinct.sort_unstable();
    distinct.dedup();
    let rank = |string| distinct.binary_search(&string).unwrap() as u32;
    strings.iter().map(|[inf, sup]| Interval { inf: rank(inf), sup: rank(sup) }).collect()
}

/// The bound that `pick` chooses, last letter first, cut at the 2n letters that decide its order.
fn spell(automaton: &Automaton, state: u32, pick: fn(u32, u32) -> u32) -> Vec<u32> {
    let (mut letters, mut states, mut earlier) = (Vec::new(), vec![state], Vec::new());
    while letters.len() < 2 * automaton.state_count()
        && let Some(letter) = states.iter().map(|&state| automaton.label(state)).reduce(pick)
    {
        letters.push(letter);
        let picked = states.drain(..).filter(|&state| automaton.label(state) == letter);
        earlier.extend(picked.flat_map(|state| automaton.predecessors(state)));
        earlier.sort_unstable();
        earlier.dedup();
        std::mem::swap(&mut states, &mut earlier);
    }
    letters
}
