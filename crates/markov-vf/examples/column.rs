//! Keeps the lines of a file as a string column: `cargo run -p varfix-markov-vf --example column [FILE]`.

use varfix_markov_vf::column::Column;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let data = match std::env::args_os().nth(1) {
        Some(path) => {
            std::fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?
        }
        None => (0..20_000)
            .flat_map(|id| {
                format!("https://example.org/shop/{}?page={}\n", id % 900, id % 4).into_bytes()
            })
            .collect(),
    };
    let lines: Vec<&[u8]> = data.split(|&byte| byte == b'\n').collect();

    let mut column = Column::train(&lines)?;
    println!(
        "{} strings, {} bytes, stored in {}",
        column.len(),
        data.len(),
        column.to_bytes().len()
    );

    let index = column.len() / 2;
    let string = column.to_vec(index)?;
    println!("string {index} is \"{}\"", string.escape_ascii());
    println!("{} strings equal it, found without decoding", column.find(&string).count());

    let added = column.push("añadido después")?;
    println!("string {added} is \"{}\"", String::from_utf8(column.to_vec(added)?)?);
    Ok(())
}
