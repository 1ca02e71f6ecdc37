//! Files to a model with faults in it.

use std::path::Path;
use std::sync::Arc;

use orbcheck_driver::{Error, Inputs, Settings, read_file, read_project};
use orbcheck_model::{Diagnostic, FileId, Model, Sources, VarKind};
use orbcheck_smv::Tap;
use rustc_hash::FxHashMap;

use crate::inject::tapped_variable;
use crate::list::Fault;
use crate::{Injected, list};

pub fn load(inputs: &Inputs, fault_list: &Path, settings: &Settings) -> Result<Injected, Error> {
    let (inputs, fault_list) = (inputs.clone(), fault_list.to_owned());
    settings.supervise("load", move |_| read(&inputs, &fault_list))?
}

fn read(inputs: &Inputs, fault_list: &Path) -> Result<Injected, Error> {
    let mut sources = Sources::default();
    let bytes = read_file(fault_list)?;
    let file = sources.add(fault_list.display().to_string(), orbcheck_smv::decode(&bytes));
    let faults = list::read(&mut sources, file).map_err(|why| Error::at(&sources, &why))?;
    let mut smv_taps = None;
    let project = read_project(sources, inputs, |sources, model, properties| {
        let (model, taps) = tap_smv(sources, model, properties, &faults)?;
        smv_taps = Some(taps);
        Ok(model)
    })?;
    let (sources, mut model) = (Arc::unwrap_or_clone(project.sources), Arc::unwrap_or_clone(project.model));
    model.warnings.extend(doubtful_name(&bytes, &faults));
    let taps = smv_taps.map_or_else(|| tap_variables(&mut model, &faults), Ok);
    let taps = taps.map_err(|why| Error::at(&sources, &why))?;
    // Priority tables, and models in other languages, still read the variables themselves.
    let variables: Vec<_> =
        taps.iter().filter_map(|tap| Some((tapped_variable(&model, tap)?, tap.placeholder))).collect();
    let placeholders =
        variables.into_iter().map(|(var, placeholder)| (var, model.read(placeholder))).collect();
    model.substitute(&placeholders);
    Injected::new(sources, model, &taps, faults)
}

/// A file in a legacy code page does not say which, and a name is the one place where that shows.
fn doubtful_name(bytes: &[u8], faults: &[Fault]) -> Option<Diagnostic> {
    let is_unicode = str::from_utf8(bytes).is_ok() || bytes.contains(&0);
    let fault = faults.iter().find(|fault| !is_unicode && !fault.name.is_ascii())?;
    let message = format!("this file is not UTF-8, so the name `{}` may be misread", fault.name);
    Some(Diagnostic::warning(fault.target_span, message).with_help("save it as UTF-8"))
}

/// Only the frontend can tap a `DEFINE`: in the flat model its uses look like any equal expression.
fn tap_smv(
    sources: &Sources,
    model: FileId,
    properties: &[FileId],
    faults: &[Fault],
) -> Result<(Model, Vec<Tap>), Diagnostic> {
    let tapped = |targets: &[String]| orbcheck_smv::load_tapped(sources, model, properties, targets);
    let targets: Vec<_> = faults.iter().map(|fault| fault.target.clone()).collect();
    tapped(&targets).map_err(|why| {
        // The model is to blame if it fails alone, and else the first target with which it fails.
        let alone = |(fault, target): (&Fault, _)| {
            Some(Diagnostic { span: Some(fault.target_span), ..tapped(target).err()? })
        };
        tapped(&[]).err().or_else(|| faults.iter().zip(targets.chunks(1)).find_map(alone)).unwrap_or(why)
    })
}

fn tap_variables(model: &mut Model, faults: &[Fault]) -> Result<Vec<Tap>, Diagnostic> {
    let mut placeholders = FxHashMap::default();
    let tap = |fault: &Fault| {
        let name = fault.target.clone();
        let Some(var) = model.var_ids().find(|&var| model.var(var).name == name) else {
            let error = Diagnostic::error(fault.target_span, format!("the model has no variable `{name}`"));
            return Err(error.with_help("`orbcheck export --to smv` shows the names of its variables"));
        };
        let placeholder = *placeholders.entry(var).or_insert_with(|| {
            let var = model.var(var).clone();
            let kind = if var.kind == VarKind::Input { var.kind } else { VarKind::State };
            model.add_var(format!("{name}#tap"), var.domain, kind, var.span)
        });
        Ok(Tap { name, placeholder, original: model.read(var) })
    };
    faults.iter().map(tap).collect()
}
