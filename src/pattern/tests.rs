//! Compares decision graphs and reviews with trying each row on each value, for seeded random matches.

use std::sync::Arc;

use super::graph::{Decision, Graph, Occurrence, PlaceId, Step, Test};
use super::hierarchy::{Class, ClassKind, Hierarchy, Seal, World};
use super::identity::ClassId;
use super::overlap::Overlaps;
use super::term::{Constant, Head, Part, Pattern};
use super::{compile, coverage};
use crate::layout::{ConInfo, ConLayout, Constructor};
use crate::symbol::Symbol;

#[path = "../../tests/support/random.rs"]
pub mod random;
use random::{Random, setting};

#[derive(Clone, Copy)]
enum Type {
    Int,
    Option(&'static Type),
    Pair(&'static Type, &'static Type),
    /// Every class has one field, an integer.
    Class(&'static str),
    /// Tags 0 and 1 are the same exception, which carries an integer.
    Exception,
}

struct Sample(Head, Vec<Arc<Sample>>);

const CLASSES: [(&str, &str, ClassKind, Seal); 6] = [
    ("Top", "", ClassKind::Abstract, Seal::Sealed),
    ("Left", "Top", ClassKind::Concrete, Seal::Sealed),
    ("Open", "Top", ClassKind::Abstract, Seal::Open),
    ("Below", "Left", ClassKind::Concrete, Seal::Open),
    ("Known", "Open", ClassKind::Concrete, Seal::Open),
    ("Empty", "Top", ClassKind::Abstract, Seal::Sealed),
];

fn class(name: &str) -> ClassId {
    ClassId(Symbol::foreign(name))
}

fn hierarchy() -> Hierarchy {
    let classes = CLASSES.iter().map(|&(name, parent, kind, seal)| {
        let parent = (!parent.is_empty()).then(|| class(parent));
        Class {
            id: class(name),
            path: name.into(),
            kind,
            seal,
            parent,
            interfaces: Vec::new(),
            fields: Vec::new(),
        }
    });
    Hierarchy::new(classes.collect(), World::Open)
}

/// The heads of a type, with the types of their parts. Patterns use all but the last integer and exception.
fn heads(ty: Type) -> Vec<(Head, Vec<Type>)> {
    match ty {
        Type::Int => {
            (0..3).map(|value| (Head::Constant(Constant::Int { value, bits: 63 }), Vec::new())).collect()
        }
        Type::Option(inner) => {
            let layouts =
                [ConLayout::Constant(0), ConLayout::Boxed { tag: 0, field: crate::layout::Rep::Value }];
            let family: Arc<[_]> = layouts.map(|layout| ConInfo { name: "C".into(), layout }).into();
            let head = |index| Head::Constructor(Constructor { family: family.clone(), index });
            vec![(head(0), Vec::new()), (head(1), vec![*inner])]
        }
        Type::Pair(a, b) => vec![(Head::Record(["1".into(), "2".into()].into()), vec![*a, *b])],
        Type::Class(within) => {
            let head = |name| Head::Class { class: class(name), within: class(within) };
            CLASSES.iter().map(|&(name, ..)| (head(name), vec![Type::Int])).collect()
        }
        Type::Exception => (0..4).map(|tag| (Head::Exception(tag), vec![Type::Int])).collect(),
    }
}

fn values(ty: Type, hierarchy: &Hierarchy) -> Vec<Arc<Sample>> {
    let exists = |head: &Head| match *head {
        Head::Class { class: it, within } => {
            hierarchy.is_below(it, within) && ![class("Top"), class("Empty")].contains(&it)
        }
        _ => true,
    };
    let mut all = Vec::new();
    for (head, types) in heads(ty).into_iter().filter(|(head, _)| exists(head)) {
        all.extend(tuples(&types, hierarchy).into_iter().map(|parts| Arc::new(Sample(head.clone(), parts))));
    }
    all
}

fn tuples(types: &[Type], hierarchy: &Hierarchy) -> Vec<Vec<Arc<Sample>>> {
    let Some((&last, others)) = types.split_last() else { return vec![Vec::new()] };
    let (others, last) = (tuples(others, hierarchy), values(last, hierarchy));
    others
        .iter()
        .flat_map(|tuple| last.iter().map(|it| tuple.iter().chain([it]).cloned().collect()))
        .collect()
}

/// Each variable is a new one, so that a leaf's bindings show which alternatives matched.
fn pattern(ty: Type, random: &mut Random, variables: &mut u32) -> Pattern {
    let (head, types) = match random.below(10) {
        0..3 => return Pattern::Any,
        3 => (Head::Or, vec![ty, ty]),
        4 => (Head::Bind(std::mem::replace(variables, *variables + 1)), vec![ty]),
        _ => {
            let heads = heads(ty);
            random
                .pick(&heads[..heads.len() - usize::from(matches!(ty, Type::Int | Type::Exception))])
                .clone()
        }
    };
    Pattern::new(
        head,
        (0..).zip(types).map(|(index, ty)| Part::new(index, pattern(ty, random, variables))).collect(),
    )
}

struct Oracle<'a> {
    hierarchy: &'a Hierarchy,
    aliasing: bool,
}

type Bindings = Vec<(u32, *const Sample)>;

impl Oracle<'_> {
    fn has_head(&self, value: &Sample, head: &Head) -> bool {
        let are_aliases = matches!((&value.0, head), (Head::Exception(0 | 1), Head::Exception(0 | 1)));
        value.0.implies(head, self.hierarchy) || self.aliasing && are_aliases
    }

