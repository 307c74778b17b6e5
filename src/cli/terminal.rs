//! Everything that the user sees: progress, messages, listings and timings.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{env, thread};

use anstream::{AutoStream, ColorChoice};
use clap::builder::StyledStr;
use console::Term;
use indexmap::IndexSet;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::arguments::MessageFormat;
use crate::diagnostic::{Diagnostic, Sources, render_json, render_text};
use crate::driver::{Event, Record, Reported, failure};

/// A build that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(300);

/// A failure is told on stderr, whatever the format of messages. A reader that has gone away is no failure.
pub fn print(text: &str) -> Result<(), Reported> {
    // `io::Stdout` would hide a descriptor that is not open for writing.
    let write = || File::from(io::stdout().as_fd().try_clone_to_owned()?).write_all(text.as_bytes());
    match if text.is_empty() { Ok(()) } else { write() } {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            show_text(&failure("write to", Path::new("stdout"), &error), &Sources::default());
            Err(Reported)
        }
        _ => Ok(()),
    }
}

/// For `--help` and `--version`.
pub fn print_styled(text: &StyledStr) -> Result<(), Reported> {
    let colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
    print(&if colour { text.ansi().to_string() } else { text.to_string() })
}

fn print_error(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

pub struct Progress {
    verbose: bool,
    start: Instant,
    /// Present if stderr is a terminal that can redraw a line.
    bar: Option<ProgressBar>,
    /// What the next modules belong to.
    task: Mutex<&'static str>,
}

impl Progress {
    pub fn new(verbose: bool) -> Self {
        let style = ProgressStyle::with_template("{prefix} [{bar:30}] {pos}/{len} {wide_msg}");
        let style = style.expect("the template is well formed").progress_chars("=> ");
        let can_draw = io::stderr().is_terminal() && env::var_os("TERM").is_none_or(|kind| kind != "dumb");
        let bar = can_draw.then(|| ProgressBar::hidden().with_style(style).with_prefix("building"));
        if let Some(bar) = bar.clone() {
            // One large module may run for long with no event, so a clock reveals the bar.
            _ = thread::Builder::new().spawn(move || {
                thread::sleep(PATIENCE);
                bar.set_draw_target(ProgressDrawTarget::term_like_with_hz(
                    Box::new(Term::buffered_stderr()),
                    20,
                ));
                bar.tick();
            });
        }
        Self { verbose, start: Instant::now(), bar, task: Mutex::new("building") }
    }

    pub fn notify(&self, event: Event) {
        match event {
            Event::PreparingBasis if self.verbose => self.say("preparing the Basis Library\n"),
            Event::Compiling(module) if self.verbose => self.say(&format!("compiling {module}\n")),
            Event::CompilingPart(module, path) if self.verbose => self.say(&format!(
                "compiling {module}, part {}\n",
                if path.is_empty() { "at top level" } else { &path }
            )),
            _ => {}
        }
        let (Some(bar), Ok(mut task)) = (&self.bar, self.task.lock()) else { return };
        match event {
            Event::PreparingBasis => *task = "preparing the Basis Library, once",
            Event::Planned(modules) => {
                bar.reset();
                bar.set_length(modules as u64);
                bar.set_prefix(std::mem::replace(&mut *task, "building"));
            }
            Event::Compiling(module) => bar.set_message(module.to_string()),
            Event::CompilingPart(module, path) => bar.set_message(format!("{module} {path}")),
            Event::Finished => bar.inc(1),
            Event::Linking => bar.set_message("linking"),
        }
    }

    /// Clears the bar, and returns the time since the start.
    pub fn finish(&self) -> Duration {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        self.start.elapsed()
    }

    fn say(&self, line: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| print_error(line)),
            None => print_error(line),
        }
    }
}

/// Fails if stdout cannot be written.
pub fn show_messages(record: &Record, format: MessageFormat) -> Result<(), Reported> {
    let listed = print(&record.listing);
    // A fault that is met twice, as in an object that two modules use, is told once.
    let distinct: IndexSet<_> = record.diagnostics.iter().collect();
    if format == MessageFormat::Json {
        let lines: String = distinct.iter().map(|it| render_json(it, &record.sources) + "\n").collect();
        return listed.and_then(|()| print(&lines));
    }
    distinct.iter().for_each(|diagnostic| show_text(diagnostic, &record.sources));
    listed
}

fn show_text(diagnostic: &Diagnostic, sources: &Sources) {
    let colour = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
    print_error(&(render_text(diagnostic, sources, colour) + "\n\n"));
}

pub fn show_timings(record: &Record, elapsed: Duration) {
    let stages = record.timings.iter().map(|(stage, time)| (*stage, *time));
    for (stage, time) in stages.chain([("elapsed", elapsed)]) {
        print_error(&format!("{stage:<16}{:>9.1} ms\n", time.as_secs_f64() * 1000.0));
    }
}
