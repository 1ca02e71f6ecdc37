//! Each style at several sizes, and what its guarantees are worth.

use std::collections::BTreeSet;

use orbcheck_bip::Options;
use orbcheck_bip::system::{AtomPort, Offer, System};

use crate::state_graph::explore;
use crate::support::{Verdicts, elaborate, package, verdicts};

/// A `Worker` keeps what the styles assume, and a `Free` component does anything at any time.
const OPERANDS: &str = "
    atom type Worker() export port Port begin(), done(), abort() place IDLE, WORK initial to IDLE
      on begin from IDLE to WORK on done from WORK to IDLE on abort from WORK to IDLE end
    atom type Free() export port Port p(), q(), r() place S initial to S
      on p from S to S on q from S to S on r from S to S end
    atom type Flaky() export port Port fail(), resume(), finish() place UP, DOWN initial to UP
      on fail from UP to DOWN on resume from DOWN to UP
      on finish from UP to UP on finish from DOWN to DOWN end
    atom type Moody() port Port flip() export port Port act(), pass() place YES, NO initial to YES
      on flip from YES to NO on flip from NO to YES on act from YES to YES \
      on pass from NO to NO end";

/// One architecture style, applied to operands that keep its assumptions.
struct Case {
    /// The body of a compound. A part in brackets is repeated for each operand, with `#` as its
    /// number.
    body: &'static str,
    /// A port of the coordinator. Taking it out of a connector breaks `guarantee`.
    needed_port: &'static str,
    guarantee: &'static str,
}

