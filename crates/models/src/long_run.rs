//! The long-run distribution of a finite Markov chain.

use alloc::vec;
use alloc::vec::Vec;

use crate::machine::check_state;
use crate::{Error, StateMachine};

/// For each state, its steps as (next state, probability).
type Chain = Vec<Vec<(usize, f64)>>;

/// Up to this many states, elimination is quick enough to come first.
const ELIMINATE_FIRST: usize = 1024;
/// Elimination holds a dense matrix: 128 MiB at this size.
const ELIMINATE_LIMIT: usize = 4096;
/// The multiplications that iteration may spend.
const ITERATION_WORK: usize = 1 << 30;
/// Iteration stops once a step moves less probability than this.
const SETTLED: f64 = 1e-14;

/// The expected share of time that a finite chain spends in each state, from `start`.
///
/// This is the Cesàro limit, which every chain has: periodic ones are averaged over their period,
/// transient states get 0, and each closed class is weighted by the chance of entering it.
///
/// `steps` lists (from, to, weight) in any order. Repeated pairs add up, and the weights out of
/// each state are scaled to sum to 1. A state with no way out stays where it is.
///
/// A class of up to 1,024 states is solved exactly but for rounding, however slowly it mixes.
/// A larger one is iterated until a step moves less than 10⁻¹⁴ of the probability, and if it does
/// not settle is solved exactly up to 4,096 states.
///
/// ```
/// // State 0 leads to the trap 1, or to the cycle of 2 and 3.
/// let steps = [(0, 1, 0.25), (0, 2, 0.75), (2, 3, 1.0), (3, 2, 1.0)];
/// let shares = varfix_models::long_run_distribution(4, steps, 0)?;
/// assert_eq!(shares, [0.0, 0.25, 0.375, 0.375]);
/// # Ok::<(), varfix_models::Error>(())
/// ```
///
/// # Errors
/// If there are more than [`StateMachine::MAX_STATES`] states, a state is out of range, a weight
/// is negative or not finite, or a class of over 4,096 states does not settle.
pub fn long_run_distribution(
    states: usize,
    steps: impl IntoIterator<Item = (usize, usize, f64)>,
    start: usize,
) -> Result<Vec<f64>, Error> {
    if states > StateMachine::MAX_STATES {
        return Err(Error::TooManyStates { states, limit: StateMachine::MAX_STATES });
    }
    check_state(start, states)?;
    let chain = normalised(states, steps)?;
    let (closed, transient): (Vec<_>, Vec<_>) =
        classes(&chain, start).into_iter().partition(|class| {
            let inside = |&(to, _): &(usize, f64)| class.binary_search(&to).is_ok();
            class.iter().all(|&state| chain[state].iter().all(inside))
        });

    let mut index = vec![0; states];
    let mut shares = vec![0.0; states];
    for (class, chance) in
        closed.iter().zip(entry_chances(&chain, &closed, &transient.concat(), start)?)
    {
        for (position, &state) in class.iter().enumerate() {
            index[state] = position;
        }
        for (&state, share) in class.iter().zip(stationary(&renumbered(&chain, class, &index))?) {
            shares[state] = chance * share;
        }
    }
    Ok(shares)
}

fn normalised(
    states: usize,
    steps: impl IntoIterator<Item = (usize, usize, f64)>,
) -> Result<Chain, Error> {
    let mut chain = vec![Vec::new(); states];
    for (from, to, weight) in steps {
        check_state(from.max(to), states)?;
        if !(weight.is_finite() && weight >= 0.0) {
            return Err(Error::InvalidStep { from, to, weight });
        }
        if weight > 0.0 {
            chain[from].push((to, weight));
        }
    }
    for row in &mut chain {
        // Dividing by the largest weight first keeps the sum finite.
        let largest = row.iter().map(|&(_, weight)| weight).fold(0.0, f64::max);
        let total: f64 = row.iter().map(|&(_, weight)| weight / largest).sum();
        row.iter_mut().for_each(|(_, weight)| *weight = *weight / largest / total);
        merge_by_state(row);
    }
    Ok(chain)
}

/// Sorts (state, probability) pairs by state and adds up those of one state.
pub(crate) fn merge_by_state(pairs: &mut Vec<(usize, f64)>) {
    pairs.sort_by_key(|&(state, _)| state);
    pairs.dedup_by(|later, kept| {
        let same = later.0 == kept.0;
        if same {
            kept.1 += later.1;
        }
        same
    });
}

