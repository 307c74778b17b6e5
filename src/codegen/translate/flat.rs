//! Objects that may hold numbers raw, as code sees them that does not know whether they do.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::elements::runtime_function;
use super::heap::UNALIGNED;
use super::variables::{Edge, Values};
use super::{MEMORY, Translator, WORD};
use crate::ir::{Atom, CType, Element, Rep, RuntimeSymbol, Stmt};
use crate::layout::{ObjectHeader, header};

/// The word that ends with an element of any width. It starts at the sequence's header or after it.
struct ElementWindow {
    /// Where the word ends.
    end: Value,
    /// How many of its bits lie before the element.
    spare: Value,
}

impl Translator<'_> {
    /// These bits of an object's header.
    pub(super) fn header_bits(&mut self, object: Value, mask: i64) -> Value {
        let word = self.at.ins().load(WORD, MEMORY, object, ObjectHeader::OFFSET);
        self.at.ins().band_imm_s(word, mask)
    }

    /// Whether a record or a `ref` is flat.
    fn has_raw_fields(&mut self, object: Value) -> Value {
        self.at.ins().load(types::I8, MEMORY, object, ObjectHeader::RAW_OFFSET)
    }

    /// Ends the path with a box for a number that `holder` held.
    fn leave_with_box(&mut self, stmt: &Stmt, holder: Value, bits: Value) -> Edge {
        let packing = self.header_bits(holder, ObjectHeader::PACKING);
        let header_word = self.at.ins().bor_imm_s(packing, ObjectHeader::boxed(Rep::F64).bits());
        let space = self.reserve(stmt, 2 * i64::from(header::WORD));
        let boxed = self.initialise(space, header_word, &[bits]);
        self.edge(Values::from_slice(&[boxed]))
    }

    pub(super) fn unknown_field(&mut self, stmt: &Stmt, object: Value, index: u32) -> Value {
        let word = self.at.ins().load(WORD, MEMORY, object, index as i32 * header::WORD);
        let is_flat = self.has_raw_fields(object);
        let (flat, uniform) = self.branch(is_flat, true);
        let state = self.state.clone();
        self.at.goto_bottom(flat);
        let boxed = self.leave_with_box(stmt, object, word);
        self.resume(uniform, state);
        let edges = vec![self.edge(Values::from_slice(&[word])), boxed];
        self.meet(edges, self.liveness.at(stmt))[0]
    }

    pub(super) fn set_unknown_ref(&mut self, cell: Value, value: Value, atom: Atom) {
        let is_flat = self.has_raw_fields(cell);
        self.either(
            (is_flat, true),
            |this| {
                let bits = this.at.ins().load(WORD, MEMORY, value, 0);
                this.at.ins().store(MEMORY, bits, cell, 0);
                None
            },
            |this| {
                this.assign(cell, 0, value, atom);
                None
            },
        );
    }

    fn window(&mut self, sequence: Value, index: Value) -> ElementWindow {
        let narrow = self.header_bits(sequence, ObjectHeader::NARROW);
        let narrowing = self.at.ins().ushr_imm_u(narrow, ObjectHeader::NARROW_SHIFT);
        let next = self.at.ins().iadd_imm_s(index, 1);
        let if_words = self.at.ins().ishl_imm_u(next, 2);
        let distance = self.at.ins().ushr(if_words, narrowing);
        let whole = self.word(u64::BITS.into());
        let width = self.at.ins().ushr(whole, narrowing);
        ElementWindow { end: self.at.ins().iadd(sequence, distance), spare: self.at.ins().isub(whole, width) }
    }

    /// Ends the path with the record that `stmt` reads from a spread sequence.
    fn leave_with_record(&mut self, stmt: &Stmt) -> Edge {
        self.poll(stmt);
        let mut operands = Values::new();
        stmt.for_each_operand(&mut |atom| operands.push(self.value(atom)));
        // What stayed in a register would make every path save that register.
        self.spill(self.liveness.at(stmt), true);
        let function = runtime_function(RuntimeSymbol::SpreadGet, 2, Some(CType::Value));
        let record = self.invoke_allocating(&function, &operands);
        self.edge(Values::from_slice(&[record]))
    }

    pub(super) fn get_unknown(&mut self, stmt: &Stmt, sequence: Value, index: Value) -> Value {
        let is_raw = self.header_bits(sequence, ObjectHeader::FLAT | ObjectHeader::NARROW);
        let (raw, uniform) = self.branch(is_raw, true);
        let state = self.state.clone();
        self.at.goto_bottom(uniform);
        let word = self.get(stmt, Element::Uniform, sequence, index);
        let mut edges = vec![self.edge(Values::from_slice(&[word]))];

        self.resume(raw, state.clone());
        let is_spread = self.header_bits(sequence, ObjectHeader::BYTES);
        let (spread, number) = self.branch(is_spread, true);
        self.at.goto_bottom(spread);
        edges.push(self.leave_with_record(stmt));

        self.resume(number, state.clone());
        let ElementWindow { end, spare } = self.window(sequence, index);
        let word = self.at.ins().load(WORD, UNALIGNED, end, -header::WORD);
        let (signed, unsigned) = (self.at.ins().sshr(word, spare), self.at.ins().ushr(word, spare));
        let is_signed = self.header_bits(sequence, ObjectHeader::SIGNED);
        let bits = self.at.ins().select(is_signed, signed, unsigned);
        let is_flat = self.header_bits(sequence, ObjectHeader::FLAT);
        let (flat, narrow) = self.branch(is_flat, true);
        self.at.goto_bottom(flat);
        edges.push(self.leave_with_box(stmt, sequence, bits));
        self.resume(narrow, state);
        let tagged = self.tag(bits);
        edges.push(self.edge(Values::from_slice(&[tagged])));
        self.meet(edges, self.liveness.at(stmt))[0]
    }

    /// Stores `value`, which is `atom`.
    pub(super) fn set_unknown(&mut self, sequence: Value, index: Value, value: Value, atom: Atom) {
        let store_number = |this: &mut Self| {
            let is_flat = this.header_bits(sequence, ObjectHeader::FLAT);
            let bits = this.either(
                (is_flat, false),
                |this| Some(this.at.ins().load(WORD, MEMORY, value, 0)),
                |this| Some(this.at.ins().ushr_imm_u(value, 1)),
            )?;
            let ElementWindow { end, spare } = this.window(sequence, index);
            let (before, ones) = (this.at.ins().load(WORD, UNALIGNED, end, -header::WORD), this.word(-1));
            let (mask, placed) = (this.at.ins().ishl(ones, spare), this.at.ins().ishl(bits, spare));
            let kept = this.at.ins().band_not(before, mask);
            let after = this.at.ins().bor(kept, placed);
            this.at.ins().store(UNALIGNED, after, end, -header::WORD);
            None
        };
        let store_record = |this: &mut Self| {
            this.invoke_c(&runtime_function(RuntimeSymbol::SpreadSet, 3, None), &[sequence, index, value]);
            None
        };
        let store_raw = |this: &mut Self| {
            let is_spread = this.header_bits(sequence, ObjectHeader::BYTES);
            this.either((is_spread, true), store_record, store_number)
        };
        let is_raw = self.header_bits(sequence, ObjectHeader::FLAT | ObjectHeader::NARROW);
        self.either((is_raw, true), store_raw, |this| {
            this.set(Element::Uniform, &[sequence, index, value], atom);
            None
        });
    }

    /// Runs `yes` or `no`, neither of which may load or save a variable, and gives the value that both give.
    pub(super) fn either(
        &mut self,
        (condition, is_unlikely): (Value, bool),
        yes: impl FnOnce(&mut Self) -> Option<Value>,
        no: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        let done = self.new_block(self.is_cold());
        let (if_so, if_not) = self.branch(condition, is_unlikely);
        self.at.goto_bottom(if_so);
        let value = yes(self);
        self.jump_to(done, value.as_slice());
        self.at.goto_bottom(if_not);
        let value = no(self);
        self.jump_to(done, value.as_slice());
        self.at.goto_bottom(done);
        let dfg = &mut self.at.func.dfg;
        value.map(|value| dfg.append_block_param(done, dfg.value_type(value)))
    }

    /// If a new `ref` holds a boxed number, puts the number in its place.
    pub(super) fn flatten_ref(&mut self, cell: Value, contents: Value) {
        let cold = self.is_cold();
        let (is_object, is_box, done) = (self.new_block(cold), self.new_block(true), self.new_block(cold));
        let is_tagged = self.at.ins().band_imm_u(contents, 1);
        self.at.ins().brif(is_tagged, done, &[], is_object, &[]);
        self.at.goto_bottom(is_object);
        let kind = self.header_bits(contents, ObjectHeader::SEQUENCE | ObjectHeader::FLAT);
        let matches = self.at.ins().icmp_imm_s(IntCC::Equal, kind, ObjectHeader::FLAT);
        self.at.ins().brif(matches, is_box, &[], done, &[]);
        self.at.goto_bottom(is_box);
        let packing = self.header_bits(contents, ObjectHeader::PACKING);
        let header_word = self.at.ins().bor_imm_s(packing, ObjectHeader::reference(Rep::F64).bits());
        let bits = self.at.ins().load(WORD, MEMORY, contents, 0);
        self.at.ins().store(MEMORY, header_word, cell, ObjectHeader::OFFSET);
        self.at.ins().store(MEMORY, bits, cell, 0);
        self.jump_to(done, &[]);
        self.at.goto_bottom(done);
    }

    /// If all the fields of a new object are boxed reals, puts the reals in their place under this header.
    pub(super) fn flatten_reals(&mut self, object: Value, fields: &[Value], flat_header: ObjectHeader) {
        let done = self.new_block(self.is_cold());
        for (index, &field) in fields.iter().enumerate() {
            let (is_object, is_real) = (self.new_block(self.is_cold() || index > 0), self.new_block(true));
            let is_tagged = self.at.ins().band_imm_u(field, 1);
            self.at.ins().brif(is_tagged, done, &[], is_object, &[]);
            self.at.goto_bottom(is_object);
            let kind = self.at.ins().load(types::I8, MEMORY, field, ObjectHeader::OFFSET);
            let matches =
                self.at.ins().icmp_imm_u(IntCC::Equal, kind, i64::from(ObjectHeader::boxed(Rep::F64).kind()));
            self.at.ins().brif(matches, is_real, &[], done, &[]);
            self.at.goto_bottom(is_real);
        }
        let header_word = self.word(flat_header.bits());
        self.at.ins().store(MEMORY, header_word, object, ObjectHeader::OFFSET);
        for (index, &field) in (0..).zip(fields) {
            let bits = self.at.ins().load(WORD, MEMORY, field, 0);
            self.at.ins().store(MEMORY, bits, object, index * header::WORD);
        }
        self.jump_to(done, &[]);
        self.at.goto_bottom(done);
    }
}
