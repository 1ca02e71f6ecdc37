//! The styles that share something: a resource, a service or a buffer.

use super::design::{
    Design, after, at_most_one, either, executed, for_any, from, implies, marked, not,
};
use super::roles::Bindings;
use crate::syntax::ast::Binding;
use crate::system::{Condition, Pattern, Predicate};
use crate::{Result, limits, refuse};

pub fn mutual_exclusion(bindings: &Bindings, design: &mut Design) -> Result<()> {
    design.transition("FREE", "take", "TAKEN");
    design.transition("TAKEN", "release", "FREE");
    let mut sections = Vec::new();
    for user in bindings.at_least_one("user")? {
        let begin = design.event("take", user.role("begin")?);
        let finish = design.event("release", user.role("finish")?);
        let critical = marked(user.role("critical")?);
        // Outside, a user must not finish either: that would release another's hold.
        let outside = not(&either(&critical, &finish));
        let enters = Condition::All(vec![begin, not(&critical)]);
        design.assume(
            "starts_outside",
            Pattern::Initially {
                hold: outside.clone(),
                until: enters.clone(),
            },
        );
        design.assume("stays_outside", after(&finish, outside, &enters));
        sections.push(critical);
    }
    if sections.len() > 1 {
        design.guarantee("exclusion", at_most_one(&sections));
    }
    Ok(())
}

pub fn client_server(bindings: &Bindings, design: &mut Design) -> Result<()> {
    let services = bindings.at_least_one("service")?;
    for service in &services {
        let (offers, uses) = (service.role("offer")?, service.role("use")?);
        for (client, server) in uses
            .iter()
            .flat_map(|client| offers.iter().map(move |server| (client, server)))
        {
            design.connectors.push(vec![client.clone(), server.clone()]);
        }
        if uses.len() > 1 {
            design.guarantee(
                "one_client",
                at_most_one(&uses.chunks(1).map(executed).collect::<Vec<_>>()),
            );
        }
        // A port that uses several services takes any one of them.
        let shares_a_client = |other: &&&Binding| {
            other
                .optional("use")
                .iter()
                .any(|port| uses.iter().any(|own| own.text == port.text))
        };
        let servers = services
            .iter()
            .filter(shares_a_client)
            .flat_map(|other| other.optional("offer"));
        design.guarantee(
            "served",
            implies(
                &executed(uses),
                &executed(&servers.cloned().collect::<Vec<_>>()),
            ),
        );
    }
    Ok(())
}

pub fn buffer_management(bindings: &Bindings, design: &mut Design) -> Result<()> {
    let capacity = bindings
        .argument
        .and_then(|it| usize::try_from(it).ok())
        .unwrap_or(0);
    if !(1..=limits::BUFFER_CAPACITY).contains(&capacity) {
        return refuse(
            bindings.span(),
            format!("a buffer's capacity is 1 to {}", limits::BUFFER_CAPACITY),
        );
    }
    let level = |count: usize| format!("HOLDS_{count}");
    for count in 0..capacity {
        design.transition(&level(count), "put", &level(count + 1));
        design.transition(&level(count + 1), "get", &level(count));
    }
    design.transition(&level(0), "empty", &level(0));
    design.transition(&level(capacity), "full", &level(capacity));
    let put = design.event("put", &bindings.required("producer", "put")?);
    let get = design.event("get", &bindings.required("consumer", "get")?);
    design.connect("full", &bindings.gathered("producer", "full"));
    design.connect("empty", &bindings.gathered("consumer", "empty"));
    let [full, empty] =
        ["full", "empty"].map(|port| for_any(Predicate::Enabled, &[design.own(port)]));
    design.guarantee("no_put_when_full", from(&full, not(&put), &get));
    design.guarantee("no_get_when_empty", from(&empty, not(&get), &put));
    Ok(())
}
