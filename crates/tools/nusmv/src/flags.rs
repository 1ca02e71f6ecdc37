//! NuSMV's command line. A run without a shell is turned into the commands that do the same.

use std::collections::BTreeMap;
use std::ffi::OsString;

use orbcheck_driver::Error;

use crate::variables::Variables;

/// Flags that only tune NuSMV's engines, and so have nothing to change here.
const TUNING: &str = "-AG -boolean_conversion_uses_predicate_normalization -coi -df -disable_daggifier \
    -disable_sexp2bdd_caching -disable_syntactic_checks -dynamic -f -flt -iwl95preorder -iwls95preorder \
    -keep_single_value_vars -mono -noaffinity -s";
const TUNING_WITH_VALUE: &str =
    "-bdd_soh -cp -iwls95 -m -ojeba -rin -sat_solver -sin -t -thresh -v";
const UNSUPPORTED: &str = "-obm -old -old_div_op";

/// Each flag with an effect: its name, the name of its value if it has one, and what it does.
const FLAGS: &[(&str, &str, &str)] = &[
    ("-int", "", "read commands from standard input"),
    (
        "-source",
        "FILE",
        "run a script, and go on as -int does unless it quits",
    ),
    ("-load", "FILE", "the same as -source"),
    (
        "-bmc",
        "",
        "use bounded model checking, on LTL, PSL and invariants",
    ),
    ("-bmc_length", "K", "the bound, 10 by default"),
    ("-n", "INDEX", "check only this property"),
    ("-lp", "", "list the properties and check none"),
    ("-is", "", "skip SPEC"),
    ("-ic", "", "skip COMPUTE"),
    ("-ils", "", "skip LTLSPEC"),
    ("-ips", "", "skip PSLSPEC"),
    ("-ii", "", "skip INVARSPEC"),
    ("-dcx", "", "print no counterexamples"),
    ("-r", "", "count the reachable states"),
    ("-ctt", "", "look for states with no successor"),
    ("-i", "FILE", "start from this variable order"),
    ("-o", "FILE", "write a variable order"),
    (
        "-reorder",
        "",
        "write a variable order, to temp.ord unless -o is given",
    ),
    ("-ofm", "FILE", "write the flat model"),
    ("-pre", "LIST", "run the model through cpp, m4 or both"),
    ("-cpp", "", "the same as -pre cpp"),
    ("-help", "", "print this"),
    ("--help", "", "the same as -help"),
    ("-h", "", "the same as -help"),
];

pub fn help() -> String {
    let line = |(flag, value, effect): &(_, _, _)| {
        format!("  {:<18}{effect}\n", format!("{flag} {value}"))
    };
    let lines: String = FLAGS.iter().map(line).collect();
    format!(
        "Usage: orbcheck nusmv [FLAG]... [MODEL]\n\n{lines}\nAccepted, with no effect:\n  {TUNING} {TUNING_WITH_VALUE}\n"
    )
}

pub enum Mode {
    Help,
    Batch(Vec<Vec<String>>),
    Shell { script: Option<String> },
}

pub struct Flags {
    pub mode: Mode,
    pub variables: Variables,
}

impl Flags {
    pub fn parse(arguments: Vec<OsString>) -> Result<Self, Error> {
        let text = |argument: OsString| {
            argument
                .into_string()
                .map_err(|bad| Error::usage(format!("{} is not valid Unicode", bad.display())))
        };
        let mut arguments = arguments
            .into_iter()
            .map(text)
            .collect::<Result<Vec<_>, _>>()?
            .into_iter();
        let (mut given, mut model) = (BTreeMap::new(), None);
        while let Some(argument) = arguments.next() {
            let among = |list: &str| list.split(' ').any(|flag| flag == argument);
            let takes_value = match FLAGS.iter().find(|(flag, ..)| *flag == argument) {
                Some((_, value, _)) => !value.is_empty(),
                None if among(TUNING) || among(TUNING_WITH_VALUE) => among(TUNING_WITH_VALUE),
                None if among(UNSUPPORTED) => {
                    return Err(Error::usage(format!(
                        "the flag {argument} is not supported"
                    )));
                }
                None if argument.starts_with('-') => {
                    return Err(Error::usage(format!(
                        "unknown flag {argument}; -help lists the flags"
                    )));
                }
                None if let Some(first) = model.replace(argument.clone()) => {
                    return Err(Error::usage(format!(
                        "there are two models, {first} and {argument}"
                    )));
                }
                None => continue,
            };
            let value = if takes_value {
                arguments.next()
            } else {
                Some(String::new())
            };
            let value =
                value.ok_or_else(|| Error::usage(format!("the flag {argument} needs a value")))?;
            given.insert(argument, value);
        }
        let has = |flag| given.contains_key(flag);
        let script = given.get("-source").or(given.get("-load")).cloned();
        let mode = match script {
            _ if has("-h") || has("-help") || has("--help") => Mode::Help,
            None if !has("-int") => Mode::Batch(batch(&given)),
            script => Mode::Shell { script },
        };
        let from_stdin = matches!(mode, Mode::Batch(_)).then(|| "/dev/stdin".into());
        let settings = [
            ("input_file", model.or(from_stdin)),
            ("bmc_length", given.get("-bmc_length").cloned()),
            ("input_order_file", given.get("-i").cloned()),
            ("output_order_file", given.get("-o").cloned()),
            ("output_flatten_model_file", given.get("-ofm").cloned()),
            (
                "pp_list",
                given
                    .get("-pre")
                    .cloned()
                    .or(has("-cpp").then(|| "cpp".into())),
            ),
            ("counter_examples", has("-dcx").then(|| "0".into())),
        ];
        let mut variables = Variables::default();
        for (name, value) in settings {
            value.map_or(Ok(()), |value| variables.set(name, &value))?;
        }
        Ok(Self { mode, variables })
    }
}

fn batch(given: &BTreeMap<String, String>) -> Vec<Vec<String>> {
    let has = |flag| given.contains_key(flag);
    let mut commands = vec![vec!["go"]];
    let before = [
        (has("-ofm"), "write_flat_model"),
        (has("-o") || has("-reorder"), "write_order"),
        (has("-lp"), "show_property"),
        (has("-ctt") && !has("-lp"), "check_fsm"),
    ];
    commands.extend(
        before
            .into_iter()
            .filter(|&(wanted, _)| wanted)
            .map(|(_, command)| vec![command]),
    );
    let mut check = vec![if has("-bmc") {
        "check_property_bmc"
    } else {
        "check_property"
    }];
    if let Some(index) = given.get("-n") {
        check.extend(["-n", index]);
    } else {
        let kinds = [
            ("-is", "-c"),
            ("-ic", "-q"),
            ("-ils", "-l"),
            ("-ips", "-s"),
            ("-ii", "-i"),
        ];
        check.extend(
            kinds
                .into_iter()
                .filter(|(skip, _)| !has(skip))
                .map(|(_, kind)| kind),
        );
    }
    if !has("-lp") {
        commands.extend((check.len() > 1).then_some(check));
        commands.extend(has("-r").then(|| vec!["print_reachable_states", "-b"]));
    }
    commands
        .into_iter()
        .map(|words| words.into_iter().map(String::from).collect())
        .collect()
}
