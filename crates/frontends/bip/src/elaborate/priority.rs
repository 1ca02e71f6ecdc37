//! Priority rules and maximal progress, for the ports of an atom and the connectors of a compound.
//!
//! Both cases are treated as *groups* of candidates. A group is what a rule can name as a whole:
//! one port of an atom, or all interactions of one connector. Maximal progress orders the members
//! of a group by inclusion.
//!
//! The priority order is the transitive closure of the rules and of inclusion, also through
//! interactions that are not enabled. Inclusion is transitive already, so every chain is a path
//! from rule to rule. This file builds that graph of rules, and lowering closes it in each state.

use super::Elaborator;
use super::symbols::Scope;
use crate::Result;
use crate::syntax::ast::{Priority, PrioritySide};
use crate::system::{Offer, OfferId, PriorityRule};

/// An interaction of a connector, or a port of an atom, before priorities.
#[derive(Clone)]
pub struct Candidate {
    pub offer: OfferId,
    /// The positions of the connector's ports that take part, sorted. Rules match on these.
    pub ports: Vec<usize>,
    /// The ports of components that take part, sorted, and numbered from left to right along the
    /// bottom of the connector's hierarchy. Maximal progress compares these.
    pub leaves: Vec<usize>,
}

impl Candidate {
    /// One that is alone in its group, so that maximal progress says nothing about it.
    pub fn incomparable(offer: OfferId) -> Self {
        Self {
            offer,
            ports: Vec::new(),
            leaves: Vec::new(),
        }
    }
}

/// One side of a rule, with its name resolved to the index of a group.
pub enum RuleSide {
    /// The wildcard: every group but the one on the other side.
    Others,
    /// Every member of a group.
    Whole(usize),
    /// The members of a group that have exactly these [`Candidate::ports`].
    Interaction(usize, Vec<usize>),
}

/// A rule `low < high` whose sides are resolved.
pub struct ResolvedRule<'a> {
    declaration: &'a Priority,
    low: RuleSide,
    high: RuleSide,
}

/// Resolves both sides of each rule with `resolve`.
pub fn resolve_rules(
    declarations: &[Priority],
    resolve: impl Fn(&PrioritySide) -> Result<RuleSide>,
) -> Result<Vec<ResolvedRule<'_>>> {
    let mut rules = Vec::new();
    for declaration in declarations {
        rules.push(ResolvedRule {
            declaration,
            low: resolve(&declaration.low)?,
            high: resolve(&declaration.high)?,
        });
    }
    Ok(rules)
}

/// The candidates that a side stands for, once the wildcard knows which group it leaves out.
#[derive(Clone, Copy)]
enum CandidateSet<'a> {
    AllGroups {
        except: Option<usize>,
    },
    Group {
        group: usize,
        /// `None` for every member.
        ports: Option<&'a [usize]>,
    },
}

impl RuleSide {
    /// What this side stands for in a rule whose other side is `opposite`.
    fn candidates(&self, opposite: &Self) -> CandidateSet<'_> {
        match *self {
            Self::Whole(group) => CandidateSet::Group { group, ports: None },
            Self::Interaction(group, ref ports) => CandidateSet::Group {
                group,
                ports: Some(ports),
            },
            Self::Others => {
                let except = match *opposite {
                    Self::Whole(group) | Self::Interaction(group, _) => Some(group),
                    Self::Others => None,
                };
                CandidateSet::AllGroups { except }
            }
        }
    }
}

impl<'a> CandidateSet<'a> {
    /// The members of `group` that have the same ports as `candidate`.
    fn like(candidate: &'a Candidate, group: usize) -> Self {
        Self::Group {
            group,
            ports: Some(&candidate.ports),
        }
    }

    /// Whether one of these candidates is, or is included in, one of `other`.
    fn has_member_within(self, other: Self, group_count: usize) -> bool {
        match (self, other) {
            (
                Self::Group {
                    group: a,
                    ports: few,
                },
                Self::Group {
                    group: b,
                    ports: many,
                },
            ) => {
                a == b
                    && match (few, many) {
                        (Some(few), Some(many)) => is_subset(few, many),
                        _ => true,
                    }
            }
            (Self::Group { group, .. }, Self::AllGroups { except })
            | (Self::AllGroups { except }, Self::Group { group, .. }) => Some(group) != except,
            (Self::AllGroups { except: a }, Self::AllGroups { except: b }) => {
                (0..group_count).any(|group| Some(group) != a && Some(group) != b)
            }
        }
    }
}

