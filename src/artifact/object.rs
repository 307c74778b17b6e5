//! One module's object file.

use std::collections::BTreeSet;
use std::sync::Arc;

use bytes::Bytes;
use object::{Architecture, BinaryFormat, Endianness, write};
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::metadata::{Encoded, Manifest, Metadata};
use super::{CallGraph, decode, elf, encode};
use crate::diagnostic::Diagnostic;
use crate::ir::{Portable, SlotUsage};
use crate::symbol::ModuleName;

const PARTS: &str = ".eml.parts";
const SECTIONS: [&str; 7] =
    [".eml.manifest", ".eml.linkage", ".eml.interface", ".eml.fragment", ".eml.offers", ".eml.code", PARTS];

pub struct Object {
    pub metadata: Arc<Metadata>,
    pub linkage: Linkage,
    pub bytes: Bytes,
    /// An encoded `Portable`, or nothing.
    pub carried: Bytes,
    /// The plain objects that hold the rest of a divided module's code. Within a build they stay apart from `bytes`.
    pub parts: Vec<Bytes>,
    /// The path of its source, if that is among this build's inputs.
    pub source: Option<Ustr>,
}

/// What the link step needs to know of a module's code.
#[derive(Default, Serialize, Deserialize)]
pub struct Linkage {
    /// The modules whose symbols the code names.
    pub references: BTreeSet<ModuleName>,
    /// Whether it matters even if no other module uses it: it runs code as it starts, or extends another's function.
    pub acts_alone: bool,
    /// Whether anything runs as it starts.
    pub runs_code: bool,
    /// Its encoded `CallGraph`, which few programs need, and then those of its parts.
    pub calls: Vec<Bytes>,
    /// The encoded `SlotUsage` of it and of each part, which only the link step needs.
    pub slots: Vec<Bytes>,
    /// The C declarations of its exports.
    pub prototypes: Vec<String>,
}

impl Linkage {
    pub fn calls(&self) -> CallGraph {
        let mut whole: CallGraph = self.calls.first().map(decode).unwrap_or_default();
        self.calls.iter().skip(1).for_each(|part| whole.absorb(decode(part)));
        whole
    }

    pub fn slot_usages(&self) -> impl Iterator<Item = SlotUsage> {
        self.slots.iter().map(decode)
    }

    /// Adds what one of the module's parts needs. The module's own code starts a part that runs any.
    pub fn absorb(&mut self, part: Linkage) {
        self.references.extend(part.references);
        self.calls.extend(part.calls);
        self.slots.extend(part.slots);
        self.prototypes.extend(part.prototypes);
    }
}

impl Object {
    pub fn new(metadata: Arc<Metadata>, linkage: Linkage, code: write::Object, carried: Bytes) -> Self {
        let (manifest, encoded_linkage) = (encode(&metadata.manifest), encode(&linkage));
        let Metadata { interface, fragment, offers, .. } = &*metadata;
        let contents: [&[u8]; _] =
            [&manifest, &encoded_linkage, &interface.bytes, &fragment.bytes, &offers.bytes, &carried, &[]];
        let sections: Vec<_> = SECTIONS.into_iter().zip(contents).collect();
        let bytes = elf::write(code, &sections).into();
        Self { metadata, linkage, bytes, carried, parts: Vec::new(), source: None }
    }

    /// The object as a file, which holds its parts.
    pub fn file(&self) -> Bytes {
        if self.parts.is_empty() {
            return self.bytes.clone();
        }
        elf::with_section(&self.bytes, PARTS, &encode(&self.parts)).into()
    }

    /// The object of a module that was only checked.
    pub fn without_code(metadata: Arc<Metadata>) -> Self {
        let code = write::Object::new(BinaryFormat::Elf, Architecture::X86_64, Endianness::Little);
        Self::new(metadata, Linkage::default(), code, Bytes::new())
    }

    /// `origin` is what messages call the file.
    pub fn read(bytes: Bytes, origin: &str) -> Result<Self, Diagnostic> {
        elf::verify(&bytes, origin)?;
        Self::read_verified(bytes, Some(origin)).ok_or_else(|| elf::damaged(origin))
    }

    /// For bytes that a checksum has already vouched for.
    pub fn read_verified(bytes: Bytes, origin: Option<&str>) -> Option<Self> {
        let [manifest, linkage, interface, fragment, offers, carried, all_parts] =
            elf::sections(&bytes, SECTIONS)?;
        let parts: Vec<&[u8]> =
            if all_parts.is_empty() { Vec::new() } else { postcard::from_bytes(&all_parts).ok()? };
        let metadata = Metadata {
            manifest: postcard::from_bytes(&manifest).ok()?,
            origin: origin.map(str::to_owned),
            interface: Encoded::new(interface),
            fragment: Encoded::new(fragment),
            offers: Encoded::new(offers),
        };
        Some(Self {
            metadata: Arc::new(metadata),
            linkage: postcard::from_bytes(&linkage).ok()?,
            bytes,
            carried,
            // Reading ELF needs no alignment.
            parts: parts.into_iter().map(|part| all_parts.slice_ref(part)).collect(),
            source: None,
        })
    }

    pub fn carries_code(&self) -> bool {
        !self.carried.is_empty()
    }

    /// The module as it was before it was optimised.
    pub fn code(&self) -> Option<Portable<'static>> {
        self.carries_code().then(|| decode(&self.carried))
    }

    pub fn manifest(&self) -> &Manifest {
        &self.metadata.manifest
    }

    pub fn name(&self) -> ModuleName {
        self.metadata.manifest.name
    }
}
