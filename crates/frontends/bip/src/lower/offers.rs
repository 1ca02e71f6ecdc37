//! When an offer is enabled, priorities included.

use std::rc::Rc;

use orbcheck_model::{ExprId, deep};

use super::Lowering;
use super::code::Values;
use crate::system::{Offer, OfferId, PriorityOrderId, PriorityRule};
use crate::{Result, refuse};

#[derive(Clone)]
pub struct Readiness {
    pub enabled: ExprId,
    /// The connectors' data after `up`.
    pub values: Rc<Values>,
}

/// The nodes that lead to no cycle, each after its successors, and then the rest.
fn peel(successors: &[Vec<usize>]) -> (Vec<usize>, Vec<usize>) {
    let predecessors = reversed(successors);
    let mut waiting: Vec<_> = successors.iter().map(Vec::len).collect();
    let mut order: Vec<_> = (0..waiting.len())
        .filter(|&node| waiting[node] == 0)
        .collect();
    let mut done = 0;
    while let Some(&node) = order.get(done) {
        done += 1;
        for &earlier in &predecessors[node] {
            waiting[earlier] -= 1;
            if waiting[earlier] == 0 {
                order.push(earlier);
            }
        }
    }
    (
        order,
        (0..waiting.len())
            .filter(|&node| waiting[node] > 0)
            .collect(),
    )
}

fn reversed(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (node, targets) in successors.iter().enumerate() {
        targets
            .iter()
            .for_each(|&target| predecessors[target].push(node));
    }
    predecessors
}

impl Lowering<'_> {
    pub fn readiness(&mut self, offer: OfferId) -> Result<Readiness> {
        if let Some(known) = &self.readiness[offer] {
            return Ok(known.clone());
        }
        let found = deep(|| self.find_readiness(offer))?;
        self.readiness[offer] = Some(found.clone());
        Ok(found)
    }

    pub fn any_enabled(&mut self, offers: &[OfferId]) -> Result<ExprId> {
        let each = offers
            .iter()
            .map(|&offer| Ok(self.readiness(offer)?.enabled))
            .collect::<Result<Vec<_>>>()?;
        Ok(self.model.exprs.or(each))
    }

    fn find_readiness(&mut self, offer: OfferId) -> Result<Readiness> {
        match self.system.offers[offer] {
            Offer::Port(crate::system::AtomPort { atom, port }) => {
                let enabled = self
                    .model
                    .exprs
                    .or(self.controls[atom].enabled[port].iter().copied());
                Ok(Readiness {
                    enabled,
                    values: Rc::default(),
                })
            }
            Offer::Interaction {
                ref parts,
                ref transfer,
            } => {
                let (mut conditions, mut values) = (Vec::new(), Values::new());
                for &part in parts {
                    let part = self.readiness(part)?;
                    conditions.push(part.enabled);
                    values.extend(part.values.iter());
                }
                self.pay(values.len(), self.system.span)?;
                let mut enabled = self.model.exprs.and(conditions);
                if let Some(transfer) = transfer {
                    let asked = self.model.exprs.and([self.settled, enabled]);
                    let guard = self.condition(&transfer.guard, &values, asked)?;
                    let passed = self.model.exprs.and([asked, guard]);
                    self.run(&transfer.up, &mut values, passed)?;
                    enabled = self.model.exprs.and([enabled, guard]);
                }
                Ok(Readiness {
                    enabled,
                    values: Rc::new(values),
                })
            }
            Offer::Maximal {
                of,
                order,
                ref rules,
                ..
            } => {
                let mut above = vec![self.outgrown(offer)?];
                let overriding = self.overriding(order)?;
                above.extend(rules.iter().map(|&rule| overriding[rule]));
                let plain = self.readiness(of)?;
                let exprs = &mut self.model.exprs;
                let beaten = exprs.or(above);
                let unbeaten = exprs.not(beaten);
                Ok(Readiness {
                    enabled: exprs.and([plain.enabled, unbeaten]),
                    ..plain
                })
            }
        }
    }

    fn outgrown(&mut self, offer: OfferId) -> Result<ExprId> {
        if let Some(known) = self.outgrown[offer] {
            return Ok(known);
        }
        let (system, mut ways) = (self.system, Vec::new());
        if let Offer::Maximal { larger, .. } = &system.offers[offer] {
            for &other in larger {
                if let Offer::Maximal { of, .. } = system.offers[other] {
                    ways.extend([self.readiness(of)?.enabled, deep(|| self.outgrown(other))?]);
                }
            }
        }
        Ok(*self.outgrown[offer].insert(self.model.exprs.or(ways)))
    }

    /// For each rule, whether a chain of active rules leads from it to an enabled offer.
    pub fn overriding(&mut self, order: PriorityOrderId) -> Result<&[ExprId]> {
        if self.overriding[order].is_none() {
            self.overriding[order] = Some(self.close(&self.system.priority_orders[order])?);
        }
        Ok(self.overriding[order].as_deref().unwrap_or_default())
    }

    fn close(&mut self, rules: &[PriorityRule]) -> Result<Vec<ExprId>> {
        let (mut active, mut direct) = (Vec::new(), Vec::new());
        for rule in rules {
            active.push(self.condition(&rule.guard, &Values::new(), self.settled)?);
            direct.push(self.any_enabled(&rule.high)?);
        }
        let successors: Vec<_> = rules.iter().map(|rule| rule.successors.clone()).collect();
        let (acyclic, tangled) = peel(&successors);
        self.refuse_cycles(rules, &active, &tangled, &peel(&reversed(&successors)).1)?;
        let mut overriding = vec![self.model.exprs.bool(false); rules.len()];
        // No chain that matters is longer than the tangle.
        for &index in acyclic
            .iter()
            .chain(tangled.iter().cycle().take(tangled.len().pow(2)))
        {
            self.extend_chain(
                &rules[index],
                index,
                active[index],
                Some(direct[index]),
                &mut overriding,
            )?;
        }
        Ok(overriding)
    }

    /// Sets a rule's entry to: it is active, and `direct` holds or the entry of a rule after it
    /// does.
    fn extend_chain(
        &mut self,
        rule: &PriorityRule,
        index: usize,
        active: ExprId,
        direct: Option<ExprId>,
        entries: &mut [ExprId],
    ) -> Result<()> {
        let onward = self.model.exprs.or(direct
            .into_iter()
            .chain(rule.successors.iter().map(|&next| entries[next])));
        entries[index] = self.model.exprs.and([active, onward]);
        self.pay(1 + rule.successors.len(), rule.span)
    }

    /// A cycle can pass only through rules that are both `before` and `after` one.
    fn refuse_cycles(
        &mut self,
        rules: &[PriorityRule],
        active: &[ExprId],
        before: &[usize],
        after: &[usize],
    ) -> Result<()> {
        let suspects: Vec<_> = before
            .iter()
            .copied()
            .filter(|index| after.binary_search(index).is_ok())
            .collect();
        let mut endless = vec![self.model.exprs.bool(false); rules.len()];
        suspects
            .iter()
            .for_each(|&index| endless[index] = active[index]);
        for &index in suspects.iter().cycle().take(suspects.len().pow(2)) {
            self.extend_chain(&rules[index], index, active[index], None, &mut endless)?;
        }
        for index in suspects {
            let rule = &rules[index];
            let cause = format!(
                "the priority `{}` leads to a cycle of priorities",
                rule.name
            );
            if self.model.exprs.as_bool(endless[index]) == Some(true) {
                return refuse(rule.span, cause);
            }
            self.fault([self.settled, endless[index]], rule.span, || cause);
        }
        Ok(())
    }
}
