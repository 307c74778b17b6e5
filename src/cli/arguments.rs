//! The command line's grammar and help.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::driver::{BuildOptions, Effort, Emit, Format, Request};

const AFTER_HELP: &str = "\
Examples:
  emlc run shapes.eml main.eml        build and run, taking the files in this order
  emlc build src -o app               a folder's files, ordered by the names they use
  emlc compile ext.eml -I lib -o out  objects for an extension of a binary library
  emlc link lib/*.o out/*.o main/*.o -o app
                                      modules start in this order, so the main one is last

Environment:
  EMLC_CACHE        the cache's folder (default: ~/.cache/emlc)
  EMLC_CACHE_LIMIT  its size, such as 500M or 2G (default: 1G)
  CC                the C compiler that links (default: cc)
  NO_COLOR          turns colour off";

/// A native compiler for Extensible ML: Standard ML '97 with classes and extensible functions
#[derive(Parser)]
#[command(name = "emlc", version, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// How to print errors and warnings
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", help_heading = "Reporting")]
    pub message_format: MessageFormat,
    /// Name each module that is compiled
    #[arg(short, long, global = true, help_heading = "Reporting")]
    pub verbose: bool,
    /// Show the time that each stage took
    #[arg(long, global = true, help_heading = "Reporting")]
    pub timings: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum MessageFormat {
    /// With source excerpts, on stderr
    #[value(alias = "text")]
    Human,
    /// One object a line, on stdout
    Json,
}

#[derive(Subcommand)]
pub enum Command {
    /// Build a program, then run it
    Run {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        linking: Linking,
        /// The program's arguments
        #[arg(last = true, value_name = "ARG")]
        arguments: Vec<OsString>,
    },
    /// Build an executable, or a library for a C host
    Build {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        linking: Linking,
        /// The file to write [default: named after the last source]
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
        /// Write OUT.a and OUT.h instead of an executable
        #[arg(long)]
        lib: bool,
    },
    /// Report every error, without generating code
    Check {
        #[command(flatten)]
        common: Common,
    },
    /// Compile each module to an object of its own
    Compile {
        #[command(flatten)]
        common: Common,
        /// The folder to write the objects in
        #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        output: PathBuf,
    },
    /// Link objects and archives, with any C inputs
    Link {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        linking: Linking,
        /// The file to write
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// Write OUT.a and OUT.h instead of an executable
        #[arg(long)]
        lib: bool,
    },
    /// Print an object's interface and fragment, or an executable's classes and dispatch tables
    Inspect {
        file: PathBuf,
        #[arg(long, default_value = "text")]
        format: Format,
    },
    /// Explain an error code, or list them all
    Explain { code: Option<String> },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Linking {
    /// Optimise all the modules together: a slower build, and a faster program
    #[arg(long)]
    pub whole_program: bool,
}

#[derive(Args)]
pub struct Common {
    /// Source files in order, .mlb files, folders, objects, archives and C files
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Look for names in the objects and archives of this folder
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    search_folders: Vec<PathBuf>,
    /// Link with this library
    #[arg(short = 'l', value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    libraries: Vec<String>,
    /// Look for libraries in this folder
    #[arg(short = 'L', value_name = "DIR", value_hint = ValueHint::DirPath)]
    library_folders: Vec<PathBuf>,
    /// -O0 builds fastest; any other level optimises
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = 0..=3, overrides_with = "level")]
    level: i64,
    /// Offer nothing for inlining, so that clients depend on interfaces alone (implied by -O0)
    #[arg(long)]
    opaque: bool,
    /// Print each module in this form on stdout
    #[arg(long, value_name = "FORM")]
    emit: Option<Emit>,
    /// Define $(NAME) for .mlb files
    #[arg(long = "path-var", alias = "mlb-path-var", value_name = "NAME=VALUE", value_parser = path_variable)]
    path_variables: Vec<(String, String)>,
    /// Define one for each line `NAME VALUE` of this file
    #[arg(long = "path-map", alias = "mlb-path-map", value_name = "FILE")]
    path_maps: Vec<PathBuf>,
}

fn path_variable(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once(['=', ' ']).ok_or("write NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

impl Common {
    pub fn request(&self) -> Request {
        Request {
            inputs: self.inputs.clone(),
            search_folders: self.search_folders.clone(),
            libraries: self.libraries.clone(),
            library_folders: self.library_folders.clone(),
            path_maps: self.path_maps.clone(),
            path_variables: self.path_variables.clone(),
        }
    }

    pub fn options(&self) -> BuildOptions {
        let effort = if self.level == 0 { Effort::Quick } else { Effort::Optimise };
        let patch = std::env::var_os("EMLC_PATCHES").is_none_or(|value| value != "0");
        BuildOptions {
            effort,
            opaque: self.opaque || self.level == 0,
            carry: false,
            is_final: false,
            emit: self.emit,
            patch,
        }
    }

    /// The stem of the last ML source, unless a folder has that name.
    pub fn program_name(&self) -> &Path {
        let is_source = |path: &&PathBuf| crate::driver::is_ml_input(path);
        let stem = self.inputs.iter().rfind(is_source).and_then(|path| path.file_stem()).map(Path::new);
        stem.filter(|stem| !stem.is_dir()).unwrap_or(Path::new("a.out"))
    }
}