const CASES: [Case; 9] = [
    Case {
        body: "[component Worker w#()] architecture MutualExclusion m
               [user(begin = w#.begin, finish = w#.done | w#.abort, critical = w#.WORK)] end",
        needed_port: "take",
        guarantee: "exclusion",
    },
    Case {
        body: "[component Free c#()] component Free m0() architecture ClientServer m
               service(offer = m0.p | m0.q, use = [c#.p |] c0.q) end",
        needed_port: "p",
        guarantee: "served",
    },
    Case {
        body: "[component Worker w#()] architecture ActionFlow m
               [action(begin = w#.begin, end = w#.done, executing = w#.WORK)] end",
        needed_port: "begin_2",
        guarantee: "in_order",
    },
    Case {
        body: "[component Worker w#()] architecture ActionFlowWithAbort m
               [action(begin = w#.begin, end = w#.done, abort = w#.abort, \
               executing = w#.WORK)] end",
        needed_port: "begin_2",
        guarantee: "abort_resets",
    },
    Case {
        body: "[component Flaky f#()] [architecture FailureMonitoring m#
               operand(fail = f#.fail, resume = f#.resume, finish = f#.finish, \
               paused = f#.DOWN) end]",
        needed_port: "finish",
        guarantee: "recovers_first",
    },
    Case {
        body: "[component Worker w#() component Free s#()] architecture ModeManagement m
               [mode M#(enter = s#.p) action(mode = M#, begin = w#.begin, end = w#.done, \
               executing = w#.WORK)] end
               [connector One done#(w#.done)]",
        needed_port: "in_M1",
        guarantee: "in_mode",
    },
    Case {
        body: "[component Free p#(), c#()] architecture BufferManagement m(0 [+ 1])
               [producer(put = p#.p, full = p#.q) consumer(get = c#.p, empty = c#.q)] end",
        needed_port: "put",
        guarantee: "no_put_when_full",
    },
    Case {
        body: "[component Free s#()] component Free ground() architecture EventMonitoring m
               [source(event = s#.p)] service(report = ground.p) end",
        needed_port: "receive",
        guarantee: "reported",
    },
    Case {
        body: "[component Moody o#()] architecture PriorityManagement m
               [operand(action = o#.act, no_action = o#.pass)] end",
        needed_port: "action_2",
        guarantee: "acts_in_turn",
    },
];

/// The text of a package whose top compound has the [`Case::body`], for `size` operands.
fn system(body: &str, size: usize) -> String {
    let expand = |(index, part): (usize, &str)| match index % 2 {
        0 => part.to_owned(),
        _ => (0..size)
            .map(|number| part.replace('#', &number.to_string()) + " ")
            .collect(),
    };
    let body: String = body.split(['[', ']']).enumerate().map(expand).collect();
    package(&format!("{OPERANDS} compound type Top() {body} end"))
}

/// The violated properties, after [`disconnect`] if a port is given.
fn violated(text: &str, without: Option<&str>) -> Vec<String> {
    let (sources, mut system) = elaborate(text, &Options::default()).unwrap();
    if let Some(port) = without {
        disconnect(&mut system, port);
    }
    verdicts(sources, &system).violated
}

/// Takes this port of the coordinator, `m` or `m0`, out of the first interaction that has it.
fn disconnect(system: &mut System, port: &str) {
    let is_wanted = |&part: &usize| {
        let [AtomPort { atom, port: index }] = system.participants(part)[..] else {
            return false;
        };
        let atom = &system.atoms[atom];
        atom.name.starts_with('m') && atom.ports[index].name == port
    };
    let found = system
        .offers
        .iter()
        .enumerate()
        .find_map(|(id, offer)| match offer {
            Offer::Interaction { parts, .. } => Some((id, parts.iter().position(is_wanted)?)),
            _ => None,
        });
    let (id, position) = found.unwrap();
    let Offer::Interaction { parts, .. } = &mut system.offers[id] else {
        unreachable!()
    };
    parts.remove(position);
}

#[test]
fn assumptions_and_guarantees_hold_at_several_sizes() {
    for (case, size) in CASES
        .iter()
        .flat_map(|case| [1, 2, 4].map(|size| (case, size)))
    {
        let text = system(case.body, size);
        let (sources, system) = elaborate(&text, &Options::default()).unwrap();
        let Verdicts { holding, violated } = verdicts(sources, &system);
        assert_eq!(violated, [""; 0], "{text}");
        assert!(
            size == 1 || holding.iter().any(|name| name.contains(".guaranteed.")),
            "{text}"
        );
    }
}

#[test]
fn a_connector_without_the_coordinators_port_breaks_the_guarantee() {
    for (case, size) in CASES
        .iter()
        .flat_map(|case| [2, 3].map(|size| (case, size)))
    {
        let port = case.needed_port;
        let guarantee = case.guarantee;
        let found = violated(&system(case.body, size), Some(port));
        assert!(
            found
                .iter()
                .any(|name| name.contains(&format!("guaranteed.{guarantee}"))),
            "{port}: {found:?}"
        );
    }
}

#[test]
fn an_operand_that_breaks_an_assumption_is_found() {
    for (binding, expected) in [
        (
            "MutualExclusion m user(begin = w.begin, finish = w.done, critical = w.IDLE)",
            "starts_outside",
        ),
        (
            "MutualExclusion m user(begin = w.begin, finish = f.p, critical = w.WORK)",
            "stays_outside",
        ),
        (
            "ActionFlow m action(begin = f.p, end = f.q, executing = w.WORK)",
            "runs_alone",
        ),
        (
            "ActionFlowWithAbort m action(begin = f.p, end = f.q, abort = f.r, executing = f.S)",
            "stops",
        ),
        (
            "FailureMonitoring m operand(fail = f.p, resume = f.q, finish = f.r)",
            "pauses",
        ),
        (
            "ModeManagement m mode ON() action(mode = ON, begin = f.p, end = f.q, executing = f.S)",
            "starts_idle",
        ),
        (
            "PriorityManagement m operand(action = f.p, no_action = f.q)",
            "decided",
        ),
    ] {
        let found = violated(
            &system(
                &format!(
                    "component Worker w() component Free f(), g() connector One c(g.p) \
                     architecture {binding} end"
                ),
                0,
            ),
            None,
        );
        assert!(
            found.contains(&format!("m.assumed.{expected}_1")),
            "{binding}: {found:?}"
        );
    }
}

#[test]
fn a_buffer_holds_its_capacity() {
    let buffer = CASES
        .iter()
        .find(|case| case.body.contains("BufferManagement"))
        .unwrap();
    assert_eq!(explore(&system(buffer.body, 5)).unwrap().states.len(), 6);
}

#[test]
fn styles_on_one_port_merge_their_connectors() {
    let composed = "component Free process(), library(), other()
        architecture ClientServer calls service(offer = library.p, use = process.p | other.p) end
        architecture ModeManagement store mode TTC() action(mode = TTC, begin = process.p) end";
    let labels = |extra: &str| -> BTreeSet<String> {
        explore(&system(&format!("{composed} {extra}"), 0))
            .unwrap()
            .labels()
            .into_iter()
            .map(Into::into)
            .collect()
    };
    let unmerged = "calls(other.p, library.p)".to_owned();
    assert_eq!(
        labels(""),
        [
            "calls+store(process.p, library.p, store.in_TTC)".into(),
            unmerged.clone()
        ]
        .into()
    );
    assert_eq!(
        labels("connector Two own(process.p, other.q)"),
        [
            "own(process.p, other.q, library.p, store.in_TTC)".into(),
            unmerged
        ]
        .into()
    );
    assert_eq!(
        labels("connector Two own(process.p, library.p)"),
        ["own(process.p, library.p, store.in_TTC)".into()].into()
    );
}

#[test]
fn an_exported_port_takes_its_coordinator_along() {
    let text = package(&format!(
        "{OPERANDS}
         compound type Box() component Free f() \
         architecture EventMonitoring m source(event = f.p) end
           export port f.p as p end
         compound type Top() component Box box() connector One c(box.p) end"
    ));
    assert_eq!(
        explore(&text).unwrap().labels(),
        ["box.m(box.m.report)", "c(box.f.p, box.m.receive)"].into()
    );
}
