//! The roles that an architecture gives to ports and places.

use orbcheck_model::{Diagnostic, Span};

use crate::syntax::ast::{Architecture, Binding, Name};
use crate::{Result, refuse};

pub struct Bindings<'a> {
    architecture: &'a Architecture,
    pub argument: Option<i128>,
}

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
            let Some((_, known)) = kinds.iter().find(|known| known.0 == kind.text) else {
                let error = Diagnostic::error(
                    kind.span,
                    format!("`{}` has no `{kind}`", architecture.head.ty),
                );
                return Err(
                    error.with_help(format!("it has {}", choices(kinds.iter().map(|it| it.0))))
                );
            };
            if let Some(label) = label.as_ref().filter(|_| kind.text != "mode") {
                return refuse(label.span, format!("`{kind}` takes no name"));
            }
            for (index, (role, _)) in roles.iter().enumerate() {
                if !known.contains(&role.text.as_str()) {
                    let error =
                        Diagnostic::error(role.span, format!("`{kind}` has no role `{role}`"));
                    return Err(error
                        .with_help(format!("its roles are {}", choices(known.iter().copied()))));
                }
                if roles[..index]
                    .iter()
                    .any(|earlier| earlier.0.text == role.text)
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

    pub fn span(&self) -> Span {
        self.architecture.head.name.span
    }

    /// The number of bindings and names.
    pub fn size(&self) -> usize {
        let names =
            |binding: &Binding| binding.roles.iter().map(|role| role.1.len()).sum::<usize>();
        self.architecture
            .bindings
            .iter()
            .map(|binding| 1 + names(binding))
            .sum()
    }

    pub fn all(&self, kind: &str) -> Vec<&'a Binding> {
        self.architecture
            .bindings
            .iter()
            .filter(|binding| binding.kind.text == kind)
            .collect()
    }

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
        self.at_least_one(kind)?
            .into_iter()
            .try_for_each(|binding| binding.role(role).map(drop))?;
        Ok(self.gathered(kind, role))
    }
}

impl Binding {
    pub fn optional(&self, role: &str) -> &[Name] {
        self.roles
            .iter()
            .find(|given| given.0.text == role)
            .map_or(&[], |given| &given.1)
    }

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
