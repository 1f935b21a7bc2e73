//! `instep freeze`: trains, evaluates and exports detectors of freezing of gait.

mod labelled;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use instep_console::files::{save, spare};
use instep_console::terminal::{self, columns, complain_of, count, printable};
use instep_console::usage::Usage;
use instep_freeze::{Candidate, Evaluation, Method, Model, Outcome};
use instep_report::Page;

use labelled::Labelled;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Train a support vector machine on labelled days, and save it
    Train {
        #[command(flatten)]
        data: Labelled,
        /// The features and the kernel. Only the causal ones, and Ye's, can run live
        #[arg(long, value_parser = one_of(Method::ALL.to_vec(), |method| method.name()))]
        #[arg(default_value = Method::default().name())]
        method: Method,
        /// The model's file, such as freeze.json. A pipeline's freeze stage applies it
        #[arg(long, value_name = "MODEL")]
        out: PathBuf,
    },
    /// Score detectors on labelled days, leaving one subject out
    Evaluate {
        #[command(flatten)]
        data: Labelled,
        /// A preset or a method to score; may be repeated [default: all, unless --model is given]
        #[arg(long = "detector", value_name = "NAME")]
        #[arg(value_parser = one_of(Candidate::all(), Candidate::name))]
        detectors: Vec<Candidate>,
        /// A saved model to score as it is, on subjects that it was not trained on
        #[arg(long, value_name = "MODEL")]
        model: Option<PathBuf>,
        /// The folder for evaluation.html and evaluation.json
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Write a model and its features as a C header that needs no library
    Export {
        /// A file from `instep freeze train`
        model: PathBuf,
        /// The header, such as freeze_model.h
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
}

pub(crate) fn run(command: &Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Train { data, method, out } => {
            spare(out, &[&data.labels])?;
            let (cohort, is_whole) = data.read(&[])?;
            cohort.findings(&[Candidate::Method(*method)]).iter().for_each(complain_of);
            let model = Model::train(&cohort, *method)?;
            save(out, model.to_json())?;
            let (file, devices) = (out.display(), model.devices().join(" and "));
            let sentence = printable(&format!("Wrote {file}: {model}. It reads {devices}."));
            terminal::say(&format!(
                "{sentence}\nSee how the method does with `instep freeze evaluate`.\n"
            ))?;
            Ok(instep_console::exit_code(is_whole))
        }
        Command::Evaluate { data, detectors, model, out } => {
            let model = model.as_deref().map(Model::load).transpose().map_err(Usage::new)?;
            let (cohort, is_whole) = data.read(model.as_ref().map_or(&[], Model::devices))?;
            let mut candidates = detectors.clone();
            candidates.extend(model.map(|model| Candidate::Model(Arc::new(model))));
            if candidates.is_empty() {
                candidates = Candidate::all();
            }
            let evaluation = Evaluation::of(&cohort, &candidates);
            evaluation.findings.iter().chain(&evaluation.failures).for_each(complain_of);
            anyhow::ensure!(!evaluation.outcomes.is_empty(), "nothing could be evaluated");

            let subjects = count(cohort.subjects().len(), "subject");
            let page = Page::new("Detectors of freezing", subjects, evaluation.sections());
            save(&out.join("evaluation.json"), evaluation.to_json())?;
            let path = out.join("evaluation.html");
            save(&path, page.to_html()?)?;
            let table =
                columns(&Outcome::headings(), evaluation.outcomes.iter().map(Outcome::cells));
            terminal::say(&format!("{table}\nOpen {}\n", path.display()))?;
            Ok(instep_console::exit_code(is_whole && evaluation.failures.is_empty()))
        }
        Command::Export { model, out } => {
            spare(out, &[model])?;
            let model = Model::load(model).map_err(Usage::new)?;
            save(out, model.to_c_header())?;
            let (file, delay_s) = (out.display(), model.delay_s());
            terminal::say(&format!("Wrote {file}. Each decision is about {delay_s} s before.\n"))?;
            Ok(ExitCode::SUCCESS)
        }
    }
}

/// Parses the `name` of one of `all`, and lists those in the help.
fn one_of<T: Clone + Send + Sync + 'static>(
    all: Vec<T>,
    name: fn(&T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(name)).try_map(move |typed| {
        all.iter().find(|one| name(one) == typed).cloned().ok_or("it is not known")
    })
}
