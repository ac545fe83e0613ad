//! From rows of cells to entries: which rows are headings, and what each column holds.

use anyhow::{Result, bail, ensure};

use super::delimited::{Row, Rows};
use super::number::is_number;
use super::{Draft, Entry, Role, push};

/// How far down a header can stand.
const MAX_PREAMBLE: usize = 20;

pub(super) fn read(Rows { separator, mut rows }: Rows) -> Result<Draft> {
    rows.retain(|row| !is_comment(row));
    for cells in rows.iter_mut().map(|row| &mut row.cells) {
        while cells.len() > 1 && cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
    }
    let margin = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
    let margin = rows.iter().filter(|row| row.cells.len() > 1).map(margin).min().unwrap_or(0);
    for row in rows.iter_mut().filter(|row| row.cells.len() > 1) {
        row.cells.drain(..margin);
    }

    let mut draft =
        Draft { decimal_point: separator != ';' && separator != '\t', ..Draft::default() };
    let is_chain = |at: usize| {
        let states = rows[at + 1..].iter().map(|row| &row.cells[0]);
        rows[at].cells.len() > 2 && states.eq(&rows[at].cells[1..])
    };
    let is_named = |&at: &usize| is_header(&rows[at]) || is_matrix(&rows[at]) || is_chain(at);
    let named = (0..rows.len().min(MAX_PREAMBLE)).find(is_named);
    let first_data = named.map(|header| header + 1).or_else(|| rows.iter().position(is_data));
    let (preamble, body) = rows.split_at(first_data.unwrap_or(rows.len()));
    ensure!(!body.is_empty(), "no row has a symbol and a weight");
    let header = preamble.last().filter(|row| row.cells.len() > 1);

    let across = |header: &Row, weights: &Row| {
        header.cells.len() == weights.cells.len() && weights.cells.iter().all(|c| is_number(c))
    };
    let mut understood = named.is_some();
    match (header, body) {
        (Some(header), _) if understood && !is_header(header) => {
            draft.entries = matrix(header, body)?
        }
        (None, [symbols, weights]) | (Some(symbols), [weights])
            if !understood
                && !symbols.cells.iter().any(|c| is_number(c))
                && across(symbols, weights) =>
        {
            let pairs = symbols.cells.iter().zip(&weights.cells);
            draft.entries = pairs.map(|(symbol, weight)| entry(weights, symbol, weight)).collect();
            understood = header.is_some();
        }
        _ => draft.entries = columns(header, body, separator, &mut draft.notes)?,
    }
    // `Letter counts, 2024` has the shape of a symbol with its weight.
    let is_phrase = |entry: &Entry| entry.symbol.trim().contains(' ');
    if let (None, [first, others @ ..]) = (header, &draft.entries[..])
        && is_phrase(first)
        && !others.iter().any(is_phrase)
    {
        bail!(
            "{}: {:?} may be a title; add the header symbol{separator}weight",
            first.place,
            first.symbol
        );
    }
    for row in &preamble[..preamble.len() - usize::from(understood)] {
        let text = row.cells.join(&separator.to_string());
        draft.notes.push(format!("line {}: took {text:?} for a heading", row.line));
    }

    Ok(draft)
}

fn entry(row: &Row, symbol: &str, weight: &str) -> Entry {
    // A leading apostrophe keeps a spreadsheet from taking a cell for a formula.
    let formula = symbol.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@']));
    let (symbol, weight) = (formula.unwrap_or(symbol).to_owned(), weight.to_owned());
    Entry { place: format!("line {}", row.line), symbol, weight, ..Entry::default() }
}

/// `#` alone is a symbol, and so is `#tag` if a weight follows.
fn is_comment(row: &Row) -> bool {
    let first = &row.cells[0];
    let has_weight = row.cells[1..].iter().any(|cell| is_number(cell));
    let heading = row.cells.len() > 1 && is_header(row);
    let symbol = first == "#" && row.cells.len() > 1;
    first.starts_with('#') && !heading && !symbol && (first.starts_with("# ") || !has_weight)
}

/// Whether the row names a column of weights, or has only names that are known.
fn is_header(row: &Row) -> bool {
    let roles: Vec<_> = row.cells.iter().map(|cell| Role::of(cell)).collect();
    // The letter p is also a symbol, in a table that runs across.
    let letters = row.cells.len() > 2 && row.cells.iter().all(|cell| cell.chars().count() == 1);
    row.cells.len() > 1
        && roles.contains(&Some(Role::Weight))
        && !letters
        && !row.cells.iter().any(|cell| is_number(cell))
        && !is_matrix(row)
}

