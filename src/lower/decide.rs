//! Turns a decision graph into code, for matches and for dispatchers alike.
//!
//! A node with one predecessor is written in place. Any other becomes a join point in the node that dominates
//! it, where it can still use what has been loaded on the way there.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::integer::{large_integer, small_integer};
use super::parts::{ONLY, constructed};
use super::*;
use crate::layout::{ConInfo, ConLayout};
use crate::pattern::graph::{Decision, Graph, NodeId, Occurrence, PlaceId, Step, Test};
use crate::pattern::term::Constant;

/// What the code for a graph needs from the function that it is part of.
pub trait Outcomes {
    fn builder(&mut self) -> &mut Builder;
    /// A static object with these contents.
    fn data(&mut self, contents: Contents) -> Atom;
    fn exception_tag(&mut self, number: u32) -> Atom;
    /// The kind of uniform word that a leaf's variable holds.
    fn rep(&self, _variable: u32) -> Rep {
        Rep::Value
    }
    /// The type of each place in the graph. A dispatcher has none: each of its functions trusts the one before.
    fn types(&self) -> Option<&[IrType]> {
        None
    }
    /// Ends the open block, in which this row has matched.
    fn leaf(&mut self, row: u32, bindings: Vec<(u32, Parts)>) -> End;
    /// Ends the open block, in which no row has matched.
    fn fail(&mut self) -> End;
}

/// Ends the open block by following the graph, on one value for each column.
pub fn decide(graph: &Graph, columns: &[Parts], outcomes: &mut dyn Outcomes) -> End {
    let mut emitter = Emitter {
        graph,
        columns,
        outcomes,
        joins: shared_nodes(graph),
        families: families(graph),
        labels: vec![None; graph.nodes.len()],
        loaded: vec![None; graph.places.len()],
        scope: Vec::new(),
    };
    emitter.node(graph.root())
}

/// For each node, the nodes with several incoming edges that it immediately dominates, successors first.
fn shared_nodes(graph: &Graph) -> Vec<Vec<NodeId>> {
    let count = graph.nodes.len();
    let (mut dominator, mut edges) = (vec![count - 1; count], vec![0; count]);
    for (node, decision) in graph.nodes.iter().enumerate().rev() {
        for next in decision.successors().map(|next| next.0 as usize) {
            let (mut a, mut b) = (node, if edges[next] == 0 { node } else { dominator[next] });
            while a != b {
                (a, b) = (dominator[a.min(b)], a.max(b));
            }
            dominator[next] = a;
            edges[next] += 1;
        }
    }
    let mut joins = vec![Vec::new(); count];
    (0..count)
        .filter(|&node| edges[node] > 1)
        .for_each(|node| joins[dominator[node]].push(NodeId(node as u32)));
    joins
}

/// For each place whose constructor is tested, how many there are with an argument and without.
fn families(graph: &Graph) -> Vec<Option<[u16; 2]>> {
    let mut families = vec![None; graph.places.len()];
    for decision in &graph.nodes {
        if let Decision::Switch { place, arms, .. } = decision
            && let Test::Constructor(first) = &arms[0].0
        {
            let constants = first.family.iter().filter(|it| is_constant(it)).count();
            let counts = [first.family.len() - constants, constants].map(|count| count as u16);
            families[place.0 as usize] = Some(counts);
        }
    }
    families
}

type Bytes = Arc<[u8]>;
type Strings = Vec<(Bytes, NodeId)>;

/// Where a test leads.
#[derive(Clone, Copy)]
enum TestTarget {
    Node(NodeId),
    Label(Label),
}

struct Emitter<'a> {
    graph: &'a Graph,
    columns: &'a [Parts],
    outcomes: &'a mut dyn Outcomes,
    joins: Vec<Vec<NodeId>>,
    families: Vec<Option<[u16; 2]>>,
    labels: Vec<Option<Label>>,
    /// The places that are in variables, and the order in which they came to be.
    loaded: Vec<Option<Parts>>,
    scope: Vec<PlaceId>,
}

fn is_constant(constructor: &ConInfo) -> bool {
    matches!(constructor.layout, ConLayout::Constant(_))
}

/// The key of a constant that fits in a word.
fn key(constant: &Constant) -> Option<i64> {
    match constant {
        Constant::Int { value, .. } => Some(*value),
        Constant::Word { value, bits: 64 } => Some(*value as i64),
        Constant::Word { value, .. } => Some((*value as i64) << 1 >> 1),
        Constant::Char(code) => Some(i64::from(*code)),
        Constant::IntInf(value) => small_integer(value),
        Constant::String(_) => None,
    }
}

