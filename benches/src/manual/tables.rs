//! Means over files, as Markdown.

use crate::measure::Row;
use crate::report::{markdown, means};

pub(super) fn cell(value: Option<f64>, digits: usize) -> String {
    value.map_or(String::new(), |value| format!("{value:.digits$}"))
}

/// MB/s, and the ratio to a baseline.
pub(super) fn speed(value: Option<f64>, baseline: Option<f64>) -> String {
    let Some((value, baseline)) = value.zip(baseline) else { return cell(value, 0) };
    let ratio = value / baseline;
    format!(
        "{} ({}×)",
        cell(Some(value), usize::from(value < 100.0)),
        cell(Some(ratio), if ratio < 0.1 { 3 } else { 2 })
    )
}

pub(super) const PAIR_HEADER: &str =
    "Coder | Beside | Bits per byte | Size | Worst file | Encode | Decode";

/// The means of `codec`, as ratios to those of `peer`.
pub(super) fn pair_line(rows: &[Row], (codec, peer): (&str, &str)) -> Vec<String> {
    let (ours, base) = (means(rows, codec), means(rows, peer));
    let sizes =
        |name| rows.iter().filter(move |row| row.codec == name).map(|row| row.packed as f64);
    let worst = sizes(codec).zip(sizes(peer)).map(|(ours, base)| ours / base).reduce(f64::max);
    let size = ours[0].zip(base[0]).map(|(ours, base)| ours / base);
    [format!("`{codec}`"), format!("`{peer}`"), cell(ours[0], 3), cell(size, 3), cell(worst, 3)]
        .into_iter()
        .chain((1..3).map(|i| speed(ours[i], base[i])))
        .collect()
}

pub(super) fn by_pair(rows: &[Row], pairs: &[(&str, &str)]) -> String {
    markdown(PAIR_HEADER, pairs.iter().map(|&pair| pair_line(rows, pair)))
}

/// A row for each coder, of its means. The first is the baseline. With the files' mean `entropy`, each gets its efficiency.
pub(super) fn by_coder(rows: &[Row], entropy: Option<f64>) -> String {
    let base = means(rows, &rows[0].codec);
    let has_prebuilt = rows.iter().any(|row| row.decode_prebuilt_mbps.is_some());
    let line = |row: &Row| {
        let mean = means(rows, &row.codec);
        let efficiency =
            entropy.zip(mean[0]).map(|(entropy, rate)| format!("{:.1}%", 100.0 * entropy / rate));
        let speeds =
            (1..3 + usize::from(has_prebuilt)).map(|i| speed(mean[i], base[i].or(base[2])));
        [format!("`{}`", row.codec), cell(mean[0], 3)]
            .into_iter()
            .chain(efficiency)
            .chain(speeds)
            .collect()
    };
    let header = format!(
        "Coder | Bits per byte{} | Encode | Decode{}",
        if entropy.is_some() { " | Efficiency" } else { "" },
        if has_prebuilt { " | Prebuilt" } else { "" }
    );
    markdown(&header, rows.iter().take_while(|row| row.file == rows[0].file).map(line))
}
