//! The top level of a file, and the declarations that several kinds of type share.

use std::rc::Rc;

use orbcheck_model::{Diagnostic, FileId};

use super::annotations::{Annotation, refuse_unused};
use super::ast::{
    Body, ComponentType, Data, Dialect, Expr, Function, Instance, Package, Port, PortType,
};
use super::lexer::{TokenKind, begins_like_bip};
use super::parser::Parser;
use crate::{Result, refuse};

/// Parses a whole file. Its first word gives the dialect.
pub fn parse_package(file: FileId, text: &str) -> Result<Package> {
    let mut parser = Parser::new(file, text)?;
    refuse_unused(parser.annotations()?)?;
    let dialect = match parser.peek().text {
        "model" => Dialect::Bip1,
        "package" => Dialect::Bip2,
        "MODULE" | "--" => {
            let error = Diagnostic::error(
                parser.peek().span,
                "this starts like SMV, and is read as BIP",
            );
            return Err(error.with_help("only the name of a BIP file ends in `.bip`"));
        }
        _ => return parser.expected("`package` or `model`"),
    };
    parser.advance();
    let mut package = Package {
        name: parser.path()?,
        dialect,
        uses: Vec::new(),
        constants: Vec::new(),
        functions: Vec::new(),
        ports: Vec::new(),
        connectors: Vec::new(),
        components: Vec::new(),
        root: None,
    };
    while !parser.eat("end") {
        parser.declaration(&mut package)?;
    }
    parser.finish(package)
}

/// Whether the text is a package with no syntax error.
pub fn parses_as_bip(text: &str) -> bool {
    begins_like_bip(text) && parse_package(FileId::default(), text).is_ok()
}

/// A type's name, with any arguments, as in `Ring(3)`.
pub fn parse_root(file: FileId, text: &str) -> Result<Instance<Expr>> {
    let mut parser = Parser::new(file, text)?;
    let ty = parser.path()?;
    let root = Instance {
        name: ty.clone(),
        ty,
        arguments: parser.arguments(Parser::expression)?,
    };
    parser.finish(root)
}

impl Parser<'_> {
    /// Returns `parsed` if the text ends here.
    fn finish<T>(&self, parsed: T) -> Result<T> {
        if self.peek().kind == TokenKind::End {
            Ok(parsed)
        } else {
            self.expected("nothing more")
        }
    }

    fn declaration(&mut self, package: &mut Package) -> Result<()> {
        let mut annotation = self.annotations()?;
        if self.eat("use") {
            package.uses.push(self.path()?);
        } else if self.eat("const") {
            self.expect("data")?;
            package.constants.extend(self.data(None)?);
        } else if self.eat("extern") {
            package.functions.extend(self.external(&mut annotation)?);
        } else if self.eat("port") {
            self.expect("type")?;
            package.ports.push(PortType {
                name: self.name()?,
                fields: self.arguments(Self::parameter)?,
            });
        } else if self.eat("connector") {
            self.expect("type")?;
            package.connectors.push(self.connector_type()?);
        } else if ["atom", "atomic", "compound"].contains(&self.peek().text) {
            let keyword = self.advance().text;
            if keyword == "atomic" {
                // BIP1's libraries begin with `package` too.
                package.dialect = Dialect::Bip1;
            }
            self.eat("type");
            let name = self.name()?;
            let parameters = self.arguments(Self::parameter)?;
            let body = match keyword {
                "compound" => Body::Compound(self.compound()?),
                _ => Body::Atom(self.atom(&name)?),
            };
            package.components.push(ComponentType {
                name,
                parameters,
                body,
            });
        } else if self.eat("component") {
            for root in self.instances(Self::expression)? {
                let span = root.name.span;
                if package.root.replace(root).is_some() {
                    return refuse(span, "a model has one top component");
                }
            }
        } else if !self.header() {
            return self.expected("a type, a declaration or `end`");
        }
        refuse_unused(annotation)
    }

    /// Skips `header {# ... #}`, which only declares things to the C compiler.
    pub fn header(&mut self) -> bool {
        let found = self.at("header") && self.ahead(1).kind == TokenKind::Foreign;
        if found {
            self.advance();
            self.advance();
        }
        found
    }

    /// What follows `extern`. Types and operators are dropped: data of such a type is refused.
    fn external(&mut self, annotation: &mut Option<Annotation>) -> Result<Option<Function>> {
        let argument = |parser: &mut Self| {
            parser.eat("const");
            parser.path()?;
            if parser.peek().kind == TokenKind::Word {
                parser.advance();
            }
            Ok(())
        };
        if self.eat("function") {
            let first = self.path()?;
            // The first word is the result type, unless the parameters follow at once.
            let (result, name) = if self.at("(") {
                (None, first)
            } else {
                (Some(first), self.name()?)
            };
            let arity = self.arguments(argument)?.len();
            return Ok(Some(Function {
                name,
                result,
                arity,
                narrowing: annotation.take().map(|taken| taken.narrowing),
            }));
        }
        if self.eat("operator") {
            self.path()?;
            self.advance();
            self.arguments(argument)?;
        } else if self.eat("data") {
            self.expect("type")?;
            self.name()?;
            if self.eat("refine") {
                self.separated(",", Self::path)?;
            }
            if self.eat("as") {
                self.operand()?;
            }
        } else {
            return self.expected("`function`, `operator` or `data type`");
        }
        Ok(None)
    }

    /// A type and a name, as in the parameters of a type.
    pub fn parameter(&mut self) -> Result<Data> {
        self.eat("const");
        Ok(Data {
            ty: self.path()?,
            name: self.name()?,
            narrowing: None,
            value: None,
            exported: false,
        })
    }

    /// What follows `data`.
    pub fn data(&mut self, annotation: Option<Annotation>) -> Result<Vec<Data>> {
        let ty = self.path()?;
        let narrowing = annotation.map(|taken| Rc::new(taken.narrowing));
        self.separated(",", |parser| {
            let name = parser.simple_name()?;
            let value = parser.expression_after("=")?;
            Ok(Data {
                ty: ty.clone(),
                name,
                narrowing: narrowing.clone(),
                value,
                exported: false,
            })
        })
    }

    /// What follows `port`.
    pub fn ports(&mut self) -> Result<Vec<Port>> {
        let ty = self.path()?;
        self.separated(",", |parser| {
            Ok(Port {
                ty: Some(ty.clone()),
                name: parser.name()?,
                data: parser.arguments(Self::name)?,
            })
        })
    }

    /// What follows `component` or `connector`.
    pub fn instances<A>(
        &mut self,
        argument: fn(&mut Self) -> Result<A>,
    ) -> Result<Vec<Instance<A>>> {
        let ty = self.path()?;
        self.separated(",", |parser| {
            Ok(Instance {
                ty: ty.clone(),
                name: parser.simple_name()?,
                arguments: parser.arguments(argument)?,
            })
        })
    }
}
