//! The packages of a model, and the look-up of what they declare.

use std::path::{Path, PathBuf};

use orbcheck_model::{Diagnostic, FileId, Sources};
use rustc_hash::FxHashMap;

use crate::syntax::ast::{
    Body, ComponentType, ConnectorType, Expr, Instance, Name, Package, PortType,
};
use crate::syntax::parse_package;
use crate::{Result, refuse, unknown};

/// Gives the decoded text of a file that a `use` names, or says why it cannot.
pub type Reader<'a> = &'a dyn Fn(&Path) -> std::result::Result<String, String>;

pub type PackageId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Constant,
    Port,
    Connector,
    Component,
}

impl Kind {
    fn noun(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Port => "port type",
            Self::Connector => "connector type",
            Self::Component => "component type",
        }
    }
}

pub struct Library {
    /// The first is the one that the user named.
    pub packages: Vec<Package>,
    /// For each package, the ones that it uses.
    used: Vec<Vec<PackageId>>,
    /// For each package, its declarations' positions in the list of their kind.
    declared: Vec<FxHashMap<(Kind, String), usize>>,
}

impl Library {
    pub fn load(sources: &mut Sources, file: FileId, read: Reader) -> Result<Self> {
        let main = parse_package(file, sources.text(file))?;
        let base = base_folder(Path::new(sources.name(file)), &main.name.text);
        let mut ids = FxHashMap::from_iter([(main.name.text.clone(), 0)]);
        let mut library = Self {
            packages: vec![main],
            used: Vec::new(),
            declared: Vec::new(),
        };
        while let Some(package) = library.packages.get(library.used.len()) {
            library.declared.push(declarations(package)?);
            let mut used = Vec::new();
            for name in package.uses.clone() {
                if !ids.contains_key(&name.text) {
                    ids.insert(name.text.clone(), library.packages.len());
                    library
                        .packages
                        .push(load_used(sources, &base, &name, read)?);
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
            Some((package, last)) => (
                visible
                    .filter(|&id| self.packages[id].name.text == package)
                    .collect(),
                last,
            ),
            None => (visible.collect(), name),
        }
    }

    pub fn find(
        &self,
        from: PackageId,
        kind: Kind,
        name: &Name,
    ) -> Result<Option<(PackageId, usize)>> {
        let (packages, last) = self.candidates(from, &name.text);
        let key = (kind, last.to_owned());
        let mut found = packages
            .into_iter()
            .filter_map(|id| Some((id, *self.declared[id].get(&key)?)));
        let first = found.next();
        if first.is_some_and(|first| first.0 != from && found.any(|other| other != first)) {
            return refuse(
                name.span,
                format!("several packages declare `{name}`: write the package's name too"),
            );
        }
        Ok(first)
    }

    fn get(&self, from: PackageId, kind: Kind, name: &Name) -> Result<(PackageId, usize)> {
        self.find(from, kind, name)?.ok_or_else(|| {
            let known = self.declared[from]
                .keys()
                .filter(|key| key.0 == kind)
                .map(|key| key.1.as_str());
            unknown(name.span, kind.noun(), &name.text, known)
        })
    }

    pub fn port_type(&self, from: PackageId, name: &Name) -> Result<&PortType> {
        self.get(from, Kind::Port, name)
            .map(|(id, index)| &self.packages[id].ports[index])
    }

    pub fn connector_type(
        &self,
        from: PackageId,
        name: &Name,
    ) -> Result<(PackageId, &ConnectorType)> {
        self.get(from, Kind::Connector, name)
            .map(|(id, index)| (id, &self.packages[id].connectors[index]))
    }

    pub fn component_type(
        &self,
        from: PackageId,
        name: &Name,
    ) -> Result<(PackageId, &ComponentType)> {
        self.get(from, Kind::Component, name)
            .map(|(id, index)| (id, &self.packages[id].components[index]))
    }

    /// The only compound type that is part of no other.
    pub fn sole_root(&self) -> Result<Instance<Expr>> {
        let main = &self.packages[0];
        let compounds = || {
            main.components.iter().filter_map(|ty| match &ty.body {
                Body::Compound(compound) => Some((&ty.name, compound)),
                Body::Atom(_) => None,
            })
        };
        let parts = compounds().flat_map(|(_, compound)| &compound.components);
        let used: rustc_hash::FxHashSet<_> = parts.map(|part| &part.ty.text).collect();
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
    let own: PathBuf = package
        .rsplit_once('.')
        .iter()
        .flat_map(|(parents, _)| parents.split('.'))
        .collect();
    let levels = if folder.ends_with(&own) {
        own.components().count()
    } else {
        0
    };
    folder.ancestors().nth(levels).unwrap_or(folder).to_owned()
}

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

fn declarations(package: &Package) -> Result<FxHashMap<(Kind, String), usize>> {
    let lists: [(Kind, Vec<&Name>); 4] = [
        (
            Kind::Constant,
            package.constants.iter().map(|it| &it.name).collect(),
        ),
        (
            Kind::Port,
            package.ports.iter().map(|it| &it.name).collect(),
        ),
        (
            Kind::Connector,
            package.connectors.iter().map(|it| &it.name).collect(),
        ),
        (
            Kind::Component,
            package.components.iter().map(|it| &it.name).collect(),
        ),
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
