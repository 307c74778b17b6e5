//! The types of the parts of matched values, which the patterns give and their decision graph leaves out.

use super::*;
use crate::layout::ConLayout;
use crate::pattern::graph::{self, Graph, Step};
use crate::typing::tree::{Pat, PatKind};

/// A step into a value, without its layout.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Descent {
    Position(u32),
    Argument(Option<u32>),
    Payload(u32),
}

fn argument(layout: &ConLayout) -> Descent {
    Descent::Argument(match *layout {
        ConLayout::Boxed { tag, .. } | ConLayout::Flat { tag, .. } => Some(tag),
        ConLayout::Constant(_) | ConLayout::Transparent => None,
    })
}

/// Every part that some pattern mentions, by its parent's number and the way in. The columns' parent is 0.
type Mentioned = FxHashMap<(usize, Descent), (usize, Option<ShapeId>)>;

impl Lowerer<'_> {
    pub(super) fn place_types(&mut self, graph: &Graph, rows: &[&[Pat]], tags: &[ExnTag]) -> Vec<IrType> {
        let (mut mentioned, tags) = (Mentioned::default(), tags.iter().copied().zip(0..).collect());
        for (column, pat) in rows.iter().flat_map(|row| (0..).zip(*row)) {
            self.mention(pat, (0, Descent::Position(column)), &tags, &mut mentioned);
        }
        let mut found: Vec<Option<(usize, Option<ShapeId>)>> = Vec::with_capacity(graph.places.len());
        for place in &graph.places {
            let key = match place {
                graph::Occurrence::Column(column) => Some((0, Descent::Position(*column))),
                graph::Occurrence::Inside(outer, step) => found[outer.0 as usize].map(|(parent, _)| {
                    let descent = match *step {
                        Step::Field { index, .. } | Step::ClassField { index, .. } | Step::Element(index) => {
                            Descent::Position(index)
                        }
                        Step::Contents => Descent::Position(0),
                        Step::Argument(ref layout) => argument(layout),
                        Step::Payload(number) => Descent::Payload(number),
                    };
                    (parent, descent)
                }),
            };
            found.push(key.and_then(|key| mentioned.get(&key).copied()));
        }
        found.iter().map(|it| it.and_then(|it| it.1).map_or(IrType::ANY, |shape| self.ty(shape))).collect()
    }

    fn mention(
        &mut self,
        pat: &Pat,
        key: (usize, Descent),
        tags: &FxHashMap<ExnTag, u32>,
        all: &mut Mentioned,
    ) {
        let next = all.len() + 1;
        let (here, shape) = all.entry(key).or_insert((next, Some(pat.shape)));
        // The fields of two classes share a place if they have the same index.
        *shape = shape.filter(|&shape| shape == pat.shape);
        let here = *here;
        let mut inside = |l: &mut Self, descent, inner| l.mention(inner, (here, descent), tags, all);
        match &pat.kind {
            PatKind::Bind(_, inner) if matches!(inner.kind, PatKind::Wild) => {}
            PatKind::Bind(_, inner) => self.mention(inner, key, tags, all),
            PatKind::Or(alternatives) => alternatives.iter().for_each(|it| self.mention(it, key, tags, all)),
            PatKind::Record(fields) => {
                for (position, (label, inner)) in fields.iter().enumerate() {
                    let index = self.field_index(pat.shape, *label, position);
                    inside(self, Descent::Position(index as u32), inner);
                }
            }
            PatKind::Class(class, fields) => {
                self.note_class(class);
                fields.iter().for_each(|(index, inner)| inside(self, Descent::Position(*index), inner));
            }
            PatKind::Vector(elements) => {
                (0..).zip(elements).for_each(|(index, inner)| inside(self, Descent::Position(index), inner));
            }
            PatKind::Ref(inner) => inside(self, Descent::Position(0), inner),
            PatKind::Constructor(it, Some(inner)) => inside(self, argument(&it.info().layout), inner),
            PatKind::Exception(tag, Some(inner)) => inside(self, Descent::Payload(tags[tag]), inner),
            PatKind::Wild
            | PatKind::Literal(_)
            | PatKind::Constructor(_, None)
            | PatKind::Exception(_, None) => {}
        }
    }
}
