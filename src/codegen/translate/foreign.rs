//! Calls to C and from C.

use cranelift_codegen::ir::{InstBuilder, Signature, Value, types};
use cranelift_codegen::isa::CallConv;

use super::liveness::Liveness;
use super::{Clif, MEMORY, Role, Target, Translator, WORD, build, signature, type_of};
use crate::codegen::treatment::Treatment;
use crate::ir::{Atom, CExport, CSignature, CType, RuntimeSymbol, Stmt, Symbol};
use crate::layout::header;

/// Narrow integers travel as whole registers: they are sent extended, and extended again when received.
fn c_signature(of: &CSignature) -> Signature {
    signature(CallConv::SystemV, of.params.iter().map(|param| param.rep()), of.result.map(CType::rep))
}

/// Any function may take a variable number of arguments, except the runtime's own.
fn c_target(function: &CSignature) -> Target {
    let reals = function.params.iter().filter(|param| type_of(param.rep()).is_float()).count();
    if reals == 0 && function.name.starts_with(RuntimeSymbol::PREFIX) {
        return Target::Code(Symbol::foreign(&function.name));
    }
    Target::CStub(function.name, reals.try_into().unwrap_or(u8::MAX))
}

/// The type in memory of a C scalar.
pub fn stored_type(scalar: CType) -> types::Type {
    match scalar {
        CType::I8 | CType::U8 => types::I8,
        CType::I16 | CType::U16 => types::I16,
        CType::I32 | CType::U32 => types::I32,
        _ => type_of(scalar.rep()),
    }
}

pub fn export(export: &CExport) -> Clif {
    let CSignature { params, result, .. } = &export.signature;
    build(c_signature(&export.signature), Treatment::Direct, &Liveness::default(), |translator, arguments| {
        let cells = translator.stack_area(params.len().max(1) as u32 * header::WORD as u32);
        for (index, (&argument, &scalar)) in (0..).zip(arguments.iter().zip(params)) {
            let argument = translator.narrow(argument, scalar);
            let argument = translator.widen(argument, scalar);
            translator.at.ins().stack_store(WORD, argument, cells, index * header::WORD);
        }
        let arguments =
            [translator.address(Target::Code(export.entry)), translator.at.ins().stack_addr(WORD, cells, 0)];
        translator.call_runtime(RuntimeSymbol::Enter, Role::Call, CallConv::SystemV, &arguments);
        let result = result.map(|scalar| {
            let value = translator.at.ins().stack_load(WORD, stored_type(scalar), cells, 0);
            translator.widen(value, scalar)
        });
        translator.at.ins().return_(result.as_slice());
    })
}

impl Translator<'_> {
    /// From a scalar's representation in the IR to its type in memory.
    pub(super) fn narrow(&mut self, value: Value, scalar: CType) -> Value {
        let stored = stored_type(scalar);
        if stored == type_of(scalar.rep()) { value } else { self.at.ins().ireduce(stored, value) }
    }

    pub(super) fn widen(&mut self, value: Value, scalar: CType) -> Value {
        match scalar {
            CType::I8 | CType::I16 | CType::I32 => self.at.ins().sextend(WORD, value),
            CType::U8 | CType::U16 | CType::U32 => self.at.ins().uextend(WORD, value),
            _ => value,
        }
    }

    pub(super) fn invoke_c(&mut self, function: &CSignature, arguments: &[Value]) -> Value {
        let callee = self.callee(c_target(function), c_signature(function));
        let call = self.in_role(Role::Call, |this| this.at.ins().call(callee, arguments));
        let Some(scalar) = function.result else { return self.value(Atom::UNIT) };
        let result = self.narrow(self.at.func.dfg.first_result(call), scalar);
        self.widen(result, scalar)
    }

    pub(super) fn call_c(&mut self, stmt: &Stmt, function: &CSignature, args: &[Atom]) -> Value {
        if function.allocates {
            self.poll(stmt);
        }
        let arguments = self.values(args);
        if !function.keeps_rounding {
            self.spill(self.liveness.at(stmt), true);
        }
        if !function.allocates {
            return self.invoke_c(function, &arguments);
        }
        self.invoke_allocating(function, &arguments)
    }

    /// After a poll.
    pub(super) fn invoke_allocating(&mut self, function: &CSignature, arguments: &[Value]) -> Value {
        let (pointer, shared) =
            (self.at.ins().get_pinned_reg(WORD), self.runtime_variable(RuntimeSymbol::HeapPointer));
        self.at.ins().store(MEMORY, pointer, shared, 0);
        let result = self.invoke_c(function, arguments);
        let shared = self.runtime_variable(RuntimeSymbol::HeapPointer);
        let pointer = self.at.ins().load(WORD, MEMORY, shared, 0);
        self.at.ins().set_pinned_reg(pointer);
        self.state.since_poll = None;
        result
    }

    pub(super) fn call_reentrant(&mut self, stmt: &Stmt, function: &CSignature, args: &[Atom]) -> Value {
        let arguments = self.values(args);
        let roots = self.spill(self.liveness.at(stmt), true);
        self.call_runtime(RuntimeSymbol::Leave, Role::Safepoint(roots), CallConv::Tail, &[]);
        let result = self.invoke_c(function, &arguments);
        self.call_runtime(RuntimeSymbol::Resume, Role::Call, CallConv::Tail, &[]);
        result
    }
}
