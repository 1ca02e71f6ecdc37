//! Probabilities, text, and the files that an analysis writes.

use super::{analyse, fault, sandbox};

const MODEL: &str = "DEFINE a := TRUE; b := TRUE; c := TRUE;
    INVARSPEC NAME top := a & (b | c) INVARSPEC NAME safe := a | !a";

fn faults() -> [String; 3] {
    [("=a<i> a", 0.1), ("b b", 1e-5), ("c c", 1e-5)].map(|(words, probability)| {
        fault(
            &format!("{words} inverted"),
            &format!("probability = {probability}"),
        )
    })
}

#[test]
fn a_probability_is_exact_only_if_nothing_is_left_out() {
    let top = |flags| analyse(MODEL, &faults(), flags).exits(1).json()["properties"][0].clone();
    let exact = 0.1 + 0.9 * 1e-10;
    for whole in ["", "--max-order 2", "--min-probability 1e-10"].map(top) {
        assert_eq!(whole["cut_sets"].as_array().unwrap().len(), 2);
        assert_eq!(whole["probability_exact"], true);
        assert!((whole["probability"].as_f64().unwrap() - exact).abs() < 1e-15);
    }
    for part in ["--max-order 1", "--min-probability 1e-8"].map(top) {
        assert_eq!(part["complete"], true);
        assert_eq!(part["probability_exact"], false);
        assert_eq!(part["probability_lower"], 0.1);
        assert!((exact..0.11).contains(&part["probability"].as_f64().unwrap()));
    }
    assert!(
        analyse(MODEL, &[fault("f a any", "")], "").json()["properties"][0]["probability"]
            .is_null()
    );
    analyse(MODEL, &faults(), "--property safe").exits(0);
}

#[test]
fn files_hold_the_cut_sets_and_keep_names_as_text() {
    let sandbox = sandbox(MODEL, &faults());
    let run = sandbox.run("faults model.smv faults.toml --traces --fault-tree t.svg --open-psa t.xml --fmea t.csv --report t.html");
    run.exits(1)
        .prints("top: 2 cut sets, complete at every order")
        .prints("- b & c  (1.000e-10)")
        .prints("fault#b = TRUE")
        .prints(" b = FALSE");
    let table = "fault,target,probability,top,safe\n'=a<i>,a,1e-1,violated,holds\nb,b,1e-5,holds,holds\nc,c,1e-5,holds,holds\n";
    assert_eq!(sandbox.read("t.csv"), table);
    for text in ["t.svg", "t.xml", "t.html"].map(|name| sandbox.read(name)) {
        assert!(
            text.contains("=a&lt;i&gt;") && !text.contains("a<i>"),
            "{text}"
        );
    }
    assert!(
        sandbox
            .read("t.xml")
            .contains(r#"<and><basic-event name="b"/><basic-event name="c"/></and>"#)
    );
    assert!(sandbox.read("t.html").contains("Fault tree of top"));
    sandbox
        .run("faults model.smv faults.toml --fmea faults.toml")
        .exits(2)
        .complains("input files");
}
