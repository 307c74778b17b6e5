//! Does two trips of a simple loop over arrays of reals at once, for as long as two are left.
//!
//! Each lane does what its trip would, in the same order, so the results have the same bits. The loop itself follows,
//! for an odd trip and for when one trip would read or overwrite what the next writes.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use rustc_hash::{FxHashMap, FxHashSet};

use super::heap::UNALIGNED;
use super::{Translator, WORD};
use crate::ir::{Atom, Block, CType, Cond, Element, End, IntOp, Join, Op, Rep, Stmt, Var, Width};
use crate::layout::header;

const LANES: i64 = 2;
/// With fewer trips to go, the tests before the paired ones would cost more than they save.
const MIN_TRIPS: i64 = 6;
/// The most pairs of an element that is written and another to test.
const MAX_PAIRS: usize = 12;

/// A loop whose one parameter rises by one, and whose trip has no branch, no check and no running total.
struct PairedLoop<'a> {
    counter: Var,
    /// There is a trip for each value of the counter below this.
    bound: Atom,
    stmts: &'a [Stmt],
    /// What it uses from outside.
    fixed: Vec<Atom>,
    /// Each is two arrays with their indices, which must not give neighbouring elements.
    apart: Vec<[[Atom; 2]; 2]>,
}

/// The bound of a loop that starts by testing its counter, and the rest of the trip.
fn limit(body: &Block, counter: Atom) -> Option<(Atom, &Block)> {
    let End::Switch { on, arms, default } = &body.end else { return None };
    let [(key, arm)] = &arms[..] else { return None };
    let (cond, a, b) = match &body.stmts[..] {
        [] if *on == counter => return Some((Atom::Int(*key), default)),
        [Stmt::Let { var, op: Op::Compare(Width::Tagged, cond), args, .. }] if *on == (*var).into() => {
            (*cond, args[0], args[1])
        }
        _ => return None,
    };
    let (yes, no) = match key {
        0 => (&**default, arm),
        1 => (arm, &**default),
        _ => return None,
    };
    let bound = if a == counter { b } else { Some(a).filter(|_| b == counter)? };
    match cond {
        _ if bound == counter || bound.rep() != Rep::Tagged && bound.ty().unboxed() != Rep::Tagged => None,
        Cond::Eq => Some((bound, no)),
        Cond::Ne => Some((bound, yes)),
        Cond::Lt | Cond::Le if a == counter => Some((bound, yes)),
        Cond::Lt | Cond::Le => Some((bound, no)),
        Cond::Below | Cond::BelowEq => None,
    }
}

impl<'a> PairedLoop<'a> {
    fn of(join: &'a Join) -> Option<Self> {
        let &[counter] = &join.params[..] else { return None };
        let (bound, trip) = limit(&join.body, counter.into())?;
        let End::Jump(label, next) = &trip.end else { return None };
        let mut own: FxHashSet<Atom> =
            join.body.stmts.iter().flat_map(Stmt::results).map(|&it| it.into()).collect();
        own.insert(counter.into());
        // The indices that rise by one with the counter.
        let mut rising: FxHashSet<Atom> = FxHashSet::from_iter([counter.into()]);
        let (mut fixed, mut accesses, mut steps_by_one) = (vec![bound], Vec::new(), false);
        for stmt in &trip.stmts {
            let Stmt::Let { var, op, args, .. } = stmt else { return None };
            let follows =
                |index: usize, other: usize| rising.contains(&args[index]) && !own.contains(&args[other]);
            match op {
                Op::Integer(Width::Tagged, op @ (IntOp::Add | IntOp::Sub))
                    if follows(0, 1) || *op == IntOp::Add && follows(1, 0) =>
                {
                    let adds_one = *op == IntOp::Add && args[..] == [counter.into(), Atom::Int(1)];
                    steps_by_one |= adds_one && next[..] == [(*var).into()];
                    rising.insert((*var).into());
                }
                Op::Get(Element::Real) | Op::Set(Element::Real) if follows(1, 0) => {
                    accesses.push(([args[0], args[1]], matches!(op, Op::Set(_))));
                }
                Op::Real(_) if var.rep == Rep::F64 => {}
                _ => return None,
            }
            fixed.extend(args.iter().filter(|arg| !own.contains(arg)));
            own.insert((*var).into());
        }
        let mut apart = Vec::new();
        for &(written, _) in accesses.iter().filter(|access| access.1).take(MAX_PAIRS + 1) {
            for &(other, _) in &accesses {
                // Two arrays do not overlap, so one index gives elements that are the same or far apart.
                if other[1] != written[1] && !apart.contains(&[other, written]) && apart.len() <= MAX_PAIRS {
                    apart.push([written, other]);
                }
            }
        }
        let writes = accesses.iter().filter(|access| access.1).count();
        (*label == join.label
            && steps_by_one
            && (1..=MAX_PAIRS).contains(&writes)
            && apart.len() <= MAX_PAIRS)
            .then_some(Self { counter, bound, stmts: &trip.stmts, fixed, apart })
    }
}

