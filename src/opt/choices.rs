//! Passes a constructed value to a join point as its constructor and its fields, where every jump has just made it and
//! the code that follows only tests and reads it. That is `case (f x, g y) of (SOME a, SOME b) => ..`, or the best so
//! far in a loop.

use rustc_hash::FxHashMap;

use super::knowledge::Knowledge;
use super::names::{Supply, resolve};
use super::packing::Survey;
use super::unit::Unit;
use crate::ir::{Atom, Atoms, Block, Cond, End, Holder, Label, Op, Rep, Sort, Stmt, Var, Vars, Width};

/// The most fields, of all constructors together.
const MAX_FIELDS: usize = 4;

/// The variables that stand for a parameter.
struct Unbuilt {
    /// The value if it is a constant, and otherwise -1.
    word: Var,
    tag: Var,
    /// By tag and index. Those of other constructors are zero, so none has a type.
    fields: Vec<((u32, u32), Var)>,
}

impl Unbuilt {
    fn of(args: &[Atom], survey: &Survey, supply: &mut Supply) -> Option<Unbuilt> {
        let mut reps: Vec<((u32, u32), Rep)> = Vec::new();
        for &arg in args.iter().filter(|arg| !matches!(arg, Atom::Int(0..))) {
            let built = survey.built(arg)?;
            for (index, part) in (0..).zip(&built.parts) {
                let (key, rep) =
                    ((built.tag?, index), if part.rep().is_uniform() { Rep::Value } else { part.rep() });
                match reps.iter().find(|known| known.0 == key) {
                    Some(known) if known.1 != rep => return None,
                    Some(_) => {}
                    None => reps.push((key, rep)),
                }
            }
        }
        (reps.len() <= MAX_FIELDS && args.iter().any(|&arg| survey.is_allocated(arg))).then(|| Unbuilt {
            word: supply.var(Rep::Tagged),
            tag: supply.var(Rep::Tagged),
            fields: reps.into_iter().map(|(key, rep)| (key, supply.var(rep))).collect(),
        })
    }

    fn params(&self) -> impl Iterator<Item = Var> {
        [self.word, self.tag].into_iter().chain(self.fields.iter().map(|field| field.1))
    }

    /// What a jump passes in place of `value`. A parameter that is passed on is `self`.
    fn args(&self, value: Atom, survey: &Survey) -> Atoms {
        let zero = |var: Var| Atom::zero(var.rep);
        match (value, survey.built(value)) {
            (Atom::Int(_), _) => [value].into_iter().chain(self.params().skip(1).map(zero)).collect(),
            (_, Some(built)) => {
                let field = |&((tag, index), var): &((u32, u32), Var)| {
                    built
                        .parts
                        .get(index as usize)
                        .copied()
                        .filter(|_| built.tag == Some(tag))
                        .unwrap_or(zero(var))
                };
                let head = [Atom::Int(-1), Atom::Int(built.tag.unwrap_or(0).into())];
                head.into_iter().chain(self.fields.iter().map(field)).collect()
            }
            _ => self.params().map(Atom::Var).collect(),
        }
    }