/// Whether the row is `state`, or nothing, and then the symbols.
fn is_matrix(row: &Row) -> bool {
    let [corner, symbols @ ..] = &row.cells[..] else { return false };
    (corner.is_empty() || Role::of(corner) == Some(Role::State))
        && symbols.len() > 1
        && symbols.iter().all(|cell| {
            !cell.is_empty() && !matches!(Role::of(cell), Some(Role::Symbol | Role::Next))
        })
}

/// Whether the row is meant as data. A first row with a bad weight must not pass for a heading.
fn is_data(row: &Row) -> bool {
    let short = |cell: &String| cell.chars().count() == 1;
    let spoiled = |cell: &String| cell.starts_with(|c: char| c.is_ascii_digit() || c == '.');
    match &row.cells[..] {
        [only] => short(only),
        [symbol, weight] => {
            is_number(symbol)
                || is_number(weight)
                || spoiled(weight)
                || short(symbol) && !short(weight)
        }
        cells => cells.iter().any(|cell| is_number(cell)),
    }
}

fn matrix(header: &Row, body: &[Row]) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for row in body {
        let (found, wanted) = (row.cells.len(), header.cells.len());
        ensure!(found == wanted, "line {}: expected {wanted} cells, found {found}", row.line);
        for (symbol, weight) in header.cells.iter().zip(&row.cells).skip(1) {
            push(
                &mut entries,
                Entry { state: row.cells[0].clone(), ..entry(row, symbol, weight) },
            )?;
        }
    }
    Ok(entries)
}

fn columns(
    header: Option<&Row>,
    body: &[Row],
    separator: char,
    notes: &mut Vec<String>,
) -> Result<Vec<Entry>> {
    let headings = header.map_or(&[][..], |row| &row.cells);
    let column = |role| headings.iter().position(|heading| Role::of(heading) == Some(role));
    let width = headings.len().max(2);

    let (state, next) = (column(Role::State), column(Role::Next));
    let (symbol, weight) = match (column(Role::Symbol), column(Role::Weight)) {
        (Some(symbol), Some(weight)) => (symbol, weight),
        // from, to, probability: a chain whose symbols are its states.
        (None, Some(weight)) if state.is_some() && next.is_some() => (next.unwrap_or(0), weight),
        (None, Some(weight)) if width == 2 => (1 - weight, weight),
        (Some(symbol), None) if width == 2 => (symbol, 1 - symbol),
        _ if width == 2 => {
            let swapped =
                |row: &Row| matches!(&row.cells[..], [a, b] if is_number(a) && !is_number(b));
            if body.iter().all(swapped) { (1, 0) } else { (0, 1) }
        }
        _ => bail!(
            "line {}: of {width} columns, name one \"symbol\" and one \"weight\"",
            header.map_or(1, |row| row.line)
        ),
    };
    let state = state.filter(|&state| state != symbol);
    if headings.iter().filter(|heading| Role::of(heading) == Some(Role::Weight)).count() > 1 {
        notes.push(format!("the weights are those of the column {:?}", headings[weight]));
    }

    let mut entries = Vec::new();
    for row in body.iter().filter(|row| row.cells != headings) {
        let mut cells: Vec<&str> = row.cells.iter().map(String::as_str).collect();
        let separator_text = separator.to_string();
        // The separator as a symbol, without quotes, makes two empty cells.
        if cells.len() == width + 1 && cells[symbol].is_empty() && cells[symbol + 1].is_empty() {
            cells.splice(symbol..symbol + 2, [separator_text.as_str()]);
        }
        if cells.len() > width {
            let hint = if separator == ',' { "; quote a cell that holds a comma" } else { "" };
            bail!("line {}: {} cells where {width} are expected{hint}", row.line, cells.len());
        }
        let cell = |at: usize| cells.get(at).copied().unwrap_or("");
        entries.push(Entry {
            state: state.map_or("", cell).to_owned(),
            next: next.map(cell).filter(|next| !next.is_empty()).map(str::to_owned),
            ..entry(row, cell(symbol), cell(weight))
        });
    }
    Ok(entries)
}
