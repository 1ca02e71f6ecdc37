//! Images and preimages under the whole relation.

use orbcheck_dd::Bdd;
use orbcheck_engine::Stop;

use crate::event::Event;
use crate::saturation::{Direction, EventSet};
use crate::system::{StepFilter, System, Transients};

impl System<'_> {
    /// The projected states that one step leads to. `from` may also hold a condition on the step.
    pub fn image(&self, from: &Bdd) -> Result<Bdd, Stop> {
        if self.is_interleaved() && self.is_projected(from) {
            let any = self.bdds().constant(true);
            return EventSet::new(self, Direction::Forward, &any)?.image(from, &any);
        }
        self.union_over_events(|event| self.image_by(event, from))
    }

    /// The states with a step into the projected states `to`.
    pub fn preimage(&self, to: &Bdd) -> Result<Bdd, Stop> {
        let any = self.bdds().constant(true);
        if self.has_transients() {
            self.preimage_where(to, &any)
        } else {
            self.preimage_within(to, &self.filter(&any), &any)
        }
    }

    /// The states with a step that satisfies `condition` into the projected states `to`.
    pub fn preimage_where(&self, to: &Bdd, condition: &Bdd) -> Result<Bdd, Stop> {
        self.union_over_events(|event| self.preimage_by(event, to, condition, Transients::Keep))
    }

    /// The projected states in `within` with a step that passes `filter` into those in `to`.
    pub fn preimage_within(
        &self,
        to: &Bdd,
        filter: &StepFilter,
        within: &Bdd,
    ) -> Result<Bdd, Stop> {
        let events = EventSet::new(self, Direction::Backward, &filter.steps)?;
        events.image(to, &self.bdds().and(within, &filter.sources)?)
    }

    fn union_over_events(
        &self,
        image: impl FnMut(&Event) -> Result<Bdd, Stop>,
    ) -> Result<Bdd, Stop> {
        self.bdds().any(self.events.iter().map(image))
    }
}
