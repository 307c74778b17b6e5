//! Drops what a module's functor applications declare and nothing uses, and cuts the rest into parts that can be
//! compiled at the same time and cached apart.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use ustr::Ustr;

use super::translate::Translate;
use super::tree::{
    ClassLayout, Dec, ExnTag, Exp, ExpKind, Extensible, Handover, Laid, Pat, PatKind, Place, Shape, ShapeId,
    TypedModule, VarId, VarInfo,
};
use crate::layout::{ConInfo, Constructor};
use crate::pattern::identity::CaseId;
use crate::symbol::Symbol;

/// A run of declarations with this many nodes is a part by itself. Smaller ones go together.
const PART_SIZE: usize = 1000;
/// A module stays whole unless its applications come to this many nodes.
const DIVIDED_SIZE: usize = 4000;

impl TypedModule {
    /// A functor tends to declare much more than one application needs.
    pub fn drop_unused(&mut self) {
        let mut is_used: Vec<_> = self.vars.iter().map(|var| var.exported).collect();
        let mut kept = Vec::new();
        for (dec, precis) in self.decs.drain(..).zip(self.precis.drain(..)).rev() {
            let is_needed = precis.exports || precis.binds.iter().any(|var| is_used[var.0 as usize]);
            if is_needed || precis.application.is_none() || !is_inert(&dec) {
                precis.mentions.iter().for_each(|var| is_used[var.0 as usize] = true);
                kept.push((dec, precis));
            }
        }
        (self.decs, self.precis) = kept.into_iter().rev().unzip();
    }
}

/// Whether running it has no effect.
fn is_inert(dec: &Dec) -> bool {
    fn is_value(exp: &Exp) -> bool {
        match &exp.kind {
            ExpKind::Literal(_) | ExpKind::Var(_) | ExpKind::Fn(_) | ExpKind::Selector(_) => true,
            ExpKind::Constructor(_) | ExpKind::Exception { .. } => true,
            ExpKind::Primitive(_) | ExpKind::Overloaded(_) => true,
            ExpKind::Record(fields) => fields.iter().all(|field| is_value(&field.1)),
            ExpKind::List(elements) => elements.iter().all(is_value),
            ExpKind::Apply(function, argument) => {
                matches!(function.kind, ExpKind::Constructor(_)) && is_value(argument)
            }
            _ => false,
        }
    }
    match dec {
        Dec::Val { pat: Pat { kind: PatKind::Bind(_, inner), .. }, exp, .. } => {
            matches!(inner.kind, PatKind::Wild) && is_value(exp)
        }
        Dec::Funs(_) | Dec::Exception { .. } => true,
        Dec::Val { .. } | Dec::Classes(_) | Dec::Case(_) => false,
    }
}

/// Consecutive declarations. They reach the variables of earlier parts as they would another module's.
pub struct ModulePart {
    /// Unique in the module, and taken from the source, so that an edit does not rename the others.
    name: Ustr,
    /// The long name of the structure that it starts in.
    pub path: Ustr,
    decs: Range<usize>,
    /// The earlier parts whose variables it mentions.
    pub needs: Vec<usize>,
}

pub struct Division<'m> {
    module: &'m TypedModule,
    /// The last is the module's own object, which starts the others. It has all that concerns dispatch, since
    /// guarding cases against values that are not ready takes one view of them and of what may call them.
    pub sections: Vec<ModulePart>,
    /// For each structure-level variable, the part that binds it and the last that mentions it.
    reach: FxHashMap<VarId, Range<usize>>,
    /// Those that several later parts mention.
    widespread: FxHashSet<VarId>,
}

impl<'m> Division<'m> {
    /// There is none if the module is better left whole.
    pub fn of(module: &'m TypedModule) -> Option<Self> {
        // A glue case can be entered at any time, and must know whether its module has started.
        let is_glue = |dec: &Dec| matches!(dec, Dec::Case(case) if case.is_glue());
        let divisible = module.precis.split(|precis| precis.dispatches).next()?;
        let applied = divisible.iter().filter(|precis| precis.application.is_some());
        if applied.map(|precis| precis.size).sum::<usize>() < DIVIDED_SIZE || module.decs.iter().any(is_glue)
        {
            return None;
        }
        let (mut sections, mut namesakes) = (Vec::<ModulePart>::new(), FxHashMap::<Ustr, u32>::default());
        let (mut end, mut last_size) = (0, PART_SIZE);
        for run in divisible.chunk_by(|a, b| a.application == b.application) {
            let size: usize = run.iter().map(|precis| precis.size).sum();
            end += run.len();
            match sections.last_mut() {
                Some(last) if size < PART_SIZE && last_size < PART_SIZE => {
                    (last.decs.end, last_size) = (end, last_size + size)
                }
                _ => {
                    let path = run[0].application.map(|(_, path)| path).unwrap_or_default();
                    let count = namesakes.entry(path).and_modify(|count| *count += 1).or_insert(1);
                    let name = Ustr::from(&format!("{path}${count}"));
                    sections.push(ModulePart { name, path, decs: end - run.len()..end, needs: Vec::new() });
                    last_size = size;
                }
            }
        }
        sections.push(ModulePart {
            name: Ustr::default(),
            path: Ustr::default(),
            decs: end..module.decs.len(),
            needs: Vec::new(),
        });

        let mut reach = FxHashMap::<VarId, Range<usize>>::default();
        let mut widespread = FxHashSet::default();
        for (at, section) in sections.iter_mut().enumerate() {
            for precis in &module.precis[section.decs.clone()] {
                reach.extend(precis.binds.iter().map(|&var| (var, at..at)));
                for var in &precis.mentions {
                    let reach = reach.get_mut(var).expect("a variable is bound before it is mentioned");
                    widespread.extend((reach.start < reach.end && reach.end < at).then_some(*var));
                    reach.end = at;
                    section.needs.extend((reach.start < at).then_some(reach.start));
                }
            }
            section.needs.sort_unstable();
            section.needs.dedup();
        }
        Some(Self { module, sections, reach, widespread })
    }

