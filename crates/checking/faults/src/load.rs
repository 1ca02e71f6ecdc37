//! Loads a model and a fault list, and injects the faults.

use std::path::Path;
use std::sync::Arc;

use orbcheck_driver::{
    Error, Files, Inputs, Phase, Project, Refusal, Settings, read_file, supervise,
};
use orbcheck_model::{CutPointRequest, Diagnostic, Sources};

use crate::inject::{Injected, Injection};
use crate::list::{self, Fault};
use crate::values::hull;

/// Widening, as in interval analysis: bounds that still grow in this round jump to the target's
/// declared range.
const ROUND_OF_DECLARED_BOUNDS: usize = 3;

/// Bounds that still grow in this round jump to [`WIDE_BOUNDS`].
const ROUND_OF_WIDE_BOUNDS: usize = 6;

/// At least what any frontend stores, so that bounds cannot feed back into themselves beyond this.
const WIDE_BOUNDS: (i128, i128) = (-(1 << 32), 1 << 32);

/// The greatest magnitude of a faulty value. A frontend may multiply two bounds, and the product
/// must stay within the limit on integers.
const LARGEST_BOUND: i128 = 1 << 59;

/// Reads a model and a fault list, and injects the faults, within the limits on time and memory.
pub fn load(inputs: &Inputs, fault_list: &Path, settings: &Settings) -> Result<Injected, Error> {
    let inputs = inputs.clone();
    let fault_list = fault_list.to_owned();
    supervise(Phase::Load, settings, move |_| read(inputs, &fault_list))?
}

fn read(inputs: Inputs, fault_list: &Path) -> Result<Injected, Error> {
    let mut sources = Sources::default();
    let bytes = read_file(fault_list)?;
    let file = sources.add(
        fault_list.display().to_string(),
        orbcheck_smv::decode(&bytes),
    );
    let faults = list::read(&mut sources, file).map_err(|why| Error::at(&sources, &why))?;
    let mut injected = inject(&Files::read(sources, inputs)?, &faults)?;
    Arc::make_mut(&mut injected.project.model)
        .warnings
        .extend(encoding_warning(&bytes, &faults));
    Ok(injected)
}

/// Where a frontend infers ranges, they depend on the faulty values, which may depend on them in
/// turn. So the model is lowered again until it allows for every value that its faults can give.
fn inject(files: &Files, faults: &[Fault]) -> Result<Injected, Error> {
    let mut requests: Vec<CutPointRequest> = Vec::new();
    let mut request_of_fault = Vec::new();
    for fault in faults {
        let earlier = requests
            .iter()
            .position(|request| request.name == fault.target);
        request_of_fault.push(earlier.unwrap_or(requests.len()));
        if earlier.is_none() {
            requests.push(CutPointRequest::named(&fault.target));
        }
    }
    let first = lower(files, &requests, faults)?;
    let mut project = first.clone();
    for round in 1.. {
        let injection = Injection::new(&project, faults, &request_of_fault)?;
        let has_grown =
            project.model.has_inferred_ranges && grow_bounds(&injection, &mut requests, round)?;
        if !has_grown {
            let has_wider_ranges = round > 1;
            return injection.finish(&first, has_wider_ranges);
        }
        project = lower(files, &requests, faults)?;
    }
    unreachable!("the bounds stop growing")
}

/// Raises the requests' bounds to what the faults give. Returns whether any had to grow.
fn grow_bounds(
    injection: &Injection<'_>,
    requests: &mut [CutPointRequest],
    round: usize,
) -> Result<bool, Error> {
    let mut has_grown = false;
    for (target, request) in injection.targets.iter().zip(requests) {
        let Some(needed @ (low, high)) = target.faulty_bounds else {
            continue;
        };
        if low < -LARGEST_BOUND || high > LARGEST_BOUND {
            return Err(injection.too_large());
        }
        let mut bounds = hull(request.faulty_bounds.unwrap_or(needed), needed);
        if request.faulty_bounds == Some(bounds) {
            continue;
        }
        if round >= ROUND_OF_DECLARED_BOUNDS
            && let Some(declared) = target.cut_point.declared.ty().bounds()
        {
            bounds = hull(bounds, declared);
        }
        if round >= ROUND_OF_WIDE_BOUNDS {
            bounds = hull(bounds, WIDE_BOUNDS);
        }
        request.faulty_bounds = Some(bounds);
        has_grown = true;
    }
    Ok(has_grown)
}

/// Lowers the model with a cut point for each request.
fn lower(files: &Files, requests: &[CutPointRequest], faults: &[Fault]) -> Result<Project, Error> {
    let lowered = files.clone().into_project(requests);
    lowered.map_err(|refusal| narrower_cause(files, faults).unwrap_or(refusal).into())
}

/// Why a model cannot be lowered with its cut points: its own error if it fails with none, or else
/// that of the first target with which it fails, placed in the fault list.
fn narrower_cause(files: &Files, faults: &[Fault]) -> Option<Refusal> {
    if let Err(refusal) = files.clone().into_project(&[]) {
        return Some(refusal);
    }
    faults.iter().find_map(|fault| {
        let request = CutPointRequest::named(&fault.target);
        let mut refusal = files.clone().into_project(&[request]).err()?;
        refusal.diagnostic.span = Some(fault.target_span);
        Some(refusal)
    })
}

/// A file in a legacy code page does not say which, and a fault's name is the one place where a
/// wrong guess shows.
fn encoding_warning(bytes: &[u8], faults: &[Fault]) -> Option<Diagnostic> {
    let is_utf16 = bytes.contains(&0);
    if is_utf16 || str::from_utf8(bytes).is_ok() {
        return None;
    }
    let fault = faults.iter().find(|fault| !fault.name.is_ascii())?;
    let message = format!(
        "this file is not UTF-8, so the name `{}` may be misread",
        fault.name
    );
    Some(Diagnostic::warning(fault.target_span, message).with_help("save it as UTF-8"))
}
