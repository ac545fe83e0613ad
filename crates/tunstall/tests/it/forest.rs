use proptest::prelude::*;
use varfix_tunstall::{Dictionary, Error, Forest, Node, Plural, Size};

use crate::support::{Random, seeded, source, words};

fn rate(forest: &Forest, message: &[usize]) -> f64 {
    let codewords = forest.encode_symbols(message).unwrap();
    assert_eq!(forest.decode_symbols(&codewords, message.len()).unwrap(), message);
    f64::from(forest.bits()) * codewords.len() as f64 / message.len() as f64
}

#[test]
fn each_fault_of_a_forest_is_named() {
    let (root, word) = (Node::root(), Node::word(0, 0, 0));
    for (nodes, error) in [
        (vec![word], Error::NodeOutOfOrder { node: 0 }),
        (vec![root, Node::word(1, 0, 0)], Error::NodeOutOfOrder { node: 1 }),
        (vec![root, word, word], Error::NodeOutOfOrder { node: 2 }),
        (vec![root], Error::DeadEnd { node: 0 }),
        (vec![root, word, Node::inner(0, 1)], Error::DeadEnd { node: 2 }),
        (vec![root, Node::word(0, 0, 1)], Error::NoSuchTree { tree: 1, trees: 1 }),
        (vec![root, Node::word(0, 3, 0)], Error::SymbolOutOfRange { symbol: 3, alphabet_size: 3 }),
        (vec![Node::escape(1), Node::escape(0)], Error::EscapeChain { tree: 0 }),
        (
            vec![root, word, Node::word(0, 1, 0), Node::word(0, 2, 0)],
            Error::TooFewCodewords { available: 2, needed: 3, radix: 2, least_digits: 2 },
        ),
    ] {
        assert_eq!(Forest::from_nodes(3, 1, nodes), Err(error));
    }
    for (words, ends) in [(&[0][..], [2, 1]), (&[1, 1], [2, 2]), (&[1], [3, 1]), (&[1], [2, 0])] {
        assert_eq!(
            Forest::from_parts(3, 1, &[root, word], words, &[ends]),
            Err(Error::InconsistentParts)
        );
    }
}

#[test]
fn every_small_tree_of_words_is_judged_by_the_definition() {
    let choices: Vec<(u32, u16, u16)> =
        (0..24).map(|i| (i % 4, (i / 4 % 3) as u16, (i / 12) as u16)).collect();
    for pick in 0..24usize.pow(3) {
        let words = [pick % 24, pick / 24 % 24, pick / 576].map(|index| choices[index]);
        let valid = (0..)
            .zip(words)
            .all(|(before, (parent, symbol, next))| parent <= before && symbol < 2 && next == 0)
            && words.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1));
        let [a, b, c] = words.map(|(parent, symbol, next)| Node::word(parent, symbol, next));
        let nodes = [Node::root(), a, b, c];
        assert_eq!(
            Forest::from_parts(2, 2, &nodes, &[1, 2, 3], &[[4, 3]]).is_ok(),
            valid,
            "{words:?}"
        );
        assert!(Forest::from_parts(2, 2, &nodes, &[1, 3, 2], &[[4, 3]]).is_err());
    }
}

#[test]
fn plural_trees_omit_what_the_last_match_ruled_out() {
    let forest = Plural::new(2).build(&source(&[0.7, 0.2, 0.1])).unwrap();
    let tree = |index| forest.tree(index).unwrap().words().unzip::<_, _, Vec<_>, Vec<_>>();
    assert_eq!(tree(0), (words("a b c aa"), vec![1, 0, 0, 0]));
    assert_eq!(tree(1), (words("b c ba baa"), vec![1, 0, 1, 0]));
}

#[test]
fn plural_dictionaries_approach_the_entropy_sooner_than_tunstall() {
    let source = source(&(0..40).map(|k| 0.6f64.powi(k)).collect::<Vec<_>>());
    let message = Random::new(2).symbols(&source, 100_000);
    let tunstall = Dictionary::tunstall(&source, Size::Bits(8)).unwrap().rate(&source).unwrap();
    let [one, many, escape] =
        [Plural::new(8).trees(1), Plural::new(8), Plural::new(8).escape(true)]
            .map(|settings| rate(&settings.build(&source).unwrap(), &message));
    assert!(tunstall > one && one > many && many > escape, "{tunstall} {one} {many} {escape}");
    assert!((0.97..1.0).contains(&(source.entropy() / escape)), "{escape}");
}

