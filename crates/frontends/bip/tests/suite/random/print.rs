//! A random system as BIP text.

use super::system::{
    Atom, Connector, End, Expr, PORTS, Priority, PrioritySide, RANGE, Statement, System, members,
};

fn join<T>(items: impl IntoIterator<Item = T>, by: &str, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(by)
}

fn expr(of: &Expr, names: &[String]) -> String {
    match of {
        Expr::Number(number) => format!("({number})"),
        &Expr::Var(var) => names[var].clone(),
        Expr::Not(inner) => format!("!{}", expr(inner, names)),
        Expr::Apply(op, a, b) => format!("({} {op} {})", expr(a, names), expr(b, names)),
    }
}

fn guard(of: &Option<Expr>, names: &[String]) -> String {
    join(of, "", |guard| format!("provided ({})", expr(guard, names)))
}

fn places(of: &[usize]) -> String {
    join(of, ", ", |place| format!("S{place}"))
}

fn priorities(
    rules: &[Priority],
    names: &[String],
    side: impl Fn(PrioritySide) -> String,
) -> String {
    let rule = |(index, rule): (usize, &Priority)| {
        format!(
            "priority r{index} {} < {} {}\n",
            side(rule.low),
            side(rule.high),
            guard(&rule.guard, names)
        )
    };
    join(rules.iter().enumerate(), "", rule)
}

impl System {
    fn code(&self, statements: &[Statement], names: &[String]) -> String {
        join(statements, " ", |statement| match statement {
            Statement::Assign(var, value) => format!("{} = {};", names[*var], expr(value, names)),
            Statement::If(when, then, otherwise) => {
                let when = expr(when, names);
                let then = self.code(then, names);
                let otherwise = self.code(otherwise, names);
                match self.bip1 {
                    true => format!("if ({when}) {{ {then} }} else {{ {otherwise} }}"),
                    false => format!("if ({when}) then {then} else {otherwise} fi"),
                }
            }
        })
    }

    fn atom_type(&self, index: usize, atom: &Atom) -> String {
        let names = ["x".to_owned(), "y".to_owned()];
        let keyword = if self.bip1 { "atomic" } else { "atom" };
        let range = if atom.annotated {
            format!("@range({}, {})", RANGE.start(), RANGE.end())
        } else {
            String::new()
        };
        let export = |port| {
            if atom.exports_all || port + 1 < PORTS {
                "export"
            } else {
                ""
            }
        };
        let ports = join(0..PORTS, " ", |port| {
            format!("{} port P p{port}(x)", export(port))
        });
        let transitions = join(&atom.transitions, "", |transition| {
            let label = transition
                .port
                .map_or("internal".into(), |port| format!("on p{port}"));
            let from = places(&transition.from);
            let to = places(&transition.to);
            let action = self.code(&transition.action, &names);
            format!(
                "{label} from {from} to {to} {} do {{ {action} }}\n",
                guard(&transition.guard, &names)
            )
        });
        let rules = priorities(&atom.priorities, &names, |side| {
            side.group().map_or("*".into(), |port| format!("p{port}"))
        });
        format!(
            "{keyword} type T{index}()\nexport data int x {range} \
             data int y\n{ports}\nplace S0, S1, S2\n\
             initial to {} do {{ {} }}\n{transitions}{rules}end\n",
            places(&atom.initial),
            self.code(&atom.start, &names),
        )
    }

    fn connector_type(&self, name: &str, connector: &Connector, export: &str) -> String {
        let ends = 0..connector.ends.len();
        let names: Vec<_> = ends
            .clone()
            .map(|end| format!("e{end}.v"))
            .chain(["own".into()])
            .collect();
        let quote = |end: usize| {
            if connector.triggers >> end & 1 == 1 {
                "'"
            } else {
                ""
            }
        };
        let clauses = join(&connector.clauses, "", |clause| {
            let ports = join(members(clause.mask), " ", |end| format!("e{end}"));
            let up = self.code(&clause.up, &names);
            let down = self.code(&clause.down, &names);
            format!(
                "on {ports} {} up {{ {up} }} down {{ {down} }}\n",
                guard(&clause.guard, &names)
            )
        });
        format!(
            "connector type {name}({})\ndata int own {export}\ndefine {}\n{clauses}end\n",
            join(ends.clone(), ", ", |end| format!("P e{end}")),
            join(ends, " ", |end| format!("e{end}{}", quote(end))),
        )
    }

    /// The name of the port that an end is bound to, inside the inner compound or from outside it.
    fn end(&self, end: End, from_outside: bool) -> String {
        match (end, from_outside) {
            (End::Port(atom, port), false) => format!("a{atom}.p{port}"),
            (End::Port(atom, port), true) => format!("inner.a{atom}_p{port}"),
            (End::Lower, false) => "lower.out".into(),
            (End::Lower, true) => "inner.lower".into(),
        }
    }

    /// The atoms, and the lower connector if something takes its port.
    fn parts(&self) -> String {
        let mut text = join(0..self.atoms.len(), "", |atom| {
            format!("component T{atom} a{atom}()\n")
        });
        if self.connectors.iter().any(Connector::takes_lower) {
            text += &format!(
                "connector Lower lower({})\n",
                join(&self.lower.ends, ", ", |&end| self.end(end, false))
            );
            text += if self.nested {
                "export port lower.out as lower\n"
            } else {
                ""
            };
        }
        for (index, atom) in self.atoms.iter().enumerate().filter(|_| self.nested) {
            let exported = 0..PORTS - usize::from(!atom.exports_all);
            text += &join(exported, "", |port| {
                format!("export port a{index}.p{port} as a{index}_p{port}\n")
            });
            text += &format!("export data a{index}.x as x{index}\n");
        }
        text
    }
}

pub fn text(system: &System) -> String {
    let mut text = format!(
        "{} random\nport type P(int v)\n",
        if system.bip1 { "model" } else { "package" }
    );
    text += &join(system.atoms.iter().enumerate(), "", |(index, atom)| {
        system.atom_type(index, atom)
    });
    text += &system.connector_type("Lower", &system.lower, "export port P out(own)");
    let mut top = system.parts();
    if system.nested {
        text += &format!("compound type Inner()\n{top}end\n");
        top = "component Inner inner()\n".into();
    }
    let end = |end: End| system.end(end, system.nested);
    for (index, connector) in system.connectors.iter().enumerate() {
        text += &system.connector_type(&format!("C{index}"), connector, "");
        top += &format!(
            "connector C{index} c{index}({})\n",
            join(&connector.ends, ", ", |&bound| end(bound))
        );
    }
    let data = |atom| {
        if system.nested {
            format!("inner.x{atom}")
        } else {
            format!("a{atom}.x")
        }
    };
    top += &priorities(
        &system.priorities,
        &Vec::from_iter((0..3).map(data)),
        |side| match side {
            PrioritySide::Wildcard => "*:*".into(),
            PrioritySide::Group(index) => format!("c{index}:*"),
            PrioritySide::Interaction { group, mask } => {
                let ends = &system.connectors[group].ends;
                let ports = join(members(mask), ",", |at| end(ends[at]));
                format!("c{group}:{ports}")
            }
        },
    );
    format!("{text}compound type Top()\n{top}end\nend\n")
}
