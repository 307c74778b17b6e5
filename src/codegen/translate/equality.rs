//! The comparisons that the optimiser leaves: of strings, and of values whose type is hidden.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};

use super::{MEMORY, Translator, WORD};
use crate::ir::{Atom, CSignature, CType, RuntimeSymbol, Sort};
use crate::layout::{ObjectHeader, header};

impl Translator<'_> {
    /// Only two distinct objects need a closer look.
    pub(super) fn equal(&mut self, args: &[Atom], [a, b]: [Value; 2]) -> Value {
        let done = self.new_block(self.is_cold());
        let same = self.at.ins().icmp(IntCC::Equal, a, b);
        self.answer_if(same, true, done);
        let is_string = |arg: &Atom| arg.ty().sort == Sort::String;
        if !args.iter().all(|arg| is_string(arg) || matches!(arg, Atom::Static(_))) {
            let either = self.at.ins().bor(a, b);
            let is_tagged = self.at.ins().band_imm_u(either, 1);
            self.answer_if(is_tagged, false, done);
        }
        let answer = if args.iter().any(is_string) {
            self.same_bytes([a, b], done)
        } else {
            let function = CSignature {
                name: RuntimeSymbol::Equal.name(),
                params: vec![CType::Value; 2],
                result: Some(CType::I64),
                allocates: false,
                keeps_rounding: true,
            };
            let answer = self.invoke_c(&function, &[a, b]);
            self.at.ins().ireduce(types::I8, answer)
        };
        self.jump_to(done, &[answer]);
        self.at.goto_bottom(done);
        self.at.func.dfg.append_block_param(done, types::I8)
    }

    /// Leaves for `done` with this answer if the condition holds.
    fn answer_if(&mut self, condition: Value, answer: bool, done: Block) {
        let (answer, next) =
            (self.at.ins().iconst(types::I8, i64::from(answer)), self.new_block(self.is_cold()));
        self.at.ins().brif(condition, done, &[answer.into()], next, &[]);
        self.at.goto_bottom(next);
    }

    /// Compares two strings by words, from the end. The last word counts up to the zero byte.
    fn same_bytes(&mut self, strings: [Value; 2], done: Block) -> Value {
        let [header_word, other] =
            strings.map(|it| self.at.ins().load(WORD, MEMORY, it, ObjectHeader::OFFSET));
        let differ = self.at.ins().icmp(IntCC::NotEqual, header_word, other);
        self.answer_if(differ, false, done);
        let length = self.at.ins().ushr_imm_u(header_word, ObjectHeader::TAGGED_LENGTH_SHIFT + 1);
        let last = self.at.ins().band_imm_s(length, -i64::from(header::WORD));
        let difference = self.difference_at(strings, last);
        // A shift takes its count modulo 64, so this is the bits after the zero byte.
        let padding = self.at.ins().bnot(length);
        let padding = self.at.ins().ishl_imm_u(padding, 3);
        let difference = self.at.ins().ishl(difference, padding);

        let turn = self.new_block(self.is_cold());
        self.jump_to(turn, &[difference, last]);
        self.at.goto_bottom(turn);
        let [difference, offset] = [(); 2].map(|()| self.at.func.dfg.append_block_param(turn, WORD));
        self.answer_if(difference, false, done);
        let (more, finished) = self.branch(offset, false);
        self.at.goto_bottom(more);
        let offset = self.at.ins().iadd_imm_s(offset, -i64::from(header::WORD));
        let difference = self.difference_at(strings, offset);
        self.jump_to(turn, &[difference, offset]);
        self.at.goto_bottom(finished);
        self.at.ins().iconst(types::I8, 1)
    }

    /// The difference of the first bytes that differ, or else of the lengths.
    pub(super) fn collate(&mut self, args: &[Atom]) -> Value {
        let strings = [args[0], args[1]].map(|arg| self.value(arg));
        let lengths = strings.map(|string| {
            let header_word = self.at.ins().load(WORD, MEMORY, string, ObjectHeader::OFFSET);
            self.at.ins().ushr_imm_u(header_word, ObjectHeader::TAGGED_LENGTH_SHIFT + 1)
        });
        let (common, by_length) =
            (self.at.ins().umin(lengths[0], lengths[1]), self.at.ins().isub(lengths[0], lengths[1]));
        let [turn, in_range, done] = [(); 3].map(|()| self.new_block(self.is_cold()));
        let start = self.word(0);
        self.jump_to(turn, &[start]);
        self.at.goto_bottom(turn);
        let offset = self.at.func.dfg.append_block_param(turn, WORD);
        let difference = self.difference_at(strings, offset);
        let (differs, same) = self.branch(difference, false);

        self.at.goto_bottom(same);
        let next = self.at.ins().iadd_imm_s(offset, i64::from(header::WORD));
        let has_more = self.at.ins().icmp(IntCC::UnsignedLessThan, next, common);
        self.at.ins().brif(has_more, turn, &[next.into()], done, &[by_length.into()]);

        self.at.goto_bottom(differs);
        let bit = self.at.ins().ctz(difference);
        let byte = self.at.ins().ushr_imm_u(bit, 3);
        let position = self.at.ins().iadd(offset, byte);
        let counts = self.at.ins().icmp(IntCC::UnsignedLessThan, position, common);
        self.at.ins().brif(counts, in_range, &[], done, &[by_length.into()]);

        self.at.goto_bottom(in_range);
        let [a, b] = strings.map(|string| {
            let address = self.at.ins().iadd(string, position);
            self.at.ins().uload8(WORD, MEMORY, address, 0)
        });
        let by_byte = self.at.ins().isub(a, b);
        self.jump_to(done, &[by_byte]);
        self.at.goto_bottom(done);
        let order = self.at.func.dfg.append_block_param(done, WORD);
        self.tag(order)
    }

    fn difference_at(&mut self, strings: [Value; 2], offset: Value) -> Value {
        let [a, b] = strings.map(|string| {
            let address = self.at.ins().iadd(string, offset);
            self.at.ins().load(WORD, MEMORY, address, 0)
        });
        self.at.ins().bxor(a, b)
    }
}
