//! `_import` and `_export`: how ML values cross to C and back. docs/c.md gives the rules.

use std::mem;
use std::sync::Arc;

use super::*;
use crate::typing::tree::ImportKind;

/// A type that is one C number.
#[derive(Clone, Copy)]
struct Scalar {
    c_type: CType,
    /// In a header, with the space that would precede a name.
    spelling: &'static str,
    form: Form,
}

/// How ML holds a scalar.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Raw,
    /// Tagged, and as wide as its C type.
    Signed,
    Unsigned,
    /// An `int`, one bit narrower than its C type.
    Int,
    Bool,
}

impl Scalar {
    const BYTE: Scalar = Scalar { c_type: CType::U8, spelling: "unsigned char ", form: Form::Unsigned };

    fn of(shape: &Shape) -> Option<Scalar> {
        let (c_type, spelling, form) = match shape {
            Shape::Number(Number::Int(8)) => (CType::I8, "int8_t ", Form::Signed),
            Shape::Number(Number::Int(16)) => (CType::I16, "int16_t ", Form::Signed),
            Shape::Number(Number::Int(32)) => (CType::I32, "int32_t ", Form::Signed),
            Shape::Number(Number::Int(64)) => (CType::I64, "int64_t ", Form::Raw),
            Shape::Number(Number::Int(63)) => (CType::I64, "int64_t ", Form::Int),
            Shape::Number(Number::Word(8)) => (CType::U8, "uint8_t ", Form::Unsigned),
            Shape::Number(Number::Word(16)) => (CType::U16, "uint16_t ", Form::Unsigned),
            Shape::Number(Number::Word(32)) => (CType::U32, "uint32_t ", Form::Unsigned),
            Shape::Number(Number::Word(64)) => (CType::I64, "uint64_t ", Form::Raw),
            Shape::Number(Number::Word(63)) => (CType::I64, "uint64_t ", Form::Unsigned),
            Shape::Number(Number::Real64) => (CType::F64, "double ", Form::Raw),
            Shape::Number(Number::Real32) => (CType::F32, "float ", Form::Raw),
            Shape::Pointer => (CType::I64, "void *", Form::Raw),
            Shape::Bool => (CType::I32, "int32_t ", Form::Bool),
            Shape::Char => return Some(Scalar::BYTE),
            _ => return None,
        };
        Some(Scalar { c_type, spelling, form })
    }

    fn size(self) -> Atom {
        Atom::Bits(self.c_type.bytes() as u64)
    }

    fn give(self, b: &mut Builder, value: Atom) -> Atom {
        match self.form {
            Form::Raw => b.coerce(value, self.c_type.rep()),
            Form::Signed | Form::Int => b.convert(Conversion::Untag, value, Rep::Bits),
            Form::Unsigned | Form::Bool => b.convert(Conversion::UntagUnsigned, value, Rep::Bits),
        }
    }

    fn take(self, b: &mut Builder, raw: Atom) -> Atom {
        match self.form {
            Form::Raw => raw,
            Form::Bool => b.compare(Width::Bits, Cond::Ne, raw, Atom::Bits(0)),
            // The Basis, which has no lines, answers for its own C functions.
            Form::Int if b.loc.line != 0 => {
                let (value, fits) = number::narrow(b, raw);
                b.effect(Op::Check(Fault::Overflow), &[fits]);
                value
            }
            Form::Int | Form::Signed | Form::Unsigned => b.convert(Conversion::Tag, raw, Rep::Tagged),
        }
    }
}

/// Where the numbers of an argument that C sees as a pointer are.
#[derive(Clone, Copy)]
enum Container {
    Bytes,
    Sequence(ShapeId),
    Ref(ShapeId),
}

/// A copy of an argument's numbers in C's memory.
#[derive(Clone, Copy)]
struct Buffer {
    original: Atom,
    container: Container,
    is_mutable: bool,
    scalar: Scalar,
    count: Atom,
    /// Its own memory, which it frees.
    memory: Atom,
    /// What C is given: that, or an earlier argument's if both are the same object.
    address: Atom,
}

