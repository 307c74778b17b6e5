//! The classes and interfaces that a module or a program knows, numbered in preorder.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::identity::ClassId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ClassKind {
    Concrete,
    Abstract,
    Interface,
}

/// Who may add a direct subclass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Seal {
    Open,
    Sealed,
    /// Sealed, but a signature hides instances or subclasses of it, so coverage must treat it as open.
    Incomplete,
}

/// A class or an interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Class {
    pub id: ClassId,
    /// Its long name from the top level, such as `Shapes.Circle`.
    pub path: Ustr,
    pub kind: ClassKind,
    pub seal: Seal,
    pub parent: Option<ClassId>,
    /// The interfaces that it implements or extends directly.
    pub interfaces: Vec<ClassId>,
    /// The labels of the fields that it adds to its parent's, in layout order. A hidden one is empty.
    pub fields: Vec<Ustr>,
}

impl Class {
    /// How its declaration begins.
    pub fn keywords(&self) -> &'static str {
        match (self.kind, self.seal) {
            (ClassKind::Interface, _) => "interface",
            (ClassKind::Abstract, Seal::Open) => "abstract class",
            (ClassKind::Abstract, _) => "abstract sealed class",
            (ClassKind::Concrete, Seal::Open) => "class",
            (ClassKind::Concrete, _) => "sealed class",
        }
    }
}

/// Which instances there may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum World {
    /// Each class or interface that is not sealed has a subclass that nobody knows. Only hiding seals an interface.
    Open,
    /// The concrete classes in the hierarchy are all there are.
    Closed,
}

/// A class that it was not given, as behind a signature, counts as an interface with nothing above or below.
#[derive(Debug)]
pub struct Hierarchy {
    world: World,
    /// Classes in preorder, then interfaces.
    entries: Vec<Entry>,
    numbers: FxHashMap<ClassId, u32>,
    /// For each class number, how many classes before it may have instances. One longer than the classes.
    inhabited_before: Vec<u32>,
}

#[derive(Debug)]
struct Entry {
    class: Class,
    /// The number after its last descendant.
    end: u32,
    /// For an interface, the classes and interfaces that name it.
    directly_below: Vec<u32>,
    implementers: OnceLock<Implementers>,
}

#[derive(Debug)]
struct Implementers {
    /// The topmost classes below an interface, in order.
    classes: Vec<u32>,
    interfaces: FxHashSet<u32>,
}

impl Hierarchy {
    /// Siblings are numbered in the order given.
    pub fn new(classes: Vec<Class>, world: World) -> Self {
        let order = preorder(&classes);
        let mut unplaced: Vec<_> = classes.into_iter().map(Some).collect();
        let mut entries: Vec<Entry> = (order.into_iter().filter_map(|at| unplaced[at].take()).zip(1..))
            .map(|(class, end)| Entry {
                class,
                end,
                directly_below: Vec::new(),
                implementers: OnceLock::new(),
            })
            .collect();
        let numbers: FxHashMap<_, _> = entries.iter().map(|entry| entry.class.id).zip(0u32..).collect();
        for at in (0..entries.len()).rev() {
            if let Some(&parent) = entries[at].class.parent.and_then(|parent| numbers.get(&parent)) {
                entries[parent as usize].end = entries[parent as usize].end.max(entries[at].end);
            }
            for interface in entries[at].class.interfaces.clone() {
                if let Some(&above) = numbers.get(&interface) {
                    entries[above as usize].directly_below.push(at as u32);
                }
            }
        }
        let mut inhabited_before = vec![0];
        let mut count = 0;
        for Entry { class, .. } in entries.iter().take_while(|entry| entry.class.kind != ClassKind::Interface)
        {
            let unknown = world == World::Open && class.seal != Seal::Sealed;
            count += u32::from(unknown || class.kind == ClassKind::Concrete);
            inhabited_before.push(count);
        }
        Self { world, entries, numbers, inhabited_before }
    }

    pub fn get(&self, id: ClassId) -> Option<&Class> {
        self.entry(id).map(|entry| &entry.class)
    }

    /// The classes in preorder, so that a class's position is its number, and then the interfaces.
    pub fn all(&self) -> impl Iterator<Item = &Class> {
        self.entries.iter().map(|entry| &entry.class)
    }

    pub fn is_interface(&self, id: ClassId) -> bool {
        self.get(id).is_none_or(|class| class.kind == ClassKind::Interface)
    }

    /// The numbers of a class and of those below it. An interface has none.
    pub fn numbers(&self, id: ClassId) -> Option<Range<u32>> {
        let &number = self.numbers.get(&id)?;
        let entry = &self.entries[number as usize];
        (entry.class.kind != ClassKind::Interface).then_some(number..entry.end)
    }

