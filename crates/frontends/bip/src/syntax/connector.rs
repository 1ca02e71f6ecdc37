//! Connector types.

use rustc_hash::FxHashMap;

use super::ast::{Clause, ConnectorType, Factor, FactorKind};
use super::package::unused;
use super::tokens::{Parser, TokenKind};
use crate::{Result, refuse};

type Positions = FxHashMap<String, usize>;

impl Parser<'_> {
    pub fn connector_type(&mut self) -> Result<ConnectorType> {
        let (name, ports) = (self.name()?, self.arguments(Self::parameter)?);
        let mut positions = Positions::default();
        for (position, port) in ports.iter().enumerate() {
            if positions.insert(port.name.text.clone(), position).is_some() {
                return refuse(
                    port.name.span,
                    format!("the port `{}` is declared twice", port.name),
                );
            }
        }
        let (mut data, mut export, mut define, mut clauses) =
            (Vec::new(), None, Vec::new(), Vec::new());
        while !self.eat("end") {
            let mut narrowing = self.annotations()?;
            let start = self.peek().span;
            if self.eat("data") {
                data.extend(self.data(narrowing.take(), false)?);
            } else if self.eat("export") {
                self.expect("port")?;
                for port in self.ports()? {
                    if export.replace(port).is_some() {
                        return refuse(start, "a connector exports one port at most");
                    }
                }
            } else if define.is_empty() && self.eat("define") {
                define = self.factors(&positions, &mut vec![false; ports.len()])?;
            } else if self.eat("on") {
                let mut ports: Vec<_> = std::iter::from_fn(|| self.position(&positions)).collect();
                self.no_other_port(&name.text)?;
                ports.sort_unstable();
                let span = self.since(start);
                let (guard, up, down) = (self.guard()?, self.action("up")?, self.action("down")?);
                clauses.push(Clause {
                    span,
                    ports,
                    guard,
                    up,
                    down,
                });
            } else {
                self.no_other_port(&name.text)?;
                return self.expected("`data`, `export`, `on` or `end`");
            }
            unused(narrowing)?;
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

    /// Takes the name of one of the connector's ports, if one comes next.
    fn position(&mut self, positions: &Positions) -> Option<usize> {
        let &position = positions
            .get(self.peek().text)
            .filter(|_| self.ahead(1).text != "{")?;
        self.advance();
        self.eat(",");
        Some(position)
    }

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

    fn factors(&mut self, positions: &Positions, seen: &mut [bool]) -> Result<Vec<Factor>> {
        let mut factors = Vec::new();
        loop {
            let token = self.peek();
            let kind = if let Some(position) = self.position(positions) {
                if std::mem::replace(&mut seen[position], true) {
                    return refuse(
                        token.span,
                        format!("the port `{}` is in `define` twice", token.text),
                    );
                }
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
