//! The packages of a model, and the look-up of what they declare.

use std::path::{Path, PathBuf};

use orbcheck_model::{Diagnostic, FileId, Sources};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::ast::{
    Body, ComponentType, ConnectorType, Expr, Instance, Name, Package, PortType,
};
use crate::syntax::parse_package;
use crate::{Result, refuse, unknown};

/// Gives the decoded text of a file that a `use` names, or says why it cannot.
pub type Reader<'a> = &'a dyn Fn(&Path) -> std::result::Result<String, String>;

/// An index into [`Library::packages`].
pub type PackageId = usize;

/// The package in the file that the user named.
pub const MAIN_PACKAGE: PackageId = 0;

/// Where a constant or a type is declared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DeclarationId {
    pub package: PackageId,
    /// Its position in the package's list of declarations of its kind.
    pub index: usize,
}

/// The namespaces of a package.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum DeclarationKind {
    Constant,
    Port,
    Connector,
    Component,
}

impl DeclarationKind {
    fn noun(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Port => "port type",
            Self::Connector => "connector type",
            Self::Component => "component type",
        }
    }
}

/// The main package, and all that it uses, directly or not.
pub struct Library {
    pub packages: Vec<Package>,
    /// For each package, the ones that it uses.
    used: Vec<Vec<PackageId>>,
    /// For each package, its declarations' positions in the list of their kind.
    declared: Vec<FxHashMap<(DeclarationKind, String), usize>>,
}

impl Library {
    /// Parses `file`, and then the packages that it uses, breadth first.
    pub fn load(sources: &mut Sources, file: FileId, read: Reader) -> Result<Self> {
        let main = parse_package(file, sources.text(file))?;
        let base = base_folder(Path::new(sources.name(file)), &main.name.text);
        let mut ids = FxHashMap::from_iter([(main.name.text.clone(), MAIN_PACKAGE)]);
        let mut library = Self {
            packages: vec![main],
            used: Vec::new(),
            declared: Vec::new(),
        };
        // `packages` is the queue too: those that have no entry in `used` are still to do.
        while let Some(package) = library.packages.get(library.used.len()) {
            library.declared.push(declarations(package)?);
            let mut used = Vec::new();
            for name in package.uses.clone() {
                if !ids.contains_key(&name.text) {
                    ids.insert(name.text.clone(), library.packages.len());
                    let loaded = load_used(sources, &base, &name, read)?;
                    library.packages.push(loaded);
                }
                used.push(ids[&name.text]);
            }
            library.used.push(used);
        }
        Ok(library)
    }

