//! A code as Rust source. It has no inner attributes, so it works as a module and through `include!`.

use std::fmt::Write as _;
use std::path::Path;

use toml::Spanned;
use varfix_huffman::PrefixCode;
use varfix_huffman::bitstream::{self, DecodeTable, EncodeTable, Layout, LsbFirst, MsbFirst};
use varfix_tunstall::{Forest, Node};

use crate::code::{Code, block_table};
use crate::error::{At, Fault};
use crate::syntax::{BitOrder, LayoutName, Syntax, span, value};

pub(crate) fn render(syntax: &Syntax, path: Option<&Path>, code: &Code) -> Result<Vec<u8>, Fault> {
    let file =
        path.and_then(Path::file_name).map_or("a spec".to_owned(), |name| format!("{name:?}"));
    let library =
        if matches!(code, Code::Prefix(_)) { "varfix_huffman" } else { "varfix_tunstall" };
    let mut source = Source {
        text: format!(
            "// Generated from {file} by `cargo xtask tables`, or by `varfix::generate`. Do not edit.\n"
        ),
        name: name(syntax, path)?,
        library: syntax.crate_path.as_ref().map_or(Ok(library), crate_path)?,
        doc: markdown_text(syntax.doc.as_deref().unwrap_or_default()),
    };
    match code {
        Code::Forest(forest) => source.forest(forest),
        Code::Prefix(code) => {
            let blame = span(&syntax.layout).unwrap_or(syntax.codec.span());
            let layout = match value(&syntax.layout) {
                None | Some(LayoutName::Small) => Layout::Small,
                Some(LayoutName::Fast) => Layout::Fast,
                Some(LayoutName::Bulk) => Layout::Bulk,
                Some(LayoutName::Block) => {
                    source.block(block_table(code).at(blame)?.lengths());
                    return Ok(source.text.into_bytes());
                }
            };
            match value(&syntax.bit_order) {
                None | Some(BitOrder::Msb) => source.bitstream::<MsbFirst>(code, layout),
                Some(BitOrder::Lsb) => source.bitstream::<LsbFirst>(code, layout),
            }
            .at(blame)?;
        }
    }
    Ok(source.text.into_bytes())
}

fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// In capitals, so that it is no keyword. By default the spec's file gives it.
fn name(syntax: &Syntax, path: Option<&Path>) -> Result<String, Fault> {
    let stem = path.and_then(Path::file_stem).map(|stem| stem.to_string_lossy().replace('-', "_"));
    let name = match &syntax.name {
        None => stem.filter(|stem| is_identifier(stem)).unwrap_or_else(|| "table".to_owned()),
        Some(name) if is_identifier(name.get_ref()) => name.get_ref().clone(),
        Some(name) => {
            return Err(Fault::new(
                name.span(),
                "`name` must be an ASCII letter, then letters, digits or `_`",
            ));
        }
    };
    Ok(name.to_ascii_uppercase())
}

fn crate_path(path: &Spanned<String>) -> Result<&str, Fault> {
    let text = path.get_ref().as_str();
    let valid =
        text.trim_start_matches("::").split("::").all(is_identifier) && !text.starts_with(":::");
    valid
        .then_some(text)
        .ok_or_else(|| Fault::new(path.span(), "`crate` must be a path, such as varfix::huffman"))
}

/// One line that Markdown shows as it is, so that it can be neither HTML nor a doctest.
fn markdown_text(text: &str) -> String {
    let mut escaped = String::new();
    for (i, c) in text.split_whitespace().collect::<Vec<_>>().join(" ").chars().enumerate() {
        match c {
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '#' | '~' | '|' | '/' | '^' => {
                escaped.extend(['\\', c])
            }
            '-' | '+' | '=' if i == 0 => escaped.extend(['\\', c]),
            '\'' | '"' => escaped.push(c),
            // This spells out control characters, and those that reorder text.
            _ => escaped.extend(c.escape_debug()),
        }
    }
    escaped
}

struct Source<'a> {
    text: String,
    name: String,
    library: &'a str,
    doc: String,
}

