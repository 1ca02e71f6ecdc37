//! Files to a model with faults in it.

use std::path::Path;
use std::sync::Arc;

use orbcheck_driver::{
    Error, Files, Inputs, Phase, Project, Refusal, Settings, read_file, supervise,
};
use orbcheck_model::{CutPointRequest, Diagnostic, Sources};

use crate::inject::Injection;
use crate::list::Fault;
use crate::{Injected, list};

/// Bounds that still grow in this round jump to the declared range, and in twice this round to
/// `WIDE_BOUNDS`.
const PATIENT_ROUNDS: usize = 3;

/// At least what any frontend stores, so that bounds cannot feed back into themselves beyond this.
const WIDE_BOUNDS: (i128, i128) = (-(1 << 32), 1 << 32);

/// A frontend may multiply two bounds, which must stay within the limit on integers.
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
        .extend(doubtful_name(&bytes, &faults));
    Ok(injected)
}

/// Where a frontend infers ranges, they depend on the faulty values, which may depend on them in
/// turn. So the model is lowered again until it allows for every value that its faults can give.
fn inject(files: &Files, faults: &[Fault]) -> Result<Injected, Error> {
    let mut requests: Vec<CutPointRequest> = Vec::new();
    let mut request_of = Vec::new();
    for fault in faults {
        let known = requests
            .iter()
            .position(|request| request.name == fault.target);
        request_of.push(known.unwrap_or(requests.len()));
        requests.extend(
            known
                .is_none()
                .then(|| CutPointRequest::named(&fault.target)),
        );
    }
    let first = lower(files, &requests, faults)?;
    let mut project = first.clone();
    for round in 1.. {
        let injection = Injection::new(&project, faults, &request_of)?;
        if !(project.model.has_inferred_ranges && allow_for(&injection, &mut requests, round)?) {
            return injection.finish(&first, round > 1);
        }
        project = lower(files, &requests, faults)?;
    }
    unreachable!("the bounds stop growing")
}

/// Raises the requests' bounds to what the faults give. Returns whether any had to grow.
fn allow_for(
    injection: &Injection<'_>,
    requests: &mut [CutPointRequest],
    round: usize,
) -> Result<bool, Error> {
    let hull = |a: (i128, i128), b: (i128, i128)| (a.0.min(b.0), a.1.max(b.1));
    let mut has_grown = false;
    for (target, request) in injection.targets.iter().zip(requests) {
        let Some(needed) = target.faulty_bounds else {
            continue;
        };
        if needed.0 < -LARGEST_BOUND || needed.1 > LARGEST_BOUND {
            return Err(injection.too_large());
        }
        let mut bounds = request
            .faulty_bounds
            .map_or(needed, |allowed| hull(allowed, needed));
        if request.faulty_bounds != Some(bounds) {
            let declared = target
                .cut_point
                .declared
                .ty()
                .bounds()
                .filter(|_| round >= PATIENT_ROUNDS);
            let wide = (round >= 2 * PATIENT_ROUNDS).then_some(WIDE_BOUNDS);
            bounds = declared.into_iter().chain(wide).fold(bounds, hull);
            request.faulty_bounds = Some(bounds);
            has_grown = true;
        }
    }
    Ok(has_grown)
}

/// If that fails, the model is to blame if it fails alone, and else the first target with which it
/// fails.
fn lower(files: &Files, requests: &[CutPointRequest], faults: &[Fault]) -> Result<Project, Error> {
    let cut = |requests: &[CutPointRequest]| files.clone().into_project(requests);
    let alone = |fault: &Fault| {
        let Refusal {
            sources,
            diagnostic,
        } = cut(&[CutPointRequest::named(&fault.target)]).err()?;
        Some(Refusal {
            sources,
            diagnostic: Diagnostic {
                span: Some(fault.target_span),
                ..diagnostic
            },
        })
    };
    cut(requests).map_err(|why| {
        cut(&[])
            .err()
            .or_else(|| faults.iter().find_map(alone))
            .unwrap_or(why)
            .into()
    })
}

/// A file in a legacy code page does not say which, and a name is the one place where that shows.
fn doubtful_name(bytes: &[u8], faults: &[Fault]) -> Option<Diagnostic> {
    let is_unicode = str::from_utf8(bytes).is_ok() || bytes.contains(&0);
    let fault = faults
        .iter()
        .find(|fault| !is_unicode && !fault.name.is_ascii())?;
    let message = format!(
        "this file is not UTF-8, so the name `{}` may be misread",
        fault.name
    );
    Some(Diagnostic::warning(fault.target_span, message).with_help("save it as UTF-8"))
}
