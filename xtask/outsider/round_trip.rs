// A program outside the workspace. The check puts a `use ... as codec` before it.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = b"one crate is enough, ".repeat(200);
    let (mut packed, mut back) = (vec![0; codec::compress_bound(text.len())], vec![0; text.len()]);
    let len = codec::Encoder::new().compress(&text, &mut packed)?;
    codec::Decoder::new().decompress(&packed[..len], &mut back)?;
    assert!(len < text.len() && back == text);
    Ok(())
}
