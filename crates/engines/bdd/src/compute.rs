//! The shortest and the longest distance between two sets of states.

use orbcheck_circuit::Lit;
use orbcheck_engine::{Distance, Stop};
use orbcheck_model::Formula;

use crate::ctl::Evaluator;
use crate::search::Layers;
use crate::session::Session;

impl Session<'_> {
    /// `COMPUTE`, over the reachable states that start a fair path.
    pub fn distance(
        &mut self,
        from: &Formula<Lit>,
        to: &Formula<Lit>,
        longest: bool,
    ) -> Result<Distance, Stop> {
        self.search.complete(&self.system)?;
        let (known, fair) = (self.known()?, self.fair(false)?);
        let (system, bdds) = (&known.system, known.system.bdds());
        let counted = bdds.and(&bdds.and(&self.search.reached, &fair)?, &system.valid)?;
        // With no fair state at all, NuSMV's maximum looks at the reachable ones, and finds no
        // path.
        let is_void = longest && counted.is_false();
        let counted = if is_void {
            bdds.and(&self.search.reached, &system.valid)?
        } else {
            counted
        };
        let states = |formula: &Formula<Lit>| {
            bdds.and(
                &counted,
                &Evaluator::new(
                    system,
                    formula,
                    &known.fairness[0],
                    &known.care,
                    fair.clone(),
                )
                .set(formula.root)?,
            )
        };
        let (from, to) = (states(from)?, states(to)?);
        if !longest {
            let mut layers = Layers::from(&from);
            while !bdds.intersects(layers.newest(), &to)? {
                if !layers.grow(system, |frontier| system.post(frontier))? {
                    return Ok(Distance::Infinity);
                }
            }
            return Ok(Distance::Steps(layers.rings.len() as u64 - 1));
        }
        if from.is_false() || to.is_false() {
            return Ok(Distance::Undefined);
        }
        let (mut avoiding, mut steps) = (bdds.difference(&counted, &to)?, 0);
        while !is_void && bdds.intersects(&avoiding, &from)? {
            let longer = bdds.and(&avoiding, &system.pre(&system.core(&avoiding)?)?)?;
            if longer == avoiding {
                return Ok(Distance::Infinity);
            }
            (avoiding, steps) = (longer, steps + 1);
        }
        Ok(Distance::Steps(steps))
    }
}
