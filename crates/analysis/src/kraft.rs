//! Kraft sums in exact arithmetic.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::fmt;

use crate::Error;
use crate::error::check_radix;

/// The sum of radix^−length over the words of a code, held exactly however long they are.
///
/// A uniquely decodable code has a sum of at most 1, and any lengths with such a sum are those of
/// some prefix code. It prints as a fraction in lowest terms, or as a sum of powers if that is huge.
///
/// ```
/// use varfix_analysis::KraftSum;
///
/// let sum = KraftSum::new([1, 2, 2, 3], 2)?;
/// assert_eq!((sum.to_string(), sum.to_f64()), ("9/8".to_owned(), 1.125));
/// // Floating point would round this one to 1.
/// let sum = KraftSum::new([1, 1, 500], 2)?;
/// assert!(sum.cmp_one().is_gt());
/// assert_eq!(sum.to_string(), "1 + 1/2^500");
/// # Ok::<(), varfix_analysis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct KraftSum {
    radix: usize,
    whole: usize,
    /// The digits after the point that are not 0, as (place, digit), most significant first.
    digits: Vec<(usize, usize)>,
}

impl KraftSum {
    /// The sum for words of these lengths. As everywhere in varfix, a length of 0 means no word.
    ///
    /// # Errors
    /// If `radix` is below 2.
    pub fn new(lengths: impl IntoIterator<Item = usize>, radix: usize) -> Result<Self, Error> {
        check_radix(radix)?;
        let mut counts = BTreeMap::<usize, usize>::new();
        for len in lengths.into_iter().filter(|&len| len > 0) {
            *counts.entry(len).or_default() += 1;
        }
        let (mut whole, mut digits) = (0, Vec::new());
        while let Some((place, count)) = counts.pop_last() {
            if place == 0 {
                whole = count;
                break;
            }
            if count % radix > 0 {
                digits.push((place, count % radix));
            }
            if count >= radix {
                *counts.entry(place - 1).or_default() += count / radix;
            }
        }
        digits.reverse();
        Ok(Self { radix, whole, digits })
    }

    /// How the sum compares with 1: less if a word could be added, equal if the code is complete,
    /// and greater if no uniquely decodable code has these lengths.
    pub fn cmp_one(&self) -> Ordering {
        (self.whole, self.digits.len()).cmp(&(1, 0))
    }

    /// The numerator and denominator in lowest terms, if radix^length fits.
    pub fn fraction(&self) -> Option<(u128, u128)> {
        let power = |places: usize| (self.radix as u128).checked_pow(places.try_into().ok()?);
        let last = self.digits.last().map_or(0, |&(place, _)| place);
        let denominator = power(last)?;
        let mut numerator = denominator.checked_mul(self.whole as u128)?;
        for &(place, digit) in &self.digits {
            numerator = numerator.checked_add(digit as u128 * power(last - place)?)?;
        }
        let (mut divisor, mut rest) = (denominator, numerator);
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Some((numerator / divisor, denominator / divisor))
    }

    /// The sum, rounded.
    pub fn to_f64(&self) -> f64 {
        let term = |&(place, digit): &(usize, usize)| {
            // No `f64` survives more halvings than this.
            (0..place.min(1200)).fold(digit as f64, |term, _| term / self.radix as f64)
        };
        self.whole as f64 + self.digits.iter().rev().map(term).sum::<f64>()
    }
}

impl fmt::Display for KraftSum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fraction() {
            Some((numerator, 1)) => write!(f, "{numerator}"),
            Some((numerator, denominator)) => write!(f, "{numerator}/{denominator}"),
            None => {
                if self.whole > 0 {
                    write!(f, "{} + ", self.whole)?;
                }
                for (index, (place, digit)) in self.digits.iter().enumerate() {
                    let plus = if index > 0 { " + " } else { "" };
                    write!(f, "{plus}{digit}/{}^{place}", self.radix)?;
                }
                Ok(())
            }
        }
    }
}
