// The program of that project. Its table is trained on this very file.
#![forbid(unsafe_code)]
#![deny(warnings)]

include!(concat!(env!("OUT_DIR"), "/words.rs"));

fn main() -> Result<(), varfix_tunstall::Error> {
    let text = b"a table from a build script \xff";
    let (mut packed, mut back) = ([0; 200], [0; 29]);
    let len = WORDS.encode(text, &mut packed)?;
    WORDS.decode(&packed[..len], &mut back)?;
    assert_eq!(&back, text);
    Ok(())
}
