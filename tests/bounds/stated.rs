//! A search for counterexamples to the bounds that their sources only state: UMAC's and MDR's.
//!
//! Each construction is scaled down until its probabilities can be computed exactly. Finding no
//! counterexample is evidence for a bound, not a proof of it.

use super::sequences;
use bucket_reference::{definitions, stream::test_data};

/// For each 4-bit value, the probability that two hashes have that XOR.
type Distribution = [f64; 16];

/// RFC 4418's UHASH with 4-bit words in place of 32-bit ones, so that a lane's bound of 4/2^32
/// becomes 4/16. A chunk is one pair of words, and the lanes' NH keys are one stride apart.
struct ToyUhash {
    /// Without the length, zero padding makes messages collide. That is the control.
    adds_length: bool,
    /// The third layer's XOR distribution for each pair of inputs.
    third_layer: Vec<Vec<Distribution>>,
}

impl ToyUhash {
    /// The third layer is an inner product of four 2-bit digits and a key modulo 61, cut to 4 bits.
    fn new(adds_length: bool) -> Self {
        let distribution = |products: &mut dyn Iterator<Item = (usize, usize)>| {
            let mut counts = [0.0; 16];
            products.for_each(|(a, b)| counts[((a % 61) ^ (b % 61)) % 16] += 1.0);
            counts.map(|count| count / counts.iter().sum::<f64>())
        };
        // The two inner products are independent and uniform, unless the inputs' digits are
        // proportional. Then they are that proportion's multiples of one uniform value.
        let independent = distribution(&mut (0..61 * 61).map(|pair| (pair / 61, pair % 61)));
        let of_inputs = |first: usize, second: usize| {
            let digits = [0, 2, 4, 6].map(|shift| (first >> shift & 3, second >> shift & 3));
            let (a, b) = digits.into_iter().max().unwrap();
            match digits.iter().all(|&(c, d)| a * d == b * c) {
                true => distribution(&mut (0..61).map(|uniform| (a * uniform, b * uniform))),
                false => independent,
            }
        };
        let row = |first| (0..256).map(|second| of_inputs(first, second)).collect();
        Self { adds_length, third_layer: (0..256).map(row).collect() }
    }

    /// The second layer's result under each of its keys. It is skipped for a single chunk.
    fn first_two_layers(&self, nh_key: &[u64], message: &[u64]) -> Vec<usize> {
        let nh = |chunk: &[u64]| {
            let padded = [0, 1].map(|index| chunk.get(index).copied().unwrap_or(0));
            let bits = if self.adds_length { 4 * chunk.len() } else { 0 };
            (definitions::nh(4, false, 1, nh_key, &padded) as usize + bits) % 256
        };
        if message.len() <= 2 {
            return vec![nh(message)];
        }
        // Modulo 2^8 − 5, a word whose top half is all ones becomes a marker and a smaller word.
        let escape = |word| if word >= 0xf0 { vec![250, word - 5] } else { vec![word] };
        let coefficients: Vec<usize> = message.chunks(2).map(nh).flat_map(escape).collect();
        (0..128)
            .map(|point| coefficients.iter().fold(1, |sum, c| (sum * point + c) % 251))
            .collect()
    }

    /// The largest probability of any XOR difference between one of the first `firsts` messages
    /// and any later one, in one lane and in two lanes together.
    fn worst(&self, messages: &[Vec<u64>], firsts: usize) -> [f64; 2] {
        let keys = sequences(16, 2);
        let layers = |message| keys.iter().map(|key| self.first_two_layers(key, message)).collect();
        let inputs: Vec<Vec<Vec<usize>>> = messages.iter().map(|message| layers(message)).collect();
        let mut worst = [0.0f64; 2];
        for (index, first) in inputs.iter().enumerate().take(firsts) {
            for second in &inputs[index + 1..] {
                // The lanes share only one key word: the first lane's right word is the second
                // lane's left word. For each value of that word, the lanes are independent.
                let [mut given_left, mut given_right] = [[[0.0; 16]; 16]; 2];
                for (key, (first, second)) in keys.iter().zip(first.iter().zip(second)) {
                    let points = first.len().max(second.len());
                    for (&a, &b) in first.iter().cycle().zip(second.iter().cycle()).take(points) {
                        for (xor, chance) in self.third_layer[a][b].iter().enumerate() {
                            given_left[xor][key[0] as usize] += chance / (16 * points) as f64;
                            given_right[xor][key[1] as usize] += chance / (16 * points) as f64;
                        }
                    }
                }
                for lane in &given_right {
                    worst[0] = worst[0].max(lane.iter().sum::<f64>() / 16.0);
                    for next in &given_left {
                        let both: f64 = lane.iter().zip(next).map(|(a, b)| a * b).sum();
                        worst[1] = worst[1].max(both / 16.0);
                    }
                }
            }
        }
        worst
    }
}