impl Buffer {
    /// An array that is passed twice must be one array in C too, or one copy would overwrite the other's changes.
    fn share(&mut self, b: &mut Builder, earlier: &[Buffer]) {
        for other in earlier.iter().filter(|other| other.is_mutable && self.is_mutable) {
            let (is_same, own) =
                (b.compare(Width::Tagged, Cond::Eq, self.original, other.original), self.address);
            self.address = b.select(is_same, Rep::Bits, |_| other.address, |_| own);
        }
    }

    fn offset(&self, b: &mut Builder, index: Atom) -> Atom {
        let index = b.convert(Conversion::Untag, index, Rep::Bits);
        b.integer(Width::Bits, IntOp::Mul, index, self.scalar.size())
    }
}

impl<'t> Lowerer<'t> {
    fn is_unit(&self, shape: ShapeId) -> bool {
        matches!(self.shape(shape), Shape::Record(fields) if fields.is_empty())
    }

    /// The shapes of a C function's parameters.
    fn c_parameters(&self, domain: ShapeId) -> Vec<ShapeId> {
        match self.shape(domain) {
            Shape::Record(fields) if fields.len() != 1 => fields.iter().map(|field| field.1).collect(),
            _ => vec![domain],
        }
    }

    pub(super) fn import(
        &mut self,
        name: Ustr,
        kind: ImportKind,
        argument: &Parts,
        domain: ShapeId,
        range: ShapeId,
    ) -> Atom {
        let returns_text = kind != ImportKind::Runtime && *self.shape(range) == Shape::String;
        // A string result may point into an argument, which must still be there after the allocation of its copy.
        let may_move = kind == ImportKind::Reentrant || returns_text;
        let (mut params, mut args, mut buffers) = (Vec::new(), Atoms::new(), Vec::new());
        for (shape, value) in self.c_parameters(domain).into_iter().zip(self.operands(argument, domain)) {
            let (c_type, arg) = if let Some(scalar) = Scalar::of(self.shape(shape)) {
                (scalar.c_type, scalar.give(&mut self.b, value))
            } else if kind == ImportKind::Runtime || (self.is_flat(shape) && !may_move) {
                (CType::Value, value)
            } else {
                let mut buffer = self.copy_out(value, shape);
                buffer.share(&mut self.b, &buffers);
                buffers.push(buffer);
                (CType::I64, buffer.address)
            };
            params.push(c_type);
            args.push(arg);
        }

        let scalar = Scalar::of(self.shape(range));
        let result = match scalar {
            Some(scalar) => Some(scalar.c_type),
            None if self.is_unit(range) => None,
            None if returns_text => Some(CType::I64),
            None => Some(CType::Value),
        };
        let rep = result.map_or(Rep::Tagged, CType::rep);
        // The Basis, which has no lines, changes the mode by one function alone.
        let keeps_rounding = self.b.loc.line == 0 && name != RuntimeSymbol::SetRounding.name();
        let signature = Arc::new(CSignature {
            name,
            params,
            result,
            allocates: kind == ImportKind::Runtime,
            keeps_rounding,
        });
        let mut value = if kind == ImportKind::Reentrant {
            self.uses.note(Node::Elsewhere);
            self.b.call(self.b.call_of(Callee::Reentrant(signature), args), rep)
        } else {
            self.b.op(Op::CCall(signature), &args, rep)
        };
        if returns_text {
            value = self.b.c_allocate(RuntimeSymbol::StringFromC, &[(CType::I64, value)]);
        }
        buffers.iter().filter(|buffer| buffer.is_mutable).for_each(|buffer| self.copy_back(buffer));
        for buffer in buffers {
            self.b.c_call(RuntimeSymbol::BufferFree, &[(CType::I64, buffer.memory)], None);
        }
        scalar.map_or(value, |scalar| scalar.take(&mut self.b, value))
    }

