//! What a hostile input can cost: the slowest that we know how to make for `layered`, `lz` and `numeric`.

mod blocks;
mod inputs;

use std::time::Duration;

use anyhow::Result;
use varfix::{Codec, Compressor, Element, Layout, Level, Options};

use crate::measure::best_time;
use crate::report::markdown;

fn nanoseconds(time: Duration, bytes: usize) -> String {
    let each = time.as_secs_f64() * 1e9 / bytes as f64;
    format!("{each:.*}", usize::from(each < 100.0))
}

/// A table of valid blocks that no encoder writes, and the time to decode each.
pub fn decoding() -> Result<String> {
    let line = |block: blocks::Block| {
        let (mut output, mut decode) = (vec![0; block.len], block.decoder());
        decode(&block.bytes, &mut output)?;
        let time = best_time(|| drop(decode(&block.bytes, &mut output)));
        Ok(vec![
            format!("`{}`: {}", block.codec, block.name),
            block.bytes.len().to_string(),
            block.len.to_string(),
            nanoseconds(time, block.len),
            nanoseconds(time, block.len + block.bytes.len()),
        ])
    };
    let lines: Vec<_> =
        blocks::all(varfix::MAX_BLOCK_LEN).into_iter().map(line).collect::<Result<_>>()?;
    let header = "Block | Bytes in | Bytes out | ns per byte out | ns per byte in or out";
    Ok(markdown(header, lines.into_iter()))
}

/// A table of the input on which each level and codec is slowest, through the frame.
pub fn encoding() -> String {
    const LEN: usize = 4 << 20;
    let inputs = inputs::all(LEN);
    let levels = (1..=9).flat_map(Level::new);
    let levels = levels.map(|level| (format!("-{}", level.get()), Options::new().level(level)));
    let typed = [Element::U8, Element::F64]
        .map(|element| (format!("--type {element}"), Options::new().layout(Layout::new(element))));
    let layered = ("--codec layered".to_owned(), Options::new().codec(Codec::Layered));
    let line = |(name, options): (String, Options)| {
        let mut compressor = Compressor::with_options(&options);
        let mut output = vec![0; varfix::compress_bound(LEN, &options)];
        let times = inputs.iter().map(|(input_name, input)| {
            (
                best_time(|| assert!(compressor.compress_into(input, &mut output).is_ok())),
                input_name,
            )
        });
        let (time, input) = times.max().expect("there are inputs");
        vec![format!("`{name}`"), (*input).to_owned(), nanoseconds(time, LEN)]
    };
    markdown("Option | Slowest input | ns per byte", levels.chain([layered]).chain(typed).map(line))
}
