//! Priority rules and maximal progress, for the ports of an atom and the connectors of a compound.
//!
//! Rules chain through interactions that need not be enabled. Inclusion is transitive, so every
//! chain is a path from rule to rule, and the graph of rules is all that the closure needs.

use super::Elaborator;
use super::code::Scope;
use crate::Result;
use crate::syntax::ast::Priority;
use crate::system::{Offer, OfferId, Rule};

/// An offer of one connector, or of one port of an atom.
#[derive(Clone)]
pub struct Contender {
    pub offer: OfferId,
    /// The positions of the connector's ports that take part, sorted.
    pub ports: Vec<usize>,
    /// The same, with each port of a connector replaced by the ports below it.
    pub footprint: Vec<usize>,
}

impl Contender {
    /// One that maximal progress says nothing about.
    pub fn plain(offer: OfferId) -> Self {
        Self {
            offer,
            ports: Vec::new(),
            footprint: Vec::new(),
        }
    }
}

/// One side of a rule, over groups of contenders.
pub enum Extent {
    /// Every group but the one on the other side.
    Others,
    Whole(usize),
    Interaction(usize, Vec<usize>),
}

/// An extent with its wildcard made explicit.
#[derive(Clone, Copy)]
enum Reach<'a> {
    AllBut(Option<usize>),
    Group(usize, Option<&'a [usize]>),
}

impl Extent {
    fn against<'a>(&'a self, other: &Self) -> Reach<'a> {
        match (self, other) {
            (&Self::Whole(group), _) => Reach::Group(group, None),
            (Self::Interaction(group, ports), _) => Reach::Group(*group, Some(ports)),
            (_, &(Self::Whole(group) | Self::Interaction(group, _))) => Reach::AllBut(Some(group)),
            _ => Reach::AllBut(None),
        }
    }
}

impl Reach<'_> {
    /// Whether one of these interactions is, or is included in, one of `other`, among `groups`
    /// groups.
    fn leads_to(self, other: Self, groups: usize) -> bool {
        match (self, other) {
            (Self::Group(a, few), Self::Group(b, many)) => {
                a == b && few.zip(many).is_none_or(|(a, b)| subset(a, b))
            }
            (Self::Group(group, _), Self::AllBut(out))
            | (Self::AllBut(out), Self::Group(group, _)) => Some(group) != out,
            (Self::AllBut(a), Self::AllBut(b)) => {
                (0..groups).any(|group| ![a, b].contains(&Some(group)))
            }
        }
    }
}

/// Both are sorted.
fn subset(few: &[usize], many: &[usize]) -> bool {
    let mut rest = many.iter();
    few.len() <= many.len()
        && few
            .iter()
            .all(|wanted| rest.find(|&found| found >= wanted) == Some(wanted))
}

/// For each contender, the ones that include it with no other between.
fn covers(group: &[Contender]) -> Vec<Vec<usize>> {
    let size = |index: usize| group[index].footprint.len();
    let mut by_size: Vec<_> = (0..group.len()).collect();
    by_size.sort_by_key(|&index| size(index));
    let below =
        |a: usize, b: usize| size(a) < size(b) && subset(&group[a].footprint, &group[b].footprint);
    let nearest = |index: usize| {
        let mut found: Vec<usize> = Vec::new();
        for &other in &by_size[by_size.partition_point(|&other| size(other) <= size(index))..] {
            if below(index, other) && !found.iter().any(|&nearer| below(nearer, other)) {
                found.push(other);
            }
        }
        found
    };
    (0..group.len()).map(nearest).collect()
}

impl Elaborator<'_> {
    /// For each contender, the offer that is left of it after priorities.
    pub fn rank(
        &mut self,
        scope: &Scope,
        groups: &[&[Contender]],
        priorities: &[(&Priority, Extent, Extent)],
    ) -> Result<Vec<Vec<OfferId>>> {
        let sides: Vec<_> = priorities
            .iter()
            .map(|(_, low, high)| (low.against(high), high.against(low)))
            .collect();
        let rules_above = |reach: Reach| -> Vec<usize> {
            (0..sides.len())
                .filter(|&rule| reach.leads_to(sides[rule].0, groups.len()))
                .collect()
        };
        let contenders = || {
            let members = |(index, group): (usize, &&'_ [Contender])| {
                (0..group.len()).map(move |at| (index, at))
            };
            groups
                .iter()
                .enumerate()
                .flat_map(members)
                .map(|(index, at)| (index, &groups[index][at]))
        };
        let (count, mut rules) = (contenders().count(), Vec::new());
        for (&(priority, ..), &(_, high)) in priorities.iter().zip(&sides) {
            self.budget
                .spend((count + sides.len()) / 8, priority.name.span)?;
            let favoured = contenders()
                .filter(|(group, it)| high.leads_to(Reach::Group(*group, Some(&it.ports)), 0));
            let rule = Rule {
                name: self.qualify(scope, &priority.name)?,
                span: priority.name.span,
                guard: self.guard(scope, priority.guard.as_ref())?,
                high: favoured.map(|(_, contender)| contender.offer).collect(),
                then: rules_above(high),
            };
            self.budget
                .spend(rule.high.len() + rule.then.len(), rule.span)?;
            rules.push(rule);
        }
        let (ranking, span) = (self.system.rankings.len(), self.system.span);
        self.system.rankings.push(rules);

        let mut ranked = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            self.budget.spend(group.len() * group.len() / 16, span)?;
            let first = self.system.offers.len();
            for (contender, covers) in group.iter().zip(covers(group)) {
                let larger = covers.into_iter().map(|at| first + at).collect();
                let rules = rules_above(Reach::Group(index, Some(&contender.ports)));
                self.add_offer(
                    Offer::Maximal {
                        of: contender.offer,
                        larger,
                        ranking,
                        rules,
                    },
                    span,
                )?;
            }
            ranked.push((first..first + group.len()).collect());
        }
        Ok(ranked)
    }
}
