//! Connector types.

use rustc_hash::FxHashMap;

use super::annotations::refuse_unused;
use super::ast::{Clause, ConnectorType, Factor, FactorKind};
use super::lexer::TokenKind;
use super::parser::Parser;
use crate::{Result, refuse};

/// The position of each of a connector type's ports, by its name.
type Positions = FxHashMap<String, usize>;

impl Parser<'_> {
    /// What follows `connector type`.
    pub fn connector_type(&mut self) -> Result<ConnectorType> {
        let name = self.name()?;
        let ports = self.arguments(Self::parameter)?;
        let mut positions = Positions::default();
        for (position, port) in ports.iter().enumerate() {
            if positions.insert(port.name.text.clone(), position).is_some() {
                return refuse(
                    port.name.span,
                    format!("the port `{}` is declared twice", port.name),
                );
            }
        }
        let mut data = Vec::new();
        let mut export = None;
        let mut define = Vec::new();
        let mut clauses = Vec::new();
        while !self.eat("end") {
            let mut annotation = self.annotations()?;
            let start = self.peek().span;
            if self.eat("data") {
                data.extend(self.data(annotation.take())?);
            } else if self.eat("export") {
                self.expect("port")?;
                for port in self.ports()? {
                    if export.replace(port).is_some() {
                        return refuse(start, "a connector exports one port at most");
                    }
                }
            } else if define.is_empty() && self.eat("define") {
                define = self.factors(&positions, &mut vec![false; ports.len()])?;
            } else if self.at("on") {
                clauses.push(self.clause(&name.text, &positions)?);
            } else {
                self.no_other_port(&name.text)?;
                return self.expected("`data`, `export`, `on` or `end`");
            }
            refuse_unused(annotation)?;
        }
        if define.is_empty() {
            return refuse(
                name.span,
                format!("the connector type `{name}` has no `define`"),
            );
        }
        Ok(ConnectorType {
            name,
            ports,
            data,
            export,
            define,
            clauses,
        })
    }

    /// An `on` clause of the type `connector`.
    fn clause(&mut self, connector: &str, positions: &Positions) -> Result<Clause> {
        let start = self.advance().span;
        let mut ports = Vec::new();
        while let Some(position) = self.eat_port(positions) {
            ports.push(position);
        }
        self.no_other_port(connector)?;
        ports.sort_unstable();
        Ok(Clause {
            span: self.since(start),
            ports,
            guard: self.guard()?,
            up: self.action("up")?,
            down: self.action("down")?,
        })
    }

    /// Takes the name of one of the connector's ports, if one comes next, and returns its position.
    fn eat_port(&mut self, positions: &Positions) -> Option<usize> {
        let &position = positions.get(self.peek().text)?;
        // A port may be called `up` or `down`, but before a block that word is the keyword.
        if self.ahead(1).text == "{" {
            return None;
        }
        self.advance();
        self.eat(",");
        Some(position)
    }

    /// After a list of ports, a word that is no keyword must be a misspelt port.
    fn no_other_port(&self, connector: &str) -> Result<()> {
        const KEYWORDS: [&str; 8] = [
            "provided", "up", "down", "on", "end", "data", "export", "define",
        ];
        let token = self.peek();
        if token.kind == TokenKind::Word && !KEYWORDS.contains(&token.text) {
            return refuse(
                token.span,
                format!(
                    "the connector type `{connector}` has no port `{}`",
                    token.text
                ),
            );
        }
        Ok(())
    }

    /// A `define` expression, or a group in one. `seen` marks the ports that it has named so far.
    fn factors(&mut self, positions: &Positions, seen: &mut [bool]) -> Result<Vec<Factor>> {
        let mut factors = Vec::new();
        loop {
            let token = self.peek();
            let kind = if let Some(position) = self.eat_port(positions) {
                if seen[position] {
                    return refuse(
                        token.span,
                        format!("the port `{}` is in `define` twice", token.text),
                    );
                }
                seen[position] = true;
                FactorKind::Port(position)
            } else if self.eat("(") || self.eat("[") {
                let group = self.nested(|parser| parser.factors(positions, seen))?;
                self.expect(if token.text == "(" { ")" } else { "]" })?;
                FactorKind::Group(group)
            } else if factors.is_empty() {
                return self.expected("one of the connector's ports");
            } else {
                return Ok(factors);
            };
            factors.push(Factor {
                trigger: self.eat("'"),
                kind,
            });
        }
    }
}