    /// What stands for a read, which is dead if no jump makes its constructor.
    fn field(&self, key: (u32, u32), result: Var) -> Atom {
        let agrees = |var: Var| var.rep == result.rep || (var.rep.is_uniform() && result.rep.is_uniform());
        let found = self.fields.iter().find(|field| field.0 == key && agrees(field.1));
        found.map_or(Atom::zero(result.rep), |field| field.1.seen_as(result.ty).into())
    }
}

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let Unit { function, supply, census, .. } = unit;
    let mut candidates = candidates(&function.body);
    candidates.retain(|param, it| {
        it.allowed_uses == census.vars[*param].uses && !census.label(it.label).is_handler
    });
    if candidates.is_empty() {
        return false;
    }
    let survey = Survey::of(&function.body, knowledge);
    let mut sorted: Vec<_> = candidates.into_iter().collect();
    sorted.sort_unstable_by_key(|candidate| candidate.0);
    let mut choices: FxHashMap<Var, Unbuilt> = FxHashMap::default();
    for (param, TestedParam { args, .. }) in sorted {
        choices.extend(Unbuilt::of(&args, &survey, supply).map(|choice| (param, choice)));
    }
    if choices.is_empty() {
        return false;
    }
    let choice = |atom: Atom| choices.get(&atom.var()?);
    let mut params: FxHashMap<Label, Vars> = FxHashMap::default();
    let mut replaced: FxHashMap<Var, Atom> = FxHashMap::default();
    function.body.walk_mut(&mut |block| {
        block.stmts.retain_mut(|stmt| {
            let Stmt::Let { var, op, args, .. } = stmt else { return true };
            let Some(choice) = args.first().and_then(|&arg| choice(arg)) else { return true };
            let value = match *op {
                Op::Field(index, Holder::Constructor(it)) => choice.field((it.tag.into(), index), *var),
                Op::Tag => choice.tag.into(),
                _ => {
                    (*op, *args) =
                        (Op::Compare(Width::Tagged, Cond::Le), [Atom::Int(0), choice.word.into()].into());
                    return true;
                }
            };
            replaced.insert(*var, value);
            false
        });
        match &mut block.end {
            End::Switch { on, .. } => *on = choice(*on).map_or(*on, |choice| choice.word.into()),
            End::Join { join, .. } if join.params.iter().any(|param| choices.contains_key(param)) => {
                let spread =
                    |&param: &Var| choices.get(&param).map_or(vec![param], |it| it.params().collect());
                let new = join.params.iter().flat_map(spread).collect();
                params.insert(join.label, std::mem::replace(&mut join.params, new));
            }
            End::Jump(label, args) if let Some(params) = params.get(label) => {
                let spread =
                    |(&arg, param)| choices.get(param).map_or([arg][..].into(), |it| it.args(arg, &survey));
                *args = args.iter().zip(params).flat_map(spread).collect();
            }
            _ => {}
        }
    });
    function.body.map_operands(&mut |atom| resolve(&replaced, atom));
    true
}

struct TestedParam {
    label: Label,
    /// What the jumps pass, other than the parameter itself.
    args: Vec<Atom>,
    /// The uses that test it, read it or pass it round the loop again.
    allowed_uses: u32,
}

/// The parameters that have a datatype and are tested. A local function would have to capture all the parts.
fn candidates(body: &Block) -> FxHashMap<Var, TestedParam> {
    let mut all = FxHashMap::default();
    body.walk(&mut |block| block.functions().for_each(|(_, function)| gather(&function.body, &mut all)));
    gather(body, &mut all);
    all
}

fn gather(body: &Block, all: &mut FxHashMap<Var, TestedParam>) {
    let mut own: FxHashMap<Var, TestedParam> = FxHashMap::default();
    let mut params: FxHashMap<Label, &Vars> = FxHashMap::default();
    let allow = |own: &mut FxHashMap<Var, TestedParam>, atom: Atom| {
        atom.var().and_then(|var| own.get_mut(&var)).into_iter().for_each(|it| it.allowed_uses += 1)
    };
    body.walk_local(&mut |block| {
        for stmt in block.stmts.iter().filter(|_| !params.is_empty()) {
            if let Stmt::Let {
                op: Op::Field(_, Holder::Constructor(_)) | Op::Tag | Op::IsTagged, args, ..
            } = stmt
            {
                allow(&mut own, args[0]);
            }
        }
        match &block.end {
            End::Switch { on, .. } => allow(&mut own, *on),
            End::Join { join, .. } => {
                for &param in join.params.iter().filter(|it| it.ty.sort == Sort::Data && it.rep == Rep::Value)
                {
                    own.insert(param, TestedParam { label: join.label, args: Vec::new(), allowed_uses: 0 });
                    params.insert(join.label, &join.params);
                }
            }
            End::Jump(label, args) if let Some(params) = params.get(label) => {
                for (&arg, param) in args.iter().zip(*params) {
                    match own.get_mut(param) {
                        Some(candidate) if arg == (*param).into() => candidate.allowed_uses += 1,
                        Some(candidate) => candidate.args.push(arg),
                        None => {}
                    }
                }
            }
            _ => {}
        }
    });
    all.extend(own);
}
