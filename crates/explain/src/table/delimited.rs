//! From text to rows of cells, whatever separates them.
//!
//! A CSV library does not tell whether a cell was quoted, and here that decides whether its spaces
//! are padding or part of a symbol.

use anyhow::{Result, bail};

use super::number::is_number;
use super::text::trim;

/// Of two that fit equally the earlier wins, so that `a;0,7` has a decimal comma.
const SEPARATORS: [char; 7] = ['\t', ';', ',', '|', '=', ':', ' '];
/// The rows that decide the separator.
const PROBE_ROWS: usize = 200;

pub(super) struct Row {
    pub(super) line: usize,
    pub(super) cells: Vec<String>,
}

pub(super) struct Rows {
    pub(super) separator: char,
    /// None is blank.
    pub(super) rows: Vec<Row>,
}

pub(super) fn rows(text: &str) -> Result<Rows> {
    let fit = |&separator: &char| {
        let is_data = |row: &Row| row.cells.len() > 1 && row.cells.iter().any(|c| is_number(c));
        split(text, separator).take(PROBE_ROWS).filter(is_data).count()
    };
    // Spaces occur in titles and symbols too, so they separate only if nothing else does as well.
    let fits = SEPARATORS.map(|separator| fit(&separator) * if separator == ' ' { 2 } else { 3 });
    let best = (0..fits.len()).rev().max_by_key(|&index| fits[index]).unwrap_or(0);
    let separator = if fits[best] > 0 { SEPARATORS[best] } else { ',' };
    let rows: Vec<Row> = split(text, separator).collect();

    let cut_number = |row: &Row| row.cells[0].ends_with(" 0");
    if let [.., before, last] = &rows[..]
        && separator == ','
        && rows[1..].iter().chain([before]).all(cut_number)
    {
        bail!(
            "line {}: the comma may be a decimal mark; separate columns with ; or a tab",
            last.line
        );
    }
    Ok(Rows { separator, rows })
}

fn split(text: &str, separator: char) -> impl Iterator<Item = Row> {
    let (mut rest, mut next_line) = (text, 1);
    let rows = std::iter::from_fn(move || {
        let (start, line, mut cells) = (Some(rest).filter(|r| !r.is_empty())?, next_line, vec![]);
        loop {
            let (cell, after) = quoted(rest, separator).unwrap_or_else(|| {
                let (cell, after) =
                    rest.split_at(rest.find([separator, '\n']).unwrap_or(rest.len()));
                (trim(cell).to_owned(), after)
            });
            if separator != ' ' || !cell.is_empty() {
                cells.push(cell);
            }
            rest = after.get(1..).unwrap_or("");
            if !after.starts_with(separator) {
                break;
            }
        }
        next_line += start[..start.len() - rest.len()].matches('\n').count();
        Some(Row { line, cells })
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.trim().is_empty()))
}

/// The quoted cell at the start of `text`, and what follows it. A quote that does not close at the
/// end of a cell, or closes lines later, is a symbol.
fn quoted(text: &str, separator: char) -> Option<(String, &str)> {
    let padding = |c: char| c == ' ' && c != separator;
    let mut rest = text.trim_start_matches(padding).strip_prefix('"')?;
    let mut cell = String::new();
    loop {
        let (inside, after) = rest.split_once('"')?;
        cell.push_str(inside);
        match after.strip_prefix('"') {
            Some(after) => (rest, _) = (after, cell.push('"')),
            None => {
                let after = after.trim_start_matches(padding);
                let ends = after.is_empty() || after.starts_with([separator, '\n']);
                let swallows_a_row = cell.contains('\n') && cell.starts_with(separator);
                return (ends && !swallows_a_row).then_some((cell, after));
            }
        }
    }
}
