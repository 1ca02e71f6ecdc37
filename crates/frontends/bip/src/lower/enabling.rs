//! The condition under which each offer is enabled, with maximal progress and priorities.

use std::rc::Rc;

use orbcheck_model::{ExprId, deep};

use super::Lowering;
use super::code::Store;
use crate::Result;
use crate::system::{AtomPort, Offer, OfferId, Transfer};

/// What is known of an offer before an interaction is chosen.
#[derive(Clone)]
pub struct EncodedOffer {
    /// The condition that it is enabled.
    pub enabled: ExprId,
    /// The connectors' data after `up`.
    pub after_up: Rc<Store>,
}

impl Lowering<'_> {
    /// Encodes an offer, once: interactions share their parts.
    pub fn encoded_offer(&mut self, offer: OfferId) -> Result<EncodedOffer> {
        if let Some(known) = &self.offer_cache[offer] {
            return Ok(known.clone());
        }
        let encoded = deep(|| self.encode_offer(offer))?;
        self.offer_cache[offer] = Some(encoded.clone());
        Ok(encoded)
    }

    /// The condition that one of `offers` is enabled.
    pub fn any_enabled(&mut self, offers: &[OfferId]) -> Result<ExprId> {
        let mut conditions = Vec::new();
        for &offer in offers {
            conditions.push(self.encoded_offer(offer)?.enabled);
        }
        Ok(self.model.exprs.or(conditions))
    }

    fn encode_offer(&mut self, offer: OfferId) -> Result<EncodedOffer> {
        match self.system.offers[offer] {
            Offer::Port(AtomPort { atom, port }) => {
                let transitions = &self.controls[atom].ports[port].enabled;
                Ok(EncodedOffer {
                    enabled: self.model.exprs.or(transitions.iter().copied()),
                    after_up: Rc::default(),
                })
            }
            Offer::Interaction {
                ref parts,
                ref transfer,
            } => self.encode_interaction(parts, transfer.as_deref()),
            Offer::Maximal {
                of,
                order,
                ref rules,
                ..
            } => {
                let mut reasons_to_yield = vec![self.larger_enabled(offer)?];
                let blocking = self.blocking_rules(order)?;
                reasons_to_yield.extend(rules.iter().map(|&rule| blocking[rule]));
                let unprioritised = self.encoded_offer(of)?;
                let exprs = &mut self.model.exprs;
                let dominated = exprs.or(reasons_to_yield);
                let maximal = exprs.not(dominated);
                Ok(EncodedOffer {
                    enabled: exprs.and([unprioritised.enabled, maximal]),
                    after_up: unprioritised.after_up,
                })
            }
        }
    }

    /// An interaction is enabled if all its parts are and its guard holds. Then its `up` runs.
    fn encode_interaction(
        &mut self,
        parts: &[OfferId],
        transfer: Option<&Transfer>,
    ) -> Result<EncodedOffer> {
        let mut parts_enabled = Vec::new();
        let mut store = Store::new();
        for &part in parts {
            let part = self.encoded_offer(part)?;
            parts_enabled.push(part.enabled);
            store.extend(part.after_up.iter());
        }
        self.charge(store.len(), self.system.span)?;
        let mut enabled = self.model.exprs.and(parts_enabled);
        if let Some(transfer) = transfer {
            let guard_runs = self.model.exprs.and([self.stable, enabled]);
            let guard = self.condition(&transfer.guard, &store, guard_runs)?;
            let up_runs = self.model.exprs.and([guard_runs, guard]);
            self.run(&transfer.up, &mut store, up_runs)?;
            enabled = self.model.exprs.and([enabled, guard]);
        }
        Ok(EncodedOffer {
            enabled,
            after_up: Rc::new(store),
        })
    }

    /// Maximal progress: the condition that an interaction which strictly includes the maximal
    /// offer `offer` is enabled, before priorities.
    fn larger_enabled(&mut self, offer: OfferId) -> Result<ExprId> {
        if let Some(known) = self.larger_enabled_cache[offer] {
            return Ok(known);
        }
        let system = self.system;
        let mut conditions = Vec::new();
        if let Offer::Maximal { larger, .. } = &system.offers[offer] {
            for &cover in larger {
                if let Offer::Maximal { of, .. } = system.offers[cover] {
                    conditions.push(self.encoded_offer(of)?.enabled);
                    conditions.push(deep(|| self.larger_enabled(cover))?);
                }
            }
        }
        let any = self.model.exprs.or(conditions);
        self.larger_enabled_cache[offer] = Some(any);
        Ok(any)
    }
}
