//! The `emlc` command: reads the arguments, calls the driver and reports.

mod arguments;
mod explain;
mod terminal;

use std::ffi::OsString;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command, Common, Linking};
use crate::driver::{self, Build, BuildOptions, Effort, Record, Reported, Session};

/// The status after a panic. 1 is for faults in the input and 2 for wrong usage.
const COMPILER_BUG: i32 = 101;

pub fn main() -> ExitCode {
    // Other threads may be waiting for the one that panics, so the process ends at once.
    std::panic::set_hook({
        let report = std::panic::take_hook();
        Box::new(move |panic| {
            report(panic);
            _ = writeln!(io::stderr(), "This is a bug in emlc, not in your program.");
            process::exit(COMPILER_BUG);
        })
    });
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(misuse) if misuse.use_stderr() => misuse.exit(),
        Err(help) => {
            return terminal::print_styled(&help.render()).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
        }
    };
    let error = match driver::with_large_stacks(|| execute(&arguments)) {
        Ok(Ok(None)) => return ExitCode::SUCCESS,
        Ok(Err(Reported)) => return ExitCode::FAILURE,
        Ok(Ok(Some(mut program))) => {
            driver::failure("run", &PathBuf::from(program.get_program()), &program.exec())
        }
        Err(error) => driver::failure("start the threads of", Path::new("emlc"), &error),
    };
    _ = terminal::show_messages(
        &Record { diagnostics: vec![error], ..Record::default() },
        arguments.message_format,
    );
    ExitCode::FAILURE
}

/// Returns the program that is to take this process's place, if any.
fn execute(arguments: &Arguments) -> Result<Option<process::Command>, Reported> {
    let progress = terminal::Progress::new(arguments.verbose);
    let notify = |event| progress.notify(event);
    let session = Session::new(&notify);
    let result = perform(&arguments.command, &session);
    let (record, elapsed) = (session.finish(), progress.finish());
    let shown = terminal::show_messages(&record, arguments.message_format);
    if arguments.timings {
        terminal::show_timings(&record, elapsed);
    }
    shown.and(result)
}

fn perform(command: &Command, session: &Session) -> Result<Option<process::Command>, Reported> {
    // The process ends with the build, so nothing is gained by freeing it.
    let start = |common: &Common, carry: bool| {
        Build::new(session, &common.request(), BuildOptions { carry, ..common.options() })
            .map(ManuallyDrop::new)
    };
    let build = |common: &Common, linking: &Linking, output: &Path, is_library: bool| {
        if is_library {
            let (archive, header) = library_files(output);
            refuse_overwriting(&archive, common);
            start(common, linking.whole_program)?.write_library(&archive, &header)
        } else {
            refuse_overwriting(output, common);
            start(common, linking.whole_program)?.write_executable(output)
        }
    };
    match command {
        Command::Run { common, linking, arguments } => {
            let mut program = process::Command::new(start(common, linking.whole_program)?.runnable()?);
            program.arg0(common.program_name()).args(arguments);
            return Ok(Some(program));
        }
        Command::Build { common, linking, output, lib } => {
            build(common, linking, output.as_deref().unwrap_or(common.program_name()), *lib)?
        }
        Command::Link { common, linking, output, lib } => build(common, linking, output, *lib)?,
        Command::Compile { common, output } => start(common, false)?.write_objects(output)?,
        Command::Check { common } => {
            let options = BuildOptions { effort: Effort::Check, emit: None, ..common.options() };
            Build::new(session, &common.request(), options)?.check()?;
        }
        Command::Inspect { file, format } => terminal::print(&driver::inspect(session, file, *format)?)?,
        Command::Explain { code: None } => terminal::print(&explain::list())?,
        Command::Explain { code: Some(code) } => {
            terminal::print(explain::page(code).unwrap_or_else(|why| misuse(&why)))?
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "emlc", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))?;
        }
    }
    Ok(None)
}

/// `-o x` and `-o x.a` both give x.a and x.h.
fn library_files(output: &Path) -> (PathBuf, PathBuf) {
    let stem =
        if output.extension() == Some("a".as_ref()) { output.with_extension("") } else { output.to_owned() };
    let with = |suffix: &str| [stem.as_os_str(), suffix.as_ref()].into_iter().collect::<OsString>().into();
    (with(".a"), with(".h"))
}

fn refuse_overwriting(output: &Path, common: &Common) {
    let identity = |path: &Path| path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
    let Some(existing) = identity(output) else { return };
    if driver::is_ml_input(output) || common.inputs.iter().any(|input| identity(input) == Some(existing)) {
        misuse(&format!("the output would replace `{}`; name another with -o", output.display()));
    }
}

fn misuse(message: &str) -> ! {
    clap::Error::raw(ErrorKind::InvalidValue, format!("{message}\n")).exit()
}