    /// Whether `lower` is `upper` or a subtype of it.
    pub fn is_below(&self, lower: ClassId, upper: ClassId) -> bool {
        let (Some(&low), Some(&high)) = (self.numbers.get(&lower), self.numbers.get(&upper)) else {
            return lower == upper;
        };
        let entry = &self.entries[high as usize];
        if entry.class.kind != ClassKind::Interface {
            return (high..entry.end).contains(&low);
        }
        let Implementers { classes, interfaces } = self.implementers(entry);
        let before = &classes[..classes.partition_point(|&top| top <= low)];
        low == high
            || interfaces.contains(&low)
            || before.last().is_some_and(|&top| low < self.entries[top as usize].end)
    }

    /// The numbers of the topmost classes at or below a class or an interface, in order.
    fn tops(&self, id: ClassId) -> &[u32] {
        match self.numbers.get(&id) {
            Some(&number) if self.is_interface(id) => {
                &self.implementers(&self.entries[number as usize]).classes
            }
            Some(number) => std::slice::from_ref(number),
            None => &[],
        }
    }

    /// The numbers of the classes at or below a class or an interface: one range for each topmost one, in order.
    pub fn extent(&self, id: ClassId) -> impl DoubleEndedIterator<Item = Range<u32>> {
        self.tops(id).iter().map(|&top| top..self.entries[top as usize].end)
    }

    /// Whether some class is, or in an open world may come to be, below both.
    pub fn may_meet(&self, a: ClassId, b: ClassId) -> bool {
        if self.world == World::Open && (self.is_interface(a) || self.is_interface(b)) {
            return true;
        }
        let (few, many) =
            if self.tops(a).len() <= self.tops(b).len() { (a, self.tops(b)) } else { (b, self.tops(a)) };
        self.extent(few).any(|numbers| {
            let last_before_end = many[..many.partition_point(|&top| top < numbers.end)].last();
            last_before_end.is_some_and(|&top| numbers.start < self.entries[top as usize].end)
        })
    }

    /// A number that is greater for a subtype, provided that each interface was given after those it extends.
    pub fn rank(&self, id: ClassId) -> usize {
        let number = self.numbers.get(&id).map_or(0, |&number| number as usize);
        if self.is_interface(id) { number } else { self.entries.len() + number }
    }

    /// A class and its superclasses, nearest first.
    pub fn ancestors(&self, id: ClassId) -> impl Iterator<Item = &Class> {
        std::iter::successors(self.get(id), |class| self.get(class.parent?))
    }

    /// Every field of a class in layout order, with the class that declares it.
    pub fn fields(&self, id: ClassId) -> Vec<(ClassId, Ustr)> {
        let lineage: Vec<_> = self.ancestors(id).collect();
        lineage.iter().rev().flat_map(|class| class.fields.iter().map(|&label| (class.id, label))).collect()
    }

    pub fn numbered(&self, number: u32) -> &Class {
        &self.entries[number as usize].class
    }

    /// The first of these classes that a value may have as its nearest known class.
    pub fn first_inhabited(&self, numbers: Range<u32>) -> Option<u32> {
        let counts = &self.inhabited_before[numbers.start as usize..=numbers.end as usize];
        let at = counts.partition_point(|&count| count == counts[0]);
        (at < counts.len()).then(|| numbers.start + at as u32 - 1)
    }

    /// Whether there may be a class directly below it that is not in the hierarchy.
    pub fn has_unknown_subclass(&self, id: ClassId) -> bool {
        self.world == World::Open && self.get(id).is_none_or(|class| class.seal != Seal::Sealed)
    }

    pub fn world(&self) -> World {
        self.world
    }

    fn entry(&self, id: ClassId) -> Option<&Entry> {
        self.numbers.get(&id).map(|&number| &self.entries[number as usize])
    }

    fn implementers<'a>(&self, interface: &'a Entry) -> &'a Implementers {
        interface.implementers.get_or_init(|| {
            let (mut classes, mut interfaces) = (Vec::new(), FxHashSet::default());
            let mut pending = interface.directly_below.clone();
            while let Some(number) = pending.pop() {
                let entry = &self.entries[number as usize];
                if entry.class.kind != ClassKind::Interface {
                    classes.push(number);
                } else if interfaces.insert(number) {
                    pending.extend(&entry.directly_below);
                }
            }
            classes.sort_unstable();
            classes.dedup_by(|next, kept| *next < self.entries[*kept as usize].end);
            Implementers { classes, interfaces }
        })
    }
}

/// The positions of the classes in preorder, then those of the interfaces.
fn preorder(classes: &[Class]) -> Vec<usize> {
    let positions: FxHashMap<_, _> = classes.iter().map(|class| class.id).zip(0usize..).collect();
    let mut children = vec![Vec::new(); classes.len()];
    let (mut pending, mut interfaces) = (Vec::new(), Vec::new());
    for (at, class) in classes.iter().enumerate().rev() {
        match class.parent.and_then(|parent| positions.get(&parent)) {
            _ if class.kind == ClassKind::Interface => interfaces.push(at),
            Some(&parent) => children[parent].push(at),
            None => pending.push(at),
        }
    }
    let mut order = Vec::with_capacity(classes.len());
    while let Some(at) = pending.pop() {
        order.push(at);
        pending.append(&mut children[at]);
    }
    order.extend(interfaces.into_iter().rev());
    order
}
