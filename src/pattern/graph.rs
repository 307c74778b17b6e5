//! Decision graphs: the tests that choose among patterns, with equal subgraphs shared.

use rustc_hash::FxHashMap;

use super::identity::ClassId;
use super::term::Constant;
use crate::layout::{ConLayout, Constructor, RecordForm, Rep};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PlaceId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

/// A part of the matched values. A node mentions one only after the tests that show it to exist.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Occurrence {
    /// The value that this column of patterns is matched against.
    Column(u32),
    Inside(PlaceId, Step),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// A field of a record that has `count` of them.
    Field {
        index: u32,
        count: u32,
        form: RecordForm,
    },
    /// A constructor's argument. If the layout is flat that is no object, and its fields are the parent's.
    Argument(ConLayout),
    ClassField {
        index: u32,
        rep: Rep,
    },
    /// What a `ref` holds.
    Contents,
    /// The argument of the exception whose tag has this number.
    Payload(u32),
    /// An element of a vector.
    Element(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Decision {
    /// No row matches.
    Fail,
    /// The row matches, and its variables are at these places. Only or-patterns give a row several leaves.
    Leaf { row: u32, bindings: Vec<(u32, PlaceId)> },
    /// Follows the first arm whose test holds of the value at `place`. All tests are of one kind, and there is
    /// at least one. Without a default they leave no value out.
    Switch { place: PlaceId, arms: Vec<(Test, NodeId)>, default: Option<NodeId> },
}

/// Tests of one switch exclude each other, unless their kind says otherwise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    Constructor(Constructor),
    /// In ascending order.
    Constant(Constant),
    /// A vector's length.
    Length(u32),
    /// The number of an exception tag. A switch has one such arm, and a default.
    Exception(u32),
    /// An instance of the class or below. Subclasses come first, so the order matters. There is a default.
    Instance(ClassId),
    /// Only in dispatchers: the class number (`Op::Tag`) is less than this. Ascending, and there is a default.
    NumberBelow(u32),
    /// Only in dispatchers: the class number is this. There is a default.
    Number(u32),
}

impl std::hash::Hash for Test {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        match self {
            // Hashing the whole family for each arm would be quadratic.
            Test::Constructor(constructor) => constructor.index.hash(state),
            Test::Constant(constant) => constant.hash(state),
            Test::Length(number)
            | Test::Exception(number)
            | Test::NumberBelow(number)
            | Test::Number(number) => number.hash(state),
            Test::Instance(class) => class.hash(state),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Graph {
    /// Each comes after the place it is inside.
    pub places: Vec<Occurrence>,
    /// Each comes after the nodes it leads to, and all can be reached from the last, which is the root.
    pub nodes: Vec<Decision>,
}

impl Decision {
    /// The nodes that this one leads to, once for each edge.
    pub fn successors(&self) -> impl Iterator<Item = NodeId> {
        let (arms, default) = match self {
            Decision::Switch { arms, default, .. } => (&arms[..], *default),
            Decision::Fail | Decision::Leaf { .. } => (&[][..], None),
        };
        arms.iter().map(|&(_, node)| node).chain(default)
    }

    /// Where a switch leads if its outcome makes no difference.
    pub fn only_successor(&self) -> Option<NodeId> {
        let mut successors = self.successors();
        successors.next().filter(|&first| successors.all(|other| other == first))
    }
}

impl Graph {
    /// The graph of the nodes that can be reached from `root`, renumbered.
    pub fn reachable(
        places: Vec<Occurrence>,
        root: NodeId,
        mut node: impl FnMut(NodeId) -> Decision,
    ) -> Self {
        let mut graph = Graph { places, nodes: Vec::new() };
        graph.copy(root, &mut node, &mut FxHashMap::default());
        graph
    }

    fn copy(
        &mut self,
        id: NodeId,
        node: &mut impl FnMut(NodeId) -> Decision,
        copies: &mut FxHashMap<NodeId, NodeId>,
    ) -> NodeId {
        if let Some(&copy) = copies.get(&id) {
            return copy;
        }
        let mut decision = node(id);
        if let Decision::Switch { arms, default, .. } = &mut decision {
            for next in arms.iter_mut().map(|(_, next)| next).chain(default) {
                *next = self.copy(*next, node, copies);
            }
        }
        self.nodes.push(decision);
        copies.insert(id, self.root());
        self.root()
    }

    pub fn root(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn node(&self, id: NodeId) -> &Decision {
        &self.nodes[id.0 as usize]
    }

    pub fn place(&self, id: PlaceId) -> &Occurrence {
        &self.places[id.0 as usize]
    }
}
