//! JSON and TOML.

use std::fmt;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use super::{Draft, Entry, Role, push, unnamed};

/// Unlike the libraries' own values, it keeps repeated keys and the order of all.
pub(super) enum Value {
    Null,
    Number(String),
    Text(String),
    List(Vec<Value>),
    Map(Vec<(String, Value)>),
}

pub(super) struct SyntaxError {
    pub(super) cause: anyhow::Error,
    /// The text cannot have been meant as rows of cells.
    pub(super) is_certain: bool,
}

/// `None` if the text looks like neither format. Both libraries limit the depth.
pub(super) fn parse(text: &str) -> Option<Result<Value, SyntaxError>> {
    let mut lines = text.lines().map(str::trim);
    let first =
        lines.find(|line| !line.is_empty() && !line.starts_with('#') && !line.starts_with("//"))?;
    let is_bare = |key: &str| {
        !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
    };
    let is_key = |key: &str| {
        is_bare(key)
            || key.len() > 1 && ['"', '\''].iter().any(|&q| key.starts_with(q) && key.ends_with(q))
    };
    let statement = first.split(" #").next().unwrap_or(first).trim();
    let is_section = statement.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let is_toml = is_section.is_some_and(|name| is_key(name.trim_matches(['[', ']'])))
        || statement.rsplit_once('=').is_some_and(|(key, _)| is_key(key.trim()))
        || statement.split_once('=').is_some_and(|(key, _)| is_key(key.trim()));

    if first.starts_with(['{', '[']) {
        match serde_json::from_str(text) {
            Ok(value) => return Some(Ok(value)),
            Err(_) if is_toml => {}
            Err(error) => {
                let is_certain = !first[1..].trim_start_matches(' ').starts_with([',', ';', '\t']);
                return Some(Err(SyntaxError { cause: anyhow!("bad JSON: {error}"), is_certain }));
            }
        }
    }
    let describe = |error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or("");
        let line = before.matches('\n').count() + 1;
        let cause = anyhow!("line {line}: bad TOML: {}", error.message().escape_debug());
        SyntaxError { cause, is_certain: false }
    };
    is_toml.then(|| toml::from_str(text).map_err(describe))
}

pub(super) fn read(mut value: Value) -> Result<Draft> {
    let mut draft = Draft { decimal_point: true, ..Draft::default() };
    // Descend through wrappers such as {"title": …, "start": …, "states": {…}}.
    while let Value::Map(members) = &mut value
        && members.iter().any(|(_, member)| member.is_container())
    {
        if let Some(entries) = parallel_lists(members)? {
            return Ok(Draft { entries, ..draft });
        }
        for (key, member) in members.extract_if(.., |(_, member)| !member.is_container()) {
            match (key.as_str(), member) {
                ("start", start) => draft.start = Some(start.scalar("start")?),
                (_, Value::Number(_)) => bail!("{key:?} is a number, beside lists or tables"),
                _ => draft.notes.push(format!("ignored {key:?}")),
            }
        }
        match &members[..] {
            [(_, only)] if !only.is_record() => value = members.remove(0).1,
            _ => break,
        }
    }
    match value {
        Value::List(items) if items.iter().all(|item| !item.is_container()) => {
            let weights = items.iter().map(|item| item.scalar("a weight"));
            draft.entries = unnamed(weights.collect::<Result<Vec<_>>>()?.into_iter());
        }
        Value::List(items) => {
            for (index, item) in items.iter().enumerate() {
                let place = format!("entry {}", index + 1);
                draft.entries.push(fill(Entry { place, ..Entry::default() }, item)?);
            }
        }
        Value::Map(members) => {
            for (key, member) in &members {
                let entry = |state: &str, symbol: &str, place| Entry {
                    place,
                    state: state.into(),
                    symbol: symbol.into(),
                    ..Entry::default()
                };
                match member {
                    Value::Map(letters) if !member.is_record() => {
                        ensure!(!letters.is_empty(), "state {key:?} has no symbols");
                        for (symbol, letter) in letters {
                            let place = format!("state {key:?}, key {symbol:?}");
                            push(&mut draft.entries, fill(entry(key, symbol, place), letter)?)?;
                        }
                    }
                    _ => draft.entries.push(fill(entry("", key, format!("key {key:?}")), member)?),
                }
            }
        }
        _ => bail!("expected symbols with their weights"),
    }
    Ok(draft)
}

