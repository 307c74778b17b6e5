//! Walks a project's files in order, keeping track of what is in scope, and gives each module a job.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::basis_part;
use super::folder;
use super::imports::{Health, Published, Registry, Resolution, providers};
use super::job::Job;
use super::library::Library;
use super::project::{Listed, MlbFile, Project, SourceFile};
use super::schedule::Schedule;
use super::scope::{self, Provider, Scopes, TopScope};
use super::session::{BuildOptions, Event, Reported, Session, lock};
use crate::diagnostic::{Code, Diagnostic, FileId, nearest};
use crate::symbol::ModuleName;
use crate::syntax::ast::Name;
use crate::syntax::{self, Namespace, Need, Parsed, UsedName, mlb};

/// Compiles the project. `parsed` comes from `outlines`.
pub fn evaluate(
    session: &Session,
    options: BuildOptions,
    (project, parsed): (&Project, Vec<Parsed>),
    basis: &Library,
    given: &Library,
) -> Result<Library, Reported> {
    let mut registry = Registry::default();
    for library in [basis, given] {
        registry.names.extend(library.scope.names.keys());
        registry.modules.extend(library.objects.iter().map(|object| {
            (object.name(), Published { metadata: object.metadata.clone(), health: Health::Sound })
        }));
    }
    for (file, parsed) in project.files.iter().zip(&parsed) {
        registry.definers.extend(defined_names(parsed).map(|name| (name, file.source.path)));
    }
    (session.notify)(Event::Planned(parsed.iter().map(|file| file.modules.len()).sum()));
    let taken = registry.modules.keys().copied().collect();
    let schedule = Schedule::new(session, options, registry);
    let scope = rayon::in_place_scope(|pool| {
        let mut evaluator = Evaluator {
            session,
            project,
            files_left: parsed.len(),
            parsed: parsed.into_iter().map(Some).collect(),
            basis: &basis.scope,
            given: &given.scope,
            evaluated: vec![None; project.descriptions.len()],
            taken,
            unverified: given.objects.iter().map(|object| object.name()).collect(),
            schedule: &schedule,
            submit: &|job| schedule.submit(pool, job),
        };
        let mut scopes = Scopes::within(vec![&basis.scope, &given.scope]);
        project.roots.iter().for_each(|root| evaluator.target(root, &mut scopes));
        scopes.innermost
    });

    let (mut objects, mut diagnostics) = (Vec::new(), Vec::new());
    for outcome in schedule.into_outcomes() {
        objects.extend(outcome.object.map(Arc::new));
        diagnostics.extend(outcome.diagnostics);
        session.record().listing += &outcome.listing;
    }
    basis_part::warn_once_for_each_lender(&mut diagnostics);
    session.report(diagnostics)?;
    Ok(Library { scope, objects })
}

fn defined_names(parsed: &Parsed) -> impl Iterator<Item = (Namespace, Ustr)> {
    let definitions = parsed.modules.iter().flat_map(|module| &module.names.defines);
    definitions.map(|definition| (definition.namespace, definition.name))
}

struct Evaluator<'a, 's> {
    session: &'a Session<'a>,
    project: &'a Project,
    /// Each file's tree, until its turn comes.
    parsed: Vec<Option<Parsed>>,
    /// How many files have not had their turn.
    files_left: usize,
    basis: &'a TopScope,
    /// The names that the objects among the inputs export.
    given: &'a TopScope,
    /// What each .mlb file declares, once it has been evaluated.
    evaluated: Vec<Option<TopScope>>,
    /// The modules that are published or submitted.
    taken: FxHashSet<ModuleName>,
    /// The given objects whose own dependencies have not been looked at.
    unverified: FxHashSet<ModuleName>,
    schedule: &'s Schedule<'a>,
    submit: &'s dyn Fn(Job<'a>),
}

