//! A code as a list of its words, in CSV or JSON.

use crate::code::Code;
use crate::error::{At, Fault};
use crate::syntax::Syntax;

/// The most symbols in all the words of a listing. Spelling out a deep tree takes the square of its depth.
const MAX_LISTED: usize = 1 << 23;

#[derive(serde::Serialize)]
struct Word {
    #[serde(skip_serializing_if = "Option::is_none")]
    tree: Option<usize>,
    source: String,
    symbols: Vec<usize>,
    length: usize,
    code: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_tree: Option<usize>,
}

impl Word {
    fn new(symbols: Vec<usize>, code: String, trees: Option<(usize, usize)>) -> Self {
        let spell = |&symbol: &usize| match u8::try_from(symbol) {
            Ok(b'\\') => r"\\".to_owned(),
            Ok(byte @ b' '..=b'~') => char::from(byte).to_string(),
            Ok(byte) => format!(r"\x{byte:02x}"),
            Err(_) => format!(r"\u{{{symbol:x}}}"),
        };
        let (tree, next_tree) = trees.unzip();
        Self {
            tree,
            source: symbols.iter().map(spell).collect(),
            symbols,
            length: code.len(),
            code,
            next_tree,
        }
    }
}

fn words(syntax: &Syntax, code: &Code) -> Result<Vec<Word>, Fault> {
    let forest = match code {
        Code::Prefix(code) => {
            return Ok(code
                .words()
                .map(|(symbol, word)| Word::new(vec![symbol], word.to_string(), None))
                .collect());
        }
        Code::Forest(forest) => forest,
    };
    let (mut words, mut listed) = (Vec::new(), 0);
    for (number, tree) in forest.trees().enumerate() {
        for (codeword, (symbols, next)) in tree.words().enumerate() {
            listed += symbols.len();
            if listed > MAX_LISTED {
                let message =
                    format!("the words are over the limit of {MAX_LISTED} symbols for a listing");
                return Err(Fault::new(syntax.codec.span(), message));
            }
            words.push(Word::new(
                symbols,
                format!("{codeword:0width$b}", width = forest.bits() as usize),
                Some((number, next)),
            ));
        }
    }
    Ok(words)
}

pub(crate) fn json(syntax: &Syntax, code: &Code) -> Result<Vec<u8>, Fault> {
    // A word a line keeps large listings short and their changes readable.
    let lines =
        words(syntax, code)?.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>();
    let (codec, lines) =
        (syntax.codec.get_ref().codec(), lines.at(syntax.codec.span())?.join(",\n    "));
    Ok(format!("{{\n  \"codec\": \"{codec}\",\n  \"words\": [\n    {lines}\n  ]\n}}\n")
        .into_bytes())
}

pub(crate) fn csv(syntax: &Syntax, code: &Code) -> Result<Vec<u8>, Fault> {
    let words = words(syntax, code)?;
    let write = || -> Result<Vec<u8>, csv::Error> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header = ["tree", "source", "symbols", "length", "code", "next_tree"];
        writer.write_record(if matches!(code, Code::Forest(_)) {
            &header[..]
        } else {
            &header[1..5]
        })?;
        for Word { tree, mut source, symbols, length, code, next_tree } in words {
            // A spreadsheet would run these as formulas, or trim the space and then do so.
            if source.starts_with(['=', '+', '-', '@', ' ']) {
                source = format!(r"\x{:02x}{}", symbols[0], &source[1..]);
            }
            let symbols = symbols.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
            let [tree, next_tree] = [tree, next_tree].map(|tree| tree.map(|tree| tree.to_string()));
            writer.write_record(
                tree.into_iter()
                    .chain([source, symbols, length.to_string(), code])
                    .chain(next_tree),
            )?;
        }
        writer.into_inner().map_err(|error| error.into_error().into())
    };
    write().at(syntax.codec.span())
}
