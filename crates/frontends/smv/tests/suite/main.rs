//! Tests of the SMV reader and printer.

mod causes;
mod expressions;
mod flat;
mod forall;
mod limits;
mod modules;
mod numbered_names;
mod predicates;
mod printing;
mod refusals;
mod runs;
mod support;
mod temporal;
