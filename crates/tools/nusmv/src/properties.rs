//! The list of properties: choosing from it, adding to it and showing it.

use std::fmt::Write;

use orbcheck_analysis::distance_text;
use orbcheck_driver::{Error, Project, Verdict};
use orbcheck_model::{Model, PropertyKind, Sources};

use crate::session::Session;
use crate::words::Call;

/// Each kind with its option, its keyword, its name in lists, and the start of the commands that
/// check it.
const KINDS: [(PropertyKind, char, &str, &str, &[&str]); 5] = [
    (
        PropertyKind::Ctl,
        'c',
        "CTLSPEC",
        "CTL",
        &["check_ctlspec", "check_spec"],
    ),
    (
        PropertyKind::Compute,
        'q',
        "COMPUTE",
        "Quantitative",
        &["check_compute"],
    ),
    (PropertyKind::Ltl, 'l', "LTLSPEC", "LTL", &["check_ltlspec"]),
    (PropertyKind::Psl, 's', "PSLSPEC", "PSL", &["check_pslspec"]),
    (
        PropertyKind::Invar,
        'i',
        "INVARSPEC",
        "Invar",
        &["check_invar"],
    ),
];

pub fn kind_name(kind: PropertyKind) -> &'static str {
    KINDS[kind as usize].3
}

/// The kinds that a command is about, by its name or else by its options. All if neither says.
fn kinds(call: &Call) -> Vec<PropertyKind> {
    let named = KINDS
        .iter()
        .find(|kind| kind.4.iter().any(|start| call.command.starts_with(start)));
    let any = KINDS.iter().any(|kind| call.has(kind.1));
    let chosen = KINDS
        .iter()
        .filter(|kind| named.map_or(!any || call.has(kind.1), |named| named == *kind));
    chosen.map(|kind| kind.0).collect()
}

impl Session {
    /// Appends the property in `-p`, and returns its index.
    fn add(&mut self, call: &Call, name: Option<&str>) -> Result<usize, Error> {
        let (Some(formula), &[kind]) = (call.value('p'), &kinds(call)[..]) else {
            return Err(call.error("expected -p FORMULA and one of -c, -l, -i, -s and -q"));
        };
        let project = self.project()?;
        let (mut sources, mut model) = (
            Sources::clone(&project.sources),
            Model::clone(&project.model),
        );
        let label = name.map_or(String::new(), |name| format!("NAME {name} := "));
        let file = sources.add(
            call.command,
            format!("{} {label}{formula}", KINDS[kind as usize].2),
        );
        orbcheck_smv::add_properties(&mut model, &sources, file)
            .map_err(|why| Error::at(&sources, &why))?;
        // Reading sorts by kind, but NuSMV's numbers never change.
        model
            .properties
            .retain(|property| property.span.file == file);
        if model.properties.len() != 1 {
            return Err(call.error("-p takes one formula"));
        }
        model
            .properties
            .splice(..0, project.model.properties.iter().cloned());
        self.work.project = Some(Project::new(sources, model));
        Ok(project.model.properties.len())
    }

    /// The one property that `-n`, `-P` or `-p` gives, if any does.
    fn single(&mut self, call: &Call) -> Result<Option<usize>, Error> {
        let properties = &self.project()?.model.properties;
        let index = match (call.number::<usize>('n')?, call.value('P'), call.has('p')) {
            (None, None, false) => return Ok(None),
            (None, None, true) => return self.add(call, None).map(Some),
            (Some(index), None, false) => index,
            (None, Some(name), false) => (properties
                .iter()
                .position(|it| it.name.as_deref() == Some(name)))
            .ok_or_else(|| call.error(format!("no property is named `{name}`")))?,
            _ => return Err(call.error("give only one of -n, -p and -P")),
        };
        match properties.get(index) {
            None => Err(call.error(format!(
                "there is no property {index}: there are {}, from 0",
                properties.len()
            ))),
            Some(property) if kinds(call).contains(&property.kind) => Ok(Some(index)),
            Some(property) => Err(call.error(format!(
                "property {index} is of the kind {}",
                kind_name(property.kind)
            ))),
        }
    }

    /// The property that the command names, or else those of its kinds whose verdict passes
    /// `wanted`.
    pub fn select(
        &mut self,
        call: &Call,
        wanted: impl Fn(Verdict) -> bool,
    ) -> Result<Vec<usize>, Error> {
        if let Some(index) = self.single(call)? {
            return Ok(vec![index]);
        }
        let (project, kinds) = (self.project()?, kinds(call));
        let chosen = |&index: &usize| {
            kinds.contains(&project.model.properties[index].kind) && wanted(self.status(index).0)
        };
        Ok(project
            .all_properties()
            .into_iter()
            .filter(chosen)
            .collect())
    }

    fn status(&self, index: usize) -> (Verdict, Option<usize>) {
        self.work.verdicts.get(&index).copied().unwrap_or_default()
    }
}

pub fn add_property(session: &mut Session, call: &Call) -> Result<(), Error> {
    session.add(call, call.value('n')).map(drop)
}

pub fn show_property(session: &mut Session, call: &Call) -> Result<(), Error> {
    let filters = [
        ('t', Verdict::Holds),
        ('f', Verdict::Violated),
        ('u', Verdict::Unknown),
    ];
    let filters: Vec<_> = filters
        .into_iter()
        .filter(|&(option, _)| call.has(option))
        .collect();
    let chosen = session.select(call, |verdict| {
        filters.is_empty() || filters.iter().any(|it| it.1 == verdict)
    })?;
    let project = session.project()?;
    let mut text = String::from(
        "**** PROPERTY LIST [ Type, Status, Counter-example Number, Name ] ****\n\
         --------------------------  PROPERTY LIST  -------------------------\n",
    );
    for index in chosen {
        let (property, (verdict, trace)) =
            (&project.model.properties[index], session.status(index));
        let status = match verdict {
            Verdict::Holds => "True".into(),
            Verdict::Violated => "False".into(),
            Verdict::Computed(distance) => distance_text(distance),
            Verdict::Unknown => "Unchecked".into(),
        };
        let trace = trace.map_or("N/A".into(), |number| number.to_string());
        let (kind, name) = (
            kind_name(property.kind),
            property.name.as_deref().unwrap_or("N/A"),
        );
        _ = writeln!(
            text,
            "{index:03} :{}\n  [{kind:<15}{status:<15}{trace:<7}{name}]",
            spaced(&property.text)
        );
    }
    session.emit(call, &text)
}

/// A formula as NuSMV ends it: with a space, unless it closes with the instance that it is read in.
pub fn spaced(formula: &str) -> String {
    if formula.contains(" IN ") {
        formula.into()
    } else {
        format!("{formula} ")
    }
}
