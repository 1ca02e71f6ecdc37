//! The list of properties: choosing from it, adding to it and showing it.

use std::fmt::Write;

use orbcheck_analysis::distance_text;
use orbcheck_driver::{Error, Project, Verdict};
use orbcheck_model::{Model, Property, PropertyKind, Sources};

use crate::call::Call;
use crate::session::{PropertyStatus, Session};

/// How NuSMV refers to a kind of property.
struct KindNames {
    kind: PropertyKind,
    /// The option that selects it.
    option: char,
    /// The keyword that introduces it in a model.
    keyword: &'static str,
    /// Its name in lists and in the descriptions of traces.
    label: &'static str,
    /// How the names of the commands that check only this kind start.
    command_prefixes: &'static [&'static str],
}

/// In the order of [`PropertyKind`], which indexes it.
const KINDS: [KindNames; 5] = [
    KindNames {
        kind: PropertyKind::Ctl,
        option: 'c',
        keyword: "CTLSPEC",
        label: "CTL",
        command_prefixes: &["check_ctlspec", "check_spec"],
    },
    KindNames {
        kind: PropertyKind::Compute,
        option: 'q',
        keyword: "COMPUTE",
        label: "Quantitative",
        command_prefixes: &["check_compute"],
    },
    KindNames {
        kind: PropertyKind::Ltl,
        option: 'l',
        keyword: "LTLSPEC",
        label: "LTL",
        command_prefixes: &["check_ltlspec"],
    },
    KindNames {
        kind: PropertyKind::Psl,
        option: 's',
        keyword: "PSLSPEC",
        label: "PSL",
        command_prefixes: &["check_pslspec"],
    },
    KindNames {
        kind: PropertyKind::Invar,
        option: 'i',
        keyword: "INVARSPEC",
        label: "Invar",
        command_prefixes: &["check_invar"],
    },
];

/// The options by which `show_property` lists only the properties with a given verdict.
const VERDICT_OPTIONS: [(char, Verdict); 3] = [
    ('t', Verdict::Holds),
    ('f', Verdict::Violated),
    ('u', Verdict::Unknown),
];

/// As in "LTL".
pub fn kind_label(kind: PropertyKind) -> &'static str {
    KINDS[kind as usize].label
}

/// The kinds that a command is about, by its name or else by its options. All if neither says.
fn selected_kinds(call: &Call) -> Vec<PropertyKind> {
    let starts_command = |prefix: &&str| call.command.starts_with(prefix);
    let by_name = KINDS
        .iter()
        .find(|names| names.command_prefixes.iter().any(starts_command));
    if let Some(names) = by_name {
        return vec![names.kind];
    }
    let wants_all = !KINDS.iter().any(|names| call.has(names.option));
    KINDS
        .iter()
        .filter(|names| wants_all || call.has(names.option))
        .map(|names| names.kind)
        .collect()
}

/// Whether the command is about one property: by index (`-n`), formula (`-p`) or name (`-P`).
pub fn names_one_property(call: &Call) -> bool {
    call.has('n') || call.has('p') || call.has('P')
}

impl Session {
    /// The indices of the properties that a command is about: the one that it names, or else those
    /// of its kinds whose verdict so far passes `is_wanted`.
    pub fn select_properties(
        &mut self,
        call: &Call,
        is_wanted: impl Fn(Verdict) -> bool,
    ) -> Result<Vec<usize>, Error> {
        if names_one_property(call) {
            return Ok(vec![self.named_property(call)?]);
        }
        let project = self.project()?;
        let kinds = selected_kinds(call);
        let mut indices = project.all_properties();
        indices.retain(|&index| {
            kinds.contains(&project.model.properties[index].kind)
                && is_wanted(self.status(index).verdict)
        });
        Ok(indices)
    }

