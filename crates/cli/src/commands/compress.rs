use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use varfix::{Codec, Options, Writer};

use super::convert::{Coding, EXTENSION, Files, pump};
use crate::console::Usage;
use crate::size;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("choice").conflicts_with("table"))]
pub(crate) struct Arguments {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    coding: Coding,
    /// Huffman or Tunstall codes, whichever suits each block, with no learned dictionary
    #[arg(long, group = "choice")]
    fast: bool,
    /// The smallest output, slowly: the same as --codec ctw
    #[arg(long, group = "choice")]
    best: bool,
    /// Use this codec for every block
    #[arg(long, group = "choice", value_parser = codec_parser(Codec::ALL))]
    codec: Option<Codec>,
    /// The most original bytes in a block, such as 64K; up to 16M [default: what suits the codec]
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    block_size: Option<u64>,
}

pub(super) fn codec_parser(codecs: &[Codec]) -> impl TypedValueParser<Value = Codec> + use<> {
    PossibleValuesParser::new(codecs.iter().map(|codec| codec.name()))
        .try_map(|name| Codec::from_name(&name).ok_or("unknown codec"))
}

impl Arguments {
    fn options(&self) -> Result<Options> {
        let mut options = self.coding.options()?;
        if self.fast {
            options = options.fast();
        }
        if let Some(codec) = self.codec.or(self.best.then_some(Codec::Ctw)) {
            options = options.codec(codec);
        }
        if let Some(len) = self.block_size {
            let len = usize::try_from(len).unwrap_or(usize::MAX);
            options =
                options.block_len(len).map_err(|error| Usage(format!("--block-size: {error}")))?;
        }
        Ok(options)
    }
}

fn compressed_name(path: &Path) -> Result<PathBuf> {
    let mut name = path.as_os_str().to_owned();
    name.extend([".", EXTENSION].map(std::ffi::OsStr::new));
    Ok(name.into())
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let options = arguments.options()?;
    arguments.files.convert(&arguments.coding, compressed_name, |input, output| {
        let allowed = arguments.files.force || !output.is_terminal();
        ensure!(
            allowed,
            "compressed data is not written to a terminal; redirect it, or use -o or -f"
        );
        let mut writer = Writer::with_options(output, &options);
        pump(BufReader::with_capacity(128 << 10, input), &mut writer)?;
        writer.finish()?;
        Ok(())
    })
}
