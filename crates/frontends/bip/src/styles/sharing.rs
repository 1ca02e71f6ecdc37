//! The styles that share something: a resource, a service or a buffer.

use super::design::{
    Design, after, at_most_one, either, executed, for_any, from, implies, marked, not,
};
use super::roles::Bindings;
use crate::syntax::ast::Name;
use crate::system::{Condition, Pattern, Predicate};
use crate::{Result, limits, refuse};

/// The coordinator is a lock, which a user takes to begin and releases to finish.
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

/// Connects each port that uses a service to each that offers it. There is no coordinator.
pub fn client_server(bindings: &Bindings, design: &mut Design) -> Result<()> {
    let services = bindings.at_least_one("service")?;
    for service in &services {
        let offers = service.role("offer")?;
        let uses = service.role("use")?;
        for client in uses {
            for server in offers {
                design.connectors.push(vec![client.clone(), server.clone()]);
            }
        }
        if uses.len() > 1 {
            let each_client: Vec<_> = uses.chunks(1).map(executed).collect();
            design.guarantee("one_client", at_most_one(&each_client));
        }
        // A port that uses several services takes any one of them.
        let is_client = |port: &Name| uses.iter().any(|client| client.text == port.text);
        let mut servers = Vec::new();
        for other in &services {
            if other.optional("use").iter().any(is_client) {
                servers.extend_from_slice(other.optional("offer"));
            }
        }
        design.guarantee("served", implies(&executed(uses), &executed(&servers)));
    }
    Ok(())
}

/// The coordinator counts the items in a bounded buffer, with a place for each level.
pub fn buffer_management(bindings: &Bindings, design: &mut Design) -> Result<()> {
    let capacity = bindings
        .argument
        .and_then(|argument| usize::try_from(argument).ok())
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
    let full = for_any(Predicate::Enabled, &[design.own("full")]);
    let empty = for_any(Predicate::Enabled, &[design.own("empty")]);
    design.guarantee("no_put_when_full", from(&full, not(&put), &get));
    design.guarantee("no_get_when_empty", from(&empty, not(&get), &put));
    Ok(())
}
