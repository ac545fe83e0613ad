//! Measurements as text.

use std::fmt::Write as _;

use crate::measure::Row;

/// The geometric mean, or `None` of nothing.
pub fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) =
        values.fold((0.0, 0u32), |(sum, count), value| (sum + value.ln(), count + 1));
    (count > 0).then(|| (sum / f64::from(count)).exp())
}

fn bits_per_byte(row: &Row) -> f64 {
    8.0 * row.packed as f64 / row.bytes.max(1) as f64
}

fn line(
    text: &mut String,
    label: &str,
    [rate, encode, decode, prebuilt]: [Option<f64>; 4],
    base: Option<[Option<f64>; 4]>,
) {
    let cell = |value: Option<f64>, digits| {
        value.map_or("-".to_owned(), |value| format!("{value:.digits$}"))
    };
    let speed = |value: Option<f64>| cell(value, if value < Some(100.0) { 1 } else { 0 });
    let _ = write!(
        text,
        "  {label:<18}{:>10}{:>9}{:>9}{:>9}",
        cell(rate, 3),
        speed(encode),
        speed(decode),
        speed(prebuilt)
    );
    if let Some(base) = base {
        let ratio = |value: Option<f64>, i: usize| Some(value? / base[i]?);
        let (size, encode) = (cell(ratio(rate, 0), 4), cell(ratio(encode, 1), 2));
        let _ = write!(
            text,
            "  |{size:>8}{encode:>8}{:>8}{:>9}",
            cell(ratio(decode, 2), 2),
            cell(ratio(prebuilt, 3), 2)
        );
    }
    text.push('\n');
}

/// Bits per byte, then encode, decode and prebuilt decode speeds: geometric means over a coder's rows.
pub fn means(rows: &[Row], codec: &str) -> [Option<f64>; 4] {
    let figures: [fn(&Row) -> Option<f64>; 4] = [
        |row| Some(bits_per_byte(row)),
        |row| Some(row.encode_mbps),
        |row| Some(row.decode_mbps),
        |row| row.decode_prebuilt_mbps,
    ];
    figures.map(|figure| {
        geometric_mean(
            rows.iter().filter(|row| row.codec == codec && row.bytes > 0).filter_map(figure),
        )
    })
}

/// A table per file and one of geometric means, each with ratios to the coder `baseline` if it ran.
pub fn table(rows: &[Row], baseline: &str) -> String {
    let mut text = format!("  {:<18} bits/byte   encode   decode prebuilt", "MB/s");
    let has_baseline = rows.iter().any(|row| row.codec == baseline);
    if has_baseline {
        let _ = write!(text, "  |    size  encode  decode prebuilt  (ratios to {baseline})");
    }
    text.push('\n');
    let files: Vec<&[Row]> = rows.chunk_by(|a, b| a.file == b.file).collect();
    let mut section = |title: String, rows: &[Row], codecs: &[Row]| {
        let _ = writeln!(text, "{title}");
        for Row { codec, .. } in codecs {
            line(&mut text, codec, means(rows, codec), has_baseline.then(|| means(rows, baseline)));
        }
    };
    for file in &files {
        section(format!("{} ({} bytes)", file[0].file, file[0].bytes), file, file);
    }
    if files.len() > 1 {
        section(format!("geometric mean of {} files", files.len()), rows, files[0]);
    }
    text
}

/// A table whose columns after the first are aligned to the right.
pub fn markdown(header: &str, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut text =
        format!("| {header} |\n| --- |{}\n", " ---: |".repeat(header.matches('|').count()));
    for cells in rows {
        let _ = writeln!(text, "| {} |", cells.join(" | "));
    }
    text
}