    /// The packages that `name` may come from, nearest first, and its name there.
    pub fn candidates<'a>(&self, from: PackageId, name: &'a str) -> (Vec<PackageId>, &'a str) {
        let visible = std::iter::once(from).chain(self.used[from].iter().copied());
        match name.rsplit_once('.') {
            Some((package, unqualified)) => {
                let named = visible.filter(|&id| self.packages[id].name.text == package);
                (named.collect(), unqualified)
            }
            None => (visible.collect(), name),
        }
    }

    /// Resolves a name that is written in the package `from`, whose own declarations hide those of
    /// the packages that it uses. A name that two of those declare is an error.
    pub fn find(
        &self,
        from: PackageId,
        kind: DeclarationKind,
        name: &Name,
    ) -> Result<Option<DeclarationId>> {
        let (packages, unqualified) = self.candidates(from, &name.text);
        let key = (kind, unqualified.to_owned());
        let mut found = packages.into_iter().filter_map(|package| {
            let index = *self.declared[package].get(&key)?;
            Some(DeclarationId { package, index })
        });
        let Some(nearest) = found.next() else {
            return Ok(None);
        };
        if nearest.package != from && found.any(|other| other != nearest) {
            return refuse(
                name.span,
                format!("several packages declare `{name}`: write the package's name too"),
            );
        }
        Ok(Some(nearest))
    }

    /// Like [`Self::find`], but an unknown name is an error.
    fn get(&self, from: PackageId, kind: DeclarationKind, name: &Name) -> Result<DeclarationId> {
        self.find(from, kind, name)?.ok_or_else(|| {
            let known = self.declared[from]
                .keys()
                .filter(|(known_kind, _)| *known_kind == kind)
                .map(|(_, known_name)| known_name.as_str());
            unknown(name.span, kind.noun(), &name.text, known)
        })
    }

    pub fn port_type(&self, from: PackageId, name: &Name) -> Result<&PortType> {
        let DeclarationId { package, index } = self.get(from, DeclarationKind::Port, name)?;
        Ok(&self.packages[package].ports[index])
    }

    /// A connector type, and the package in which the names inside it are resolved.
    pub fn connector_type(
        &self,
        from: PackageId,
        name: &Name,
    ) -> Result<(PackageId, &ConnectorType)> {
        let DeclarationId { package, index } = self.get(from, DeclarationKind::Connector, name)?;
        Ok((package, &self.packages[package].connectors[index]))
    }

    /// An atom type or a compound type, and the package in which the names inside it are resolved.
    pub fn component_type(
        &self,
        from: PackageId,
        name: &Name,
    ) -> Result<(PackageId, &ComponentType)> {
        let DeclarationId { package, index } = self.get(from, DeclarationKind::Component, name)?;
        Ok((package, &self.packages[package].components[index]))
    }

    /// The only compound type that is part of no other.
    pub fn sole_root(&self) -> Result<Instance<Expr>> {
        let main = &self.packages[MAIN_PACKAGE];
        let compounds = || {
            main.components.iter().filter_map(|ty| match &ty.body {
                Body::Compound(compound) => Some((&ty.name, compound)),
                Body::Atom(_) => None,
            })
        };
        let parts = compounds().flat_map(|(_, compound)| &compound.components);
        let used: FxHashSet<_> = parts.map(|part| &part.ty.text).collect();
        let tops: Vec<_> = compounds()
            .map(|(name, _)| name)
            .filter(|name| !used.contains(&name.text))
            .collect();
        if let [top] = tops[..] {
            return Ok(Instance {
                ty: top.clone(),
                name: top.clone(),
                arguments: Vec::new(),
            });
        }
        let names: Vec<_> = tops.iter().map(|name| name.text.as_str()).collect();
        let choices = if names.is_empty() {
            String::new()
        } else {
            format!(", one of {}", names.join(", "))
        };
        Err(Diagnostic::error(
            main.name.span,
            "the file does not say which component is the top one",
        )
        .with_help(format!("name its type with `--root`{choices}")))
    }
}

/// Where packages are looked for: the package `a.b` is the file `a/b.bip` there.
fn base_folder(file: &Path, package: &str) -> PathBuf {
    let folder = file.parent().unwrap_or(Path::new(""));
    let package_folder: PathBuf = match package.rsplit_once('.') {
        Some((parents, _)) => parents.split('.').collect(),
        None => PathBuf::new(),
    };
    // The main package may itself lie in the folders that its name spells.
    let levels = if folder.ends_with(&package_folder) {
        package_folder.components().count()
    } else {
        0
    };
    folder.ancestors().nth(levels).unwrap_or(folder).to_owned()
}

/// Reads and parses the package that a `use` names.
fn load_used(sources: &mut Sources, base: &Path, name: &Name, read: Reader) -> Result<Package> {
    let path = base.join(name.text.replace('.', "/") + ".bip");
    let text = read(&path).or_else(|cause| {
        refuse(
            name.span,
            format!("the package `{name}` is missing: {cause}"),
        )
    })?;
    let file = sources.add(path.display().to_string(), text);
    let package = parse_package(file, sources.text(file))?;
    if package.name.text != name.text {
        return refuse(
            package.name.span,
            format!("this file should hold the package `{name}`"),
        );
    }
    Ok(package)
}

/// The position of each declaration in the list of its kind. A repeated name is an error.
fn declarations(package: &Package) -> Result<FxHashMap<(DeclarationKind, String), usize>> {
    let constants = package.constants.iter().map(|constant| &constant.name);
    let ports = package.ports.iter().map(|ty| &ty.name);
    let connectors = package.connectors.iter().map(|ty| &ty.name);
    let components = package.components.iter().map(|ty| &ty.name);
    let lists: [(DeclarationKind, Vec<&Name>); 4] = [
        (DeclarationKind::Constant, constants.collect()),
        (DeclarationKind::Port, ports.collect()),
        (DeclarationKind::Connector, connectors.collect()),
        (DeclarationKind::Component, components.collect()),
    ];
    let mut declared = FxHashMap::default();
    for (kind, names) in lists {
        for (index, name) in names.into_iter().enumerate() {
            if declared.insert((kind, name.text.clone()), index).is_some() {
                return refuse(
                    name.span,
                    format!("the {} `{name}` is declared twice", kind.noun()),
                );
            }
        }
    }
    Ok(declared)
}
