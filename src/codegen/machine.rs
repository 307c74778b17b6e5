//! Runs Cranelift on one function and collects what the object file needs from the result.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::OnceLock;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{ExternalName, Function, Signature};
use cranelift_codegen::isa::{self, CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context, FinalizedRelocTarget};

use super::translate::{Clif, Role, Target, recycle};
use super::treatment::Treatment;
use super::{CodegenOptions, placement, x86_64};
use crate::ir::{Loc, Symbol};
use crate::layout::header;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Assembly,
}

/// How much of its frame a function has at some point.
#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum FrameState {
    Absent,
    /// The caller's frame pointer is saved, and not yet replaced.
    Pushed,
    Set,
}

#[derive(Default)]
pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub alignment: usize,
    /// Each is a 32-bit displacement: its offset, what it reaches, and the addend. They ascend.
    pub references: Vec<(u32, Target, i64)>,
    pub calls: Vec<CallSite>,
    /// The offsets at which the source line changes.
    pub lines: Vec<(u32, Loc)>,
    /// Its jump tables, and what follows its last block.
    pub data: Vec<Range<u32>>,
    /// The offsets at which the frame changes. It starts absent.
    pub frames: Vec<(u32, FrameState)>,
    /// Cranelift's input, if that was asked for.
    pub listing: String,
}

impl MachineCode {
    pub fn note_frame(&mut self, offset: usize, state: FrameState) {
        self.frames.pop_if(|(last, _)| *last as usize == offset);
        if self.frames.last().map_or(FrameState::Absent, |&(_, last)| last) != state {
            self.frames.push((offset as u32, state));
        }
    }
}