    fn bindings(&self, pattern: &Pattern, value: &Sample) -> Option<Bindings> {
        let Some(node) = pattern.node() else { return Some(Vec::new()) };
        match node.head {
            Head::Or => node.parts.iter().find_map(|part| self.bindings(&part.pattern, value)),
            Head::Bind(variable) => {
                Some([vec![(variable, &raw const *value)], self.bindings(node.part(0), value)?].concat())
            }
            _ if !self.has_head(value, &node.head) => None,
            _ => self.all(node.parts.iter().map(|part| (&part.pattern, &value.1[part.index as usize]))),
        }
    }

    fn all<'p>(&self, pairs: impl Iterator<Item = (&'p Pattern, &'p Arc<Sample>)>) -> Option<Bindings> {
        Some(
            pairs.map(|(pattern, value)| self.bindings(pattern, value)).collect::<Option<Vec<_>>>()?.concat(),
        )
    }

    fn first_match(&self, rows: &[Vec<Pattern>], columns: &[Arc<Sample>]) -> Option<(u32, Bindings)> {
        (0..).zip(rows).find_map(|(index, row)| Some((index, self.all(row.iter().zip(columns))?)))
    }

    fn follow(&self, graph: &Graph, columns: &[Arc<Sample>]) -> Option<(u32, Bindings)> {
        let mut node = graph.root();
        loop {
            let (value, arms, default) = match graph.node(node) {
                Decision::Fail => return None,
                Decision::Leaf { row, bindings } => {
                    return Some((
                        *row,
                        bindings
                            .iter()
                            .map(|&(it, place)| (it, &raw const *at(graph, place, columns)))
                            .collect(),
                    ));
                }
                Decision::Switch { place, arms, default } => (at(graph, *place, columns), arms, default),
            };
            let holds = |(test, _): &&(Test, _)| {
                let head = match test.clone() {
                    Test::Constructor(constructor) => Head::Constructor(constructor),
                    Test::Constant(constant) => Head::Constant(constant),
                    Test::Exception(tag) => Head::Exception(tag),
                    Test::Instance(class) => Head::Class { class, within: class },
                    other => panic!("no pattern here needs {other:?}"),
                };
                self.has_head(value, &head)
            };
            node = arms
                .iter()
                .find(holds)
                .map(|&(_, next)| next)
                .or(*default)
                .expect("a switch leaves no value out");
        }
    }
}

fn at<'v>(graph: &Graph, place: PlaceId, columns: &'v [Arc<Sample>]) -> &'v Sample {
    match *graph.place(place) {
        Occurrence::Column(column) => &columns[column as usize],
        Occurrence::Inside(outer, Step::Field { index, .. }) => &at(graph, outer, columns).1[index as usize],
        Occurrence::Inside(outer, _) => &at(graph, outer, columns).1[0],
    }
}

