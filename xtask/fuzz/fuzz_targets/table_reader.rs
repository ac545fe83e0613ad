//! Tables that people write: those of `varfix code`, and the specs of the generator.
#![no_main]

use varfix::generate::{Format, Spec};
use varfix_explain::Source;
use varfix_fuzz::{Damage, damage};

const TABLES: [&str; 5] = [
    "",
    "Letters\r\nsymbol;weight\r\na;0,7\r\n\";\";20%\r\n\r\nc;1/10\r\n",
    "state,symbol,weight,next\nx,a,9,x\nx,b,1,y\ny,a,4,x\ny,b,6,y\n",
    r#"{"a": 0.7, "b": "1/5", "c": 1e-1}"#,
    "[a]\na = 9\nb = 1\n[b]\na = 4\nb = 6\n",
];

const SPECS: [&str; 3] = [
    "codec='huffman'\nmax_length=9\nlayout='fast'\nweights={a=1,0x100=0.5,b=3}",
    "codec='tunstall'\nbits=3\ntrees=2\nlengths=[1,2,2]",
    "codec='markov'\nbits=3\n[[state]]\nname='a'\nweights={a=9,b=1}\n[[state]]\nname='b'\nweights=[1]\nnext=['a']",
];

libfuzzer_sys::fuzz_target!(|input: (u8, Vec<Damage<'_>>)| {
    let which = usize::from(input.0) % (TABLES.len() + SPECS.len());
    let mut bytes = [&TABLES[..], &SPECS].concat()[which].as_bytes().to_vec();
    damage(&mut bytes, &input.1);
    let text = String::from_utf8_lossy(&bytes);
    if which < TABLES.len() {
        for source in [Source::from_table(&bytes), Source::from_list(&text)].into_iter().flatten() {
            assert_eq!(source.symbols().len(), source.model().alphabet_size());
            assert_eq!(source.states().len(), source.model().states());
        }
    } else if !text.contains("samples") && !text.contains("phrase") {
        // Those would read files, or train for seconds.
        if let Err(error) = Spec::parse(&text).and_then(|spec| spec.render(Format::Rust)) {
            assert!(error.line().is_some());
        }
    }
});
