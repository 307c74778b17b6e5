//! Gets the Basis Library: compiled on first use, and from then on one entry of the cache.

use std::path::PathBuf;
use std::sync::Arc;

use super::cache::CacheKey;
use super::evaluate::evaluate;
use super::library::Library;
use super::outline::outlines;
use super::path_variables::PathVariables;
use super::project::{Project, ProjectRoot};
use super::session::{BuildOptions, Effort, Event, Reported, Session};
use crate::artifact::{Digest, Object};

pub struct Basis {
    /// The source from the folder that `EMLC_BASIS` names, which stands in for the embedded one.
    on_disk: Option<Project>,
}

impl Basis {
    pub fn locate(session: &Session) -> Result<Self, Reported> {
        let folder = std::env::var_os("EMLC_BASIS").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        Ok(Self { on_disk: folder.map(|folder| read(session, ProjectRoot::BasisIn(&folder))).transpose()? })
    }

    /// The compiler's stamp covers the embedded source.
    pub fn digest(&self) -> Option<Digest> {
        self.on_disk.as_ref().map(|project| project.digest)
    }

    /// The Basis is optimised whenever it has code at all.
    pub fn load(&self, session: &Session, client: BuildOptions) -> Result<Library, Reported> {
        let effort = if client.effort == Effort::Check { Effort::Check } else { Effort::Optimise };
        let options = BuildOptions { effort, opaque: false, emit: None, ..client };
        let key = CacheKey::new(&("basis", options, self.digest()), &[]);
        let cached = || session.time("read Basis", || cached(session, key));
        if let Some(library) = cached() {
            return Ok(library);
        }
        (session.notify)(Event::PreparingBasis);
        let _lock = session.cache.lock();
        if let Some(library) = cached() {
            return Ok(library);
        }
        let project = match &self.on_disk {
            Some(project) => project,
            None => &read(session, ProjectRoot::EmbeddedBasis)?,
        };
        let nothing = &Library::default();
        let library = evaluate(session, options, (project, outlines(session, project)), nothing, nothing)?;
        let objects: Vec<&[u8]> = library.objects.iter().map(|object| &*object.bytes).collect();
        session.cache.put(key, &library.scope, &objects);
        Ok(library)
    }
}

fn read(session: &Session, root: ProjectRoot) -> Result<Project, Reported> {
    Project::load(session, root, &["basis.mlb".into()], &PathVariables::default())
}

fn cached(session: &Session, key: CacheKey) -> Option<Library> {
    let (scope, contents) = session.cache.get(key)?;
    let objects = contents.into_iter().map(|bytes| Object::read_verified(bytes, None).map(Arc::new));
    Some(Library { scope, objects: objects.collect::<Option<_>>()? })
}
