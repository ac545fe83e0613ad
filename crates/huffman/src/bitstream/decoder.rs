use core::marker::PhantomData;

use varfix_bitio::WINDOW_BITS;

use super::{BitOrder, BitReader, LINK, payload, tag};
use crate::Error;

/// The bits that index the runs.
pub(super) const RUN_BITS: u32 = 12;

/// The most symbols in a run.
pub(super) const RUN_SYMBOLS: usize = 3;

/// A run's tag is its number of symbols above its number of bits. Shift instructions ignore the
/// former, so nothing stands between loading a run and dropping its bits.
pub(super) const COUNT_SHIFT: u32 = 6;

/// The runs that one window of bits always holds.
const WINDOW_RUNS: usize = (WINDOW_BITS / RUN_BITS) as usize;

/// A run is stored as four symbols, whatever it holds.
const STORE: usize = RUN_SYMBOLS + 1;

type Runs = [u32; 1 << RUN_BITS];

/// Reads the words of a binary prefix code, from a borrowed table.
///
/// Messages are slices of any unsigned integer type.
///
/// ```
/// use varfix_huffman::bitstream::{BitReader, Decoder, MsbFirst};
///
/// // The words 1, 01 and 00.
/// static DECODER: Decoder<MsbFirst> = Decoder::from_parts(2, &[0x202, 0x102, 0x001, 0x001], &[]);
///
/// let mut reader = BitReader::new(&[0b01_1111_00]);
/// assert_eq!(DECODER.read(&mut reader)?, 1);
/// assert_eq!(reader.read(4)?, 0b1111); // extra bits
/// assert_eq!(DECODER.read(&mut reader)?, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Decoder<'a, O> {
    root_bits: u32,
    entries: &'a [u32],
    runs: Option<&'a Runs>,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> Decoder<'a, O> {
    /// Wraps the [`root_bits`](Self::root_bits), [`entries`](Self::entries) and
    /// [`runs`](Self::runs) of a decoder of the same bit order; the runs may be left empty. Other
    /// content gives errors or meaningless symbols, but never a panic or an endless loop.
    pub const fn from_parts(root_bits: u32, entries: &'a [u32], runs: &'a [u32]) -> Self {
        Self { root_bits, entries, runs: runs.first_chunk(), order: PhantomData }
    }

    /// The bits that index the first lookup, which starts at entry 0.
    pub const fn root_bits(&self) -> u32 {
        self.root_bits
    }

    /// The lookups, each indexed by the next bits as a field. An entry is `symbol << 8 | len` for
    /// a word that ends after `len` of those bits, `start << 8 | 0x80 | width` for a further
    /// lookup, or 0 if unassigned.
    pub const fn entries(&self) -> &'a [u32] {
        self.entries
    }

    /// Nothing, or for each field of 12 bits up to three symbols below 256 that it starts with:
    /// `third << 24 | second << 16 | first << 8 | count << 6 | len`.
    pub const fn runs(&self) -> &'a [u32] {
        match self.runs {
            Some(runs) => runs,
            None => &[],
        }
    }

    /// Reads one symbol. After an error nothing has been read.
    #[inline]
    pub fn read(&self, reader: &mut BitReader<'_, O>) -> Result<usize, Error> {
        let entry = self.lookup(0, self.root_bits, reader)?;
        if (1..LINK).contains(&tag(entry)) {
            reader.consume(tag(entry)).map_err(Error::from_bits)?;
            return Ok(payload(entry) as usize);
        }
        let symbol;
        (symbol, *reader) = self.walk(reader.clone())?;
        Ok(symbol)
    }

    /// Reads as many symbols as `message` holds.
    pub fn read_exact<S>(
        &self,
        reader: &mut BitReader<'_, O>,
        message: &mut [S],
    ) -> Result<(), Error>
    where
        S: From<u8> + TryFrom<usize>,
    {
        self.read_while(reader, message, |_, full| !full).map(drop)
    }

    /// Decodes what [`Encoder::encode`](super::Encoder::encode) wrote for a message of exactly
    /// this length. Only ones may follow it, up to the end of the byte.
    pub fn decode<S>(&self, input: &[u8], message: &mut [S]) -> Result<(), Error>
    where
        S: From<u8> + TryFrom<usize>,
    {
        let mut reader = BitReader::new(input);
        self.read_exact(&mut reader, message)?;
        match reader.bits_left() {
            8.. => Err(Error::TrailingInput),
            _ if at_padding(&mut reader) => Ok(()),
            _ => Err(Error::InvalidPadding),
        }
    }

    /// Decodes until only padding is left, as HPACK does, and returns the number of symbols. Later
    /// elements of `message` may change too.
    ///
    /// A code with a word of up to seven ones is refused, since padding could pass for it.
    ///
    /// ```
    /// # use varfix_huffman::bitstream::{DecodeTable, Layout, MsbFirst};
    /// let table = DecodeTable::<MsbFirst>::from_lengths(&[1, 2, 3], Layout::Bulk)?;
    /// let mut message = [0u8; 8];
    /// let len = table.decoder().decode_to_end(&[0b110_0_10_11], &mut message)?;
    /// assert_eq!(message[..len], [2, 0, 1]);
    /// # Ok::<(), varfix_huffman::Error>(())
    /// ```
    pub fn decode_to_end<S>(&self, input: &[u8], message: &mut [S]) -> Result<usize, Error>
    where
        S: From<u8> + TryFrom<usize>,
    {
        if self.has_word_like_padding() {
            return Err(Error::AmbiguousPadding);
        }
        self.read_while(&mut BitReader::new(input), message, |reader, _| !at_padding(reader))
    }

    /// Reads symbols while `more`, which is also told whether `message` is full, asks for them.
    #[inline]
    fn read_while<S>(
        &self,
        source: &mut BitReader<'_, O>,
        message: &mut [S],
        more: impl Fn(&mut BitReader<'_, O>, bool) -> bool,
    ) -> Result<usize, Error>
    where
        S: From<u8> + TryFrom<usize>,
    {
        // A local copy can stay in registers.
        let mut reader = source.clone();
        let mut done = 0;
        loop {
            match self.runs {
                Some(runs) => done += read_runs(runs, &mut reader, &mut message[done..])?,
                None if done % WINDOW_RUNS == 0 => reader.refill(),
                None => {}
            }
            if !more(&mut reader, done == message.len()) {
                *source = reader;
                return Ok(done);
            }
            let symbol = self.read(&mut reader)?;
            let slot = message.get_mut(done).ok_or(Error::OutputTooSmall)?;
            *slot = S::try_from(symbol).map_err(|_| Error::SymbolTooLarge { symbol })?;
            done += 1;
        }
    }

    #[inline]
    fn lookup(
        &self,
        start: usize,
        width: u32,
        reader: &mut BitReader<'_, O>,
    ) -> Result<u32, Error> {
        let index = reader.peek(width).map_err(Error::from_bits)? as usize;
        self.entries.get(start.wrapping_add(index)).copied().ok_or(Error::InvalidTable)
    }

    /// The plain decoder: follows links from the root. Each one takes input, so the walk ends.
    #[cold]
    fn walk<'r>(&self, mut reader: BitReader<'r, O>) -> Result<(usize, BitReader<'r, O>), Error> {
        let (mut start, mut width) = (0, self.root_bits);
        loop {
            let entry = self.lookup(start, width, &mut reader)?;
            match tag(entry) {
                0 => return Err(self.diagnose(start, width, reader)),
                len @ ..LINK => {
                    reader.consume(len).map_err(Error::from_bits)?;
                    return Ok((payload(entry) as usize, reader));
                }
                LINK => return Err(Error::InvalidTable),
                link => {
                    reader.consume(width).map_err(Error::from_bits)?;
                    (start, width) = (payload(entry) as usize, link & !LINK);
                }
            }
        }
    }

    /// Near the end of the input, an unassigned entry may be due to the zeros read beyond it.
    fn diagnose(&self, start: usize, width: u32, mut reader: BitReader<'_, O>) -> Error {
        let known = reader.bits_left().min(width.into()) as u32;
        let bits = reader.peek(known).unwrap_or(0);
        let fits = |index: u64| match O::MSB_FIRST {
            true => index >> (width - known) == bits,
            false => index % (1 << known) == bits,
        };
        let mut lookup = self.entries.iter().skip(start).zip(0..1 << width);
        match lookup.any(|(&entry, index)| tag(entry) != 0 && fits(index)) {
            true => Error::Truncated,
            false => Error::UnassignedWord,
        }
    }

    #[inline]
    fn has_word_like_padding(&self) -> bool {
        let (mut start, mut width, mut depth) = (0, self.root_bits, 0);
        while depth < 8 && (1..=super::MAX_TABLE_ENTRIES.ilog2()).contains(&width) {
            // A string of ones is the last index of a lookup in either bit order.
            let entry = self.entries.get(start + (1 << width) - 1).copied().unwrap_or(0);
            if tag(entry) < LINK {
                return tag(entry) != 0 && depth + tag(entry) < 8;
            }
            (start, width, depth) = (payload(entry) as usize, tag(entry) & !LINK, depth + width);
        }
        false
    }
}