impl<'a> Evaluator<'a, '_> {
    fn target(&mut self, target: &Listed, scopes: &mut Scopes) {
        match *target {
            Listed::File(file) => self.file(file, scopes),
            Listed::Folder(ref files) => self.folder(files.clone(), scopes),
            Listed::Description(index) => {
                if self.evaluated[index].is_none() {
                    let description = &self.project.descriptions[index];
                    let mut own = Scopes::within(vec![self.given]);
                    self.decs(&description.decs, description, &mut own);
                    self.evaluated[index] = Some(own.innermost);
                }
                self.evaluated[index].iter().for_each(|declared| scopes.innermost.extend(declared));
            }
            Listed::Basis(part, listed) => part.declare(self.basis, listed, &mut scopes.innermost),
        }
    }

    fn decs(&mut self, decs: &[mlb::BasisDec], within: &MlbFile, scopes: &mut Scopes) {
        decs.iter().for_each(|dec| self.dec(dec, within, scopes));
    }

    fn dec(&mut self, dec: &mlb::BasisDec, within: &MlbFile, scopes: &mut Scopes) {
        match dec {
            mlb::BasisDec::File(path) => {
                within.targets.get(&path.span).into_iter().for_each(|to| self.target(to, scopes))
            }
            mlb::BasisDec::Local(hidden, shown) => {
                scopes.enter();
                self.decs(hidden, within, scopes);
                let mut declared = self.declared_by(shown, within, scopes);
                declared.is_incomplete |= scopes.leave().is_incomplete;
                scopes.innermost.extend(&declared);
            }
            mlb::BasisDec::Basis(bindings) => {
                let bases: Vec<_> =
                    bindings.iter().map(|(name, exp)| (name.text, self.exp(exp, within, scopes))).collect();
                scopes.innermost.bases.extend(bases);
            }
            mlb::BasisDec::Open(names) => {
                let bases: Vec<_> = names.iter().map(|name| self.named_basis(name, scopes)).collect();
                bases.iter().for_each(|basis| scopes.innermost.extend(basis));
            }
            mlb::BasisDec::Export(namespace, renamings) => {
                let found: Vec<_> =
                    renamings.iter().map(|(_, old)| self.lookup((*namespace, old.text), scopes)).collect();
                for ((new, old), binding) in renamings.iter().zip(found) {
                    if let Some(binding) = binding {
                        if binding.is_lent {
                            let mut warning = vec![basis_part::borrowed(&old.text, old.span)];
                            basis_part::name_lender(&mut warning, scopes.lender());
                            self.schedule.report(warning);
                        }
                        scopes
                            .innermost
                            .names
                            .insert((*namespace, new.text), Provider { is_lent: false, ..binding });
                    } else {
                        let names = scopes.iter().flat_map(|scope| scope.names.keys());
                        let known = names.filter(|name| name.0 == *namespace).map(|name| name.1);
                        self.unbound(&format!("{namespace:?}").to_lowercase(), old, known, scopes);
                        scopes.innermost.is_incomplete = true;
                    }
                }
            }
            mlb::BasisDec::Annotated(_, body) => self.decs(body, within, scopes),
            // The primitive types are always in scope.
            mlb::BasisDec::Prim => {}
        }
    }

    fn exp(&mut self, exp: &mlb::BasisExp, within: &MlbFile, scopes: &mut Scopes) -> Arc<TopScope> {
        match exp {
            mlb::BasisExp::Bas(decs) => self.declared_by(decs, within, scopes).into(),
            mlb::BasisExp::Name(name) => self.named_basis(name, scopes),
            mlb::BasisExp::Let(decs, body) => {
                scopes.enter();
                self.decs(decs, within, scopes);
                let mut basis = self.exp(body, within, scopes);
                if scopes.leave().is_incomplete {
                    Arc::make_mut(&mut basis).is_incomplete = true;
                }
                basis
            }
        }
    }

    fn declared_by(&mut self, decs: &[mlb::BasisDec], within: &MlbFile, scopes: &mut Scopes) -> TopScope {
        scopes.enter();
        self.decs(decs, within, scopes);
        scopes.leave()
    }

    fn lookup(&self, name: scope::TopName, scopes: &Scopes) -> Option<Provider> {
        let lent = || scopes.lender().and(self.basis.names.get(&name));
        scopes.lookup(name).or_else(|| lent().map(|&binding| Provider { is_lent: true, ..binding }))
    }

    fn named_basis(&self, name: &Name, scopes: &Scopes) -> Arc<TopScope> {
        scopes.iter().rev().find_map(|scope| scope.bases.get(&name.text).cloned()).unwrap_or_else(|| {
            self.unbound("basis", name, scopes.iter().flat_map(|scope| scope.bases.keys().copied()), scopes);
            Arc::new(TopScope { is_incomplete: true, ..TopScope::default() })
        })
    }

    fn unbound(&self, kind: &str, name: &Name, known: impl Iterator<Item = Ustr>, scopes: &Scopes) {
        if scopes.is_incomplete() {
            return;
        }
        let mut error =
            Diagnostic::error(Code::UnboundName, name.span, format!("no {kind} `{name}` is in scope"));
        error.help.extend(nearest(&name.text, known).map(|near| format!("did you mean `{near}`?")));
        self.schedule.report(vec![error]);
    }

    fn abandon(&self, errors: Vec<Diagnostic>, scopes: &mut Scopes) {
        self.schedule.report(errors);
        scopes.innermost.is_incomplete = true;
    }

    fn folder(&mut self, range: Range<usize>, scopes: &mut Scopes) {
        let files = &self.project.files[range.clone()];
        let standard: Vec<_> = self.parsed[range.clone()].iter().flatten().collect();
        // What a file defines can depend on the fixities of another that is yet to be placed before it.
        let mut fixities = scopes.fixities();
        let modules = standard.iter().flat_map(|parsed| &parsed.modules);
        modules.for_each(|module| fixities.extend(&module.fixities_declared));
        let parse_again = |(file, parsed): (&SourceFile, &&Parsed)| {
            (!parsed.holds_under(&fixities)).then(|| file.parse(self.session, fixities.clone()))
        };
        let again: Vec<_> = files.iter().zip(&standard).map(parse_again).collect();
        let best = standard.iter().zip(&again).map(|(&standard, again)| again.as_ref().unwrap_or(standard));
        let outlines: Vec<_> = files.iter().map(|file| &*file.source).zip(best).collect();

        // Any file may use any other's names, so all are worth suggesting.
        let names = outlines.iter().flat_map(|(_, parsed)| defined_names(parsed));
        lock(&self.schedule.registry).names.extend(names);
        match folder::order(&outlines, scopes) {
            Ok(order) => order.into_iter().for_each(|file| self.file(range.start + file, scopes)),
            Err(cycle) => self.abandon(vec![cycle], scopes),
        }
    }

    fn file(&mut self, index: usize, scopes: &mut Scopes) {
        let (file, fixities) = (&self.project.files[index], scopes.fixities());
        self.files_left -= 1;
        let parsed = self.parsed[index].take().filter(|parsed| parsed.holds_under(&fixities));
        let parsed = parsed.unwrap_or_else(|| file.parse(self.session, fixities));
        parsed.modules.iter().for_each(|module| scopes.innermost.fixities.extend(&module.fixities_declared));
        if !parsed.is_checkable {
            return self.abandon(parsed.diagnostics, scopes);
        }
        let first_error = parsed.diagnostics.first().map(|error| error.primary.span.start);
        self.schedule.report(parsed.diagnostics);
        let last = parsed.modules.len().checked_sub(1).filter(|_| self.files_left == 0);
        for (index, tree) in parsed.modules.into_iter().enumerate() {
            let is_damaged = first_error.is_some_and(|error| error <= tree.span.end);
            self.module(file, (index, last == Some(index)), tree, scopes);
            scopes.innermost.is_incomplete |= is_damaged;
        }
    }

    fn module(
        &mut self,
        file: &'a SourceFile,
        (index, is_last): (usize, bool),
        mut tree: syntax::ParsedModule,
        scopes: &mut Scopes,
    ) {
        let resolve = |&UsedName { namespace, name, need, .. }: &UsedName| {
            let binding = self.lookup((namespace, name), scopes);
            (
                (namespace, name),
                binding.filter(|binding| binding.is_constructor || need != Need::IfConstructor),
            )
        };
        let resolution: Resolution = tree.names.mentions.iter().map(resolve).collect();
        let mut errors = Vec::new();
        providers(&resolution).into_iter().for_each(|provider| self.verify(provider, &mut errors));
        if !errors.is_empty() {
            return self.abandon(errors, scopes);
        }

        // `val x = ..` defines nothing if `x` is a constructor.
        let defines = std::mem::take(&mut tree.names.defines);
        let is_constructor =
            |name| resolution.get(&name).copied().flatten().is_some_and(|name| name.is_constructor);
        let tree_defines_more = tree.names.defines_more;
        let text_tells_all = !tree_defines_more
            && !defines.iter().any(|defined| is_constructor((defined.namespace, defined.name)));
        let name = self.fresh_name(tree.name, file.source.id);
        let earlier_names = lock(&self.schedule.registry).names.len();
        let (scope_is_incomplete, lender) = (scopes.is_incomplete(), scopes.lender());
        (self.submit)(Job {
            name,
            file,
            tree,
            index,
            resolution,
            earlier_names,
            scope_is_incomplete,
            lender,
            is_last: is_last && (tree_defines_more || !defines.is_empty()),
        });

        let defines =
            if text_tells_all { defines } else { self.schedule.wait_for(name).manifest.exports.clone() };
        lock(&self.schedule.registry)
            .names
            .extend(defines.iter().map(|defined| (defined.namespace, defined.name)));
        scopes.innermost.define(name, &defines);
    }

    /// Checks that whatever a client can reach through a given object is there, and is the right version.
    fn verify(&mut self, module: ModuleName, errors: &mut Vec<Diagnostic>) {
        if !self.unverified.remove(&module) {
            return;
        }
        let (object, before) = (self.schedule.wait_for(module), errors.len());
        for dependency in object.manifest.dependencies.iter().filter(|dependency| dependency.is_mentioned) {
            let found =
                self.taken.contains(&dependency.module).then(|| self.schedule.wait_for(dependency.module));
            match object.check_dependency(dependency, found.as_deref()) {
                Ok(()) => self.verify(dependency.module, errors),
                // One recompilation mends it, however many of the modules that it uses have changed.
                Err(error) if error.code == Code::StaleObject => {
                    errors.push(error);
                    break;
                }
                Err(error) => errors.push(error),
            }
        }
        if errors.len() > before {
            self.unverified.insert(module);
        }
    }

    /// The second of `util.sig` and `util.sml` keeps its extension. Other namesakes are numbered.
    fn fresh_name(&mut self, wanted: Ustr, file: FileId) -> ModuleName {
        let is_stem = file.base().rsplit_once('.').is_some_and(|(stem, end)| stem == wanted && end != "eml");
        let wanted = match file.basis_path() {
            Some(path) => format!("basis/{}", path.trim_end_matches(".sml")),
            None => wanted.to_string(),
        };
        let numbered = (2..).map(|number| format!("{wanted}~{number}"));
        let candidates =
            [wanted.clone()].into_iter().chain(is_stem.then(|| file.base().to_owned())).chain(numbered);
        let mut names = candidates.map(|name| ModuleName(Ustr::from(&name)));
        names.find(|&name| self.taken.insert(name)).expect("there is no last number")
    }
}