/// Inclusion of sorted lists, in one pass over both.
fn is_subset(few: &[usize], many: &[usize]) -> bool {
    let mut rest = many.iter();
    few.len() <= many.len()
        && few
            .iter()
            .all(|wanted| rest.find(|&found| found >= wanted) == Some(wanted))
}

/// The covering relation (Hasse diagram) of inclusion: for each candidate, the ones that strictly
/// include it with no other between.
fn upper_covers(group: &[Candidate]) -> Vec<Vec<usize>> {
    let size = |index: usize| group[index].leaves.len();
    let is_below =
        |a: usize, b: usize| size(a) < size(b) && is_subset(&group[a].leaves, &group[b].leaves);
    let mut by_size: Vec<_> = (0..group.len()).collect();
    by_size.sort_by_key(|&index| size(index));
    let covers_of = |index: usize| {
        let first_larger = by_size.partition_point(|&other| size(other) <= size(index));
        let mut covers: Vec<usize> = Vec::new();
        for &other in &by_size[first_larger..] {
            if is_below(index, other) && !covers.iter().any(|&nearer| is_below(nearer, other)) {
                covers.push(other);
            }
        }
        covers
    };
    (0..group.len()).map(covers_of).collect()
}

/// The offers of `set`, with all that include one of them.
fn upward_closure(set: CandidateSet, groups: &[&[Candidate]]) -> Vec<OfferId> {
    let mut offers = Vec::new();
    for (index, &group) in groups.iter().enumerate() {
        for candidate in group {
            if set.has_member_within(CandidateSet::like(candidate, index), groups.len()) {
                offers.push(candidate.offer);
            }
        }
    }
    offers
}

impl Elaborator<'_> {
    /// Adds the priority order of one component. Returns an [`Offer::Maximal`] for each candidate
    /// of each group.
    pub fn apply_priorities(
        &mut self,
        scope: &Scope,
        groups: &[&[Candidate]],
        rules: &[ResolvedRule],
    ) -> Result<Vec<Vec<OfferId>>> {
        let low_sides: Vec<_> = rules
            .iter()
            .map(|rule| rule.low.candidates(&rule.high))
            .collect();
        let rules_above = |set: CandidateSet| -> Vec<usize> {
            (0..rules.len())
                .filter(|&rule| set.has_member_within(low_sides[rule], groups.len()))
                .collect()
        };

        let candidate_count: usize = groups.iter().map(|group| group.len()).sum();
        let mut graph = Vec::new();
        for rule in rules {
            let Priority { name, guard, .. } = rule.declaration;
            self.budget
                .spend((candidate_count + rules.len()) / 8, name.span)?;
            let high_side = rule.high.candidates(&rule.low);
            let node = PriorityRule {
                name: self.qualify(scope, name)?,
                span: name.span,
                guard: self.guard(scope, guard.as_ref())?,
                high: upward_closure(high_side, groups),
                successors: rules_above(high_side),
            };
            self.budget
                .spend(node.high.len() + node.successors.len(), name.span)?;
            graph.push(node);
        }
        let order = self.system.priority_orders.len();
        self.system.priority_orders.push(graph);

        let span = self.system.span;
        let mut maximal = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            self.budget.spend(group.len() * group.len() / 16, span)?;
            // A group's offers are consecutive, so one can refer to another that is still to come.
            let first = self.system.offers.len();
            for (candidate, covers) in group.iter().zip(upper_covers(group)) {
                let offer = Offer::Maximal {
                    of: candidate.offer,
                    larger: covers.into_iter().map(|member| first + member).collect(),
                    order,
                    rules: rules_above(CandidateSet::like(candidate, index)),
                };
                self.add_offer(offer, span)?;
            }
            maximal.push((first..first + group.len()).collect());
        }
        Ok(maximal)
    }
}
