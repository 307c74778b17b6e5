//! Objects that hold reals flat, as code sees them that does not know whether they do.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::variables::Values;
use super::{MEMORY, Translator, WORD};
use crate::ir::{Atom, Rep, Stmt};
use crate::layout::{ObjectHeader, header};

impl Translator<'_> {
    /// Whether a sequence is flat.
    pub(super) fn is_flat(&mut self, sequence: Value) -> Value {
        let kind = self.at.ins().load(types::I8, MEMORY, sequence, ObjectHeader::OFFSET);
        self.at.ins().band_imm_u(kind, ObjectHeader::FLAT)
    }

    /// Whether a record or a `ref` is flat.
    pub(super) fn has_raw_fields(&mut self, object: Value) -> Value {
        self.at.ins().load(types::I8, MEMORY, object, ObjectHeader::RAW_OFFSET)
    }

    pub(super) fn unknown_field(&mut self, stmt: &Stmt, object: Value, index: u32) -> Value {
        let word = self.at.ins().load(WORD, MEMORY, object, index as i32 * header::WORD);
        let is_flat = self.has_raw_fields(object);
        self.box_if(stmt, is_flat, word)
    }

    /// The uniform form of a word that is the bits of a real if `is_flat`.
    pub(super) fn box_if(&mut self, stmt: &Stmt, is_flat: Value, word: Value) -> Value {
        let (flat, uniform) = self.branch(is_flat, true);
        let state = self.state.clone();
        self.at.goto_bottom(flat);
        let space = self.reserve(stmt, 2 * i64::from(header::WORD));
        let header_word = self.word(ObjectHeader::boxed(Rep::F64).bits());
        let boxed = self.initialise(space, header_word, &[word]);
        let from_flat = self.edge(Values::from_slice(&[boxed]));
        self.resume(uniform, state);
        let edges = vec![self.edge(Values::from_slice(&[word])), from_flat];
        self.meet(edges, self.liveness.at(stmt))[0]
    }

    /// Stores `value`, which is `atom`, or the real in it if `is_flat`.
    pub(super) fn store_unknown(
        &mut self,
        is_flat: Value,
        (base, offset): (Value, i32),
        value: Value,
        atom: Atom,
    ) {
        let done = self.new_block(self.is_cold());
        let (flat, uniform) = self.branch(is_flat, true);
        self.at.goto_bottom(flat);
        let bits = self.at.ins().load(WORD, MEMORY, value, 0);
        self.at.ins().store(MEMORY, bits, base, offset);
        self.jump_to(done, &[]);
        self.at.goto_bottom(uniform);
        self.assign(base, offset, value, atom);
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
