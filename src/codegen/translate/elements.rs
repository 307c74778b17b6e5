//! Makes arrays, and reads and writes the elements of sequences.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value};

use super::foreign::stored_type;
use super::{MEMORY, Translator, WORD};
use crate::ir::{Atom, CSignature, CType, Conversion, Element, Rep, RuntimeSymbol, Stmt, Var};
use crate::layout::{ObjectHeader, header};

/// The runtime makes an array of more words than this.
const INLINE_WORDS: i64 = 32;

/// What one element takes.
fn stored(element: Element) -> CType {
    match element {
        Element::Packed(number) => number,
        Element::Real => CType::F64,
        Element::Byte => CType::U8,
        Element::Unknown | Element::Uniform | Element::Tagged | Element::Spread(_) => CType::Value,
    }
}

pub fn runtime_function(name: RuntimeSymbol, params: usize, result: Option<CType>) -> CSignature {
    let (params, allocates) = (vec![CType::I64; params], result.is_some());
    CSignature { name: name.name(), params, result, allocates, keeps_rounding: true }
}

impl Translator<'_> {
    /// A base and an offset for an element. A tagged index is twice too big, plus one.
    pub(super) fn element(&mut self, stored: CType, sequence: Value, index: Value) -> (Value, i32) {
        if let Some(small) = self.constant(index).and_then(|tagged| i16::try_from(tagged >> 1).ok()) {
            return (sequence, i32::from(small) * stored.bytes());
        }
        let (index, ahead) = self.small_sum(index).filter(|_| stored.bytes() > 1).unwrap_or((index, 0));
        let scaled = match stored.bytes() {
            1 => self.at.ins().sshr_imm_u(index, 1),
            2 => index,
            bytes => self.at.ins().ishl_imm_u(index, i64::from(bytes.ilog2() - 1)),
        };
        (self.at.ins().iadd(sequence, scaled), (ahead - 1) * (stored.bytes() / 2))
    }

    /// The operands, if a value is the sum of another and a small constant.
    fn small_sum(&self, value: Value) -> Option<(Value, i32)> {
        let dfg = &self.at.func.dfg;
        let making = dfg.insts[dfg.value_def(value).inst()?];
        let InstructionData::Binary { opcode: Opcode::Iadd, args: [other, constant] } = making else {
            return None;
        };
        Some((other, i16::try_from(self.constant(constant)?).ok()?.into()))
    }

    pub(super) fn is_spread(&mut self, var: Var, sequence: Atom) -> Value {
        let sequence = self.value(sequence);
        let bit = self.header_bits(sequence, ObjectHeader::FLAT);
        let flag = self.at.ins().icmp_imm_s(IntCC::NotEqual, bit, 0);
        self.likely.insert(var);
        self.tag_for_branching(flag)
    }

    fn load_element(&mut self, stored: CType, sequence: Value, index: Value) -> Value {
        let (base, offset) = self.element(stored, sequence, index);
        let value = self.at.ins().load(stored_type(stored), MEMORY, base, offset);
        self.widen(value, stored)
    }

    fn store_element(&mut self, stored: CType, sequence: Value, index: Value, value: Value) -> Option<Value> {
        let ((base, offset), value) = (self.element(stored, sequence, index), self.narrow(value, stored));
        self.at.ins().store(MEMORY, value, base, offset);
        None
    }

    /// Whether a sequence of narrow integers has a tagged word for each, which is unlikely.
    fn is_unpacked(&mut self, sequence: Value) -> (Value, bool) {
        let narrowing = self.header_bits(sequence, ObjectHeader::NARROW);
        (self.at.ins().icmp_imm_s(IntCC::Equal, narrowing, 0), true)
    }

    pub(super) fn get(&mut self, stmt: &Stmt, element: Element, sequence: Value, index: Value) -> Value {
        let load = |this: &mut Self| this.load_element(stored(element), sequence, index);
        match element {
            Element::Unknown => self.get_unknown(stmt, sequence, index),
            Element::Byte => {
                let byte = load(self);
                self.tag(byte)
            }
            _ if element.is_narrow() => {
                let untag = |this: &mut Self| {
                    let word = this.load_element(CType::Value, sequence, index);
                    Some(this.at.ins().sshr_imm_u(word, 1))
                };
                let is_unpacked = self.is_unpacked(sequence);
                self.either(is_unpacked, untag, |this| Some(load(this))).expect("both give a value")
            }
            _ => load(self),
        }
    }

    /// The last of the sequence, the index and the value is `atom`.
    pub(super) fn set(&mut self, element: Element, values: &[Value], atom: Atom) {
        let (sequence, index, value) = (values[0], values[1], values[2]);
        let store = |this: &mut Self, value| this.store_element(stored(element), sequence, index, value);
        match element {
            Element::Unknown => self.set_unknown(sequence, index, value, atom),
            Element::Uniform => {
                let (base, offset) = self.element(CType::Value, sequence, index);
                self.assign(base, offset, value, atom);
            }
            Element::Byte => {
                let byte = self.number(atom, true);
                store(self, byte);
            }
            _ if element.is_narrow() => {
                let tag = |this: &mut Self| {
                    let word = this.tag(value);
                    this.store_element(CType::Value, sequence, index, word)
                };
                let is_unpacked = self.is_unpacked(sequence);
                self.either(is_unpacked, tag, |this| store(this, value));
            }
            _ => drop(store(self, value)),
        }
    }

    pub(super) fn adapt(&mut self, values: &[Value]) {
        let is_first = self.at.ins().icmp_imm_s(IntCC::Equal, values[1], header::tagged(0));
        let call = |this: &mut Self| {
            this.invoke_c(&runtime_function(RuntimeSymbol::ArrayAdapt, 2, None), &[values[0], values[2]]);
            None
        };
        self.either((is_first, true), call, |_| None);
    }

    pub(super) fn new_array(&mut self, stmt: &Stmt, element: Element, args: &[Atom]) -> Value {
        self.poll(stmt);
        let length = self.convert(Conversion::Untag, args[0], Rep::Bits);
        let by_runtime = |this: &mut Self, name, arguments: &[Value]| {
            this.invoke_allocating(&runtime_function(name, arguments.len(), Some(CType::Value)), arguments)
        };
        let empty = match element {
            Element::Unknown if let [_, value] = *args => {
                let value = self.value(value);
                return by_runtime(self, RuntimeSymbol::ArrayNew, &[length, value]);
            }
            Element::Spread(spread) => {
                let (kind, shape) = (self.word(spread.empty_array().bits()), self.word(spread.bits() as i64));
                let value = self.value(args.get(1).copied().unwrap_or(Atom::UNIT));
                return by_runtime(self, RuntimeSymbol::SpreadNew, &[kind, length, shape, value]);
            }
            Element::Packed(it) if element.is_narrow() => {
                ObjectHeader::narrow_array(it.bytes(), it.is_signed())
            }
            Element::Tagged => ObjectHeader::array(Rep::Tagged),
            Element::Byte => ObjectHeader::byte_array(),
            _ => ObjectHeader::array(element.rep()),
        };
        let shifted = self.at.ins().ishl_imm_u(length, ObjectHeader::LENGTH_SHIFT);
        let header_word = self.at.ins().iadd_imm_s(shifted, empty.bits());
        let is_scanned = empty == ObjectHeader::array(Rep::Value);
        let filler = args.get(1).copied().or(is_scanned.then_some(Atom::UNIT));
        let filler = filler.map(|value| self.repeated(value, stored(element)));
        let per_word = i64::from(header::WORD / stored(element).bytes());
        let spare = if element == Element::Byte { per_word } else { per_word - 1 };
        let rounded = self.at.ins().iadd_imm_s(length, spare);
        let words = self.at.ins().ushr_imm_u(rounded, i64::from(per_word.ilog2()));
        let small = |this: &mut Self| this.small_array(header_word, words, filler);
        let array = if args[0]
            .integer()
            .is_some_and(|length| (0..=(INLINE_WORDS - 1) * per_word).contains(&length))
        {
            let most = (INLINE_WORDS + 1) * i64::from(header::WORD);
            self.state.since_poll = self.state.since_poll.map(|bytes| bytes + most);
            small(self)
        } else {
            let large = |this: &mut Self| match filler {
                Some(word) => Some(by_runtime(this, RuntimeSymbol::ArrayFilled, &[header_word, word])),
                None => Some(by_runtime(this, RuntimeSymbol::Alloc, &[header_word])),
            };
            let is_large = self.at.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, words, INLINE_WORDS);
            self.either((is_large, true), large, |this| Some(small(this))).expect("both give a value")
        };
        if element == Element::Byte {
            let (end, zero) = (self.at.ins().iadd(array, length), self.word(0));
            self.at.ins().istore8(MEMORY, zero, end, 0);
        }
        array
    }

    /// A word that holds as many of an element as fit.
    fn repeated(&mut self, element: Atom, stored: CType) -> Value {
        let mut bits = match element.rep() {
            Rep::F64 | Rep::F32 => self.convert(Conversion::Reinterpret, element, Rep::Bits),
            Rep::Value | Rep::Tagged if stored == CType::U8 => self.number(element, true),
            _ => self.value(element),
        };
        if stored.bytes() < header::WORD {
            let mask = (1 << (8 * stored.bytes())) - 1;
            bits = self.at.ins().band_imm_s(bits, mask);
            bits = self.at.ins().imul_imm_s(bits, (u64::MAX / mask as u64) as i64);
        }
        bits
    }

    /// Allocates after a poll.
    fn small_array(&mut self, header_word: Value, words: Value, filler: Option<Value>) -> Value {
        let top = self.at.ins().get_pinned_reg(WORD);
        let bytes = self.at.ins().ishl_imm_u(words, i64::from(header::WORD.ilog2()));
        let array = self.at.ins().isub(top, bytes);
        let bottom = self.at.ins().iadd_imm_s(array, i64::from(ObjectHeader::OFFSET));
        self.at.ins().set_pinned_reg(bottom);
        if let Some(filler) = filler {
            // An empty array has its header written here first, which saves a test.
            let (again, done) = (self.new_block(self.is_cold()), self.new_block(self.is_cold()));
            self.jump_to(again, &[top]);
            self.at.goto_bottom(again);
            let above = self.at.func.dfg.append_block_param(again, WORD);
            let slot = self.at.ins().iadd_imm_s(above, i64::from(-header::WORD));
            self.at.ins().store(MEMORY, filler, slot, 0);
            let has_more = self.at.ins().icmp(IntCC::UnsignedGreaterThan, slot, array);
            self.at.ins().brif(has_more, again, &[slot.into()], done, &[]);
            self.at.goto_bottom(done);
        }
        self.at.ins().store(MEMORY, header_word, bottom, 0);
        array
    }
}
