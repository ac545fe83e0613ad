// The build script of a project outside the workspace.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let spec = varfix::generate::Spec::from_file("words.toml")?;
    spec.write(std::path::Path::new(&std::env::var("OUT_DIR")?).join("words.rs"))?;
    for path in spec.inputs() {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    Ok(())
}