/// Whether all that is left is fewer than eight ones.
#[inline]
fn at_padding<O: BitOrder>(reader: &mut BitReader<'_, O>) -> bool {
    let left = reader.bits_left();
    left < 8 && reader.peek(left as u32) == Ok((1 << left) - 1)
}

/// The next `WINDOW_BITS` bits, to look up runs in without touching the reader.
struct Window<O> {
    bits: u64,
    used: u32,
    order: PhantomData<O>,
}

impl<O: BitOrder> Window<O> {
    #[inline]
    fn new(field: u64) -> Self {
        let bits = if O::MSB_FIRST { field << (u64::BITS - WINDOW_BITS) } else { field };
        Self { bits, used: 0, order: PhantomData }
    }

    #[inline]
    fn run(&self, runs: &Runs) -> u32 {
        let index = if O::MSB_FIRST { self.bits >> (u64::BITS - RUN_BITS) } else { self.bits };
        runs[index as usize % runs.len()]
    }

    /// Stores the symbols of `run`, drops its bits, and returns the number of symbols.
    #[inline]
    fn take<S: From<u8>>(&mut self, run: u32, slots: &mut [S]) -> usize {
        for (slot, byte) in slots[..STORE].iter_mut().zip(payload(run).to_le_bytes()) {
            *slot = byte.into();
        }
        self.bits =
            if O::MSB_FIRST { self.bits.wrapping_shl(run) } else { self.bits.wrapping_shr(run) };
        self.used += run_len(run);
        run_count(run)
    }
}

