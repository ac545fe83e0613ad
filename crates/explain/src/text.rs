//! Escapes and columns. Whatever a user named passes through an escape here.

use std::fmt::Write as _;

use unicode_width::UnicodeWidthStr;

/// Longer cells do not widen their column.
const MAX_COLUMN: usize = 48;

/// Text in which every character shows, and none can steer a terminal or break XML.
pub(crate) fn visible(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        match c {
            ' ' => shown.push('␣'),
            '"' | '\'' | '\\' => shown.push(c),
            _ => shown.extend(c.escape_debug()),
        }
    }
    shown
}

/// Text for HTML or SVG, as content or as an attribute.
pub(crate) fn markup(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}

/// Four decimals, or four digits if those would say little.
pub(crate) fn decimal(value: f64) -> String {
    let ordinary = value == 0.0 || (1e-3..1e9).contains(&value.abs());
    if ordinary { format!("{value:.4}") } else { format!("{value:.3e}") }
}

/// Lines of aligned cells. The columns in `right` are aligned to the right.
pub(crate) fn columns(rows: &[Vec<String>], right: &[usize]) -> String {
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width());
        cells.filter(|&width| width <= MAX_COLUMN).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let mut text = String::new();
    for row in rows {
        for (column, cell) in row.iter().enumerate() {
            let gap = widths[column].saturating_sub(cell.width());
            let (before, after) = if right.contains(&column) { (gap, 2) } else { (0, gap + 2) };
            let _ = write!(text, "{:before$}{cell}{:after$}", "", "");
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}
