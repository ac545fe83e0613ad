//! Forests from untrusted nodes. On any that validates, the tuned coders must do what the plain ones do.
#![no_main]

use varfix::tunstall::{Decoder, Encoder, Forest, Node, ParseTree};
use varfix_fuzz::{Damage, Message, damage};

/// A parent, a symbol and a next tree.
type Triple = (u8, u8, u8);

/// Nodes as they come, which are seldom valid.
fn raw(alphabet: usize, bits: u32, nodes: &[Triple]) -> Option<Forest<'static>> {
    let node = |&(parent, symbol, next): &(u8, u8, u8)| match (parent, next) {
        (255, 128..) => Node::root(),
        (255, _) => Node::escape(next.into()),
        (_, 128..) => Node::inner(parent.into(), symbol.into()),
        _ => Node::word(parent.into(), symbol.into(), next.into()),
    };
    Forest::from_nodes(alphabet, bits, nodes.iter().map(node).collect()).ok()
}

/// Up to four trees that have every symbol as a word, and grow as the nodes say.
fn grown(alphabet: usize, bits: u32, nodes: &[Triple]) -> Option<Forest<'static>> {
    let count = 1 + nodes.len() % 4;
    let tree = |number: usize| {
        let mut tree = ParseTree::new(alphabet).ok()?;
        let mut made = Vec::new();
        let mut add = |parent, symbol, next| {
            let node = tree.insert(parent, symbol).ok()?;
            tree.set_word(node, next % count).ok().map(|()| node)
        };
        for symbol in 0..alphabet {
            made.push(add(ParseTree::ROOT, symbol, symbol + number)?);
        }
        for &(back, symbol, next) in nodes.iter().skip(number).step_by(count) {
            let parent = made[made.len() - 1 - usize::from(back) % made.len()];
            made.extend(add(parent, usize::from(symbol) % alphabet, next.into()));
        }
        Some(tree)
    };
    Forest::from_trees(bits, &(0..count).map(tree).collect::<Option<Vec<_>>>()?).ok()
}

libfuzzer_sys::fuzz_target!(|input: (
    bool,
    u8,
    u8,
    u16,
    Vec<Triple>,
    Vec<Damage<'_>>,
    Message<'_>
)| {
    let (is_raw, alphabet, bits, claimed_len, nodes, changes, message) = input;
    let alphabet = usize::from(alphabet) + 1;
    let Some(forest) = (if is_raw { raw } else { grown })(alphabet, u32::from(bits % 18), &nodes)
    else {
        return;
    };
    let (mut encoder, decoder) = (Encoder::new(&forest).unwrap(), Decoder::new(&forest).unwrap());
    let original: Vec<u8> =
        message.bytes(20_000).iter().map(|&byte| (usize::from(byte) % alphabet) as u8).collect();

    let [mut plain, mut tuned] = [(); 2].map(|()| vec![0; forest.encode_bound(original.len())]);
    let len = forest.encode(&original, &mut plain).ok();
    assert_eq!(encoder.encode(&original, &mut tuned).ok(), len);
    let mut packed = plain[..len.unwrap_or(0)].to_vec();
    assert!(tuned.starts_with(&packed));

    let intact = len.is_some() && changes.is_empty();
    damage(&mut packed, &changes);
    let len =
        if claimed_len % 2 == 0 || intact { original.len() } else { usize::from(claimed_len) };
    let (mut plain, mut tuned) = (vec![0; len], vec![0; len]);
    let result = forest.decode(&packed, &mut plain);
    assert_eq!(decoder.decode(&packed, &mut tuned), result);
    assert!(result.is_err() || plain == tuned);
    assert!(!intact || plain == original);

    let result = forest.decode_string(&packed, &mut plain).ok();
    assert_eq!(decoder.decode_string(&packed, &mut tuned).ok(), result);
    assert!(plain[..result.unwrap_or(0)] == tuned[..result.unwrap_or(0)]);
    let _ = decoder.decode_range(
        &packed,
        usize::from(claimed_len % 7)..usize::from(claimed_len / 7),
        &mut tuned,
    );
});