#[test]
fn graphs_and_reviews_agree_with_trying_each_row() {
    const TYPES: [Type; 6] = [
        Type::Int,
        Type::Class("Top"),
        Type::Class("Left"),
        Type::Exception,
        Type::Option(&Type::Class("Top")),
        Type::Pair(&Type::Option(&Type::Int), &Type::Option(&Type::Option(&Type::Int))),
    ];
    let hierarchy = &hierarchy();
    for seed in 0..setting("EMLC_PROGRAMS", 1500) {
        let random = &mut Random::new(seed);
        let types: Vec<_> = (0..1 + random.below(2)).map(|_| *random.pick(&TYPES)).collect();
        let count = 1 + random.below(8);
        let row = |_| {
            let mut variables = 0;
            types.iter().map(|&ty| pattern(ty, random, &mut variables)).collect()
        };
        let rows: Vec<Vec<_>> = (0..count).map(row).collect();
        let (graph, review) =
            (compile::first_match(&rows, hierarchy).unwrap(), coverage::review(&rows, hierarchy).unwrap());
        let (running, checking) =
            (Oracle { hierarchy, aliasing: true }, Oracle { hierarchy, aliasing: false });
        let mut chosen = Vec::new();
        for columns in tuples(&types, hierarchy) {
            assert_eq!(running.follow(&graph, &columns), running.first_match(&rows, &columns), "seed {seed}");
            chosen.push(checking.first_match(&rows, &columns).map(|(row, _)| row as usize));
        }
        assert_eq!(review.missing.is_some(), chosen.contains(&None), "seed {seed}");
        let never_chosen: Vec<_> = (0..count).filter(|&row| !chosen.contains(&Some(row))).collect();
        assert_eq!(review.redundant, never_chosen, "seed {seed}");
    }
}

#[test]
fn a_match_that_would_explode_is_compiled_in_pieces() {
    const COLUMNS: usize = 40;
    let (hierarchy, random, integers) = (&hierarchy(), &mut Random::new(0), heads(Type::Int));
    let row = |_| {
        let mut row = vec![Pattern::Any; COLUMNS];
        (0..4).for_each(|_| {
            row[random.below(COLUMNS)] = Pattern::new(random.pick(&integers).0.clone(), Vec::new())
        });
        row
    };
    let rows: Vec<_> = (0..200).map(row).collect();
    let graph = compile::first_match(&rows, hierarchy).unwrap();
    assert!(graph.nodes.len() < 100 * rows.len(), "{} nodes", graph.nodes.len());
    let (oracle, integers) = (Oracle { hierarchy, aliasing: false }, values(Type::Int, hierarchy));
    for _ in 0..2000 {
        let columns: Vec<_> = (0..COLUMNS).map(|_| random.pick(&integers).clone()).collect();
        assert_eq!(oracle.follow(&graph, &columns), oracle.first_match(&rows, &columns));
    }
}

/// A case's pattern, which has no alternatives and no variables.
fn case(ty: Type, random: &mut Random) -> Pattern {
    let fits = |(head, _): &(Head, _)| match *head {
        Head::Class { class, within } => hierarchy().is_below(class, within),
        _ => true,
    };
    let heads: Vec<_> = heads(ty).into_iter().filter(fits).collect();
    let (head, types) = random.pick(&heads).clone();
    let mut part = |ty| if random.below(2) == 0 { Pattern::Any } else { case(ty, random) };
    Pattern::new(head, (0..).zip(types).map(|(index, ty)| Part::new(index, part(ty))).collect())
}

#[test]
fn the_index_of_cases_agrees_with_comparing_every_pair() {
    const TOP: Type = Type::Class("Top");
    const TYPES: [Type; 3] = [TOP, Type::Pair(&TOP, &TOP), Type::Pair(&Type::Option(&TOP), &Type::Int)];
    let hierarchy = &hierarchy();
    for seed in 0..setting("EMLC_PROGRAMS", 150) {
        let random = &mut Random::new(seed);
        let ty = *random.pick(&TYPES);
        let cases: indexmap::IndexSet<_> = (0..random.below(60)).map(|_| case(ty, random)).collect();
        let index = Overlaps::new(cases.iter().collect(), hierarchy);
        let overrides = |a: usize, b: usize| a != b && cases[a].is_at_least_as_specific(&cases[b], hierarchy);
        for at in 0..cases.len() {
            let others = || (0..cases.len()).filter(|&other| other != at);
            let overlapping: Vec<_> =
                others().filter(|&other| cases[at].overlaps(&cases[other], hierarchy)).collect();
            assert_eq!(index.of(at), overlapping, "seed {seed}");
            let is_ordered = overlapping.iter().all(|&other| overrides(at, other) || overrides(other, at));
            assert!(is_ordered || !index.are_nested(), "seed {seed}");
            let above: Vec<_> = others().filter(|&other| overrides(at, other)).collect();
            let nearest =
                above.iter().copied().filter(|&far| !above.iter().any(|&near| overrides(near, far)));
            assert_eq!(index.nearest_above(at), nearest.collect::<Vec<_>>(), "seed {seed}");
        }
    }
}
