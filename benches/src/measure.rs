//! Times coders in interleaved rounds, so that a busy spell on the machine falls on all alike.

use std::hint::black_box;
use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::coder::{Coder, Entry, SLACK, output_len};

/// One coder on one file. Speeds are in millions of original bytes a second, from the fastest pass.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Row {
    /// The file's name.
    pub file: String,
    /// The coder's name.
    pub codec: String,
    /// The original size.
    pub bytes: usize,
    /// The compressed size, tables included.
    pub packed: usize,
    /// Includes counting, training and table building.
    pub encode_mbps: f64,
    /// Includes reading and validating the table, and building from it.
    pub decode_mbps: f64,
    /// With the tables ready, where the coder has any.
    pub decode_prebuilt_mbps: Option<f64>,
}

/// The best time of `pass`, repeated for a few milliseconds so that caches and clocks settle.
pub fn best_time(mut pass: impl FnMut()) -> Duration {
    let (start, mut best) = (Instant::now(), Duration::MAX);
    while start.elapsed() < Duration::from_millis(3) || best == Duration::MAX {
        let before = Instant::now();
        pass();
        best = best.min(before.elapsed());
    }
    best.max(Duration::from_nanos(1))
}

/// Millions of bytes a second.
pub fn mbps(bytes: usize, time: Duration) -> f64 {
    bytes as f64 / time.as_secs_f64() / 1e6
}

struct Trial {
    name: &'static str,
    coder: Box<dyn Coder>,
    block_len: usize,
    blocks: Vec<Range<usize>>,
    prebuilt: bool,
    best: [Duration; 3],
}

impl Trial {
    fn round(
        &mut self,
        data: &[u8],
        packed: &mut [u8],
        back: &mut [u8],
        first: bool,
    ) -> Result<()> {
        let Self { coder, blocks, block_len, .. } = self;
        let time = best_time(|| {
            blocks.clear();
            for block in data.chunks(*block_len) {
                let start = blocks.last().map_or(0, |last| last.end);
                blocks.push(start..start + coder.compress(black_box(block), &mut packed[start..]));
            }
        });
        self.best[0] = self.best[0].min(time);

        let each = || {
            blocks
                .iter()
                .map(|range| &packed[range.clone()])
                .zip(data.chunks(*block_len).map(<[u8]>::len))
        };
        if first {
            self.prebuilt = each().all(|(block, len)| coder.prebuild(block, len));
        }
        for mode in 1..=1 + usize::from(self.prebuilt) {
            back.iter_mut().zip(data).for_each(|(byte, original)| *byte = !original);
            let time = best_time(|| {
                for (i, (block, len)) in each().enumerate() {
                    let output = black_box(&mut back[i * *block_len..]);
                    match mode {
                        1 => coder.decompress(block, len, output),
                        _ => coder.decode_prebuilt(i, block, len, output),
                    }
                }
            });
            ensure!(
                back[..data.len()] == *data,
                "{} did not give back the original bytes",
                self.name
            );
            self.best[mode] = self.best[mode].min(time);
        }
        Ok(())
    }
}

/// Runs every coder on `data` in each of `rounds` rounds, and checks every round trip.
pub fn compare(file: &str, data: &[u8], entries: &[Entry], rounds: usize) -> Result<Vec<Row>> {
    let trial = |entry: &Entry| Trial {
        name: entry.name,
        coder: (entry.new)(),
        block_len: entry.block_len,
        blocks: Vec::new(),
        prebuilt: false,
        best: [Duration::MAX; 3],
    };
    let mut trials: Vec<Trial> = entries.iter().map(trial).collect();
    let room = |entry: &Entry| {
        // What one block leaves unused is there for the next, and a table is never this large.
        output_len(data.len())
            + data.len().div_ceil(entry.block_len) * (256 + 8 * entry.block_len).min(4096)
    };
    let mut packed = vec![0; entries.iter().map(room).max().unwrap_or(0)];
    let mut back = vec![0; data.len() + SLACK];
    for round in 0..rounds.max(1) {
        for trial in &mut trials {
            // Passes that take this long even out the noise by themselves.
            let slow = trial.best[0] > Duration::from_millis(200);
            if round < 3 || !slow {
                trial.round(data, &mut packed, &mut back, round == 0)?;
            }
        }
    }
    let row = |trial: Trial| Row {
        file: file.to_owned(),
        codec: trial.name.to_owned(),
        bytes: data.len(),
        packed: trial.blocks.last().map_or(0, |last| last.end),
        encode_mbps: mbps(data.len(), trial.best[0]),
        decode_mbps: mbps(data.len(), trial.best[1]),
        decode_prebuilt_mbps: trial.prebuilt.then(|| mbps(data.len(), trial.best[2])),
    };
    Ok(trials.into_iter().map(row).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Forgetful;

    impl Coder for Forgetful {
        fn compress(&mut self, _input: &[u8], _output: &mut [u8]) -> usize {
            1
        }

        fn decompress(&mut self, _input: &[u8], _len: usize, _output: &mut [u8]) {}
    }

    #[test]
    fn a_coder_cannot_pass_on_the_output_of_the_one_before() {
        let mut entries = crate::coders::all();
        let rows = compare("sample", &[7; 300], &entries, 1).unwrap();
        assert!(rows.iter().all(|row| row.bytes == 300 && row.packed > 0));

        entries.push(Entry::new("forgetful", 100, || Box::new(Forgetful)));
        assert!(
            compare("sample", &[7; 300], &entries, 1)
                .unwrap_err()
                .to_string()
                .contains("forgetful")
        );
    }
}
