//! The bodies of atom and compound types.

use super::ast::{
    Architecture, Atom, Binding, Compound, Export, Instance, Invariant, Name, Priority,
    PrioritySide, Transition,
};
use super::package::unused;
use super::tokens::{Parser, TokenKind};
use crate::{Result, refuse};

impl Parser<'_> {
    pub fn atom(&mut self, name: &Name) -> Result<Atom> {
        let mut atom = Atom::default();
        while !self.eat("end") {
            let mut narrowing = self.annotations()?;
            let exported = self.eat("export");
            if self.eat("data") {
                atom.data.extend(self.data(narrowing.take(), exported)?);
            } else if self.eat("port") {
                self.atom_ports(&mut atom, exported)?;
            } else if exported {
                return self.expected("`port` or `data`");
            } else {
                self.behaviour(&mut atom)?;
            }
            unused(narrowing)?;
        }
        if atom.initial.is_empty() {
            return refuse(
                name.span,
                format!("the atom type `{name}` has no `initial` transition"),
            );
        }
        Ok(atom)
    }

    fn atom_ports(&mut self, atom: &mut Atom, exported: bool) -> Result<()> {
        let ports = self.ports()?;
        let names = ports.iter().map(|port| port.name.clone());
        if exported && self.eat("is") {
            let sources = self.separated(",", Self::name)?;
            atom.exports.extend(names.map(|name| Export {
                name,
                sources: sources.clone(),
            }));
            return Ok(());
        }
        if exported && (self.eat("as") || self.eat("=")) {
            atom.exports.push(Export {
                name: self.name()?,
                sources: names.collect(),
            });
        } else if exported {
            atom.exports.extend(names.map(|name| Export {
                sources: vec![name.clone()],
                name,
            }));
        }
        atom.ports.extend(ports);
        Ok(())
    }

    fn behaviour(&mut self, atom: &mut Atom) -> Result<()> {
        let token = self.peek();
        if self.eat("place") || self.eat("places") {
            atom.places.extend(self.names()?);
        } else if self.eat("initial") {
            if !atom.initial.is_empty() {
                return refuse(token.span, "an atom has one `initial` transition");
            }
            self.expect("to")?;
            (atom.initial, atom.initial_action) = (self.names()?, self.action("do")?);
        } else if self.eat("on") || self.eat("internal") {
            let port = (token.text == "on").then(|| self.name()).transpose()?;
            self.expect("from")?;
            let from = self.names()?;
            self.expect("to")?;
            let (to, span) = (self.names()?, self.since(token.span));
            atom.transitions.push(Transition {
                span,
                port,
                from,
                to,
                guard: self.guard()?,
                action: self.action("do")?,
            });
        } else if self.eat("priority") {
            atom.priorities.push(self.priority()?);
        } else if self.eat("invariant") {
            atom.invariants.push(self.invariant()?);
        } else if !self.header() {
            let what = match token.text {
                "clock" => format!("the clock `{}`", self.ahead(1).text),
                "extern" => format!(
                    "the external {} `{}`",
                    self.ahead(1).text,
                    self.ahead(3).text
                ),
                "eager" | "lazy" | "delayable" | "resume" | "timed" => {
                    format!("real time (`{}`)", token.text)
                }
                _ => return self.expected("a declaration, a transition or `end`"),
            };
            return refuse(token.span, format!("{what} cannot be modelled"));
        }
        Ok(())
    }

    fn names(&mut self) -> Result<Vec<Name>> {
        self.separated(",", Self::name)
    }

    fn invariant(&mut self) -> Result<Invariant> {
        let name = self.name()?;
        let (start, exact) = (self.peek().span, self.at("at"));
        let places = if self.eat("at") || self.eat("from") {
            self.names()?
        } else {
            Vec::new()
        };
        self.expect("provided")?;
        Ok(Invariant {
            name,
            places,
            exact,
            holds: self.expression()?,
            text: self.quote(self.since(start)),
        })
    }

    fn priority(&mut self) -> Result<Priority> {
        let name = self.name()?;
        let mut guard = None;
        if self.eat("provided") || self.eat("if") {
            // A `*` after the parentheses begins the rule.
            guard = Some(if self.at("(") {
                self.operand()?
            } else {
                self.expression()?
            });
        }
        let low = self.side()?;
        self.expect("<")?;
        let high = self.side()?;
        if guard.is_none() {
            guard = self.guard()?;
        }
        if matches!((&low, &high), (PrioritySide::Others, PrioritySide::Others)) {
            return refuse(name.span, "a priority cannot have `*` on both sides");
        }
        Ok(Priority {
            name,
            low,
            high,
            guard,
        })
    }

    fn side(&mut self) -> Result<PrioritySide> {
        if self.eat("*") {
            if self.eat(":") {
                self.expect("*")?;
            }
            return Ok(PrioritySide::Others);
        }
        let name = self.name()?;
        if !self.eat(":") || self.eat("*") {
            return Ok(PrioritySide::Whole(name));
        }
        Ok(PrioritySide::Interaction(
            name,
            self.separated(",", Self::path)?,
        ))
    }

    pub fn compound(&mut self) -> Result<Compound> {
        let mut compound = Compound::default();
        while !self.eat("end") {
            unused(self.annotations()?)?;
            if self.eat("component") {
                compound
                    .components
                    .extend(self.instances(Self::expression)?);
            } else if self.eat("connector") {
                compound.connectors.extend(self.instances(Self::path)?);
            } else if self.eat("architecture") {
                compound.architectures.push(self.architecture()?);
            } else if self.eat("priority") {
                compound.priorities.push(self.priority()?);
            } else if self.eat("export") {
                let list = if self.at("data") {
                    &mut compound.data_exports
                } else {
                    &mut compound.exports
                };
                if !self.eat("data") {
                    self.expect("port")?;
                }
                list.push(self.export()?);
            } else if !self.header() {
                return self.expected(
                    "`component`, `connector`, `architecture`, `priority`, `export` or `end`",
                );
            }
        }
        Ok(compound)
    }

    /// `a.p, b.q as name`, or BIP1's `Type name is a.p`.
    fn export(&mut self) -> Result<Export> {
        let sources = self.separated(",", Self::path)?;
        if self.ahead(1).text == "is" && !self.at("as") {
            let name = self.name()?;
            self.advance();
            return Ok(Export {
                name,
                sources: self.separated(",", Self::path)?,
            });
        }
        self.expect("as")?;
        Ok(Export {
            name: self.name()?,
            sources,
        })
    }

    fn architecture(&mut self) -> Result<Architecture> {
        let head = Instance {
            ty: self.name()?,
            name: self.name()?,
            arguments: self.arguments(Self::expression)?,
        };
        let mut bindings = Vec::new();
        while !self.eat("end") {
            let kind = self.name()?;
            let label = (self.peek().kind == TokenKind::Word)
                .then(|| self.name())
                .transpose()?;
            if !self.at("(") {
                return self.expected("`(`");
            }
            let roles = self.arguments(|parser| {
                let role = parser.name()?;
                parser.expect("=")?;
                Ok((role, parser.separated("|", Self::path)?))
            })?;
            bindings.push(Binding { kind, label, roles });
        }
        Ok(Architecture { head, bindings })
    }
}
