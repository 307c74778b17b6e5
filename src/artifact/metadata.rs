//! What a module's clients are compiled against, and the fingerprint that says when it has changed.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::{Digest, decode, encode};
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::itc::Fragment;
use crate::opt::Offers;
use crate::symbol::ModuleName;
use crate::syntax::{DefinedName, Fixities, Namespace};
use crate::typing::{Exported, FunctorLines, Interface};

/// The part of an object that is always decoded.
#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub name: ModuleName,
    pub span: Span,
    /// Covers the interface, the fragment's public facts, the offers and the fingerprints of the modules
    /// that these mention. It does not cover what only the module's bodies use.
    pub fingerprint: Digest,
    /// The top-level names, sorted.
    pub exports: Vec<DefinedName>,
    pub fixities: Fixities,
    pub functor_lines: FunctorLines,
    pub dependencies: Vec<Dependency>,
}

/// A module that another was compiled against.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Dependency {
    pub module: ModuleName,
    pub fingerprint: Digest,
    /// The interface, the public facts or the offers mention it, so compiling a client may need it too.
    pub is_mentioned: bool,
}

/// A fresh module's products, from which its metadata is made.
pub struct Description<'a> {
    pub name: ModuleName,
    pub span: Span,
    pub fixities: &'a Fixities,
    pub exported: &'a Exported,
    pub fragment: &'a Fragment,
    pub offers: &'a Offers,
    /// The modules whose interfaces or offers were read.
    pub consulted: BTreeSet<ModuleName>,
}

pub struct Metadata {
    pub manifest: Manifest,
    /// The file that the user supplied it in, if any.
    pub origin: Option<String>,
    pub interface: Encoded<Interface>,
    pub fragment: Encoded<Fragment>,
    pub offers: Encoded<Offers>,
}

impl Metadata {
    /// Clients decode even a module that was compiled a moment ago, so they cannot tell it from a cached one.
    pub fn new(module: Description, fingerprint_of: impl Fn(ModuleName) -> Digest) -> Self {
        let Exported { interface, lines, mentioned } = module.exported;
        let mut exports = interface.exports();
        let (interface, facts) = (encode(interface), encode(&module.fragment.public));
        let in_interface = mentioned | &module.fragment.public.modules();
        let (fragment, in_fragment) = (encode(module.fragment), module.fragment.complete.modules());
        let (offers, in_offers) = (encode(module.offers), module.offers.modules());
        let dependencies: Vec<_> = [&module.consulted, &in_interface, &in_fragment, &in_offers]
            .into_iter()
            .flatten()
            .copied()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .filter(|&other| other != module.name && other != ModuleName::builtin())
            .map(|other| Dependency {
                module: other,
                fingerprint: fingerprint_of(other),
                is_mentioned: in_interface.contains(&other) || in_offers.contains(&other),
            })
            .collect();
        let mentioned: Vec<_> = dependencies.iter().filter(|dependency| dependency.is_mentioned).collect();
        let names = encode(&(module.name, mentioned));
        exports.sort_by_key(|export| (export.namespace, export.name));
        let manifest = Manifest {
            name: module.name,
            span: module.span,
            fingerprint: Digest::of([&interface, &facts, &offers, &names].map(Vec::as_slice)),
            exports,
            fixities: module.fixities.clone(),
            functor_lines: lines.clone(),
            dependencies,
        };
        Self {
            manifest,
            origin: None,
            interface: Encoded::new(interface.into()),
            fragment: Encoded::new(fragment.into()),
            offers: Encoded::new(offers.into()),
        }
    }

    /// With each line of each file renumbered. The fingerprint covers none of them.
    pub fn moved(mut self, new_line: impl Fn(FileId, u32) -> u32) -> Self {
        let mut fragment = Fragment::clone(self.fragment.get());
        let origins = fragment.origins.values_mut();
        let spans = origins.flat_map(|origin| origin.applications.iter_mut().chain([&mut origin.span]));
        spans.chain([&mut self.manifest.span]).for_each(|span| span.renumber(&new_line));
        let FunctorLines { file, lines } = &mut self.manifest.functor_lines;
        *lines = lines.iter().map(|&line| new_line(*file, line)).collect();
        Self { fragment: Encoded::new(encode(&fragment).into()), ..self }
    }

    /// What a message calls it.
    pub fn describe(&self) -> String {
        match &self.origin {
            Some(origin) => format!("`{origin}`"),
            None => format!("module `{}`", self.manifest.name),
        }
    }

    /// Checks that `found` is the very module that this one was compiled against.
    pub fn check_dependency(
        &self,
        dependency: &Dependency,
        found: Option<&Metadata>,
    ) -> Result<(), Diagnostic> {
        let (client, needed) = (self.describe(), dependency.module);
        let error = |code, message| Diagnostic::error(code, Span::default(), message);
        match found {
            Some(found) if found.manifest.fingerprint == dependency.fingerprint => Ok(()),
            Some(found) => {
                let (name, source) = (self.manifest.name, self.manifest.span.file.base());
                Err(error(
                    Code::StaleObject,
                    format!("{client} was compiled against another version of `{needed}`"),
                )
                .note(format!(
                    "{} has a different interface, or offers different code for inlining",
                    found.describe()
                ))
                .help(format!("recompile `{name}`, from {source}")))
            }
            None => Err(error(
                Code::MissingObject,
                format!("{client} needs the module `{needed}`, which no input holds"),
            )
            .help(format!("add `{needed}.o`, or the archive that holds it; if it is gone, recompile it"))),
        }
    }
}

impl Manifest {
    pub fn defines(&self, namespace: Namespace, name: Ustr) -> bool {
        self.exports
            .binary_search_by_key(&(namespace, name), |export| (export.namespace, export.name))
            .is_ok()
    }
}

/// A section that is decoded when it is first needed.
pub struct Encoded<T> {
    pub(super) bytes: Bytes,
    decoded: OnceLock<Arc<T>>,
}

impl<T: DeserializeOwned> Encoded<T> {
    pub(super) fn new(bytes: Bytes) -> Self {
        Self { bytes, decoded: OnceLock::new() }
    }

    pub fn get(&self) -> &Arc<T> {
        self.decoded.get_or_init(|| Arc::new(decode(&self.bytes)))
    }
}
