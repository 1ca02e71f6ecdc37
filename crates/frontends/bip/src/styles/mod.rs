//! The nine architecture styles of Mavridou and others, "Architecture-based Design: A Satellite
//! On-Board Software Case Study" (EPFL-REPORT-221156).
//!
//! A style turns the roles that the user gave to ports and places into a coordinator, connectors
//! and claims. Claims speak of the operands' ports where they can, so they test the connectors too.

mod control;
mod design;
mod flows;
mod monitors;
mod roles;
mod sharing;

pub use self::design::Design;
use self::roles::Bindings;
use crate::limits::SizeBudget;
use crate::syntax::ast::Architecture;
use crate::{Result, refuse, unknown};

/// What an architecture may say, and how it is expanded.
struct Style {
    name: &'static str,
    /// What its one argument means, if it takes one.
    parameter: Option<&'static str>,
    /// Each kind of binding, with its roles.
    bindings: &'static [(&'static str, &'static [&'static str])],
    build: fn(&Bindings, &mut Design) -> Result<()>,
}

const STYLES: [Style; 9] = [
    Style {
        name: "MutualExclusion",
        parameter: None,
        bindings: &[("user", &["begin", "finish", "critical"])],
        build: sharing::mutual_exclusion,
    },
    Style {
        name: "ClientServer",
        parameter: None,
        bindings: &[("service", &["offer", "use"])],
        build: sharing::client_server,
    },
    Style {
        name: "ActionFlow",
        parameter: None,
        bindings: &[
            ("action", &["begin", "end", "executing"]),
            ("flow", &["start", "finish"]),
        ],
        build: flows::action_flow,
    },
    Style {
        name: "ActionFlowWithAbort",
        parameter: None,
        bindings: &[
            ("action", &["begin", "end", "abort", "executing"]),
            ("flow", &["start", "finish"]),
        ],
        build: flows::action_flow,
    },
    Style {
        name: "FailureMonitoring",
        parameter: None,
        bindings: &[
            ("operand", &["fail", "resume", "finish", "paused"]),
            ("recovery", &["request", "reset"]),
        ],
        build: monitors::failure_monitoring,
    },
    Style {
        name: "ModeManagement",
        parameter: None,
        bindings: &[
            ("mode", &["enter", "from"]),
            ("action", &["mode", "begin", "end", "executing"]),
        ],
        build: control::mode_management,
    },
    Style {
        name: "BufferManagement",
        parameter: Some("capacity"),
        bindings: &[
            ("producer", &["put", "full"]),
            ("consumer", &["get", "empty"]),
        ],
        build: sharing::buffer_management,
    },
    Style {
        name: "EventMonitoring",
        parameter: None,
        bindings: &[("source", &["event"]), ("service", &["report"])],
        build: monitors::event_monitoring,
    },
    Style {
        name: "PriorityManagement",
        parameter: None,
        bindings: &[
            ("operand", &["action", "no_action"]),
            ("cycle", &["init", "success", "fail"]),
        ],
        build: control::priority_management,
    },
];

/// Expands an architecture, whose `arguments` have been evaluated.
pub fn apply(
    architecture: &Architecture,
    arguments: &[i128],
    budget: &mut SizeBudget,
) -> Result<Design> {
    let head = &architecture.head;
    let Some(style) = STYLES.iter().find(|style| style.name == head.ty.text) else {
        let names = STYLES.map(|style| style.name);
        let error = unknown(head.ty.span, "architecture style", &head.ty.text, names);
        return Err(error.with_help(format!("the styles are {}", names.join(", "))));
    };
    if arguments.len() != usize::from(style.parameter.is_some()) {
        let wanted = style.parameter.map_or("no arguments".into(), |name| {
            format!("one argument, its {name}")
        });
        return refuse(head.name.span, format!("`{}` takes {wanted}", style.name));
    }
    let bindings = Bindings::new(architecture, style.bindings, arguments.first().copied())?;
    // Several styles relate each name to each other one.
    budget.spend(
        bindings.size().saturating_pow(2).saturating_mul(8),
        head.name.span,
    )?;
    let mut design = Design::new(&head.name);
    (style.build)(&bindings, &mut design)?;
    Ok(design)
}