/// The communicating classes that `start` can reach, each sorted: Tarjan's algorithm.
fn classes(chain: &Chain, start: usize) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const DONE: usize = usize::MAX - 1;
    // `low` is the lowest position in `open` that a state is known to reach.
    let mut low = vec![UNSEEN; chain.len()];
    low[start] = 0;
    let mut open = vec![start];
    let mut path = vec![(start, 0, chain[start].iter())];
    let mut classes = Vec::new();
    while let Some((state, position, steps)) = path.last_mut() {
        let (state, position) = (*state, *position);
        match steps.next() {
            Some(&(to, _)) if low[to] == UNSEEN => {
                low[to] = open.len();
                path.push((to, open.len(), chain[to].iter()));
                open.push(to);
            }
            Some(&(to, _)) => low[state] = low[state].min(low[to]),
            None => {
                path.pop();
                if low[state] == position {
                    let mut class = open.split_off(position);
                    class.iter().for_each(|&member| low[member] = DONE);
                    class.sort_unstable();
                    classes.push(class);
                } else if let Some(&(parent, ..)) = path.last() {
                    low[parent] = low[parent].min(low[state]);
                }
            }
        }
    }
    classes
}

/// The rows of `members`, with each state replaced by its `index`.
fn renumbered(chain: &Chain, members: &[usize], index: &[usize]) -> Chain {
    members
        .iter()
        .map(|&state| chain[state].iter().map(|&(to, p)| (index[to], p)).collect())
        .collect()
}

/// The chance of ending in each closed class. Shrinking each class to a state that leads back to
/// `start` makes the chain irreducible, and it then visits them in just these proportions.
fn entry_chances(
    chain: &Chain,
    closed: &[Vec<usize>],
    transient: &[usize],
    start: usize,
) -> Result<Vec<f64>, Error> {
    if closed.len() == 1 {
        return Ok(vec![1.0]);
    }
    let mut index = vec![0; chain.len()];
    for (position, class) in closed.iter().enumerate() {
        class.iter().for_each(|&state| index[state] = position);
    }
    for (position, &state) in transient.iter().enumerate() {
        index[state] = closed.len() + position;
    }
    let mut restarting = vec![vec![(index[start], 1.0)]; closed.len()];
    restarting.extend(renumbered(chain, transient, &index));
    let mut visits = stationary(&restarting)?;
    visits.truncate(closed.len());
    if visits.iter().all(|&share| share < f64::MIN_POSITIVE) {
        return Err(Error::SlowMixing { states: restarting.len() });
    }
    Ok(scaled_to_one(visits))
}

/// The stationary distribution of an irreducible chain.
fn stationary(chain: &Chain) -> Result<Vec<f64>, Error> {
    let states = chain.len();
    let iterated = if states > ELIMINATE_FIRST { iterate(chain) } else { None };
    iterated
        .or_else(|| (states <= ELIMINATE_LIMIT).then(|| eliminate(chain)))
        .ok_or(Error::SlowMixing { states })
}

/// The state reduction of Grassmann, Taksar and Heyman. It never subtracts, so small
/// probabilities keep their relative accuracy.
fn eliminate(chain: &Chain) -> Vec<f64> {
    let states = chain.len();
    let mut matrix = vec![0.0; states * states];
    for (row, steps) in matrix.chunks_mut(states).zip(chain) {
        steps.iter().for_each(|&(to, p)| row[to] += p);
    }
    // Removes the last state, and sends what entered it to wherever it would go next.
    let mut outflow = vec![0.0; states];
    for last in (1..states).rev() {
        let (rows, exits) = matrix.split_at_mut(last * states);
        let exits = &mut exits[..last];
        outflow[last] = exits.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        exits.iter_mut().for_each(|p| *p /= outflow[last]);
        for row in rows.chunks_mut(states) {
            let entry = row[last];
            if entry > 0.0 {
                row.iter_mut().zip(&*exits).for_each(|(p, exit)| *p += entry * exit);
            }
        }
    }
    // Puts the states back, balancing each one's flows. No share passes 1, so none overflows.
    let mut shares = vec![1.0];
    for (state, &outflow) in outflow.iter().enumerate().skip(1) {
        let inflow: f64 =
            shares.iter().zip(matrix.chunks(states)).map(|(share, row)| share * row[state]).sum();
        if inflow > outflow {
            shares.iter_mut().for_each(|share| *share *= outflow / inflow);
        }
        shares.push((inflow / outflow).min(1.0));
    }
    scaled_to_one(shares)
}

/// Power iteration on the chain that rests a quarter of the time, which has the same stationary
/// distribution and no period.
fn iterate(chain: &Chain) -> Option<Vec<f64>> {
    let states = chain.len();
    let work_per_round = states + chain.iter().map(Vec::len).sum::<usize>();
    let mut shares = vec![1.0 / states as f64; states];
    for _ in 0..(ITERATION_WORK / work_per_round).clamp(256, 8 * states) {
        let mut next: Vec<f64> = shares.iter().map(|share| 0.25 * share).collect();
        for (share, steps) in shares.iter().zip(chain) {
            steps.iter().for_each(|&(to, p)| next[to] += 0.75 * share * p);
        }
        let moved: f64 = shares.iter().zip(&next).map(|(old, new)| (old - new).abs()).sum();
        shares = next;
        if moved < SETTLED {
            return Some(scaled_to_one(shares));
        }
    }
    None
}

fn scaled_to_one(mut shares: Vec<f64>) -> Vec<f64> {
    let total: f64 = shares.iter().sum();
    shares.iter_mut().for_each(|share| *share /= total);
    shares
}
