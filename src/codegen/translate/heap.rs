//! Allocation, and reading and writing objects.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};
use cranelift_codegen::isa::CallConv;

use super::foreign::stored_type;
use super::liveness::may_collect;
use super::variables::Values;
use super::{MEMORY, Role, Target, Translator, WORD, type_of};
use crate::ir::{Atom, Element, Layout, Op, Rep, RuntimeSymbol, Stmt, Symbol, Var};
use crate::layout::{ObjectHeader, header};

/// How much code may allocate after one poll. With the largest object on top, that is the nursery's slack.
const POLL_ALLOWANCE: i64 = 256 << 10;
pub const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// Space that one bump of the allocation pointer has claimed for several objects.
#[derive(Clone, Copy)]
pub struct Reservation {
    /// The allocation pointer after the bump.
    base: Value,
    /// The bytes above `base` that no object has taken.
    free: i64,
}

/// The size of the object that `stmt` always allocates.
fn allocated_bytes(stmt: &Stmt) -> Option<i64> {
    let words = match stmt {
        Stmt::Let {
            op: Op::Box | Op::Record(_) | Op::UnknownRecord | Op::Unfinished(_) | Op::NewRef(_),
            args,
            ..
        } => 1 + args.len(),
        Stmt::Let { op: Op::Closure(_), args, .. } => 2 + args.len(),
        _ => return None,
    };
    Some(words as i64 * i64::from(header::WORD))
}