impl Source<'_> {
    fn item(&mut self, suffix: &str, summary: &str, kind: &str, value: &str) {
        let Self { text, name, doc, .. } = self;
        let doc = if doc.is_empty() { String::new() } else { format!("/// {doc}\n///\n") };
        let attributes = "#[rustfmt::skip]\n#[allow(dead_code, long_running_const_eval)]";
        let _ = write!(
            text,
            "\n{doc}/// {summary}\n{attributes}\npub static {name}{suffix}: {kind} = {value};\n"
        );
    }

    fn bitstream<O: bitstream::BitOrder>(
        &mut self,
        code: &PrefixCode,
        layout: Layout,
    ) -> Result<(), varfix_huffman::Error> {
        let (encoding, decoding) =
            (EncodeTable::<O>::new(code)?, DecodeTable::<O>::new(code, layout)?);
        let (encoder, decoder) = (encoding.encoder(), decoding.decoder());
        let (module, order) = (
            format!("{}::bitstream", self.library),
            if O::MSB_FIRST { "MsbFirst" } else { "LsbFirst" },
        );
        let mut coder = |name: &str, first: String, lists: [&[u32]; 2]| {
            let summary = format!(
                "The Huffman {}, with {} bytes of tables.",
                name.to_lowercase(),
                4 * lists.concat().len()
            );
            let [one, other] =
                lists.map(|list| slice(1, list.iter().map(|number| format!("{number:#x}"))));
            let value = format!("{module}::{name}::from_parts(\n{first}{one}{other})");
            self.item(
                &format!("_{}", name.to_uppercase()),
                &summary,
                &format!("{module}::{name}<'static, {module}::{order}>"),
                &value,
            );
        };
        coder("Encoder", String::new(), [encoder.words(), encoder.pieces()]);
        coder(
            "Decoder",
            format!("    {},\n", decoder.root_bits()),
            [decoder.entries(), decoder.runs()],
        );
        Ok(())
    }

    fn block(&mut self, lengths: &[u8; 256]) {
        let (kind, lengths) = (
            format!("{}::block::Table", self.library),
            slice(1, lengths.iter().map(u8::to_string)),
        );
        let arms =
            "    Ok(table) => table,\n    Err(_) => panic!(\"the code lengths were edited\"),\n";
        self.item(
            "",
            "A table for the Huffman block coder.",
            &kind,
            &format!("match {kind}::from_lengths(\n{lengths}) {{\n{arms}}}"),
        );
    }

    fn forest(&mut self, forest: &Forest<'_>) {
        let node = |node: &Node| match (node.parent(), node.next_tree()) {
            (None, None) => "N::root()".to_owned(),
            (None, Some(next)) => format!("N::escape({next})"),
            (Some(parent), None) => format!("N::inner({parent}, {})", node.symbol()),
            (Some(parent), Some(next)) => format!("N::word({parent}, {}, {next})", node.symbol()),
        };
        let lists = [
            slice(2, forest.nodes().iter().map(node)),
            slice(2, forest.word_nodes().iter().map(u32::to_string)),
            slice(2, forest.tree_ends().iter().map(|ends| format!("{ends:?}"))),
        ];
        let (library, alphabet, bits) = (self.library, forest.alphabet_size(), forest.bits());
        let size = size_of_val(forest.nodes())
            + size_of_val(forest.word_nodes())
            + size_of_val(forest.tree_ends());
        let summary = format!(
            "A forest with {bits}-bit codewords. Trees: {}; bytes of tables: {size}.",
            forest.tree_count()
        );
        let call = format!(
            "{library}::Forest::from_static(\n        {alphabet},\n        {bits},\n{}    )",
            lists.concat()
        );
        self.item(
            "",
            &summary,
            &format!("{library}::Forest<'static>"),
            &format!("{{\n    use {library}::Node as N;\n    {call}\n}}"),
        );
    }
}

/// `&[...],` as an argument at this depth of indentation, filled to 120 columns.
fn slice(depth: usize, items: impl Iterator<Item = String>) -> String {
    let indent = "    ".repeat(depth);
    let (mut text, mut column) = (format!("{indent}&["), usize::MAX);
    for item in items {
        if column.saturating_add(item.len() + 2) > 120 {
            let _ = write!(text, "\n{indent}   ");
            column = indent.len() + 3;
        }
        let _ = write!(text, " {item},");
        column += item.len() + 2;
    }
    if column == usize::MAX { text + "],\n" } else { format!("{text}\n{indent}],\n") }
}
