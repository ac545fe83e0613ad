//! String columns beside fsst-rs. Sizes count each side's table and leave out the offsets.

use std::fmt::Write as _;
use std::hint::black_box;
use std::time::Duration;

use anyhow::{Result, ensure};
use varfix::markov_vf::column::Column;

use crate::coder::Strings;
use crate::measure::{best_time, mbps};
use crate::peers::FsstColumn;
use crate::report::geometric_mean;

/// Room after the decoded bytes, with which both sides stay on their fast paths.
const SLACK: usize = 512;

impl Strings for Column {
    fn build(strings: &[&[u8]]) -> Self {
        Self::train(strings).unwrap()
    }

    fn size(&self) -> usize {
        self.table().as_bytes().len() + self.packed().len()
    }

    fn decoder(&self) -> impl Fn(Option<usize>, &mut [u8]) -> usize {
        #[inline(always)]
        |index, output| match index {
            Some(index) => self.get(index, output).unwrap().len(),
            None => self.get_range(0..self.len(), output).unwrap().len(),
        }
    }
}

/// One side on one file: bits per byte, then MB/s of building, bulk decoding and decoding single strings.
type Figures = [f64; 4];

/// Both sides on one file.
#[derive(Clone, Debug)]
pub struct Row {
    pub(crate) file: String,
    pub(crate) ours: Figures,
    pub(crate) fsst: Figures,
}

struct Trial<'a, S> {
    strings: &'a [&'a [u8]],
    /// The strings in the order in which they are fetched.
    order: &'a [u32],
    column: S,
    best: [Duration; 3],
}

impl<'a, S: Strings> Trial<'a, S> {
    fn new(strings: &'a [&'a [u8]], order: &'a [u32]) -> Self {
        Self { strings, order, column: S::build(strings), best: [Duration::MAX; 3] }
    }

    fn round(&mut self, whole: &[u8]) -> Result<()> {
        let build = best_time(|| self.column = S::build(black_box(self.strings)));
        let decode = self.column.decoder();

        let mut output: Vec<u8> = whole.iter().map(|byte| !byte).chain([0; SLACK]).collect();
        let mut len = 0;
        let bulk = best_time(|| len = decode(None, black_box(&mut output)));
        ensure!(output[..len] == *whole, "bulk decoding did not give back the strings");

        for &index in self.order {
            let len = decode(Some(index as usize), &mut output);
            ensure!(
                output[..len] == *self.strings[index as usize],
                "string {index} did not come back"
            );
        }
        let single = best_time(|| {
            len = self
                .order
                .iter()
                .map(|&index| decode(Some(index as usize), black_box(&mut output)))
                .sum();
        });
        ensure!(len == whole.len(), "the single strings have the wrong length");

        self.best
            .iter_mut()
            .zip([build, bulk, single])
            .for_each(|(best, time)| *best = time.min(*best));
        Ok(())
    }

    fn figures(&self, bytes: usize) -> Figures {
        let [build, bulk, single] = self.best.map(|time| mbps(bytes, time));
        [8.0 * self.column.size() as f64 / bytes as f64, build, bulk, single]
    }
}

/// Measures both sides on the lines of `data` in interleaved rounds, and checks every round trip.
pub fn compare(file: &str, data: &[u8], rounds: usize) -> Result<Row> {
    let strings: Vec<&[u8]> =
        data.strip_suffix(b"\n").unwrap_or(data).split(|&byte| byte == b'\n').collect();
    let whole = strings.concat();
    ensure!(!whole.is_empty(), "there is nothing to compress");
    ensure!(data.len() < 1 << 30, "the limit is 1 GiB, for offsets of 32 bits");
    let mut order: Vec<u32> = (0..strings.len() as u32).collect();
    let scramble = |value: u64| (value ^ value >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    order.sort_by_key(|&index| scramble(scramble(index.into())));

    let mut ours = Trial::<Column>::new(&strings, &order);
    let mut fsst = Trial::<FsstColumn>::new(&strings, &order);
    for _ in 0..rounds.max(1) {
        ours.round(&whole)?;
        fsst.round(&whole)?;
    }
    Ok(Row {
        file: file.to_owned(),
        ours: ours.figures(whole.len()),
        fsst: fsst.figures(whole.len()),
    })
}

/// Adds a row of geometric means, if there are several.
pub(crate) fn with_mean(mut rows: Vec<Row>) -> Vec<Row> {
    let mean = |side: fn(&Row) -> Figures| -> Figures {
        std::array::from_fn(|i| {
            geometric_mean(rows.iter().map(|row| side(row)[i])).unwrap_or_default()
        })
    };
    let means = Row {
        file: format!("geometric mean of {} files", rows.len()),
        ours: mean(|row| row.ours),
        fsst: mean(|row| row.fsst),
    };
    rows.extend((rows.len() > 1).then_some(means));
    rows
}

/// The rows as text, with their geometric means.
pub fn table(rows: Vec<Row>) -> String {
    let mut text = String::from("  MB/s      bits/byte    build     bulk   single\n");
    for Row { file, ours, fsst } in &with_mean(rows) {
        writeln!(text, "{file}").unwrap();
        let ratios = std::array::from_fn(|i| ours[i] / fsst[i]);
        for (name, [size, build, bulk, single], digits) in
            [("varfix", *ours, 0), ("fsst", *fsst, 0), ("ratio", ratios, 2)]
        {
            writeln!(
                text,
                "  {name:9} {size:9.3} {build:8.digits$} {bulk:8.digits$} {single:8.digits$}"
            )
            .unwrap();
        }
    }
    text
}
