//! Lays out static objects and module-level slots.

use super::assemble::{Assembly, Section};
use super::translate::Target;
use crate::ir::{Atom, Contents, Data, Layout, Module, Rep, Symbol, Word};
use crate::layout::{ObjectHeader, header};

pub fn lay_out(assembly: &mut Assembly, module: &Module) {
    for global in &module.globals {
        let section = if global.constant.is_some() { Section::Relocated } else { Section::Globals };
        assembly.define(section, Target::Slot(global.symbol), global.exported);
        field(assembly, section, global.constant.unwrap_or(Atom::UNIT));
    }
    for data in &module.data {
        contents(assembly, data);
    }
}

fn contents(assembly: &mut Assembly, data: &Data) {
    let target = Target::Static(data.symbol);
    let mut object = |section: Section, header: ObjectHeader, fields: &[Atom]| {
        start_object(assembly, section, header, target, data.exported);
        fields.iter().for_each(|&atom| field(assembly, section, atom));
    };
    match &data.contents {
        Contents::Record(Layout::Tag(tag), fields) => {
            let has_pointers = fields.iter().any(|atom| matches!(atom, Atom::Static(_)));
            let section = if has_pointers { Section::Relocated } else { Section::Constants };
            object(section, ObjectHeader::record(*tag, fields.iter().map(|atom| atom.rep())), fields);
        }
        Contents::Record(Layout::Class(_), _) => unreachable!("a class's number is not known before linking"),
        Contents::Boxed(number) => object(Section::Constants, ObjectHeader::boxed(number.rep()), &[*number]),
        Contents::Ref(value) => {
            let section = if value.rep().is_uniform() { Section::Globals } else { Section::Variables };
            object(section, ObjectHeader::reference(value.rep()), &[*value]);
        }
        Contents::String(bytes) => {
            object(Section::Constants, ObjectHeader::string(bytes.len()), &[]);
            assembly.bytes(Section::Constants).extend(bytes.iter().chain(&[0]));
        }
        Contents::Words(words) => {
            let has_code = words.iter().any(|word| matches!(word, Word::Code(_)));
            let section = if has_code { Section::Relocated } else { Section::Constants };
            assembly.align(section, header::WORD as usize);
            assembly.define(section, target, data.exported);
            for word in words {
                match *word {
                    Word::Bits(bits) => assembly.bytes(section).extend(bits.to_le_bytes()),
                    Word::Code(function) => assembly.address(section, Target::Code(function)),
                }
            }
        }
        Contents::Bytes(bytes) => {
            assembly.align(Section::Constants, header::WORD as usize);
            assembly.define(Section::Constants, target, data.exported);
            assembly.bytes(Section::Constants).extend(bytes);
        }
        Contents::Site(loc) => assembly.site(target, data.exported, *loc),
    }
}

pub fn static_closure(assembly: &mut Assembly, function: Symbol, exported: bool) {
    start_object(
        assembly,
        Section::Relocated,
        ObjectHeader::record(0, [Rep::Bits]),
        Target::Static(function),
        exported,
    );
    assembly.address(Section::Relocated, Target::Entry(function));
}

fn start_object(
    assembly: &mut Assembly,
    section: Section,
    header: ObjectHeader,
    target: Target,
    exported: bool,
) {
    assembly.align(section, header::WORD as usize);
    assembly.bytes(section).extend(header.bits().to_le_bytes());
    assembly.define(section, target, exported);
}

fn field(assembly: &mut Assembly, section: Section, atom: Atom) {
    let bits = match atom {
        Atom::Static(symbol) => return assembly.address(section, Target::Static(symbol)),
        Atom::Int(value) => header::tagged(value) as u64,
        Atom::Bits(bits) | Atom::F64(bits) => bits,
        Atom::F32(bits) => u64::from(bits),
        Atom::Var(_) => unreachable!("static data holds only constants"),
    };
    assembly.bytes(section).extend(bits.to_le_bytes());
}