#[test]
fn toy_umac_keeps_the_rfcs_bound() {
    let hash = ToyUhash::new(true);
    // NH depends on message + key, so few first messages are needed.
    let mut single_chunks = vec![vec![], vec![0], vec![0, 0], vec![8], vec![5, 15]];
    let others: Vec<_> = (1..=2)
        .flat_map(|length| sequences(16, length))
        .filter(|other| !single_chunks.contains(other))
        .collect();
    single_chunks.extend(others);
    // A message of two chunks, against its prefixes, its extensions and each change of a word.
    let words: Vec<u64> = test_data(1, 6).iter().map(|&byte| u64::from(byte % 16)).collect();
    let mut longer: Vec<_> = [4, 3, 0, 1, 2, 5, 6].map(|length| words[..length].to_vec()).into();
    for (index, change) in (0..4).flat_map(|index| [(index, 1), (index, 8)]) {
        longer.push(words[..4].to_vec());
        longer.last_mut().unwrap()[index] ^= change;
    }
    for (messages, firsts) in [(single_chunks, 5), (longer, 2)] {
        let [one_lane, two_lanes] = hash.worst(&messages, firsts);
        println!("one lane {one_lane}, two lanes {two_lanes}");
        assert!(one_lane <= 4.0 / 16.0 && two_lanes <= 16.0 / 256.0, "{one_lane} {two_lanes}");
    }
}

#[test]
fn control_toy_umac_without_the_length_is_caught() {
    assert_eq!(ToyUhash::new(false).worst(&[vec![3], vec![3, 0]], 1), [1.0, 1.0]);
}

/// The exact probability that two messages' cascades collide, for a random function with `states`
/// outputs. The function is sampled one query at a time. Outputs that have not appeared yet are
/// interchangeable, so one of them stands for them all.
fn cascade_collision(states: f64, messages: [&[u64]; 2]) -> f64 {
    /// `chain` holds the links so far, starting with 0. `queries` has each input and its output.
    fn explore(
        states: f64,
        messages: [&[u64]; 2],
        chain: &[usize],
        queries: &[((usize, u64), usize)],
    ) -> f64 {
        let done = chain.len() - 1;
        let first_length = messages[0].len();
        let Some(&block) = messages[0].iter().chain(messages[1]).nth(done) else {
            return f64::from(chain[first_length] == chain[done]);
        };
        let input = (if done == first_length { 0 } else { chain[done] }, block);
        let next = |output| {
            let (chain, queries) =
                ([chain, &[output]].concat(), [queries, &[(input, output)]].concat());
            explore(states, messages, &chain, &queries)
        };
        if let Some(&(_, output)) = queries.iter().find(|(earlier, _)| *earlier == input) {
            return next(output);
        }
        let seen = chain.iter().max().unwrap() + 1;
        let fresh = if (seen as f64) < states { (states - seen as f64) * next(seen) } else { 0.0 };
        ((0..seen).map(next).sum::<f64>() + fresh) / states
    }
    explore(states, messages, &[0], &[])
}

#[test]
fn toy_mdr_keeps_its_bound_without_the_higher_order_term() {
    // The last of the L blocks is the salt.
    for (values, blocks, bits) in [(3, 2, 2), (3, 3, 3), (3, 3, 8), (2, 4, 16)] {
        let (states, messages) = (f64::from(1 << bits), sequences(values, blocks));
        let (mut same_salt, mut different_salts) = (0.0f64, 0.0f64);
        for (index, first) in messages.iter().enumerate() {
            for second in &messages[..index] {
                let worst = if first.last() == second.last() {
                    &mut same_salt
                } else {
                    &mut different_salts
                };
                *worst = worst.max(states * cascade_collision(states, [first, second]));
            }
        }
        println!("L = {blocks}, k = {bits}: {same_salt} and {different_salts}, over 2^k");
        // A forger may reuse a salt, and then the bound of L/2^k is almost attained.
        assert!((f64::from(blocks) - 1.0..=f64::from(blocks)).contains(&same_salt), "{same_salt}");
        assert!((1.0..=2.0).contains(&different_salts), "{different_salts}");
    }
}

/// This is why `Mdr` encrypts each length under a key of its own.
#[test]
fn control_mdr_with_mixed_lengths_is_caught() {
    let (short, long) = ([sequences(2, 1), sequences(2, 2)].concat(), sequences(2, 3));
    let pairs = short.iter().flat_map(|short| long.iter().map(move |long| [&short[..], long]));
    let worst = pairs.map(|pair| cascade_collision(256.0, pair)).fold(0.0, f64::max);
    assert!(worst * 256.0 > 3.0, "{}", worst * 256.0);
}