    /// The index of the property that `-n` or `-P` names, or that `-p` adds.
    fn named_property(&mut self, call: &Call) -> Result<usize, Error> {
        let project = self.project()?;
        let properties = &project.model.properties;
        let index = match (call.number('n')?, call.value('P'), call.value('p')) {
            (Some(index), None, None) => index,
            (None, Some(name), None) => properties
                .iter()
                .position(|property| property.name.as_deref() == Some(name))
                .ok_or_else(|| call.error(format!("no property is named `{name}`")))?,
            (None, None, Some(_)) => return self.append_property(call, None),
            _ => return Err(call.error("give only one of -n, -p and -P")),
        };
        let Some(property) = properties.get(index) else {
            return Err(call.error(format!(
                "there is no property {index}: there are {}, from 0",
                properties.len()
            )));
        };
        if !selected_kinds(call).contains(&property.kind) {
            return Err(call.error(format!(
                "property {index} is of the kind {}",
                kind_label(property.kind)
            )));
        }
        Ok(index)
    }

    /// Appends the property in `-p` to the model, and returns its index.
    fn append_property(&mut self, call: &Call, name: Option<&str>) -> Result<usize, Error> {
        let misuse = || call.error("expected -p FORMULA and one of -c, -l, -i, -s and -q");
        let formula = call.value('p').ok_or_else(misuse)?;
        let [kind] = selected_kinds(call)[..] else {
            return Err(misuse());
        };
        let project = self.project()?;
        let mut sources = Sources::clone(&project.sources);
        let mut model = Model::clone(&project.model);
        let keyword = KINDS[kind as usize].keyword;
        let naming = name.map_or(String::new(), |name| format!("NAME {name} := "));
        let file = sources.add(call.command, format!("{keyword} {naming}{formula}"));
        orbcheck_smv::add_properties(&mut model, &sources, file)
            .map_err(|why| Error::at(&sources, &why))?;
        // Reading sorts by kind, but NuSMV's numbers never change, so the new property goes last.
        let mut added = std::mem::replace(&mut model.properties, project.model.properties.clone());
        added.retain(|property| property.span.file == file);
        if added.len() != 1 {
            return Err(call.error("-p takes one formula"));
        }
        let index = model.properties.len();
        model.properties.append(&mut added);
        self.context.project = Some(Project::new(sources, model));
        Ok(index)
    }

    fn status(&self, index: usize) -> PropertyStatus {
        self.context
            .statuses
            .get(&index)
            .copied()
            .unwrap_or_default()
    }
}

/// Here `-n` gives the name of the new property.
pub fn add_property(session: &mut Session, call: &Call) -> Result<(), Error> {
    session.append_property(call, call.value('n'))?;
    Ok(())
}

pub fn show_property(session: &mut Session, call: &Call) -> Result<(), Error> {
    let verdicts: Vec<Verdict> = VERDICT_OPTIONS
        .into_iter()
        .filter_map(|(option, verdict)| call.has(option).then_some(verdict))
        .collect();
    let is_wanted = |verdict| verdicts.is_empty() || verdicts.contains(&verdict);
    let indices = session.select_properties(call, is_wanted)?;
    let project = session.project()?;
    let mut text = String::from(
        "**** PROPERTY LIST [ Type, Status, Counter-example Number, Name ] ****\n\
         --------------------------  PROPERTY LIST  -------------------------\n",
    );
    for index in indices {
        let entry = list_entry(&project.model.properties[index], session.status(index));
        _ = writeln!(text, "{index:03} :{entry}");
    }
    session.print_or_append(call, &text)
}

/// The formula, and on a second line what the heading of the list announces.
fn list_entry(property: &Property, status: PropertyStatus) -> String {
    let formula = formula_text(property);
    let kind = kind_label(property.kind);
    let verdict = match status.verdict {
        Verdict::Holds => "True".into(),
        Verdict::Violated => "False".into(),
        Verdict::Computed(distance) => distance_text(distance),
        Verdict::Unknown => "Unchecked".into(),
    };
    let trace = status
        .counterexample
        .map_or("N/A".into(), |number| number.to_string());
    let name = property.name.as_deref().unwrap_or("N/A");
    format!("{formula}\n  [{kind:<15}{verdict:<15}{trace:<7}{name}]")
}

/// A formula as NuSMV prints it: with a final space, unless it ends in `IN instance`.
pub fn formula_text(property: &Property) -> String {
    if property.text.contains(" IN ") {
        property.text.clone()
    } else {
        format!("{} ", property.text)
    }
}
