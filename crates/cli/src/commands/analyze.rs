use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::console::{self, Usage};
use crate::files::{Identity, Input, Output, Target, each_input, is_standard};
use crate::render::{columns, page};
use crate::survey::{Sample, Survey};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Any file; - is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also write a page of charts and code trees to OUT; - is standard output
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// Overwrite OUT
    #[arg(short, long, requires = "html")]
    force: bool,
}

fn as_json(survey: &Survey) -> Value {
    let entropies = survey.entropies.iter().enumerate().map(|(order, entropy)| {
        json!({ "order": order, "bits": entropy.bits(), "reliable": entropy.is_reliable() })
    });
    let codecs = survey.trials.iter().map(|trial| {
        json!({
            "codec": trial.codec.name(),
            "packed": trial.packed,
            "rate": trial.rate(),
            "encode_mbps": trial.encode_mbps,
            "decode_mbps": trial.decode_mbps,
        })
    });
    json!({
        "file": survey.name,
        "bytes": survey.sample.total,
        "sampled": !survey.sample.is_whole(),
        "sample_bytes": survey.sample.bytes.len(),
        "entropy": entropies.collect::<Vec<_>>(),
        "warnings": survey.warnings(),
        "codecs": codecs.collect::<Vec<_>>(),
        "recommended": survey.advice.recommended.name(),
        "smallest": survey.advice.smallest.name(),
        "fastest": survey.advice.fastest.name(),
    })
}

fn as_text(survey: &Survey) -> String {
    let warnings: String =
        survey.warnings().iter().map(|text| format!("warning: {text}\n")).collect();
    format!(
        "{}: {}\n\n{}{warnings}\n{}\nrecommendation: {}\n",
        survey.name,
        survey.sample.describe(),
        columns(&survey.entropy_rows(), &[1]),
        columns(&survey.codec_rows(), &[1, 2, 3, 4]),
        survey.advice.sentence(),
    )
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let page_only = arguments.html.as_deref().is_some_and(is_standard);
    ensure!(
        !(page_only && arguments.json),
        Usage("--json and --html - share standard output".into())
    );
    let inputs = Identity::of(&arguments.file).into_iter().collect();
    Ok(each_input(std::slice::from_ref(&arguments.file), |mut input| {
        let create = |path| {
            let overwrite = arguments.force;
            Output::create(Target {
                path,
                explicit: true,
                overwrite,
                inputs: &inputs,
                source: None,
            })
        };
        let output = arguments.html.clone().map(create).transpose()?;
        let sample = Sample::take(&mut input)?;
        input.hide_progress();
        let survey = Survey::new(Input::name(input.path()), sample)?;
        if let Some(mut output) = output {
            output.write_all(page::html(&survey)?.as_bytes())?;
            output.commit(false)?;
        }
        match (page_only, arguments.json) {
            (true, _) => Ok(()),
            (_, true) => console::print(format!("{:#}\n", as_json(&survey))),
            (_, false) => console::print(as_text(&survey)),
        }
    }))
}
