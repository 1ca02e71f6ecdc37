//! Fault lists that are wrong, or merely spelt differently.

use super::{all_cut_sets, analyse, fault, sandbox};

const MODEL: &str =
    "VAR level : 0..3; ok : boolean; w : word[2]; copy : boolean; IVAR go : boolean;
    ASSIGN copy := ok; INVARSPEC level < 4";

#[test]
fn errors_name_their_line_and_cause() {
    let cases = [
        ("f levle any", "", 3, "`level`"),
        ("f level sticky", "", 4, "stuck-at"),
        ("f level stuck-at", "", 4, "needs a `value`"),
        ("f level inverted", "", 4, "`level` is an integer"),
        ("f w above", "", 4, "cannot leave its range"),
        ("f level stuck-at", "value = 'TRUE'", 5, "this is a boolean"),
        ("f level stuck-at", "value = true", 5, "this is a boolean"),
        ("f level stuck-at", "value = '1 +'", 5, "error"),
        ("f level stuck-at", "value = ''", 5, "error"),
        ("f level stuck-at", "value = 'nothing'", 5, "nothing"),
        ("f level stuck-at", "value = 1.5", 5, "SMV expression"),
        ("f level stuck-at", "value = '{1, 2}'", 5, "set"),
        ("f level any", "value = '1'", 5, "takes no `value`"),
        ("f ok expression", "value = 'go'", 5, "reads an input"),
        ("f ok expression", "value = '!copy'", 5, "depends on itself"),
        ("f level any", "probability = 1.5", 5, "between 0 and 1"),
        ("f level any", "probability = nan", 5, "between 0 and 1"),
        ("f level any", "probabilty = 0.5", 5, "probabilty"),
        ("f level any", "duration = 'brief'", 5, "transient"),
        ("f level any", &fault("f ok any", ""), 6, "two faults named"),
    ];
    for (words, more, line, cause) in cases {
        analyse(MODEL, &[fault(words, more)], "")
            .exits(2)
            .complains(&format!("faults.toml:{line}:"))
            .complains(cause);
    }
    analyse(MODEL, &[], "").exits(2).complains("lists no fault");
    analyse(MODEL, &["version = 2\n".into()], "")
        .exits(2)
        .complains("version 1");
    analyse(MODEL, &[fault("f ok any", "")], "--min-probability 2").exits(2);
    analyse("VAR ok : boolean;", &[fault("f ok any", "")], "")
        .exits(2)
        .complains("no invariant");
    analyse(
        "VAR ok : boolean; INVARSPEC okay",
        &[fault("f ok any", "")],
        "",
    )
    .exits(2)
    .complains("model.smv:2");
}

#[test]
fn a_name_in_a_legacy_code_page_gets_a_warning() {
    let sandbox = sandbox(MODEL, &[]);
    std::fs::write(
        sandbox.path("faults.toml"),
        b"[[fault]]\nname = 'd\xe9faut'\ntarget = 'ok'\neffect = 'any'",
    )
    .unwrap();
    sandbox
        .run("faults model.smv faults.toml")
        .exits(0)
        .complains("not UTF-8");
}

#[test]
fn other_spellings_mean_the_same() {
    let list = fault("f level stuck-at", "value = \"\\u0034\"\nprobability = 1");
    let sandbox = sandbox(
        MODEL,
        &[format!("\u{feff}version = 1\n{list}").replace('\n', "\r\n")],
    );
    assert_eq!(
        all_cut_sets(&sandbox.run("faults model.smv faults.toml --format json")),
        ["f"]
    );
}
