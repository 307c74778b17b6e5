//! Lays out a module's code and data, leaving only its line numbers to be written.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::machine::{CallSite, FrameState, MachineCode};
use super::translate::Target;
use super::{data, x86_64};
use crate::diagnostic::FileId;
use crate::ir::{Convention, Definition, Loc, MAX_CURRIED, MAX_SPREAD, Module, ModuleName, Symbol};
use crate::symbol::ProgramSymbol;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Section {
    Text,
    /// Data with no pointers.
    Constants,
    /// Data that only the loader writes.
    Relocated,
    Globals,
    /// Mutable data that holds no roots.
    Variables,
    Frames,
}

/// Who may refer to a symbol.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Reach {
    Module,
    Program,
    /// C code too, even in a shared library.
    World,
}

/// A function's place in the text section.
#[derive(Serialize, Deserialize)]
pub struct Placed {
    pub name: Ustr,
    pub loc: Loc,
    pub offset: usize,
    pub size: usize,
    /// The offsets at which the frame changes.
    pub frames: Vec<(u32, FrameState)>,
    pub calls: Vec<CallSite>,
    /// The offsets at which the source line changes.
    pub lines: Vec<(u32, Loc)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Reference {
    pub from: (Section, usize),
    pub to: Target,
    pub addend: i64,
    pub absolute: bool,
}

/// A module that needs no more compiling. It can be stored, and made into an object again after its source has
/// moved up or down its file.
#[derive(Default, Serialize, Deserialize)]
pub struct Assembly {
    pub(super) contents: [Vec<u8>; Section::Frames as usize + 1],
    pub(super) addresses: FxHashMap<Target, (Section, usize)>,
    /// What gets an entry in the symbol table, with its size.
    pub(super) names: Vec<(Target, Reach, usize)>,
    pub(super) references: Vec<Reference>,
    /// The files that locations refer to.
    pub(super) files: Vec<FileId>,
    pub(super) functions: Vec<Placed>,
    /// The offset among the constants of each raise site's line.
    pub(super) sites: Vec<(usize, Loc)>,
}

/// The bytes that `closure_entries` lays out.
fn entries_size(params: usize) -> usize {
    let unpacking = if params > 1 { x86_64::unpack(params).len() } else { 0 };
    (MAX_CURRIED - 1 + MAX_SPREAD - 1) * x86_64::ENTRY_STRIDE + unpacking
}

impl Assembly {
    /// `functions` are the code of `definitions`, and `exports` that of the module's C exports.
    pub(super) fn new(
        module: &Module,
        definitions: &[&Definition],
        functions: Vec<MachineCode>,
        exports: Vec<MachineCode>,
    ) -> Self {
        let mut assembly = Self { files: module.files.clone(), ..Self::default() };
        for (Definition { symbol, exported, function }, code) in definitions.iter().zip(functions) {
            let is_closure = function.convention == Convention::Closure;
            assembly
                .align_code(code.alignment, if is_closure { entries_size(function.params.len()) } else { 0 });
            if is_closure {
                assembly.closure_entries(*symbol, function.params.len(), module.curried.get(symbol).copied());
                if !function.has_captures() {
                    data::static_closure(&mut assembly, *symbol, *exported);
                }
            }
            let reach = if *exported { Reach::Program } else { Reach::Module };
            assembly.function(*symbol, reach, (function.name, function.loc), code);
        }
        for (export, code) in module.exports.iter().zip(exports) {
            let name = export.signature.name;
            assembly.function(Symbol::foreign(&name), Reach::World, (name, Loc::default()), code);
        }
        for &(name, function) in &module.aliases {
            assembly.define(Section::Text, Target::Code(name), true);
            assembly.jump(function);
        }
        data::lay_out(&mut assembly, module);
        assembly.referenced_parts();
        assembly
    }

    /// Gives each line of each file a new number.
    pub fn renumber(&mut self, new_line: impl Fn(FileId, u32) -> u32) {
        let in_functions = self.functions.iter_mut().flat_map(|Placed { loc, calls, lines, .. }| {
            let calls = calls.iter_mut().map(|call| &mut call.loc);
            calls.chain(lines.iter_mut().map(|(_, loc)| loc)).chain([loc])
        });
        let all = in_functions.chain(self.sites.iter_mut().map(|(_, loc)| loc));
        for loc in all.filter(|loc| loc.line != 0) {
            loc.line = new_line(self.files[loc.file as usize], loc.line);
        }
    }

    pub(super) fn bytes(&mut self, section: Section) -> &mut Vec<u8> {
        &mut self.contents[section as usize]
    }

    pub(super) fn align(&mut self, section: Section, alignment: usize) {
        let bytes = self.bytes(section);
        let padding = if section == Section::Text { x86_64::PADDING } else { 0 };
        bytes.resize(bytes.len().next_multiple_of(alignment), padding);
    }

    /// Pads the text so that what comes after `lead` more bytes is aligned.
    fn align_code(&mut self, alignment: usize, lead: usize) {
        let bytes = self.bytes(Section::Text);
        bytes.resize((bytes.len() + lead).next_multiple_of(alignment) - lead, x86_64::PADDING);
    }