/// `{"symbols": […], "weights": […]}`
fn parallel_lists(members: &[(String, Value)]) -> Result<Option<Vec<Entry>>> {
    let list = |role| {
        members.iter().find_map(|(key, member)| match member {
            Value::List(items) if Role::of(key) == Some(role) => Some(items),
            _ => None,
        })
    };
    let Some((symbols, weights)) = list(Role::Symbol).zip(list(Role::Weight)) else {
        return Ok(None);
    };
    ensure!(
        symbols.len() == weights.len(),
        "{} symbols have {} weights",
        symbols.len(),
        weights.len()
    );
    let entry = |(index, (symbol, weight)): (usize, (&Value, &Value))| {
        let place = format!("entry {}", index + 1);
        let (symbol, weight) = (symbol.scalar(&place)?, weight.scalar(&place)?);
        Ok(Some(Entry { place, symbol, weight, ..Entry::default() }))
    };
    symbols.iter().zip(weights).enumerate().map(entry).collect()
}

/// Completes an entry from a weight, a pair of symbol and weight, or named fields.
fn fill(mut entry: Entry, value: &Value) -> Result<Entry> {
    let place = &entry.place;
    match value {
        Value::List(pair) => {
            let pair = pair.first_chunk().filter(|_| pair.len() == 2 && entry.symbol.is_empty());
            let [symbol, weight] =
                pair.with_context(|| format!("{place}: expected [symbol, weight]"))?;
            (entry.symbol, entry.weight) = (symbol.scalar(place)?, weight.scalar(place)?);
        }
        Value::Map(fields) => {
            let field = |role| {
                let mut found =
                    fields.iter().filter(|(key, _)| Role::of(key.as_str()) == Some(role));
                match (found.next(), found.next()) {
                    (Some((one, _)), Some((other, _))) => {
                        bail!("{place}: {one:?} and {other:?} mean the same; keep one")
                    }
                    (only, _) => only.map(|(_, value)| value.scalar(place)).transpose(),
                }
            };
            entry.next = field(Role::Next)?;
            entry.weight = field(Role::Weight)?.unwrap_or_default();
            entry.state = field(Role::State)?.unwrap_or(entry.state);
            let symbol = field(Role::Symbol)?.filter(|_| entry.symbol.is_empty());
            entry.symbol = symbol.unwrap_or(entry.symbol);
        }
        weight => entry.weight = weight.scalar(place)?,
    }
    Ok(entry)
}

impl Value {
    fn is_container(&self) -> bool {
        matches!(self, Self::List(_) | Self::Map(_))
    }

    /// Whether it describes one symbol, as `{"weight": 3, "next": "s"}` does.
    fn is_record(&self) -> bool {
        let Self::Map(fields) = self else { return false };
        let has = |role| fields.iter().any(|(key, _)| Role::of(key) == Some(role));
        has(Role::Weight)
            && fields.iter().all(|(_, value)| !value.is_container())
            && fields.len() == 1 + usize::from(has(Role::Next))
            && (has(Role::Next) || fields[0].0.len() > 1)
    }

    fn scalar(&self, place: &str) -> Result<String> {
        match self {
            Self::Number(text) | Self::Text(text) => Ok(text.clone()),
            Self::Null => Ok(String::new()),
            _ => bail!("{place}: expected a number or a string"),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Any)
    }
}

struct Any;

impl<'de> Visitor<'de> for Any {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number, a string, a list or a table")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(Value::Text(value.to_string()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(Value::Number(value.to_string()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(Value::Number(value.to_string()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(Value::Number(value.to_string()))
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(Value::Text(value.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items.collect::<Result<_, _>>().map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let members = std::iter::from_fn(|| members.next_entry().transpose());
        members.collect::<Result<_, _>>().map(Value::Map)
    }
}
