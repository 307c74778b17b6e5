//! Makes the link step's own object: the class numbers, the dispatchers and the code that starts the modules. Under
//! `--whole-program` it holds those modules too.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pipeline::Pipeline;
use super::session::{BuildOptions, Reported, Session};
use crate::artifact::{self, Object};
use crate::itc::Fragment;
use crate::link::dispatch::{DispatchMode, Merged, Summary};
use crate::{codegen, ir, link};

pub struct WholeObject {
    pub bytes: Vec<u8>,
    /// The objects that are still to be linked with it.
    pub kept: Vec<Arc<Object>>,
}

pub fn fragments(program: &[Arc<Object>]) -> Vec<&Fragment> {
    program.iter().map(|object| &**object.metadata.fragment.get()).collect()
}

pub fn modular(
    session: &Session,
    options: BuildOptions,
    program: &[Arc<Object>],
) -> Result<Vec<u8>, Reported> {
    let Merged { module, summary } = dispatch(session, program, DispatchMode::Tables)?;
    let mut pipeline = Pipeline::new(session, options);
    let mut module = pipeline.optimise(module, &|_| None).module;
    module.data.extend(session.time("merge", || link::slots::verdicts(program, None)));
    write(pipeline, module, &summary)
}

pub fn whole(
    session: &Session,
    options: BuildOptions,
    program: &[Arc<Object>],
) -> Result<WholeObject, Reported> {
    let kept = link::whole::kept(program);
    let Merged { module, summary } = dispatch(session, program, DispatchMode::Switches)?;
    let module = session.time("merge", || link::whole::merge(program, &kept, module));
    let kept: Vec<_> = program.iter().filter(|object| kept.contains(&object.name())).cloned().collect();
    let offers: FxHashMap<_, _> =
        kept.iter().map(|object| (object.name(), &object.metadata.offers)).collect();
    let mut pipeline = Pipeline::new(session, BuildOptions { opaque: true, ..options });
    let mut module = pipeline.optimise(module, &|it| Some(offers.get(&it.module)?.get().clone())).module;
    let verdicts = session.time("merge", || link::slots::verdicts(&kept, Some(&module.slot_usage)));
    module.data.extend(verdicts);
    Ok(WholeObject { bytes: write(pipeline, module, &summary)?, kept })
}

fn dispatch(session: &Session, program: &[Arc<Object>], mode: DispatchMode) -> Result<Merged, Reported> {
    let merged = session.time("merge", || link::dispatch::merge(&fragments(program), mode));
    let merged = merged.map_err(|errors| session.fail_all(errors))?;
    session.report(session.time("merge", || link::start_order::check(program)))?;
    Ok(merged)
}

fn write(mut pipeline: Pipeline, mut module: ir::Module, summary: &Summary) -> Result<Vec<u8>, Reported> {
    let session = pipeline.session;
    module.items.push(codegen::shared_entries());
    let compiled = pipeline.generate(&module);
    session.record().listing += &pipeline.listing;
    let assembly = compiled.ok_or_else(|| session.fail_all(pipeline.diagnostics))?;
    Ok(artifact::write_program(assembly.into_object(), &artifact::encode(summary)))
}