    /// Defines `target` as the section's next byte.
    pub(super) fn define(&mut self, section: Section, target: Target, exported: bool) {
        self.addresses.insert(target, (section, self.contents[section as usize].len()));
        if exported {
            self.names.push((target, Reach::Program, 0));
        }
    }

    /// Appends the address of `to`.
    pub(super) fn address(&mut self, section: Section, to: Target) {
        let from = (section, self.bytes(section).len());
        self.references.push(Reference { from, to, addend: 0, absolute: true });
        self.bytes(section).extend([0; 8]);
    }

    fn jump(&mut self, to: Symbol) {
        self.jumping_code(&x86_64::JUMP, x86_64::JUMP_OPERAND, Target::Code(to));
    }

    fn jumping_code(&mut self, code: &[u8], operand: usize, to: Target) {
        let from = (Section::Text, self.bytes(Section::Text).len() + operand);
        self.references.push(Reference { from, to, addend: x86_64::JUMP_ADDEND, absolute: false });
        self.bytes(Section::Text).extend(code);
    }

    /// The entries that come before the body of a closure's function: see "Calls" in docs/runtime.md.
    fn closure_entries(&mut self, symbol: Symbol, params: usize, curried: Option<(usize, Symbol)>) {
        for count in (2..=MAX_CURRIED).rev() {
            let own = curried.filter(|&(levels, _)| levels == count);
            self.jump(own.map_or_else(|| ProgramSymbol::Apply(count).symbol(), |(_, entry)| entry));
        }
        for fields in (2..=MAX_SPREAD).rev() {
            self.jump(if params == 1 { ProgramSymbol::Pack(fields).symbol() } else { symbol });
        }
        self.define(Section::Text, Target::Entry(symbol), false);
        if params > 1 {
            self.bytes(Section::Text).extend(x86_64::unpack(params));
        }
    }

    fn function(&mut self, symbol: Symbol, reach: Reach, (name, loc): (Ustr, Loc), code: MachineCode) {
        let start = self.bytes(Section::Text).len();
        self.define(Section::Text, Target::Code(symbol), false);
        self.names.push((Target::Code(symbol), reach, code.bytes.len()));
        self.bytes(Section::Text).extend(&code.bytes);
        self.align(Section::Text, x86_64::FUNCTION_ALIGNMENT);
        for &(offset, to, addend) in &code.references {
            self.references.push(Reference {
                from: (Section::Text, start + offset as usize),
                to,
                addend,
                absolute: false,
            });
        }
        let MachineCode { bytes, frames, calls, lines, .. } = code;
        self.functions.push(Placed { name, loc, offset: start, size: bytes.len(), frames, calls, lines });
    }

    /// An `eml_site`, with a gap for its line.
    pub(super) fn site(&mut self, target: Target, exported: bool, loc: Loc) {
        self.align(Section::Constants, 4);
        self.define(Section::Constants, target, exported);
        let (file, offset) = (self.files[loc.file as usize].base(), self.bytes(Section::Constants).len());
        self.sites.push((offset, loc));
        self.bytes(Section::Constants).extend([0; 4].into_iter().chain(file.bytes()).chain([0]));
    }

    fn c_stub(&mut self, name: Ustr, reals: u8) {
        self.align(Section::Text, x86_64::FUNCTION_ALIGNMENT);
        let (code, offset) = (x86_64::c_stub(reals), self.bytes(Section::Text).len());
        self.define(Section::Text, Target::CStub(name, reals), false);
        self.jumping_code(&code, x86_64::C_STUB_OPERAND, Target::TableEntry(name));
        let (loc, frames, calls, lines) = Default::default();
        self.functions.push(Placed { name, loc, offset, size: code.len(), frames, calls, lines });
    }

    /// The raise sites and the stubs that the code refers to and that are not laid out yet.
    fn referenced_parts(&mut self) {
        for index in 0..self.references.len() {
            let target = self.references[index].to;
            match target {
                Target::Site(loc) if !self.addresses.contains_key(&target) => self.site(target, false, loc),
                Target::CStub(name, reals) if !self.addresses.contains_key(&target) => {
                    self.c_stub(name, reals)
                }
                _ => {}
            }
        }
    }

    /// Fills in the references from code to code, which need no relocation.
    pub(super) fn resolve_calls(&mut self) {
        let text = &mut self.contents[Section::Text as usize];
        self.references.retain(|reference| match (reference.from, self.addresses.get(&reference.to)) {
            ((Section::Text, from), Some(&(Section::Text, to))) => {
                let displacement = (to as i64 + reference.addend - from as i64) as i32;
                text[from..from + 4].copy_from_slice(&displacement.to_le_bytes());
                false
            }
            _ => true,
        });
    }

    /// The modules whose symbols it needs.
    pub fn needed_modules(&self) -> BTreeSet<ModuleName> {
        let undefined =
            self.references.iter().filter(|reference| !self.addresses.contains_key(&reference.to));
        let modules = undefined.filter_map(|reference| match reference.to {
            Target::Code(symbol) | Target::Static(symbol) | Target::Slot(symbol) => Some(symbol.module),
            Target::Entry(_) | Target::Site(_) | Target::CStub(..) | Target::TableEntry(_) => None,
        });
        modules.filter(|&module| module != ModuleName::builtin()).collect()
    }
}