    /// Whether its elements already lie as C wants them.
    fn is_flat(&self, shape: ShapeId) -> bool {
        match self.shape(shape) {
            Shape::Array(element) | Shape::Vector(element) => {
                *self.shape(*element) == Shape::Number(Number::Real64)
            }
            other => matches!(other, Shape::String | Shape::Bytes),
        }
    }

    fn each_index(&mut self, count: Atom, body: impl FnOnce(&mut Self, Atom)) {
        let (head, done, index) = (self.b.label(), self.b.label(), self.b.var(Rep::Tagged));
        let entry = self.block(|l| {
            let turn = l.block(|l| {
                let more = l.b.compare(Width::Tagged, Cond::Lt, index.into(), count);
                l.b.guard(more, End::jump(done).into());
                body(l, index.into());
                End::Jump(
                    head,
                    Atoms::from_slice(&[l.b.integer(Width::Tagged, IntOp::Add, index.into(), Atom::Int(1))]),
                )
            });
            l.b.declare_loop(head, Vars::from_slice(&[index]), turn);
            End::Jump(head, Atoms::from_slice(&[Atom::Int(0)]))
        });
        self.b.continue_at(done, Vars::new(), entry);
    }

    fn copy_out(&mut self, original: Atom, shape: ShapeId) -> Buffer {
        let of = |element| Scalar::of(self.shape(element)).expect("C sees containers of scalars only");
        let (container, scalar) = match *self.shape(shape) {
            Shape::Array(element) | Shape::Vector(element) => (Container::Sequence(element), of(element)),
            Shape::Ref(element) => (Container::Ref(element), of(element)),
            _ => (Container::Bytes, Scalar::BYTE),
        };
        let count = match container {
            Container::Ref(_) => Atom::Int(1),
            _ => self.b.op(Op::Length, &[original], Rep::Tagged),
        };
        let sizes =
            [(CType::I64, self.b.convert(Conversion::Untag, count, Rep::Bits)), (CType::I64, scalar.size())];
        let address = self.b.c_call(RuntimeSymbol::BufferNew, &sizes, Some(CType::I64));
        let is_mutable = !matches!(self.shape(shape), Shape::String | Shape::Vector(_));
        let buffer = Buffer { original, container, is_mutable, scalar, count, memory: address, address };
        self.each_index(count, |l, index| {
            let value = match container {
                Container::Bytes => l.b.op(Op::Get(Element::Byte), &[original, index], Rep::Tagged),
                Container::Sequence(element) => l.get_element(original, index, element),
                Container::Ref(element) => l.get_ref(original, element),
            };
            let args = [address, buffer.offset(&mut l.b, index), scalar.give(&mut l.b, value)];
            l.b.effect(Op::Store(scalar.c_type), &args);
        });
        buffer
    }

    fn copy_back(&mut self, buffer: &Buffer) {
        let Buffer { original, scalar, address, .. } = *buffer;
        self.each_index(buffer.count, |l, index| {
            let offset = buffer.offset(&mut l.b, index);
            let raw = l.b.op(Op::Load(scalar.c_type), &[address, offset], scalar.c_type.rep());
            let value = scalar.take(&mut l.b, raw);
            match buffer.container {
                Container::Bytes => l.b.effect(Op::Set(Element::Byte), &[original, index, value]),
                Container::Sequence(element) => l.set_element(original, index, value, element),
                Container::Ref(element) => l.set_ref(original, value, element),
            }
        });
    }

