//! Reads and writes the numbers of a record in place, in a sequence that holds such records in line.
//!
//! Code that did not know the type may have made the sequence, so each access has a second way, through the record.

use super::names::{Supply, atoms};
use super::unit::Unit;
use crate::ir::{
    Alternative, Atom, Atoms, Block, Element, End, Holder, IntOp, IrType, Join, Label, Layout, Loc, Op, Rep,
    Sort, Stmt, Var, Vars, Width,
};

pub fn run(unit: &mut Unit) -> bool {
    let (supply, mut changed) = (&mut unit.supply, false);
    unit.function.body.walk_mut(&mut |block| {
        // From the end, so that each statement moves once.
        for position in (0..block.stmts.len()).rev() {
            let Stmt::Let { var, op: Op::Get(Element::Unknown) | Op::Set(Element::Unknown), args, loc } =
                &block.stmts[position]
            else {
                continue;
            };
            let ty = supply.types.part(args[0].ty(), 0);
            let Element::Spread(shape) = Element::in_new_array(ty, &supply.types) else { continue };
            let (result, args, label) = (*var, args.clone(), supply.label());
            let mut access = SpreadAccess {
                supply,
                loc: *loc,
                stmts: Vec::new(),
                ty,
                stride: shape.stride().into(),
                label,
            };
            let (params, in_line, by_record) = match args[..] {
                [array, index, value] => access.write(result, array, index, value),
                _ => access.read(result, args[0], args[1]),
            };
            let mut rest =
                Block { stmts: std::mem::take(&mut access.stmts), end: std::mem::take(&mut block.end) };
            rest.stmts.extend(block.stmts.drain(position..).skip(1));
            let is_spread = access.op(Op::IsSpread, &args[..1], Rep::Tagged, IrType::ANY);
            let test = Block { stmts: access.stmts, end: End::branch(is_spread, in_line, by_record) };
            block.end = End::Join {
                join: Box::new(Join { label, is_loop: false, params, body: rest }),
                body: Box::new(test),
            };
            changed = true;
        }
    });
    changed
}

/// One read or write. Its two ways meet at `label`, and what is left in `stmts` runs there.
struct SpreadAccess<'a> {
    supply: &'a mut Supply,
    loc: Loc,
    stmts: Vec<Stmt>,
    ty: IrType,
    stride: i64,
    label: Label,
}

impl SpreadAccess<'_> {
    fn bind(&mut self, var: Var, op: Op, args: &[Atom]) -> Atom {
        self.stmts.push(Stmt::Let { var, op, args: args.into(), loc: self.loc });
        var.into()
    }

    fn op(&mut self, op: Op, args: &[Atom], rep: Rep, ty: IrType) -> Atom {
        let var = self.supply.typed(rep, ty);
        self.bind(var, op, args)
    }

    fn jump(&mut self, args: Atoms) -> Block {
        Block { stmts: std::mem::take(&mut self.stmts), end: End::Jump(self.label, args) }
    }

    fn read(&mut self, result: Var, sequence: Atom, index: Atom) -> (Vars, Block, Block) {
        let record = self.op(Op::Get(Element::Uniform), &[sequence, index], Rep::Value, self.ty);
        let numbers = self.numbers(record, self.ty);
        let params: Vars = numbers.iter().map(|it| self.supply.typed(it.rep(), it.ty())).collect();
        let by_record = self.jump(numbers);
        let load = |(offset, param): (i64, &Var)| {
            let place = self.place(sequence, index, offset, param.ty);
            self.op(Op::Get(Element::unboxed(param.rep)), &place, param.rep, param.ty)
        };
        let loaded = (0..).zip(&params).map(load).collect();
        let in_line = self.jump(loaded);
        self.build(Var { ty: self.ty, ..result }, &mut atoms(&params).into_iter());
        (params, in_line, by_record)
    }

    fn write(&mut self, result: Var, array: Atom, index: Atom, record: Atom) -> (Vars, Block, Block) {
        for (offset, number) in (0..).zip(self.numbers(record.seen_as(self.ty), self.ty)) {
            let [array, index] = self.place(array, index, offset, number.ty());
            self.op(
                Op::Set(Element::unboxed(number.rep())),
                &[array, index, number],
                Rep::Tagged,
                IrType::ANY,
            );
        }
        let unit = Atoms::from_slice(&[Atom::UNIT]);
        let in_line = self.jump(unit.clone());
        self.op(Op::Set(Element::Uniform), &[array, index, record], Rep::Tagged, IrType::ANY);
        (Vars::from_slice(&[result]), in_line, self.jump(unit))
    }

    /// Where a number of an element is: the sequence as one of words of that kind, and an index into that.
    fn place(&mut self, sequence: Atom, index: Atom, offset: i64, number: IrType) -> [Atom; 2] {
        let word = if number == IrType::REAL { number } else { IrType::plain(Sort::Tagged, 0) };
        let words = self.supply.types.compound(IrType::some(Sort::Array, 0), None, [word][..].into());
        let index =
            [(IntOp::Mul, self.stride), (IntOp::Add, offset)].into_iter().fold(index, |a, (op, b)| {
                self.op(Op::Integer(Width::Tagged, op), &[a, Atom::Int(b)], Rep::Tagged, IrType::ANY)
            });
        [sequence.seen_as(words), index]
    }

    fn fields(&self, record: IrType) -> Vec<(Rep, IrType)> {
        self.supply.types.fixed_fields(record).into_iter().flatten().collect()
    }

    /// Reads all the numbers that a record leads to, in order.
    fn numbers(&mut self, record: Atom, ty: IrType) -> Atoms {
        let only = Holder::Constructor(Alternative { tag: 0, objects: 1, constants: 0 });
        let holder = if ty.is_record() { Holder::Record(ty.width.into()) } else { only };
        let mut numbers = Atoms::new();
        for (index, (rep, part)) in (0..).zip(self.fields(ty)) {
            let field = self.op(Op::Field(index, holder), &[record], rep, part);
            match field.rep() {
                Rep::Value if part == IrType::REAL => {
                    numbers.push(self.op(Op::Unbox, &[field], Rep::F64, part))
                }
                Rep::Value => numbers.extend(self.numbers(field, part)),
                _ => numbers.push(field),
            }
        }
        numbers
    }

    /// The reverse.
    fn build(&mut self, record: Var, numbers: &mut dyn Iterator<Item = Atom>) -> Atom {
        let mut fields = Atoms::new();
        for (rep, part) in self.fields(record.ty) {
            if !part.is_bounded() {
                let inner = self.supply.typed(Rep::Value, part);
                fields.push(self.build(inner, numbers));
                continue;
            }
            let number = numbers.next().expect("there is a number for each field");
            let is_boxed = part == IrType::REAL && rep == Rep::Value;
            fields.push(if is_boxed { self.op(Op::Box, &[number], Rep::Value, part) } else { number });
        }
        self.bind(record, Op::Record(Layout::Tag(0)), &fields)
    }
}
