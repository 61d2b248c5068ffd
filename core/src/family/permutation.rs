//! Keys that give each word its own item of a fixed list: an edge of a cage, or a cell of a grid.
//!
//! Such a key is one 16-bit item number for each word. Both functions need `scratch` with room for
//! two bytes for each item.

use super::{entry, set_entry};
use crate::Error;
use crate::expand::KeyStream;

/// Fills `key` with distinct numbers below `items`, uniformly at random. This is a Fisher–Yates
/// shuffle from the front, which stops after the last word.
pub(super) fn sample(items: usize, stream: &mut KeyStream, key: &mut [u8], scratch: &mut [u8]) {
    (0..items).for_each(|item| set_entry(scratch, item, item));
    for word in 0..key.len() / 2 {
        let chosen = word + stream.below(items - word);
        set_entry(key, word, entry(scratch, chosen));
        set_entry(scratch, chosen, entry(scratch, word));
    }
}

/// Checks that `key` has distinct numbers below `items`. The error has the matching rule.
pub(super) fn check(
    items: usize,
    key: &[u8],
    scratch: &mut [u8],
    [range_rule, distinct_rule]: [&'static str; 2],
) -> Result<(), Error> {
    let used = &mut scratch[..items];
    used.fill(0);
    for word in 0..key.len() / 2 {
        let rule = match used.get_mut(entry(key, word)) {
            None => range_rule,
            Some(1) => distinct_rule,
            Some(unused) => {
                *unused = 1;
                continue;
            }
        };
        return Err(Error::KeyMaterial { offset: 2 * word, rule });
    }
    Ok(())
}
