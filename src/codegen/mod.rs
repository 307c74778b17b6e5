//! First-order IR to an ELF object, through Cranelift. docs/runtime.md states the conventions.

mod assemble;
mod data;
mod debug;
mod elf;
mod entries;
mod frame_table;
mod listing;
mod machine;
mod placement;
#[cfg(test)]
mod tests;
mod translate;
mod treatment;
mod x86_64;

use rayon::prelude::*;

pub use assemble::Assembly;
pub use debug::{FOLDER_SECTION, readable_name};
pub use elf::ROOT_SECTIONS;
pub use entries::shared_entries;
pub use machine::Listing;
pub use x86_64::{MACHINE, is_displacement, is_through_table};

use self::treatment::Treatment;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ir;

#[derive(Clone, Copy, Debug, Default)]
pub struct CodegenOptions {
    /// Whether to spend time on the code's speed.
    pub optimise: bool,
    /// Whether to run Cranelift's verifier.
    pub verify: bool,
    /// Whether to tighten the code that Cranelift emits.
    pub patch: bool,
    pub listing: Option<Listing>,
}

pub struct Compiled {
    pub assembly: Assembly,
    /// The text that `Options::listing` asked for.
    pub listing: String,
}

/// Compiles a module that `opt::optimise` has made first-order.
pub fn compile(module: &ir::Module, options: &CodegenOptions) -> Result<Compiled, Diagnostic> {
    let refuse = |reason: String| {
        let message = format!("cannot generate code for `{}`: {reason}", module.name);
        Diagnostic::error(Code::LimitExceeded, Span::default(), message)
    };
    let definitions: Vec<&ir::Definition> = module.items.iter().flat_map(ir::Item::definitions).collect();
    let functions = definitions
        .par_iter()
        .map(|definition| {
            // Code that runs once gains nothing from a slow compilation.
            let optimise = options.optimise && !translate::runs_once(module, definition);
            let treatment =
                if optimise { Treatment::for_speed(&definition.function) } else { Treatment::Hasty };
            machine::compile(translate::function(&definition.function, treatment), definition.symbol, options)
        })
        .collect::<Result<Vec<_>, String>>()
        .map_err(refuse)?;
    let exports = (module.exports.iter())
        .map(|export| {
            machine::compile(translate::export(export), ir::Symbol::foreign(&export.signature.name), options)
        })
        .collect::<Result<Vec<_>, String>>()
        .map_err(refuse)?;
    let code = || functions.iter().chain(&exports);
    let mut listing: String = code().map(|code| code.listing.as_str()).collect();
    let data: Option<Vec<_>> =
        (options.listing == Some(Listing::Assembly)).then(|| code().map(|code| code.data.clone()).collect());
    let mut assembly = Assembly::new(module, &definitions, functions, exports);
    let references = data.as_ref().map(|_| assembly.references.clone());
    assembly.resolve_calls();
    if let Some((data, references)) = data.zip(references) {
        listing = listing::of(&assembly, &references, &data);
    }
    Ok(Compiled { assembly, listing })
}