impl Translator<'_> {
    /// Translates `var = op(args)`, which is the first of `rest`.
    pub(super) fn memory(&mut self, rest: &[Stmt], var: Var, op: &Op, args: &[Atom]) -> Value {
        if allocated_bytes(&rest[0]).is_some() {
            return self.allocate(rest, op, args);
        }
        if let Op::NewArray(element) = *op {
            return self.new_array(&rest[0], element, args);
        }
        let values = self.values(args);
        let result = type_of(var.rep);
        match *op {
            Op::GetRef(Element::Unknown) => return self.unknown_field(&rest[0], values[0], 0),
            Op::UnknownField { index, .. } => return self.unknown_field(&rest[0], values[0], index),
            Op::Unbox | Op::GetRef(_) => return self.at.ins().load(result, MEMORY, values[0], 0),
            Op::Field(index, _) => {
                return self.at.ins().load(result, MEMORY, values[0], index as i32 * header::WORD);
            }
            Op::Tag => {
                let tag = self.at.ins().uload16(types::I32, UNALIGNED, values[0], ObjectHeader::TAG_OFFSET);
                return self.tag_for_branching(tag);
            }
            Op::GetGlobal(symbol) => {
                let slot = self.address(Target::Slot(symbol));
                return self.at.ins().load(WORD, MEMORY, slot, 0);
            }
            Op::Length => {
                let word = self.at.ins().load(WORD, MEMORY, values[0], ObjectHeader::OFFSET);
                return self.at.ins().ushr_imm_u(word, ObjectHeader::TAGGED_LENGTH_SHIFT);
            }
            Op::Get(element) => return self.get(&rest[0], element, values[0], values[1]),
            Op::Freeze => {
                let word = self.at.ins().load(WORD, MEMORY, values[0], ObjectHeader::OFFSET);
                let word = self.at.ins().band_imm_s(word, !ObjectHeader::MUTABLE);
                self.at.ins().store(MEMORY, word, values[0], ObjectHeader::OFFSET);
                return values[0];
            }
            Op::Load(scalar) => {
                let address = self.at.ins().iadd(values[0], values[1]);
                let value = self.at.ins().load(stored_type(scalar), UNALIGNED, address, 0);
                return self.widen(value, scalar);
            }
            Op::OwnClosure => {
                return self.own_closure.expect("a function with captures is passed its closure");
            }
            Op::SetRef(Element::Unknown) => self.set_unknown_ref(values[0], values[1], args[1]),
            Op::Adapt => self.adapt(&values),
            Op::SetRef(_) => self.assign(values[0], 0, values[1], args[1]),
            Op::SetGlobal(symbol) => {
                let slot = self.address(Target::Slot(symbol));
                self.assign(slot, 0, values[0], args[0]);
            }
            Op::Release(symbol) => {
                let (done, empty) = self.branch(values[0], false);
                self.at.goto_bottom(empty);
                let (slot, nothing) = (self.address(Target::Slot(symbol)), self.value(Atom::UNIT));
                self.at.ins().store(MEMORY, nothing, slot, 0);
                self.jump_to(done, &[]);
                self.at.goto_bottom(done);
            }
            Op::Instantiate(class) => {
                let word = self.with_class(values[1], class);
                self.at.ins().store(MEMORY, word, values[0], ObjectHeader::OFFSET);
                return values[0];
            }
            Op::Set(element) => self.set(element, &values, args[2]),
            Op::Store(scalar) => {
                let (address, value) =
                    (self.at.ins().iadd(values[0], values[1]), self.narrow(values[2], scalar));
                self.at.ins().store(UNALIGNED, value, address, 0);
            }
            Op::Fill => self.fill(values[0], values[1], values[2], args[2]),
            Op::Patch(_, field) => self.assign(values[0], field as i32 * header::WORD, values[1], args[1]),
            _ => unreachable!("{op:?} does not touch memory"),
        }
        self.value(Atom::UNIT)
    }

    /// Collects if the nursery is full, unless a recent poll on this path still covers `stmt`.
    pub(super) fn poll(&mut self, stmt: &Stmt) {
        if self.state.since_poll.is_some_and(|bytes| bytes < POLL_ALLOWANCE) {
            return;
        }
        let live = self.liveness.at(stmt);
        let pointer = self.at.ins().get_pinned_reg(WORD);
        let low = self.at.ins().ireduce(types::I32, pointer);
        let is_full = self.at.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, low, 0);
        let (full, roomy) = self.branch(is_full, true);
        let state = self.state.clone();
        self.at.goto_bottom(full);
        let roots = self.spill(live, false);
        self.call_runtime(RuntimeSymbol::Collect, Role::Safepoint(roots), CallConv::PreserveAll, &[]);
        let collected = self.edge(Values::new());
        self.resume(roomy, state);
        let edges = vec![self.edge(Values::new()), collected];
        self.meet(edges, live);
        self.state.since_poll = Some(0);
    }

    pub(super) fn reserve(&mut self, stmt: &Stmt, bytes: i64) -> Reservation {
        self.poll(stmt);
        self.state.since_poll = self.state.since_poll.map(|before| before + bytes);
        let pointer = self.at.ins().get_pinned_reg(WORD);
        let base = self.at.ins().iadd_imm_s(pointer, -bytes);
        self.at.ins().set_pinned_reg(base);
        // A fresh copy is one that the patches can replace by the register itself.
        Reservation { base: self.at.ins().get_pinned_reg(WORD), free: bytes }
    }

    fn allocate(&mut self, rest: &[Stmt], op: &Op, args: &[Atom]) -> Value {
        let space =
            self.reserved.take().unwrap_or_else(|| self.reserve(&rest[0], bytes_before_next_poll(rest)));
        let reps = args.iter().map(|atom| atom.rep());
        let mut fields = Values::new();
        let known = match *op {
            Op::Box => ObjectHeader::boxed(args[0].rep()),
            Op::NewRef(_) => ObjectHeader::reference(args[0].rep()),
            Op::Record(Layout::Tag(tag)) | Op::Unfinished(tag) => ObjectHeader::record(tag, reps),
            Op::Closure(function) => {
                fields.push(self.address(Target::Entry(function)));
                ObjectHeader::record(0, [Rep::Bits].into_iter().chain(reps))
            }
            _ => ObjectHeader::record(0, reps),
        };
        let mut word = self.word(known.bits());
        if let Op::Record(Layout::Class(class)) = *op {
            word = self.with_class(word, class);
        }
        fields.extend(self.values(args));
        let object = self.initialise(space, word, &fields);
        match op {
            Op::NewRef(Element::Unknown) => self.flatten_ref(object, fields[0]),
            Op::UnknownRecord => {
                self.flatten_reals(object, &fields, ObjectHeader::record(0, args.iter().map(|_| Rep::F64)))
            }
            _ => {}
        }
        object
    }

    fn with_class(&mut self, header_word: Value, class: Symbol) -> Value {
        let numbers = self.address(Target::Static(class));
        let number = self.at.ins().load(WORD, MEMORY, numbers, 0);
        let number = self.at.ins().ishl_imm_u(number, ObjectHeader::TAG_SHIFT);
        self.at.ins().bor(header_word, number)
    }

    /// Makes an object at the top of `space`, and keeps what is left for the next.
    pub(super) fn initialise(&mut self, space: Reservation, header_word: Value, fields: &[Value]) -> Value {
        let start = space.free as i32 - (fields.len() as i32 + 1) * header::WORD;
        for (index, &field) in (0..).zip([header_word].iter().chain(fields)) {
            let mut field = field;
            if self.at.func.dfg.value_type(field) == types::F32 {
                // Equality compares raw fields as whole words.
                let bits = self.at.ins().bitcast(types::I32, MemFlagsData::new(), field);
                field = self.at.ins().uextend(WORD, bits);
            }
            self.at.ins().store(MEMORY, field, space.base, start + index * header::WORD);
        }
        self.reserved = (start > 0).then_some(Reservation { free: start.into(), ..space });
        self.at.ins().iadd_imm_s(space.base, i64::from(start - ObjectHeader::OFFSET))
    }

    /// Stores `value`, which is `atom`, through the write barrier.
    pub(super) fn assign(&mut self, base: Value, offset: i32, value: Value, atom: Atom) {
        if matches!(atom, Atom::Var(Var { rep: Rep::Value, ty, .. }) if ty.unboxed() != Rep::Tagged) {
            let pointer = self.at.ins().get_pinned_reg(WORD);
            let (test_slot, remember, done) =
                (self.new_block(true), self.new_block(true), self.new_block(self.is_cold()));
            let is_old = self.distance_from_nursery(value, pointer);
            self.at.ins().brif(is_old, done, &[], test_slot, &[]);
            self.at.goto_bottom(test_slot);
            let is_old = self.distance_from_nursery(base, pointer);
            self.at.ins().brif(is_old, remember, &[], done, &[]);
            self.at.goto_bottom(remember);
            let slot = if offset == 0 { base } else { self.at.ins().iadd_imm_s(base, i64::from(offset)) };
            self.call_runtime(RuntimeSymbol::Remember, Role::Call, CallConv::PreserveAll, &[slot]);
            self.jump_to(done, &[]);
            self.at.goto_bottom(done);
        }
        self.at.ins().store(MEMORY, value, base, offset);
    }

    /// The same as `assign`, for an object that is nearly always young.
    fn fill(&mut self, object: Value, offset: Value, value: Value, atom: Atom) {
        let pointer = self.at.ins().get_pinned_reg(WORD);
        let (is_old, done) = (self.distance_from_nursery(object, pointer), self.new_block(self.is_cold()));
        let (old, young) = self.branch(is_old, true);
        self.at.goto_bottom(old);
        let slot = self.at.ins().iadd(object, offset);
        self.assign(slot, 0, value, atom);
        self.jump_to(done, &[]);
        self.at.goto_bottom(young);
        let slot = self.at.ins().iadd(object, offset);
        self.at.ins().store(MEMORY, value, slot, 0);
        self.jump_to(done, &[]);
        self.at.goto_bottom(done);
    }

    /// Zero exactly when `address` is in the nursery's window.
    fn distance_from_nursery(&mut self, address: Value, allocation_pointer: Value) -> Value {
        let difference = self.at.ins().bxor(address, allocation_pointer);
        self.at.ins().ushr_imm_u(difference, 32)
    }
}

/// The size of the objects that `stmts` allocate before anything that could collect.
fn bytes_before_next_poll(stmts: &[Stmt]) -> i64 {
    let mut total = 0;
    for stmt in stmts {
        match (allocated_bytes(stmt), stmt) {
            (Some(bytes), _) if total == 0 || total + bytes <= POLL_ALLOWANCE => total += bytes,
            (None, Stmt::Let { op, .. }) if !may_collect(op) => {}
            _ => break,
        }
    }
    total
}