#[inline]
fn run_len(run: u32) -> u32 {
    run % (1 << COUNT_SHIFT)
}

#[inline]
fn run_count(run: u32) -> usize {
    (tag(run) >> COUNT_SHIFT) as usize
}

/// Reads whole runs until a word is not in them, or the input or the message is nearly at its end.
/// Returns the number of symbols.
#[inline(always)]
fn read_runs<O: BitOrder, S: From<u8>>(
    runs: &Runs,
    reader: &mut BitReader<'_, O>,
    message: &mut [S],
) -> Result<usize, Error> {
    let mut done = 0;
    while reader.bits_left() >= u64::from(WINDOW_BITS)
        && let Some(slots) = message[done..].first_chunk_mut::<{ WINDOW_RUNS * STORE }>()
    {
        reader.refill();
        let mut window = Window::<O>::new(reader.peek(WINDOW_BITS).map_err(Error::from_bits)?);
        let (mut filled, mut count) = (0, 0);
        for _ in 0..WINDOW_RUNS {
            count = window.take(window.run(runs), &mut slots[filled..]);
            filled += count;
        }
        reader.consume(window.used).map_err(Error::from_bits)?;
        done += filled;
        // An empty run takes no bits, so if any was empty the last one is.
        if count == 0 {
            return Ok(done);
        }
    }

    // One more window, checking each run. Short messages spend most of their time here.
    let available = reader.bits_left().min(WINDOW_BITS.into()) as u32;
    let mut window = Window::<O>::new(reader.peek(WINDOW_BITS).map_err(Error::from_bits)?);
    while let Some(slots) = message[done..].first_chunk_mut::<STORE>() {
        let run = window.run(runs);
        if run_count(run) == 0 || window.used + run_len(run) > available {
            break;
        }
        done += window.take(run, slots);
    }
    reader.consume(window.used).map_err(Error::from_bits)?;
    Ok(done)
}
