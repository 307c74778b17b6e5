//! Calls between ML functions, and exceptions.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{
    Block, BlockArg, ExceptionTableData, ExceptionTableItem, FuncRef, InstBuilder, MemFlagsData, SigRef,
    StackSlot, Value,
};
use cranelift_codegen::isa::CallConv;

use super::variables::Values;
use super::{MEMORY, Role, Target, Translator, WORD, signature, type_of};
use crate::codegen::treatment::Treatment;
use crate::codegen::x86_64;
use crate::ir::{
    Atom, Call, Callee, Fault, Label, MAX_SPREAD, Raising, Rep, RuntimeSymbol, Site, Stmt, Symbol, Var,
};
use crate::layout::{ObjectHeader, header};

#[derive(Clone, Copy)]
enum Destination {
    Direct(FuncRef),
    Indirect(SigRef, Value),
}

impl Translator<'_> {
    fn destination(&mut self, call: &Call, results: impl IntoIterator<Item = Rep>) -> (Destination, Values) {
        self.locate(call.loc);
        let mut arguments = self.values(&call.args);
        let params = call.args.iter().map(|atom| atom.rep());
        let (address, closure) = match call.callee {
            Callee::Direct(symbol) | Callee::Relayed(symbol, _) => {
                let callee = self.callee(Target::Code(symbol), signature(CallConv::Tail, params, results));
                return (Destination::Direct(callee), arguments);
            }
            Callee::Table(table, first, second) => {
                let instance = |at: u8| arguments[at as usize];
                (self.look_up(table, instance(first), second.map(instance)), None)
            }
            Callee::Code(address) => (self.value(address), None),
            Callee::Value(function) | Callee::Curried(function) => {
                let closure = self.value(function);
                let mut entry = self.at.ins().load(WORD, MEMORY, closure, 0);
                if arguments.len() > 1 {
                    let passed = if matches!(call.callee, Callee::Curried(_)) { MAX_SPREAD - 1 } else { 0 };
                    let distance = (passed + arguments.len() - 1) * x86_64::ENTRY_STRIDE;
                    entry = self.at.ins().iadd_imm_s(entry, -(distance as i64));
                }
                arguments.push(closure);
                (entry, Some(Rep::Value))
            }
            Callee::Local(_) | Callee::Reentrant(_) => unreachable!("not a call of a closed ML function"),
        };
        let signature =
            self.at.func.import_signature(signature(CallConv::Tail, params.chain(closure), results));
        (Destination::Indirect(signature, address), arguments)
    }

    /// Reads an extensible function's table. Doing so here saves the jump that a dispatcher would add.
    fn look_up(&mut self, table: Symbol, first: Value, second: Option<Value>) -> Value {
        let table = self.address(Target::Static(table));
        let mut index = self.class_number(first);
        let mut cells = header::WORD;
        if let Some(second) = second {
            let numbers = [(index, header::WORD), (self.class_number(second), 2 * header::WORD)];
            let [row, column] = numbers.map(|(number, offset)| {
                let factor = self.at.ins().load(WORD, MEMORY, table, offset);
                self.at.ins().imul(number, factor)
            });
            (index, cells) = (self.at.ins().iadd(row, column), 3 * header::WORD);
        }
        let mask = self.at.ins().load(WORD, MEMORY, table, 0);
        let index = self.at.ins().band(index, mask);
        let offset = self.at.ins().ishl_imm_u(index, 3);
        let cell = self.at.ins().iadd(table, offset);
        self.at.ins().load(WORD, MEMORY, cell, cells)
    }

    pub(super) fn class_number(&mut self, instance: Value) -> Value {
        self.at.ins().uload16(WORD, MemFlagsData::new().with_notrap(), instance, ObjectHeader::TAG_OFFSET)
    }

    pub(super) fn tail_call(&mut self, call: &Call) {
        let (destination, arguments) = self.destination(call, self.results.clone());
        self.in_role(Role::Exit, |Self { at, .. }| match destination {
            Destination::Direct(callee) => at.ins().return_call(callee, &arguments),
            Destination::Indirect(signature, address) => {
                at.ins().return_call_indirect(signature, address, &arguments)
            }
        });
    }

    pub(super) fn call(&mut self, stmt: &Stmt, results: &[Var], call: &Call) {
        if let Callee::Reentrant(signature) = &call.callee {
            self.locate(call.loc);
            let value = self.call_reentrant(stmt, signature, &call.args);
            return results.iter().for_each(|&var| self.define(var, value));
        }
        let (destination, arguments) = self.destination(call, results.iter().map(|var| var.rep));
        let roots = self.spill(self.liveness.at(stmt), true);
        let role = Role::Safepoint(roots);
        let values = match self.handler.filter(|_| !matches!(call.callee, Callee::Relayed(_, Raising::Never)))
        {
            Some(handler) => self.call_with_handler((destination, &arguments), role, results, handler),
            // Cranelift's optimiser may keep a constant in a register across any other kind of call.
            None if self.treatment == Treatment::Simplified => {
                let (returned, values) = self.try_call((destination, &arguments), role, results, None);
                self.at.goto_bottom(returned);
                values
            }
            None => {
                let instruction = self.in_role(role, |Self { at, .. }| match destination {
                    Destination::Direct(callee) => at.ins().call(callee, &arguments),
                    Destination::Indirect(signature, address) => {
                        at.ins().call_indirect(signature, address, &arguments)
                    }
                });
                self.at.func.dfg.inst_results(instruction).into()
            }
        };
        if let Callee::Relayed(..) = call.callee {
            self.pass_on_exception(values[0]);
        }
        for (&var, value) in results.iter().zip(values) {
            self.define(var, value);
        }
    }

    /// Ends the block with a call that keeps no register. Gives the block that it returns to, and its results there.
    fn try_call(
        &mut self,
        (destination, arguments): (Destination, &[Value]),
        role: Role,
        results: &[Var],
        raised: Option<Block>,
    ) -> (Block, Values) {
        let returned = self.new_block(self.is_cold());
        let dfg = &mut self.at.func.dfg;
        let values = results.iter().map(|var| dfg.append_block_param(returned, type_of(var.rep))).collect();
        let passed: Vec<BlockArg> = (0..results.len() as u32).map(BlockArg::TryCallRet).collect();
        let on_return = dfg.block_call(returned, &passed);
        let on_raise =
            raised.map(|it| ExceptionTableItem::Default(dfg.block_call(it, &[BlockArg::TryCallExn(0)])));
        let signature = match destination {
            Destination::Direct(callee) => dfg.ext_funcs[callee].signature,
            Destination::Indirect(signature, _) => signature,
        };
        let table = dfg.exception_tables.push(ExceptionTableData::new(signature, on_return, on_raise));
        self.in_role(role, |Self { at, .. }| match destination {
            Destination::Direct(callee) => at.ins().try_call(callee, arguments, table),
            Destination::Indirect(_, address) => at.ins().try_call_indirect(address, arguments, table),
        });
        (returned, values)
    }

    /// The handler is linked for the length of this one call, since its address differs for each.
    fn call_with_handler(
        &mut self,
        call: (Destination, &[Value]),
        role: Role,
        results: &[Var],
        handler: Label,
    ) -> Values {
        let record = self.handler_record();
        let (address, current) =
            (self.at.ins().stack_addr(WORD, record, 0), self.runtime_variable(RuntimeSymbol::Handler));
        self.at.ins().store(MEMORY, address, current, 0);
        // The landing address is named by the call's block, and nothing may name the entry block.
        let (caller, raised) = (self.new_block(self.is_cold()), self.new_block(false));
        let exception = self.at.func.dfg.append_block_param(raised, WORD);
        self.jump_to(caller, &[]);
        self.at.goto_bottom(caller);
        let landing = self.at.ins().get_exception_handler_address(WORD, caller, 0);
        self.at.ins().stack_store(WORD, landing, record, 3 * header::WORD);
        let (returned, values) = self.try_call(call, role, results, Some(raised));

        let state = self.state.clone();
        self.at.goto_bottom(raised);
        self.jump(handler, Values::from_slice(&[exception]));
        self.resume(returned, state);
        let previous = self.at.ins().stack_load(WORD, WORD, record, 0);
        let current = self.runtime_variable(RuntimeSymbol::Handler);
        self.at.ins().store(MEMORY, previous, current, 0);
        values
    }

    /// The function's one record, with all but its landing address filled in.
    pub(super) fn handler_record(&mut self) -> StackSlot {
        let record = self.handler_record.unwrap_or_else(|| self.stack_area(4 * header::WORD as u32));
        self.handler_record = Some(record);
        if !std::mem::replace(&mut self.state.has_record, true) {
            let current = self.runtime_variable(RuntimeSymbol::Handler);
            let previous = self.at.ins().load(WORD, MEMORY, current, 0);
            self.at.ins().stack_store(WORD, previous, record, 0);
            let frame = self.at.ins().get_frame_pointer(WORD);
            self.at.ins().stack_store(WORD, frame, record, header::WORD);
            let stack = self.at.ins().get_stack_pointer(WORD);
            self.at.ins().stack_store(WORD, stack, record, 2 * header::WORD);
        }
        record
    }

    pub(super) fn raise(&mut self, exception: Atom, site: Site) {
        if let Site::At(loc) = site {
            self.locate(loc);
        }
        let exception = self.value(exception);
        let site = match site {
            Site::At(loc) if loc.line == 0 => Some(self.word(0)),
            Site::At(loc) => Some(self.address(Target::Site(loc))),
            Site::Named(symbol) => Some(self.address(Target::Static(symbol))),
            Site::Unchanged => None,
        };
        if self.handler.is_some() || self.relays {
            if let Some(site) = site {
                let origin = self.runtime_variable(RuntimeSymbol::RaiseSite);
                self.at.ins().store(MEMORY, site, origin, 0);
            }
            return match self.handler {
                Some(handler) => self.jump(handler, Values::from_slice(&[exception])),
                None => self.return_exception(exception),
            };
        }
        match site {
            Some(site) => {
                self.call_runtime(RuntimeSymbol::Raise, Role::Call, CallConv::Tail, &[exception, site])
            }
            None => self.call_runtime(RuntimeSymbol::Reraise, Role::Call, CallConv::Tail, &[exception]),
        }
        self.unreachable();
    }

    /// Raises `fault` if `condition` is `when`.
    pub(super) fn fault(&mut self, condition: Value, when: bool, fault: Fault) {
        let key = (fault, self.loc);
        let shared = self.faults.get(&key).copied().filter(|_| self.handler.is_none());
        let failed = shared.unwrap_or_else(|| self.new_block(true));
        let next = self.new_block(self.is_cold());
        let (yes, no) = if when { (failed, next) } else { (next, failed) };
        self.at.ins().brif(condition, yes, &[], no, &[]);
        if shared.is_none() {
            let state = self.handler.map(|_| self.state.clone());
            self.at.goto_bottom(failed);
            self.raise(Atom::Static(fault.packet()), Site::At(self.loc));
            match state {
                Some(state) => self.state = state,
                None => drop(self.faults.insert(key, failed)),
            }
        }
        self.at.goto_bottom(next);
    }
}