impl Emitter<'_> {
    fn b(&mut self) -> &mut Builder {
        self.outcomes.builder()
    }

    fn block(&mut self, write: impl FnOnce(&mut Self) -> End) -> Block {
        let (outer, mark) = (self.b().open(), self.scope.len());
        let end = write(self);
        self.scope.drain(mark..).for_each(|place| self.loaded[place.0 as usize] = None);
        self.b().close(outer, end)
    }

    fn load(&mut self, place: PlaceId, known: Rep) -> Parts {
        if let Some(parts) = &self.loaded[place.0 as usize] {
            return parts.clone();
        }
        let (outer, step) = match self.graph.place(place) {
            Occurrence::Column(column) => return self.columns[*column as usize].clone(),
            Occurrence::Inside(outer, step) => (*outer, step),
        };
        let ty = self.outcomes.types().map(|types| types[place.0 as usize]);
        let tested = |holder| if ty.is_some() { holder } else { Holder::Dispatched };
        let mut parts = match *step {
            Step::Field { index, count, form } => {
                let record = self.load(outer, Rep::Value);
                Parts::Whole(self.b().part(&record, form, index as usize, count as usize, known))
            }
            Step::Argument(ref layout) => {
                let value = self.load(outer, Rep::Value);
                // A place that is shared may be tested at one datatype and not at the other.
                let is_typed =
                    self.outcomes.types().is_some_and(|types| !types[outer.0 as usize].is_opaque());
                let family = self.families[outer.0 as usize].filter(|_| is_typed).unwrap_or(ONLY);
                self.b().argument_of(&value, layout, tested(constructed(layout, family)), known)
            }
            Step::ClassField { index, rep } => {
                self.inside(outer, |b, it| b.field(it, tested(Holder::Instance), index as usize, rep, known))
            }
            Step::Contents => self.inside(outer, |b, it| b.op(Op::GetRef(Element::Unknown), &[it], known)),
            Step::Payload(_) => {
                self.inside(outer, |b, it| b.field(it, Holder::Exception, 1, Rep::Value, known))
            }
            Step::Element(index) => self.inside(outer, |b, it| {
                b.op(Op::Get(Element::Unknown), &[it, Atom::Int(index.into())], known)
            }),
        };
        if let (Parts::Whole(atom), Some(ty)) = (&mut parts, ty) {
            *atom = self.b().ascribe(*atom, ty);
        }
        self.loaded[place.0 as usize] = Some(parts.clone());
        self.scope.push(place);
        parts
    }

    fn inside(&mut self, object: PlaceId, read: impl FnOnce(&mut Builder, Atom) -> Atom) -> Parts {
        let object = self.atom(object, Rep::Value);
        Parts::Whole(read(self.b(), object))
    }

    fn atom(&mut self, place: PlaceId, known: Rep) -> Atom {
        match self.load(place, known) {
            Parts::Whole(atom) => atom,
            _ => unreachable!("a record is only ever taken apart"),
        }
    }

    fn go(&mut self, target: TestTarget) -> End {
        match target {
            TestTarget::Node(node) => self.labels[node.0 as usize].map_or_else(|| self.node(node), End::jump),
            TestTarget::Label(label) => End::jump(label),
        }
    }

    fn arm(&mut self, target: TestTarget) -> Block {
        self.block(|e| e.go(target))
    }

    /// A target that can be used more than once.
    fn share(&mut self, target: TestTarget) -> TestTarget {
        let TestTarget::Node(node) = target else { return target };
        TestTarget::Label(self.labels[node.0 as usize].unwrap_or_else(|| {
            let (label, body) = (self.b().label(), self.arm(target));
            self.b().declare(label, Vars::new(), body);
            label
        }))
    }

    fn node(&mut self, id: NodeId) -> End {
        let (place, arms, default) = match self.graph.node(id) {
            Decision::Fail => return self.outcomes.fail(),
            Decision::Leaf { row, bindings } => {
                let load = |&(variable, place)| (variable, self.load(place, self.outcomes.rep(variable)));
                let bindings = bindings.iter().map(load).collect();
                return self.outcomes.leaf(*row, bindings);
            }
            Decision::Switch { place, arms, default } => (*place, arms.as_slice(), *default),
        };
        let is_tagged = match &arms[0].0 {
            Test::Constructor(constructor) => constructor.family.iter().all(is_constant),
            Test::Constant(Constant::Int { bits, .. } | Constant::Word { bits, .. }) => *bits < 64,
            test => matches!(test, Test::Constant(Constant::Char(_))),
        };
        let value = self.atom(place, if is_tagged { Rep::Tagged } else { Rep::Value });
        for node in std::mem::take(&mut self.joins[id.0 as usize]) {
            if let TestTarget::Label(label) = self.share(TestTarget::Node(node)) {
                self.labels[node.0 as usize] = Some(label);
            }
        }
        // Without a default the last test cannot fail.
        let (tests, last) = match default {
            Some(node) => (arms, node),
            None => (&arms[..arms.len() - 1], arms[arms.len() - 1].1),
        };
        match &arms[0].0 {
            Test::Constructor(first) => self.constructors(value, &first.family, arms, default),
            Test::Constant(_) => self.constants(value, tests, TestTarget::Node(last)),
            Test::NumberBelow(_) => {
                let number = self.b().op(Op::Tag, &[value], Rep::Tagged);
                self.bisect(number, tests, last)
            }
            Test::Number(_) => {
                let key = |(test, node): &(Test, NodeId)| match *test {
                    Test::Number(number) => (i64::from(number), *node),
                    _ => unreachable!("a switch has tests of one kind"),
                };
                let number = self.b().op(Op::Tag, &[value], Rep::Tagged);
                self.switch(number, &tests.iter().map(key).collect::<Vec<_>>(), |e| {
                    e.go(TestTarget::Node(last))
                })
            }
            Test::Length(_) | Test::Exception(_) | Test::Instance(_) => self.in_turn(value, tests, last),
        }
    }

    fn switch(&mut self, on: Atom, keys: &[(i64, NodeId)], otherwise: impl FnOnce(&mut Self) -> End) -> End {
        if keys.is_empty() {
            return otherwise(self);
        }
        let arms = keys.iter().map(|&(key, node)| (key, self.arm(TestTarget::Node(node)))).collect();
        End::Switch { on, arms, default: Box::new(self.block(otherwise)) }
    }

    fn constructors(
        &mut self,
        value: Atom,
        family: &[ConInfo],
        arms: &[(Test, NodeId)],
        default: Option<NodeId>,
    ) -> End {
        let (mut constants, mut objects) = (Vec::new(), Vec::new());
        for (test, node) in arms {
            let Test::Constructor(constructor) = test else { unreachable!("a switch has tests of one kind") };
            match constructor.info().layout {
                ConLayout::Constant(number) => constants.push((i64::from(number), *node)),
                ConLayout::Boxed { tag, .. } | ConLayout::Flat { tag, .. } => {
                    objects.push((i64::from(tag), *node))
                }
                ConLayout::Transparent => return self.go(TestTarget::Node(*node)),
            }
        }
        let constant_count = family.iter().filter(|constructor| is_constant(constructor)).count();
        let lacks_constants = constants.len() < constant_count;
        let lacks_objects = objects.len() < family.len() - constant_count;
        let mut default = default.map(TestTarget::Node);
        if lacks_constants && lacks_objects && !objects.is_empty() {
            default = default.map(|default| self.share(default));
        }
        // What the constructors of one kind do that no key names. If all are named, the last needs no test.
        let rest = |keys: &mut Vec<(i64, NodeId)>, lacks_some| match default {
            Some(default) if lacks_some => Some(default),
            _ => keys.pop().map(|(_, node)| TestTarget::Node(node)),
        };
        let other_objects = rest(&mut objects, lacks_objects);
        if lacks_objects && objects.is_empty() && arms.len() == constants.len() {
            return self.switch(value, &constants, |e| other_objects.map_or(End::Unreachable, |it| e.go(it)));
        }
        let other_constants = rest(&mut constants, lacks_constants);
        let by_constant = |e: &mut Self, other| e.switch(value, &constants, |e| e.go(other));
        let by_tag = |e: &mut Self, other| {
            let tag = if objects.is_empty() { value } else { e.b().op(Op::Tag, &[value], Rep::Tagged) };
            e.switch(tag, &objects, |e| e.go(other))
        };
        match (other_constants, other_objects) {
            (Some(only), Some(other)) if constant_count == 1 => End::Switch {
                on: value,
                arms: vec![(0, self.arm(only))],
                default: Box::new(self.block(|e| by_tag(e, other))),
            },
            (Some(constant), Some(object)) => {
                let is_tagged = self.b().op(Op::IsTagged, &[value], Rep::Tagged);
                End::branch(
                    is_tagged,
                    self.block(|e| by_constant(e, constant)),
                    self.block(|e| by_tag(e, object)),
                )
            }
            (Some(other), None) => by_constant(self, other),
            (None, Some(other)) => by_tag(self, other),
            (None, None) => End::Unreachable,
        }
    }

    fn constants(&mut self, mut value: Atom, tests: &[(Test, NodeId)], default: TestTarget) -> End {
        let (mut keys, mut strings) = (Vec::new(), Vec::new());
        for (test, node) in tests {
            let Test::Constant(constant) = test else { unreachable!("a switch has tests of one kind") };
            match (key(constant), constant) {
                (Some(key), _) => keys.push((key, *node)),
                (None, Constant::IntInf(large)) => strings.push((large_integer(large), *node)),
                (None, Constant::String(bytes)) => strings.push((bytes.clone(), *node)),
                (None, _) => unreachable!("{constant:?} has a key"),
            }
        }
        match tests.first() {
            Some((Test::Constant(Constant::String(_)), _)) => {
                let default = self.share(default);
                let length = self.b().op(Op::Length, &[value], Rep::Tagged);
                return self.group_strings(value, length, strings, &|bytes| bytes.len() as i64, default);
            }
            Some((Test::Constant(Constant::Int { bits: 64, .. } | Constant::Word { bits: 64, .. }), _)) => {
                value = self.b().coerce(value, Rep::Bits);
            }
            _ => {}
        }
        self.switch(value, &keys, |e| e.compare_strings(value, &strings, default))
    }

    /// Switches on `on`, which is `key` of the string, and then tells apart the strings that share a key.
    fn group_strings(
        &mut self,
        value: Atom,
        on: Atom,
        strings: Strings,
        key: &dyn Fn(&[u8]) -> i64,
        default: TestTarget,
    ) -> End {
        let mut groups = BTreeMap::<i64, Strings>::new();
        strings.into_iter().for_each(|string| groups.entry(key(&string.0)).or_default().push(string));
        let arms = groups
            .into_iter()
            .map(|(key, group)| (key, self.block(|e| e.equally_long(value, group, default))));
        End::Switch { on, arms: arms.collect(), default: Box::new(self.arm(default)) }
    }

    fn equally_long(&mut self, value: Atom, strings: Strings, default: TestTarget) -> End {
        let (first, last) = (&strings[0].0, &strings[strings.len() - 1].0);
        if first.is_empty() {
            return self.go(TestTarget::Node(strings[0].1));
        }
        let Some(index) = first.iter().zip(last.iter()).position(|(a, b)| a != b) else {
            return self.compare_strings(value, &strings, default);
        };
        let byte = self.b().op(Op::Get(Element::Byte), &[value, Atom::Int(index as i64)], Rep::Tagged);
        self.group_strings(value, byte, strings, &|bytes| i64::from(bytes[index]), default)
    }

    fn compare_strings(&mut self, value: Atom, strings: &[(Bytes, NodeId)], default: TestTarget) -> End {
        let Some(((bytes, node), others)) = strings.split_first() else { return self.go(default) };
        let string = self.outcomes.data(Contents::String(bytes.clone()));
        let is_equal = self.b().op(Op::Equal, &[value, string], Rep::Tagged);
        End::branch(
            is_equal,
            self.arm(TestTarget::Node(*node)),
            self.block(|e| e.compare_strings(value, others, default)),
        )
    }

    fn in_turn(&mut self, value: Atom, tests: &[(Test, NodeId)], default: NodeId) -> End {
        let Some(((test, node), others)) = tests.split_first() else {
            return self.go(TestTarget::Node(default));
        };
        let holds = match *test {
            Test::Instance(class) => self.b().op(Op::IsInstance(class.0), &[value], Rep::Tagged),
            Test::Exception(number) => {
                let tag = self.outcomes.exception_tag(number);
                self.b().op(Op::HasTag, &[value, tag], Rep::Tagged)
            }
            Test::Length(wanted) => {
                let length = self.b().op(Op::Length, &[value], Rep::Tagged);
                self.b().compare(Width::Tagged, Cond::Eq, length, Atom::Int(wanted.into()))
            }
            _ => unreachable!("a switch has tests of one kind"),
        };
        End::branch(
            holds,
            self.arm(TestTarget::Node(*node)),
            self.block(|e| e.in_turn(value, others, default)),
        )
    }

    fn bisect(&mut self, number: Atom, bounds: &[(Test, NodeId)], above: NodeId) -> End {
        let (lower, upper) = bounds.split_at(bounds.len() / 2);
        let Some((&(Test::NumberBelow(bound), below), upper)) = upper.split_first() else {
            return self.go(TestTarget::Node(above));
        };
        let holds = self.b().compare(Width::Tagged, Cond::Lt, number, Atom::Int(bound.into()));
        End::branch(
            holds,
            self.block(|e| e.bisect(number, lower, below)),
            self.block(|e| e.bisect(number, upper, above)),
        )
    }
}
