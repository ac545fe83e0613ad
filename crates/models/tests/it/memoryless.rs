use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use varfix_models::{Distribution, Error, Histogram};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn histogram_matches_plain_counting(bytes in prop::collection::vec(any::<u8>(), 0..2000), cut in 0..2000usize) {
        let mut expected = [0; 256];
        bytes.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
        let (first, second) = bytes.split_at(cut.min(bytes.len()));
        let mut histogram = Histogram::of(first);
        histogram.add(second);
        prop_assert_eq!(histogram.counts(), &expected);
    }
}

#[test]
fn entropies_of_the_textbook_sources() {
    let sources: [(&[f64], f64); 3] = [
        (&[0.5, 0.2, 0.15, 0.1, 0.05], 1.9232),
        (&[0.25, 0.2, 0.15, 0.15, 0.1, 0.1, 0.05], 2.6660),
        (&[0.7, 0.2, 0.1], 1.1568),
    ];
    for (probabilities, entropy) in sources {
        assert!(
            (Distribution::from_probabilities(probabilities).unwrap().entropy() - entropy).abs()
                < 5e-5
        );
    }
    assert_eq!(Histogram::of(b"").entropy().to_bits(), 0);
    assert_eq!(Histogram::of(b"zzzz").entropy().to_bits(), 0);
}

#[test]
fn huge_weights_do_not_overflow() {
    assert_eq!(Distribution::from_counts(&[u64::MAX; 4]).unwrap().entropy(), 2.0);
    assert_eq!(Distribution::from_weights(&[f64::MAX; 4]).unwrap().entropy(), 2.0);
    assert!(Distribution::from_weights(&[f64::MAX, 1e-300]).unwrap().probabilities()[1] > 0.0);
    assert_eq!(Histogram::from_counts([u64::MAX; 256]), Err(Error::CountOverflow));
}

#[test]
fn invalid_weights_are_named() {
    assert_eq!(Distribution::from_counts(&[]), Err(Error::NoSymbols));
    assert_eq!(Distribution::from_counts(&[0, 0]), Err(Error::AllZero));
    assert_eq!(Distribution::from_weights(&[0.0]), Err(Error::AllZero));
    for bad in [f64::NAN, -1.0, f64::INFINITY] {
        assert!(matches!(
            Distribution::from_weights(&[1.0, bad]),
            Err(Error::InvalidWeight { symbol: 1, .. })
        ));
    }
    assert_eq!(
        Distribution::from_probabilities(&[0.5, 0.25]),
        Err(Error::NotNormalised { sum: 0.75 })
    );
}

#[cfg(feature = "serde")]
#[test]
fn deserialising_validates() {
    let source = Distribution::from_counts(&[3, 1]).unwrap();
    let json = serde_json::to_string(&source).unwrap();
    assert_eq!(serde_json::from_str::<Distribution>(&json).unwrap(), source);
    assert!(serde_json::from_str::<Distribution>(r#"{"probabilities":[0.5]}"#).is_err());
    let histogram = Histogram::of(b"abc");
    assert_eq!(
        serde_json::from_str::<Histogram>(&serde_json::to_string(&histogram).unwrap()).unwrap(),
        histogram
    );
    assert!(serde_json::from_str::<Histogram>("[1]").is_err());
}
