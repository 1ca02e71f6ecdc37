//! The roles that an architecture gives to ports and places.

use orbcheck_model::{Diagnostic, Span};

use crate::syntax::ast::{Architecture, Binding, Name, RoleAssignment};
use crate::{Result, refuse};

/// An architecture's bindings, checked against its style.
pub struct Bindings<'a> {
    architecture: &'a Architecture,
    /// The value of the style's parameter, if it has one.
    pub argument: Option<i128>,
}

/// Lists names for a hint.
fn choices<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names
        .map(|name| format!("`{name}`"))
        .collect::<Vec<_>>()
        .join(", ")
}

impl<'a> Bindings<'a> {
    /// Checks that `architecture` uses only the kinds of binding and the roles that its style has.
    pub fn new(
        architecture: &'a Architecture,
        kinds: &[(&str, &[&str])],
        argument: Option<i128>,
    ) -> Result<Self> {
        for Binding { kind, label, roles } in &architecture.bindings {
            let Some((_, known)) = kinds.iter().find(|(name, _)| *name == kind.text) else {
                let error = Diagnostic::error(
                    kind.span,
                    format!("`{}` has no `{kind}`", architecture.head.ty),
                );
                let known = choices(kinds.iter().map(|&(name, _)| name));
                return Err(error.with_help(format!("it has {known}")));
            };
            if let Some(label) = label
                && kind.text != "mode"
            {
                return refuse(label.span, format!("`{kind}` takes no name"));
            }
            for (index, RoleAssignment { role, .. }) in roles.iter().enumerate() {
                if !known.contains(&role.text.as_str()) {
                    let error =
                        Diagnostic::error(role.span, format!("`{kind}` has no role `{role}`"));
                    return Err(error
                        .with_help(format!("its roles are {}", choices(known.iter().copied()))));
                }
                if roles[..index]
                    .iter()
                    .any(|earlier| earlier.role.text == role.text)
                {
                    return refuse(
                        role.span,
                        format!("`{role}` is given twice: separate alternatives with `|`"),
                    );
                }
            }
        }
        Ok(Self {
            architecture,
            argument,
        })
    }

    /// The architecture's name in the source.
    pub fn span(&self) -> Span {
        self.architecture.head.name.span
    }

    /// The number of bindings and names.
    pub fn size(&self) -> usize {
        let mut size = 0;
        for binding in &self.architecture.bindings {
            let names: usize = binding.roles.iter().map(|given| given.names.len()).sum();
            size += 1 + names;
        }
        size
    }

    /// The bindings of a kind.
    pub fn all(&self, kind: &str) -> Vec<&'a Binding> {
        self.architecture
            .bindings
            .iter()
            .filter(|binding| binding.kind.text == kind)
            .collect()
    }

    /// Like [`Self::all`], but none is an error.
    pub fn at_least_one(&self, kind: &str) -> Result<Vec<&'a Binding>> {
        let all = self.all(kind);
        if all.is_empty() {
            return refuse(
                self.span(),
                format!(
                    "`{}` needs at least one `{kind}`",
                    self.architecture.head.ty
                ),
            );
        }
        Ok(all)
    }

    /// The names that have this role in any binding of the kind.
    pub fn gathered(&self, kind: &str, role: &str) -> Vec<Name> {
        self.all(kind)
            .into_iter()
            .flat_map(|binding| binding.optional(role))
            .cloned()
            .collect()
    }

    /// Like [`Self::gathered`], for a role that each binding, and at least one, must have.
    pub fn required(&self, kind: &str, role: &str) -> Result<Vec<Name>> {
        for binding in self.at_least_one(kind)? {
            binding.role(role)?;
        }
        Ok(self.gathered(kind, role))
    }
}

impl Binding {
    /// The names that have this role, which are none if it is not given.
    pub fn optional(&self, role: &str) -> &[Name] {
        self.roles
            .iter()
            .find(|given| given.role.text == role)
            .map_or(&[], |given| &given.names)
    }

    /// The names that have this role, which must be given. There is at least one.
    pub fn role(&self, role: &str) -> Result<&[Name]> {
        match self.optional(role) {
            [] => refuse(
                self.kind.span,
                format!("this `{}` needs the role `{role}`", self.kind),
            ),
            names => Ok(names),
        }
    }
}