#[test]
fn plural_requests_at_the_edges() {
    let run = Plural::new(3).build(&source(&[1.0])).unwrap();
    assert_eq!(rate(&run, &[0; 80]), 3.0 / 8.0);
    let five = source(&[1.0; 5]);
    assert!(matches!(
        Plural::new(2).build(&five),
        Err(Error::TooFewCodewords { least_digits: 3, .. })
    ));
    assert!(matches!(Plural::new(99).build(&five), Err(Error::OverLimit { limit: 22, .. })));
    assert!(matches!(Plural::new(22).build(&five), Err(Error::OverLimit { .. })));
}

#[test]
fn unassigned_codewords_and_padding_are_errors() {
    let forest =
        Forest::from_dictionary(&Dictionary::from_words(3, words("a b c")).unwrap()).unwrap();
    let mut output = [0];
    assert_eq!(forest.decode(&[1, 0, 2], &mut output), Ok(()));
    assert_eq!(output, [2]);
    assert_eq!(forest.decode(&[1, 0, 3], &mut output), Err(Error::UnassignedCodeword));
    assert_eq!(forest.decode(&[1, 0, 6], &mut output), Err(Error::InvalidPadding));
    assert_eq!(forest.decode(&[1, 0, 2], &mut [0; 2]), Err(Error::LengthMismatch));
    assert!(matches!(
        forest.encode_string(&[0], &mut output),
        Err(Error::TooSmall { least: 8, .. })
    ));
}

#[cfg(feature = "serde")]
#[test]
fn saved_forests_are_validated() {
    let forest = Plural::new(3).escape(true).build(&source(&[5.0, 0.0, 2.0])).unwrap();
    let saved = serde_json::to_string(&forest).unwrap();
    assert_eq!(serde_json::from_str::<Forest>(&saved).unwrap(), forest);
    assert!(serde_json::from_str::<Forest>(&saved.replace("\"next\":1", "\"next\":7")).is_err());
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn plural_forests_parse_every_message(
        weights in prop::collection::vec(0.001..1.0f64, 1..9), bits in 3..8u32, trees in 1..9usize,
        max_len in 1..9usize, escape: bool, seed: u64,
    ) {
        // With an escape, the first symbol may be one that the source never emits.
        let mut skewed: Vec<_> = weights.iter().map(|weight| weight.powi(4)).collect();
        skewed[0] *= f64::from(!escape || weights.len() == 1);
        let settings = Plural::new(bits).trees(trees).max_word_len(max_len).escape(escape);
        let forest = settings.build(&source(&skewed)).unwrap();
        prop_assert!(forest.trees().flat_map(|tree| tree.words()).all(|(word, _)| word.len() <= max_len));
        rate(&forest, &Random::new(seed).symbols(&source(&weights), 300));
    }

    #[test]
    fn codewords_are_those_of_a_search_of_the_word_lists(seed: u64, alphabet in 1..6usize, trees in 1..5usize) {
        let mut random = Random::new(seed);
        let forest = random.forest(alphabet, 5, trees, 4);
        let borrowed = Forest::from_parts(alphabet, 5, forest.nodes(), forest.word_nodes(), forest.tree_ends());
        prop_assert_eq!(&borrowed.unwrap(), &forest);
        let message = random.symbols(&source(&vec![1.0; alphabet]), 60);
        rate(&forest, &message);
        let (mut rest, mut tree) = (&message[..], 0);
        for codeword in forest.encode_symbols(&message).unwrap() {
            if rest.len() < 4 {
                break;
            }
            let words = forest.tree(tree).unwrap().words();
            let matches = words.enumerate().filter(|(_, (word, _))| rest.starts_with(word));
            let (index, (word, next)) = matches.max_by_key(|(_, (word, _))| word.len()).unwrap();
            prop_assert_eq!(codeword, index);
            (rest, tree) = (&rest[word.len()..], next);
        }
    }
}

#[test]
fn blocks_of_bytes_round_trip() {
    let source = source(&[9.0, 3.0, 1.0, 0.01]);
    let forest = Plural::new(9).escape(true).build(&source).unwrap();
    for len in [0, 1, 1023, 1024, 1027, 70_001] {
        let message = Random::new(3).bytes(&source, len);
        let (mut packed, mut output) = (vec![0; forest.encode_bound(len)], vec![0; len]);
        let size = forest.encode(&message, &mut packed).unwrap();
        forest.decode(&packed[..size], &mut output).unwrap();
        assert_eq!(output, message);
    }
}
