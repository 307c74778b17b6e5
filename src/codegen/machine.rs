//! Runs Cranelift on one function and collects what the object file needs from the result.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context, FinalizedRelocTarget};

use super::translate::{Clif, Role, Target};
use super::{Options, frameless, x86_64};
use crate::ir::{Loc, Symbol};
use crate::layout::header;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Assembly,
}

pub struct MachineCode {
    pub bytes: Vec<u8>,
    /// Each is a 32-bit displacement: its offset, what it reaches, and the addend.
    pub references: Vec<(u32, Target, i64)>,
    pub calls: Vec<CallSite>,
    /// The offsets at which the source line changes.
    pub lines: Vec<(u32, Loc)>,
    pub has_frame: bool,
    pub listing: String,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct CallSite {
    pub return_offset: u32,
    pub loc: Loc,
    /// Distances below the frame pointer.
    pub roots: Vec<u32>,
}

thread_local! {
    /// Kept between functions for the sake of its allocations.
    static CONTEXT: RefCell<Context> = RefCell::new(Context::new());
}

pub fn compile(mut clif: Clif, symbol: Symbol, options: &Options) -> Result<MachineCode, String> {
    CONTEXT.with_borrow_mut(|context| {
        context.clear();
        std::mem::swap(&mut context.func, &mut clif.function);
        context.set_disasm(options.listing == Some(Listing::Assembly));
        let text = (options.listing == Some(Listing::Clif)).then(|| context.func.display().to_string());
        if let Err(error) = context.compile(&**target(options), &mut ControlPlane::default()) {
            return Err(format!("in `{symbol}`: {:?}", error.inner));
        }
        let compiled = context.compiled_code().expect("compilation succeeded");
        let names = context.func.params.user_named_funcs();
        let references = (compiled.buffer.relocs().iter())
            .map(|reloc| match reloc.target {
                FinalizedRelocTarget::ExternalName(ExternalName::User(name))
                    if x86_64::is_relative(reloc.kind) =>
                {
                    Ok((reloc.offset, clif.targets[names[name].index as usize], reloc.addend))
                }
                _ => Err(format!("in `{symbol}`: unexpected relocation {reloc:?}")),
            })
            .collect::<Result<_, _>>()?;
        let listing = text.as_ref().or(compiled.vcode.as_ref()).map_or_else(String::new, |text| {
            let legend: String = clif
                .targets
                .iter()
                .enumerate()
                .map(|(index, target)| format!("; u0:{index} = {target}\n"))
                .collect();
            format!("; {symbol}\n{legend}{text}\n")
        });
        let (calls, lines) = (calls(compiled, &clif), lines(compiled, &clif));
        let bytes = compiled.code_buffer().to_vec();
        let mut code = MachineCode { bytes, references, calls, lines, has_frame: true, listing };
        for (_, range) in stretches(compiled, &clif, Role::OverflowCheck) {
            x86_64::branch_on_overflow_flag(&mut code.bytes[range]);
        }
        if can_go_without_frame(compiled, &clif) {
            let last_of_each: BTreeMap<u32, Range<usize>> = stretches(compiled, &clif, Role::Exit).collect();
            frameless::strip(&mut code, last_of_each.values());
        }
        Ok(code)
    })
}

fn calls(compiled: &CompiledCode, clif: &Clif) -> Vec<CallSite> {
    let ranges = compiled.buffer.get_srclocs_sorted();
    let frame = compiled.buffer.frame_layout().expect("Cranelift lays out every frame");
    let distance = |slot: &u32| {
        let area = clif.spill_area.expect("a root is in the spill area");
        frame.frame_to_fp_offset - frame.stackslots[area].offset - slot * header::WORD as u32
    };
    (compiled.buffer.call_sites())
        .filter_map(|site| {
            let range = ranges.get(ranges.partition_point(|range| range.end < site.ret_addr))?;
            let place = clif.places.get(range.loc.bits() as usize).filter(|_| range.start < site.ret_addr)?;
            let roots: Vec<u32> = place.roots.iter().map(distance).collect();
            (place.loc.line != 0 || !roots.is_empty()).then_some(CallSite {
                return_offset: site.ret_addr,
                loc: place.loc,
                roots,
            })
        })
        .collect()
}

/// Removing the prologue shifts the code, which a constant pool that must be aligned would not survive.
fn can_go_without_frame(compiled: &CompiledCode, clif: &Clif) -> bool {
    let is_empty = compiled.buffer.frame_layout().is_some_and(|frame| frame.frame_to_fp_offset == 0);
    is_empty && !clif.needs_frame && compiled.buffer.alignment <= header::WORD as u32
}

/// The stretches of code that have this role, with their places.
fn stretches(compiled: &CompiledCode, clif: &Clif, role: Role) -> impl Iterator<Item = (u32, Range<usize>)> {
    (compiled.buffer.get_srclocs_sorted().iter())
        .filter(move |range| {
            clif.places.get(range.loc.bits() as usize).is_some_and(|place| place.role == Some(role))
        })
        .map(|range| (range.loc.bits(), range.start as usize..range.end as usize))
}

fn lines(compiled: &CompiledCode, clif: &Clif) -> Vec<(u32, Loc)> {
    let mut lines: Vec<(u32, Loc)> = (compiled.buffer.get_srclocs_sorted().iter())
        .filter_map(|range| Some((range.start, clif.places.get(range.loc.bits() as usize)?.loc)))
        .filter(|(_, loc)| loc.line != 0)
        .collect();
    lines.dedup_by_key(|(_, loc)| *loc);
    lines
}

/// The baseline processor, never the host's, so that an object is the same wherever it is built.
fn target(options: &Options) -> &'static OwnedTargetIsa {
    static TARGETS: [[OnceLock<OwnedTargetIsa>; 2]; 2] = [const { [const { OnceLock::new() }; 2] }; 2];
    TARGETS[usize::from(options.optimise)][usize::from(options.verify)].get_or_init(|| {
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", if options.optimise { "speed" } else { "none" }),
            ("regalloc_algorithm", if options.optimise { "backtracking" } else { "single_pass" }),
            ("enable_verifier", if options.verify { "true" } else { "false" }),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            // Every symbol is declared near, which is position-independent already; `is_pic` would only
            // send each address through the global offset table.
            ("is_pic", "false"),
        ] {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let builder = isa::lookup_by_name(x86_64::TRIPLE).expect("Cranelift is built with this target");
        builder.finish(settings::Flags::new(flags)).expect("the settings suit the target")
    })
}
