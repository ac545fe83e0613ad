mod automaton;
mod kernel;
mod load;
mod pack;

use alloc::vec::Vec;

pub(crate) use self::automaton::{Automaton, LEAF, Slots};
use self::load::Loader;
use crate::engine::MAX_TUNED_BITS;
use crate::{Error, Forest, stream};

/// The tuned encoder for a [`Forest`] over bytes.
///
/// Its table takes about 8 bytes for each node, and 8 for each tree and symbol in use. A forest with codewords over 16
/// bits, or too large for 4 MiB of table, is run by the plain encoder.
///
/// ```
/// use varfix_tunstall::{Encoder, Forest, Node};
///
/// let nodes = vec![Node::root(), Node::word(0, 97, 0), Node::word(0, 98, 0), Node::word(1, 98, 0)];
/// let mut encoder = Encoder::new(&Forest::from_nodes(256, 12, nodes)?)?;
/// assert_eq!(encoder.codewords(b"abba")?, [2, 1, 0]);
///
/// let mut packed = [0; 8];
/// assert_eq!(encoder.encode_string(b"abba", &mut packed)?, 5);
/// # Ok::<(), varfix_tunstall::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Encoder {
    bits: u32,
    automaton: Automaton,
    loader: Loader,
    /// The forest, if it does not fit `automaton`, and room for its codewords.
    plain: Option<(Forest<'static>, Vec<u16>)>,
}

impl Encoder {
    /// Builds the table for `forest`, whose alphabet has at most 256 symbols.
    pub fn new(forest: &Forest<'_>) -> Result<Self, Error> {
        let mut encoder = Self {
            bits: 0,
            automaton: Automaton::default(),
            loader: Loader::default(),
            plain: None,
        };
        encoder.load(forest)?;
        Ok(encoder)
    }

    /// Changes to another forest, reusing the memory. After an error the old one is still in place.
    pub fn load(&mut self, forest: &Forest<'_>) -> Result<(), Error> {
        forest.check_bytes()?;
        self.bits = forest.bits();
        let too_large = self.loader.load(forest, &mut self.automaton).is_none();
        self.plain = too_large.then(|| (forest.clone().into_owned(), Vec::new()));
        Ok(())
    }

    /// Encodes a block, as [`Forest::encode`] does. [`Forest::encode_bound`] bytes of `output` are always enough.
    pub fn encode(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        match &self.plain {
            None => self.automaton.encode(input, output),
            Some((forest, _)) => forest.encode(input, output),
        }
    }

    /// Encodes a string, as [`Forest::encode_string`] does.
    pub fn encode_string(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        stream::check_string_bits(self.bits)?;
        match &self.plain {
            None => pack::pack(self.automaton.string(input)?, self.bits, output)
                .and_then(stream::readable),
            Some((forest, _)) => forest.encode_string(input, output),
        }
    }

    /// [`codewords`](Self::codewords) for four strings at once, which is faster. `ends` cut `input` into them.
    ///
    /// It is for the string columns of `varfix-markov-vf`, and no part of the API.
    #[doc(hidden)]
    pub fn codewords_of_four(
        &mut self,
        input: &[u8],
        ends: [usize; 5],
        mut visit: impl FnMut(&[u16]),
    ) -> Result<(), Error> {
        if self.plain.is_none() && ends.is_sorted_by(|a, b| a < b) {
            return self.automaton.strings(input, ends, visit);
        }
        ends.windows(2)
            .try_for_each(|part| self.codewords(&input[part[0]..part[1]]).map(&mut visit))
    }

    /// The codewords of a string, unpacked. They have at most 16 bits, and the string must end with a word.
    pub fn codewords(&mut self, input: &[u8]) -> Result<&[u16], Error> {
        let Some((forest, codewords)) = &mut self.plain else {
            return self.automaton.string(input);
        };
        Error::at_most(
            "bits in an unpacked codeword",
            self.bits as usize,
            MAX_TUNED_BITS as usize,
        )?;
        codewords.clear();
        let exact =
            forest.parse(input.iter().map(|&byte| byte.into()).enumerate(), |codeword| {
                codewords.push(codeword as u16);
                Ok(())
            })?;
        if exact { Ok(codewords) } else { Err(Error::EndsInMidWord) }
    }
}
