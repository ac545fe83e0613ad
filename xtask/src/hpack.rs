//! The bitstream coder against the code and the examples of RFC 7541, appendices B and C.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use varfix::huffman::PrefixCode;
use varfix::huffman::bitstream::{DecodeTable, EncodeTable, Layout, MsbFirst};

/// The rows of a TSV file that has a header and `N` columns.
fn rows<const N: usize>(path: &Path) -> Result<Vec<[String; N]>> {
    let text = std::fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let row =
        |line: &str| line.splitn(N, '\t').map(str::to_owned).collect::<Vec<_>>().try_into().ok();
    text.lines()
        .skip(1)
        .map(|line| row(line).with_context(|| format!("{}: bad row {line:?}", path.display())))
        .collect()
}

/// Builds the code from its lengths alone, and returns a line that says what matched.
pub(crate) fn check(vectors: &Path) -> Result<String> {
    let words = rows::<3>(&vectors.join("hpack-code.tsv"))?;
    let lengths =
        words.iter().map(|[_, length, _]| length.parse()).collect::<Result<Vec<usize>, _>>()?;
    let code = PrefixCode::from_lengths(&lengths, 2)?;
    for [symbol, _, hex] in &words {
        let word =
            code.word(symbol.parse()?).with_context(|| format!("symbol {symbol} has no word"))?;
        let value = word.digits().iter().fold(0, |value, &digit| value << 1 | u64::from(digit));
        ensure!(
            value == u64::from_str_radix(hex, 16)?,
            "symbol {symbol} has the word {value:x}, not {hex}"
        );
    }

    let (encoding, decoding) =
        (EncodeTable::<MsbFirst>::new(&code)?, DecodeTable::<MsbFirst>::new(&code, Layout::Bulk)?);
    let examples = rows::<2>(&vectors.join("hpack-examples.tsv"))?;
    ensure!(!examples.is_empty(), "there are no examples");
    for [hex, text] in &examples {
        let (mut packed, mut back) = (vec![0; 4 * text.len()], vec![0u8; text.len()]);
        let len = encoding.encoder().encode(text.as_bytes(), &mut packed)?;
        let found: String = packed[..len].iter().map(|byte| format!("{byte:02x}")).collect();
        ensure!(found == *hex, "{text:?} encodes as {found}, not {hex}");
        let len = decoding.decoder().decode_to_end(&packed[..len], &mut back)?;
        ensure!(back[..len] == *text.as_bytes(), "{hex} does not decode as {text:?}");
    }
    Ok(format!("HPACK: {} codewords and {} examples match", words.len(), examples.len()))
}
