//! The bodies of atom and compound types.

use super::annotations::refuse_unused;
use super::ast::{
    Architecture, Atom, Binding, Compound, Data, Export, Instance, Invariant, Name, Priority,
    PrioritySide, RoleAssignment, Transition,
};
use super::lexer::TokenKind;
use super::parser::Parser;
use crate::{Result, refuse};

impl Parser<'_> {
    /// The body of the atom type `name`, with its `end`.
    pub fn atom(&mut self, name: &Name) -> Result<Atom> {
        let mut atom = Atom::default();
        while !self.eat("end") {
            let mut annotation = self.annotations()?;
            let exported = self.eat("export");
            if self.eat("data") {
                for variable in self.data(annotation.take())? {
                    atom.data.push(Data {
                        exported,
                        ..variable
                    });
                }
            } else if self.eat("port") {
                if exported {
                    self.exported_ports(&mut atom)?;
                } else {
                    atom.ports.extend(self.ports()?);
                }
            } else if exported {
                return self.expected("`port` or `data`");
            } else {
                self.behaviour(&mut atom)?;
            }
            refuse_unused(annotation)?;
        }
        if atom.initial.is_empty() {
            return refuse(
                name.span,
                format!("the atom type `{name}` has no `initial` transition"),
            );
        }
        Ok(atom)
    }

    /// What follows `export port` in an atom.
    fn exported_ports(&mut self, atom: &mut Atom) -> Result<()> {
        let ports = self.ports()?;
        let names = ports.iter().map(|port| port.name.clone());
        if self.eat("is") {
            // BIP1's `export port Type name is p` exports ports that are declared elsewhere.
            let sources = self.separated(",", Self::name)?;
            atom.exports.extend(names.map(|name| Export {
                name,
                sources: sources.clone(),
            }));
            return Ok(());
        }
        if self.eat("as") || self.eat("=") {
            atom.exports.push(Export {
                name: self.name()?,
                sources: names.collect(),
            });
        } else {
            atom.exports.extend(names.map(|name| Export {
                sources: vec![name.clone()],
                name,
            }));
        }
        atom.ports.extend(ports);
        Ok(())
    }

    /// One item of an atom that is neither data nor a port.
    fn behaviour(&mut self, atom: &mut Atom) -> Result<()> {
        let token = self.peek();
        if self.eat("place") || self.eat("places") {
            atom.places.extend(self.names()?);
        } else if self.eat("initial") {
            if !atom.initial.is_empty() {
                return refuse(token.span, "an atom has one `initial` transition");
            }
            self.expect("to")?;
            atom.initial = self.names()?;
            atom.initial_action = self.action("do")?;
        } else if self.at("on") || self.at("internal") {
            atom.transitions.push(self.transition()?);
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

    /// A transition, from its `on` or `internal`.
    fn transition(&mut self) -> Result<Transition> {
        let keyword = self.advance();
        let port = match keyword.text {
            "on" => Some(self.name()?),
            _ => None,
        };
        self.expect("from")?;
        let from = self.names()?;
        self.expect("to")?;
        let to = self.names()?;
        Ok(Transition {
            span: self.since(keyword.span),
            port,
            from,
            to,
            guard: self.guard()?,
            action: self.action("do")?,
        })
    }

    fn names(&mut self) -> Result<Vec<Name>> {
        self.separated(",", Self::name)
    }

    fn invariant(&mut self) -> Result<Invariant> {
        let name = self.name()?;
        let start = self.peek().span;
        let exact = self.at("at");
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

    /// What follows `priority`. The guard may stand before or after `low < high`.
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

    /// The body of a compound type, with its `end`.
    pub fn compound(&mut self) -> Result<Compound> {
        let mut compound = Compound::default();
        while !self.eat("end") {
            refuse_unused(self.annotations()?)?;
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
                if self.eat("data") {
                    compound.data_exports.push(self.export()?);
                } else {
                    self.expect("port")?;
                    compound.exports.push(self.export()?);
                }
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
            let label = match self.peek().kind {
                TokenKind::Word => Some(self.name()?),
                _ => None,
            };
            if !self.at("(") {
                return self.expected("`(`");
            }
            let roles = self.arguments(|parser| {
                let role = parser.name()?;
                parser.expect("=")?;
                let names = parser.separated("|", Self::path)?;
                Ok(RoleAssignment { role, names })
            })?;
            bindings.push(Binding { kind, label, roles });
        }
        Ok(Architecture { head, bindings })
    }
}
