//! What `varfix analyze` measures.

mod codecs;
mod sample;

use anyhow::Result;
use varfix::analysis::SampleEntropy;

pub(crate) use self::codecs::{Advice, Trial};
pub(crate) use self::sample::Sample;

pub(crate) struct Survey {
    pub(crate) name: String,
    pub(crate) sample: Sample,
    /// By order, from 0.
    pub(crate) entropies: Vec<SampleEntropy>,
    pub(crate) trials: Vec<Trial>,
    pub(crate) advice: Advice,
}

impl Survey {
    pub(crate) fn new(name: String, sample: Sample) -> Result<Self> {
        let entropy = |order| SampleEntropy::of(sample.pieces().map(|(_, bytes)| bytes), order);
        let entropies = (0..=2).map(entropy).collect::<Result<_, _>>()?;
        let trials = codecs::try_all(&sample.bytes)?;
        let advice = Advice::new(&trials);
        Ok(Self { name, sample, entropies, trials, advice })
    }

    /// One for each order at which the sample is too small.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let unreliable = self.entropies.iter().enumerate().filter(|(_, e)| !e.is_reliable());
        let warning = |(order, _)| {
            format!("the sample is too small for order {order}: the true entropy may be higher")
        };
        unreliable.map(warning).collect()
    }

    /// The heading and rows of the table of entropies.
    pub(crate) fn entropy_rows(&self) -> Vec<Vec<String>> {
        let row = |(order, entropy): (usize, &SampleEntropy)| {
            vec![format!("order {order}"), format!("{:.4}", entropy.bits())]
        };
        let heading = vec!["entropy".to_owned(), "bits/byte".to_owned()];
        [heading].into_iter().chain(self.entropies.iter().enumerate().map(row)).collect()
    }

    /// The heading and rows of the table of codecs.
    pub(crate) fn codec_rows(&self) -> Vec<Vec<String>> {
        let speed = |mbps: f64| format!("{mbps:.*}", usize::from(mbps < 100.0));
        let row = |trial: &Trial| {
            let shown = |text: String| if trial.bytes > 0 { text } else { "-".to_owned() };
            vec![
                trial.codec.to_string(),
                trial.packed.to_string(),
                shown(format!("{:.4}", trial.rate())),
                shown(speed(trial.encode_mbps)),
                shown(speed(trial.decode_mbps)),
            ]
        };
        let heading =
            ["codec", "bytes", "bits/byte", "encode MB/s", "decode MB/s"].map(str::to_owned);
        [heading.to_vec()].into_iter().chain(self.trials.iter().map(row)).collect()
    }
}