    /// Defines the C function `name`, and makes it call `function` from here on.
    pub(super) fn export(&mut self, name: Ustr, shape: ShapeId, function: Atom) {
        let entry = Symbol::new(self.tree.name, &name).derived("export");
        let installed = entry.derived("installed");
        self.b.effect(Op::SetRef(Element::Uniform), &[Atom::Static(installed), function]);
        // A case may be lowered twice.
        if self.out.exports.iter().any(|export| export.entry == entry) {
            return;
        }
        let cell = self.named_data(installed, Contents::Ref(Atom::UNIT));

        let (domain, range) = self.signature(shape);
        let params = self.c_parameters(domain);
        let loc = self.b.loc;
        let outer = mem::take(&mut self.b);
        self.b.loc = loc;
        let cells = self.b.var(Rep::Bits);
        let body = self.block(|l| l.export_entry(name, cell, cells.into(), shape));
        self.b = outer;
        let function = Function::new(name, Convention::Direct, Vars::from_slice(&[cells]), &[], body, loc);
        self.out.items.push(Item::Functions(vec![Definition { symbol: entry, exported: true, function }]));

        let (c_types, spellings): (Vec<_>, Vec<_>) =
            params.iter().map(|&param| self.exported_type(param, "const char *")).unzip();
        let result = (!self.is_unit(range)).then(|| self.exported_type(range, "char *"));
        let spellings: Vec<_> = spellings.iter().map(|spelling| spelling.trim_end()).collect();
        let list = if spellings.is_empty() { "void".to_owned() } else { spellings.join(", ") };
        let prototype = format!("{}{name}({list})", result.map_or("void ", |result| result.1));
        let signature = CSignature {
            name,
            params: c_types,
            result: result.map(|result| result.0),
            allocates: false,
            keeps_rounding: false,
        };
        self.out.exports.push(CExport { signature, entry, prototype });
    }

    fn exported_type(&self, shape: ShapeId, string: &'static str) -> (CType, &'static str) {
        match (self.shape(shape), Scalar::of(self.shape(shape))) {
            (_, Some(scalar)) => (scalar.c_type, scalar.spelling),
            (Shape::String, _) => (CType::I64, string),
            _ => (CType::I64, "eml_handle "),
        }
    }

    fn export_entry(&mut self, name: Ustr, cell: Atom, cells: Atom, shape: ShapeId) -> End {
        let (domain, range) = self.signature(shape);
        let function = self.b.op(Op::GetRef(Element::Uniform), &[cell], Rep::Value);
        let missing = self.block(|l| {
            let name = l.string(&name);
            l.b.c_call(RuntimeSymbol::ExportMissing, &[(CType::Value, name)], None);
            End::Unreachable
        });
        let is_installed = self.b.compare(Width::Tagged, Cond::Ne, function, Atom::UNIT);
        self.b.guard(is_installed, missing);

        let mut args = Atoms::new();
        for (index, &param) in self.c_parameters(domain).iter().enumerate() {
            let scalar = Scalar::of(self.shape(param));
            let c_type = scalar.map_or(CType::I64, |scalar| scalar.c_type);
            let raw = self.b.op(Op::Load(c_type), &[cells, Atom::Bits(8 * index as u64)], c_type.rep());
            args.push(match (self.shape(param), scalar) {
                (_, Some(scalar)) => scalar.take(&mut self.b, raw),
                (Shape::String, _) => self.b.c_allocate(RuntimeSymbol::StringFromC, &[(CType::I64, raw)]),
                _ => self.b.c_call(RuntimeSymbol::HandleGet, &[(CType::I64, raw)], Some(CType::Value)),
            });
        }
        let argument = if let [only] = args[..] { Parts::Whole(only) } else { Parts::Fields(args) };
        let call = self.apply_value(function, &argument, self.form(domain));
        let result = self.b.call(call, self.rep(range));

        if !self.is_unit(range) {
            let maker = if *self.shape(range) == Shape::String {
                RuntimeSymbol::StringToC
            } else {
                RuntimeSymbol::HandleNew
            };
            let (c_type, raw) = match Scalar::of(self.shape(range)) {
                Some(scalar) => (scalar.c_type, scalar.give(&mut self.b, result)),
                None => (CType::I64, self.b.c_call(maker, &[(CType::Value, result)], Some(CType::I64))),
            };
            self.b.effect(Op::Store(c_type), &[cells, Atom::Bits(0), raw]);
        }
        End::Return(Atoms::new())
    }
}