    /// A part as a module of its own, with the whole's name. Its variables and shapes are numbered afresh, so it does
    /// not change with the others.
    pub fn extract(&self, section: usize) -> TypedModule {
        Extractor::new(self, section, None).run().0
    }

    /// Bytes that are the same for parts that compile to the same code.
    pub fn essence(&self, section: usize) -> Vec<u8> {
        let (module, families) = Extractor::new(self, section, Some(Families::default())).run();
        let families: Vec<_> = families.into_iter().flat_map(|families| families.all).collect();
        postcard::to_stdvec(&(module, families)).expect("a tree has a plain encoding")
    }

    /// The slots that the interface mentions.
    pub fn exported(&self) -> impl Iterator<Item = Symbol> {
        self.module.vars.iter().filter(|var| var.exported).filter_map(|var| var.global)
    }
}

/// A constructor carries its whole datatype, which is written only once.
#[derive(Default)]
struct Families {
    all: Vec<Arc<[ConInfo]>>,
    numbers: FxHashMap<*const ConInfo, u32>,
    empty: Arc<[ConInfo]>,
}

struct Extractor<'d> {
    division: &'d Division<'d>,
    section: usize,
    out: TypedModule,
    handover: Handover,
    vars: FxHashMap<VarId, VarId>,
    shapes: FxHashMap<ShapeId, ShapeId>,
    type_variables: IndexSet<u32, FxBuildHasher>,
    /// Only for an essence.
    families: Option<Families>,
}

impl<'d> Extractor<'d> {
    fn new(division: &'d Division, section: usize, families: Option<Families>) -> Self {
        let name = division.sections[section].name;
        let part = (!name.is_empty()).then_some(name);
        let out = TypedModule { name: division.module.name, part, ..TypedModule::default() };
        let (handover, vars, shapes, type_variables) = Default::default();
        Self { division, section, out, handover, vars, shapes, type_variables, families }
    }

    fn run(mut self) -> (TypedModule, Option<Families>) {
        let decs = &self.division.module.decs[self.division.sections[self.section].decs.clone()];
        self.out.decs = decs.iter().map(|dec| self.dec(dec)).collect();
        let datatype = |shape: &Shape| if let Shape::Data(name, ..) = shape { Some(*name) } else { None };
        let mut pending: Vec<Symbol> = self.out.shapes.iter().filter_map(datatype).collect();
        while let Some(name) = pending.pop() {
            if let Some(anatomy) = self.division.module.anatomies.get(&name)
                && self.out.anatomies.insert(name, anatomy.clone()).is_none()
            {
                pending.extend(anatomy.datatypes());
            }
        }
        (TypedModule { handover: Some(self.handover), ..self.out }, self.families)
    }

    fn place(&mut self, place: Place) -> Place {
        let Place::Var(var) = place else { return place };
        let info = &self.division.module.vars[var.0 as usize];
        match info.global {
            Some(slot) if self.division.reach[&var].start < self.section => {
                if !self.division.widespread.contains(&var) {
                    self.handover.inherited.insert(slot, info.exported);
                }
                Place::Imported(slot)
            }
            _ => Place::Var(self.variable(var)),
        }
    }
}

impl Translate<Laid, Laid> for Extractor<'_> {
    fn shape(&mut self, old: ShapeId) -> ShapeId {
        if let Some(&new) = self.shapes.get(&old) {
            return new;
        }
        let shape = match &self.division.module.shapes[old.0 as usize] {
            Shape::Variable(number) => Shape::Variable(self.type_variables.insert_full(*number).0 as u32),
            other => other.map_parts(|part| self.shape(part)),
        };
        let new = ShapeId(self.out.shapes.len() as u32);
        self.out.shapes.push(shape);
        self.shapes.insert(old, new);
        new
    }

    fn variable(&mut self, old: VarId) -> VarId {
        if let Some(&new) = self.vars.get(&old) {
            return new;
        }
        let info = &self.division.module.vars[old.0 as usize];
        let is_passed_on = info.global.is_some() && self.division.reach[&old].end > self.section;
        self.handover.needed_later.extend(info.global.filter(|_| is_passed_on));
        let info =
            VarInfo { shape: self.shape(info.shape), exported: info.exported || is_passed_on, ..*info };
        let new = VarId(self.out.vars.len() as u32);
        self.out.vars.push(info);
        self.vars.insert(old, new);
        new
    }

    fn value(&mut self, place: Place) -> ExpKind {
        ExpKind::Var(self.place(place))
    }

    fn tag(&mut self, place: Place) -> ExnTag {
        ExnTag::At(self.place(place))
    }

    fn constructor(&mut self, constructor: &Constructor) -> Constructor {
        let Some(Families { all, numbers, empty }) = &mut self.families else { return constructor.clone() };
        let first = *numbers.entry(constructor.family.as_ptr()).or_insert_with(|| {
            let first = all.iter().map(|family| family.len() as u32).sum();
            all.push(constructor.family.clone());
            first
        });
        Constructor { family: empty.clone(), index: first + constructor.index }
    }

    fn class(&mut self, class: &Arc<ClassLayout>) -> Arc<ClassLayout> {
        class.clone()
    }

    fn field(&mut self, position: u32) -> u32 {
        position
    }

    fn function(&mut self, function: &Arc<Extensible>) -> Arc<Extensible> {
        function.clone()
    }

    fn case(&mut self, id: &CaseId, _: &Arc<Extensible>, _: &Pat) -> CaseId {
        *id
    }
}