impl Translator<'_> {
    /// Does what trips of this loop it can in pairs, and advances the values that it is entered with.
    pub(super) fn pair_trips(&mut self, join: &Join, initial: &mut [Value]) {
        let Some(paired) = PairedLoop::of(join) else { return };
        let (first, fixed) = (initial[0], self.values(&paired.fixed));
        let done = self.new_block(false);
        let go_on_if = |this: &mut Self, cond, a, b: Value| {
            let (holds, next) = (this.at.ins().icmp(cond, a, b), this.new_block(false));
            this.at.ins().brif(holds, next, &[], done, &[first.into()]);
            this.at.goto_bottom(next);
        };
        let bound = self.value(paired.bound);
        go_on_if(self, IntCC::SignedLessThan, first, bound);
        let (left, least) = (self.at.ins().isub(bound, first), self.word(2 * MIN_TRIPS));
        go_on_if(self, IntCC::UnsignedGreaterThanOrEqual, left, least);

        self.define(paired.counter, first);
        for stmt in paired.stmts.iter().filter(|stmt| matches!(stmt, Stmt::Let { op: Op::Integer(..), .. })) {
            self.statements(std::slice::from_ref(stmt));
        }
        for pair in &paired.apart {
            let [a, b] = pair.map(|access| {
                let (base, offset) = self.real_element(&access);
                self.at.ins().iadd_imm_s(base, i64::from(offset))
            });
            let distance = self.at.ins().isub(a, b);
            for neighbour in [header::WORD, -header::WORD] {
                let neighbour = self.word(neighbour.into());
                go_on_if(self, IntCC::NotEqual, distance, neighbour);
            }
        }

        let mut pairs: FxHashMap<Atom, Value> = FxHashMap::default();
        for (&atom, value) in paired.fixed.iter().zip(fixed).filter(|(atom, _)| atom.rep() == Rep::F64) {
            pairs.entry(atom).or_insert_with(|| self.at.ins().splat(types::F64X2, value));
        }
        let stop = self.at.ins().iadd_imm_s(bound, -2 * (LANES - 1));
        let head = self.loop_head();
        self.jump_to(head, &[first]);
        self.at.goto_bottom(head);
        let counter = self.at.func.dfg.append_block_param(head, WORD);
        self.define(paired.counter, counter);
        paired.stmts.iter().for_each(|stmt| self.paired_statement(stmt, &mut pairs));
        let next = self.at.ins().iadd_imm_s(counter, 2 * LANES);
        let has_more = self.at.ins().icmp(IntCC::SignedLessThan, next, stop);
        self.at.ins().brif(has_more, head, &[next.into()], done, &[next.into()]);
        self.at.goto_bottom(done);
        initial[0] = self.at.func.dfg.append_block_param(done, WORD);
    }

    fn real_element(&mut self, args: &[Atom]) -> (Value, i32) {
        let values = self.values(&args[..2]);
        self.element(CType::F64, values[0], values[1])
    }

    fn paired_statement(&mut self, stmt: &Stmt, pairs: &mut FxHashMap<Atom, Value>) {
        let Stmt::Let { var, op, args, loc } = stmt else { return };
        self.locate(*loc);
        let pair = match *op {
            Op::Get(_) => {
                let (base, offset) = self.real_element(args);
                self.at.ins().load(types::F64X2, UNALIGNED, base, offset)
            }
            Op::Set(_) => {
                let (base, offset) = self.real_element(args);
                self.at.ins().store(UNALIGNED, pairs[&args[2]], base, offset);
                return;
            }
            Op::Real(op) => {
                let operands: Vec<Value> = args.iter().map(|arg| pairs[arg]).collect();
                self.real_operation(op, &operands)
            }
            _ => return self.statements(std::slice::from_ref(stmt)),
        };
        pairs.insert((*var).into(), pair);
    }
}