/// What the patches need to know of Cranelift's code that its bytes do not say.
pub struct Landmarks<'a> {
    pub signature: &'a Signature,
    /// The code of each call and tail call, in order, with the callee's signature.
    pub callees: Vec<(Range<u32>, &'a Signature)>,
    /// An offset in the first of the cold blocks, which come last.
    pub cold_start: u32,
    pub code_end: u32,
    pub has_stack_arguments: bool,
    pub verify: bool,
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct CallSite {
    pub return_offset: u32,
    pub loc: Loc,
    /// Distances below the frame pointer. `None` if the collector must not run during the call.
    pub roots: Option<Vec<u32>>,
}

thread_local! {
    /// Kept between functions for the sake of its allocations.
    static CONTEXT: RefCell<Context> = RefCell::new(Context::new());
}

pub fn compile(mut clif: Clif, symbol: Symbol, options: &CodegenOptions) -> Result<MachineCode, String> {
    if clif.treatment == Treatment::Direct {
        placement::sink_pure_instructions(&mut clif.function, &clif.loop_heads);
    }
    CONTEXT.with_borrow_mut(|context| {
        context.clear();
        std::mem::swap(&mut context.func, &mut clif.function);
        let mut listing = String::new();
        if options.listing == Some(Listing::Clif) {
            let legend: String = (0..)
                .zip(&clif.targets)
                .map(|(index, target)| format!("; u0:{index} = {target}\n"))
                .collect();
            listing = format!("; {symbol}\n{legend}{}\n", context.func.display());
        }
        if let Err(error) =
            context.compile(&**target(clif.treatment, options.verify), &mut ControlPlane::default())
        {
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
        let mut code = MachineCode {
            bytes: compiled.code_buffer().to_vec(),
            references,
            calls: calls(compiled, &clif).map_err(|why| format!("in `{symbol}`: {why}"))?,
            lines: lines(compiled, &clif),
            data: data(compiled, &clif),
            alignment: x86_64::FUNCTION_ALIGNMENT,
            frames: x86_64::PROLOGUE_STATES.to_vec(),
            listing,
        };
        if options.patch
            && clif.treatment != Treatment::Hasty
            && context.func.signature.call_conv == CallConv::Tail
        {
            code = x86_64::tighten(&code, &landmarks(compiled, &context.func, &clif, options.verify))
                .unwrap_or(code);
        }
        std::mem::swap(&mut context.func, &mut clif.function);
        recycle(clif.function);
        Ok(code)
    })
}

/// The collector trusts these, so each call that Cranelift made must be one that the translator described.
fn calls(compiled: &CompiledCode, clif: &Clif) -> Result<Vec<CallSite>, String> {
    let frame = compiled.buffer.frame_layout().expect("Cranelift lays out every frame");
    let distance = |slot: &u32| {
        let area = clif.spill_area.expect("a root is in the spill area");
        frame.frame_to_fp_offset - frame.stackslots[area].offset - slot * header::WORD as u32
    };
    let ranges = compiled.buffer.get_srclocs_sorted();
    let mut is_found = vec![false; clif.places.len()];
    let mut calls = Vec::new();
    for return_offset in compiled.buffer.call_sites().map(|site| site.ret_addr) {
        let unknown = || format!("the roots of the call that ends at {return_offset:#x} are not known");
        let range = ranges.get(ranges.partition_point(|range| range.end < return_offset));
        let index =
            range.filter(|range| range.start < return_offset).ok_or_else(unknown)?.loc.bits() as usize;
        let place = clif.places.get(index).ok_or_else(unknown)?;
        let roots = match &place.role {
            _ if std::mem::replace(&mut is_found[index], true) => return Err(unknown()),
            Some(Role::Safepoint(slots)) => Some(slots.iter().map(distance).collect()),
            Some(Role::Call) if place.loc.line != 0 => None,
            Some(Role::Call | Role::Exit) => continue,
            Some(Role::JumpTable { .. }) | None => return Err(unknown()),
        };
        calls.push(CallSite { return_offset, loc: place.loc, roots });
    }
    Ok(calls)
}

fn landmarks<'a>(
    compiled: &CompiledCode,
    function: &'a Function,
    clif: &Clif,
    verify: bool,
) -> Landmarks<'a> {
    let mut signatures = vec![None; clif.places.len()];
    let mut has_stack_arguments = x86_64::needs_stack(&function.signature);
    for inst in function.layout.blocks().flat_map(|block| function.layout.block_insts(block)) {
        if let Some(signature) = function.dfg.call_signature(inst).map(|it| &function.dfg.signatures[it]) {
            signatures[function.srcloc(inst).bits() as usize] = Some(signature);
            has_stack_arguments |=
                function.dfg.insts[inst].opcode().is_return() && x86_64::needs_stack(signature);
        }
    }
    let ranges =
        || compiled.buffer.get_srclocs_sorted().iter().map(|it| (it.start..it.end, it.loc.bits() as usize));
    let first_cold = ranges().find(|(_, place)| clif.places.get(*place).is_some_and(|place| place.is_cold));
    Landmarks {
        signature: &function.signature,
        callees: ranges().filter_map(|(range, place)| Some((range, (*signatures.get(place)?)?))).collect(),
        cold_start: first_cold.map_or(u32::MAX, |(range, _)| range.start),
        code_end: code_end(compiled),
        has_stack_arguments,
        verify,
    }
}

fn code_end(compiled: &CompiledCode) -> u32 {
    compiled.buffer.get_srclocs_sorted().last().map_or(0, |range| range.end)
}

fn data(compiled: &CompiledCode, clif: &Clif) -> Vec<Range<u32>> {
    let tables = compiled.buffer.get_srclocs_sorted().iter().filter_map(|range| {
        match clif.places.get(range.loc.bits() as usize)?.role {
            Some(Role::JumpTable { entries }) => x86_64::jump_table(range.start..range.end, entries),
            _ => None,
        }
    });
    let rest = code_end(compiled)..compiled.buffer.total_size();
    tables.chain(Some(rest).filter(|rest| !rest.is_empty())).collect()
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
fn target(treatment: Treatment, verify: bool) -> &'static OwnedTargetIsa {
    static TARGETS: [[OnceLock<OwnedTargetIsa>; 2]; 3] = [const { [const { OnceLock::new() }; 2] }; 3];
    TARGETS[treatment as usize][usize::from(verify)].get_or_init(|| {
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", if treatment == Treatment::Simplified { "speed" } else { "none" }),
            (
                "regalloc_algorithm",
                if treatment == Treatment::Hasty { "single_pass" } else { "backtracking" },
            ),
            ("enable_verifier", if verify { "true" } else { "false" }),
            // It would hold addresses in registers across calls.
            ("enable_licm", "false"),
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
