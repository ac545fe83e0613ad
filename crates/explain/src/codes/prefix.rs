//! Fixed-to-variable codes, on single symbols or on blocks.

use anyhow::{Result, anyhow, ensure};
use varfix::analysis::{KraftSum, Performance, Propagation, bounds, length_variance};
use varfix::huffman::{Error, ExtendedCode, PrefixCode, SideInfo};
use varfix::models::{Distribution, log2};

use super::{Alphabet, BITS_PER_SYMBOL, Code, Figure, Source, Word, headline};

/// The most blocks in a code.
const MAX_BLOCKS: usize = 1 << 18;

pub(crate) struct Prefix {
    code: ExtendedCode,
    blocks: Distribution,
    figures: Vec<Figure>,
}

impl Prefix {
    /// Applies `construction` to blocks of `len` symbols.
    pub(crate) fn new(
        source: &Source,
        len: usize,
        construction: impl FnOnce(&Distribution) -> Result<PrefixCode, Error>,
    ) -> Result<Self> {
        let (model, symbols) = (&source.model, source.model.alphabet_size());
        let count = u32::try_from(len).ok().and_then(|len| symbols.checked_pow(len));
        ensure!(
            count.is_some_and(|count| count <= MAX_BLOCKS),
            "{symbols}^{len} blocks are over the limit of {MAX_BLOCKS}"
        );
        let blocks = match (len, model.states()) {
            (1, _) => source.letters()?,
            (0, _) | (_, 1) => ExtendedCode::extend(model.letters(0), len)?,
            _ => model.block_probabilities(len)?,
        };
        let extended = ExtendedCode::new(symbols, len, construction(&blocks)?)?;

        let code = extended.code();
        let unit = if code.radix() == 2 { "bits" } else { "digits" };
        let rate = Performance::of_prefix_code(code, &blocks)?.rate() / len as f64;
        let kraft = KraftSum::new(code.lengths(), code.radix())?;
        let mut figures = headline(source, rate)?;
        figures.extend([
            Figure::new("word_count", "words", code.words().count(), ""),
            Figure::new("mean_length", "mean length", code.mean_length(&blocks)?, unit),
            Figure::new("variance", "variance", length_variance(code, &blocks)?, ""),
            Figure::new("kraft_sum", "Kraft sum", kraft.to_f64(), "").shown_as(kraft.to_string()),
            Figure::new("kraft_sum_exact", "", kraft.to_string(), ""),
        ]);
        if let Some(counts) = blocks.counts() {
            let lengths = counts.iter().zip(code.lengths());
            let total: u128 = lengths.map(|(&count, len)| u128::from(count) * len as u128).sum();
            let total = u64::try_from(total).ok();
            figures.extend(
                total.map(|total| Figure::new("total_length", "total length", total, unit)),
            );
        }
        if len > 1 {
            figures.push(Figure::new("block_entropy", "block entropy", blocks.entropy(), "bits"));
        }
        for (form, key, label) in [
            (SideInfo::Words, "side_info_words", "sending the words"),
            (SideInfo::Lengths, "side_info_lengths", "sending the lengths"),
        ] {
            figures.extend(
                code.side_info_bits(form).map(|bits| Figure::new(key, label, bits, "bits")),
            );
        }
        Ok(Self { code: extended, blocks, figures })
    }

    /// Adds the range that the coding theorem gives to Shannon's and Huffman's codes.
    pub(crate) fn with_shannon_bound(mut self) -> Result<Self> {
        let digits = bounds::shannon(&self.blocks, self.radix())?;
        let scale = log2(self.radix() as f64) / self.code.block_len() as f64;
        let range = [digits.start * scale + 0.0, digits.end * scale];
        self.figures.push(Figure::new("shannon_bound", "Shannon's bound", range, BITS_PER_SYMBOL));
        Ok(self)
    }

    /// Adds the bound on binary Huffman codes.
    pub(crate) fn with_pmax_bound(mut self) -> Self {
        let bound = bounds::huffman(&self.blocks) / self.code.block_len() as f64;
        self.figures.push(Figure::new("pmax_bound", "bound in pmax", bound, BITS_PER_SYMBOL));
        self
    }

    fn word(&self, block: usize) -> Option<Word> {
        Some(Word {
            digits: self.code.code().word(block)?.digits().to_vec(),
            source: self.code.block(block)?,
            probability: self.blocks.probabilities()[block],
            tree: 0,
            next: 0,
        })
    }

    fn parse(&self, digits: &[u8]) -> Result<Vec<Word>> {
        let blocks = self.code.code().decode(digits).map_err(|error| match error {
            Error::Truncated => anyhow!("the digits end within a word"),
            error => error.into(),
        })?;
        Ok(blocks.into_iter().filter_map(|block| self.word(block)).collect())
    }
}

impl Code for Prefix {
    fn figures(&self) -> &[Figure] {
        &self.figures
    }

    fn radix(&self) -> usize {
        self.code.code().radix()
    }

    fn is_prefix_code(&self) -> bool {
        true
    }

    fn tree_names(&self) -> &[String] {
        &[]
    }

    fn word_count(&self) -> usize {
        self.code.code().words().count()
    }

    fn spelled_len(&self) -> u64 {
        self.code.code().lengths().into_iter().map(|len| len as u64).sum()
    }

    fn words(&self) -> Box<dyn Iterator<Item = Word> + '_> {
        Box::new((0..self.blocks.alphabet_size()).filter_map(|block| self.word(block)))
    }

    fn encode(&self, message: &[usize], alphabet: &Alphabet) -> Result<Vec<Word>> {
        let digits = self.code.encode(message).map_err(|error| match error {
            Error::UnencodableBlock { position } => {
                let block = &message[position..message.len().min(position + self.code.block_len())];
                anyhow!("{:?} has probability 0, and so no word", alphabet.spell(block))
            }
            error => error.into(),
        })?;
        self.parse(&digits)
    }

    fn decode(&self, digits: &[u8]) -> Result<Vec<usize>> {
        Ok(self.parse(digits)?.into_iter().flat_map(|word| word.source).collect())
    }

    fn propagation(&self, message: &[usize], flips: usize) -> Result<Propagation> {
        Ok(Propagation::of_prefix_code(self.code.code(), message, flips)?)
    }
}
