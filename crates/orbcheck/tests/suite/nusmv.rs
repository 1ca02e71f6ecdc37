//! `orbcheck nusmv`. The expected layouts are those of NuSMV 2.7.0.

use crate::sandbox::{Run, Sandbox};

const MODEL: &str = "MODULE main
IVAR go : boolean;
VAR x : 0..2;
DEFINE top := x = 2;
ASSIGN init(x) := 0; next(x) := go ? (x + 1) mod 3 : x;
INVARSPEC NAME low := !top
LTLSPEC G x < 3
COMPUTE MIN [ x = 0 , top ]
SPEC EF top
";

const COUNTEREXAMPLE: &str = "-- invariant !top  is false
-- as demonstrated by the following execution sequence
Trace Description: AG alpha Counterexample\x20
Trace Type: Counterexample\x20
  -> State: 1.1 <-
    x = 0
    top = FALSE
  -> Input: 1.2 <-
    go = TRUE
  -> State: 1.2 <-
    x = 1
  -> Input: 1.3 <-
  -> State: 1.3 <-
    x = 2
    top = TRUE
";

fn batch(flags: &str) -> Run {
    Sandbox::with(&[("m.smv", MODEL)]).run(&format!("nusmv {flags} m.smv"))
}

fn script_on(model: &str, script: &str) -> Run {
    Sandbox::with(&[("m.smv", model), ("script", script)]).run("nusmv -source script m.smv")
}

/// The lines that start with `-- `, without that.
fn results(run: &Run) -> Vec<&str> {
    run.stdout
        .lines()
        .filter_map(|line| line.strip_prefix("-- "))
        .collect()
}

#[test]
fn a_batch_run_prints_verdicts_by_kind_and_exits_with_zero() {
    let run = batch("-dcx -dynamic -coi -v 0 -r");
    let expected = [
        "specification EF top  is true",
        "the result of MIN [ x = 0 , top ]  is 2",
        "specification G x < 3  is true",
        "invariant !top  is false",
    ];
    assert_eq!(results(run.exits(0)), expected);
    run.prints(
        "is false\nsystem diameter: 3\nreachable states: 3 (2^1.58496) out of 3 (2^1.58496)\n",
    );
    assert_eq!(results(&batch("-dcx -is -ic -ii")), [expected[2]]);
}

#[test]
fn a_counterexample_shows_inputs_and_changes() {
    batch("-n 3").exits(0).prints(COUNTEREXAMPLE);
    let stuck =
        "MODULE main VAR b : boolean; ASSIGN init(b) := FALSE; next(b) := TRUE; LTLSPEC F G !b";
    script_on(stuck, "check_ltlspec_bmc")
        .prints("  -- Loop starts here\n  -> State: 1.2 <-\n    b = TRUE\n");
}

#[test]
fn large_counts_are_rounded_as_c_rounds_them() {
    let model = "MODULE main VAR x : 0..100; w : word[30]; INVAR x != 3";
    script_on(model, "print_reachable_states")
        .prints("reachable states: 1.07374e+11 (2^36.6439) out of 1.08448e+11 (2^36.6582)\n");
}

#[test]
fn the_binary_answers_to_nusmvs_name() {
    let script = r#"ln -s "$(command -v orbcheck)" NuSMV && ./NuSMV -n 3 < m.smv"#;
    Sandbox::with(&[("m.smv", MODEL)])
        .shell(script)
        .exits(0)
        .prints(COUNTEREXAMPLE);
}

#[test]
fn bmc_reports_each_bound() {
    let run = script_on(
        MODEL,
        "go_bmc\nunset counter_examples\ncheck_ltlspec_bmc -k 1\ncheck_ltlspec_bmc -p 'G x < 1'",
    );
    let bound = |bound| format!("no counterexample found with bound {bound}");
    assert_eq!(
        results(&run),
        [
            &bound(0),
            &bound(1),
            &bound(0),
            "specification G x < 1    is false"
        ]
    );
    script_on(
        MODEL,
        "check_ltlspec_sbmc_inc -c -k 30 -p \"G (top -> Y x > 0)\"",
    )
    .prints(".\n-- specification G (top -> Y x > 0)    is true\n");
    script_on(MODEL, "check_invar_bmc -P low")
        .prints("!top  is true or false : the induction fails\n");
    script_on(MODEL, "check_invar_bmc_inc -k 5")
        .prints("with bound 1\n-- invariant !top   is false\n");
    batch("-bmc -bmc_length 3")
        .exits(0)
        .prints("with bound 3\n")
        .complains("property 0 is not LTL");
}

#[test]
fn added_properties_take_the_next_numbers() {
    script_on(
        MODEL,
        "go; add_property -c -p \"AG !top\" -n never # a comment\ncheck_ctlspec -n 4\nshow_property -c",
    )
    .prints("000 :EF top \n  [CTL            Unchecked      N/A    N/A]\n")
    .prints("004 :AG !top \n  [CTL            False          1      never]\n");
}

#[test]
fn a_simulation_goes_on_from_the_current_state() {
    let script = "pick_state -r\nsimulate -k 1 -c \"x = 1\"\nsimulate -k 1 -t \"next(x) != x\"\nshow_traces -v 1.3\n\
                  goto_state 1.2\nprint_current_state -v";
    script_on(MODEL, script)
        .exits(0)
        .prints("  -> State: 1.3 <-\n    x = 2\n    top = TRUE\n")
        .prints("Current state is 2.2\nx = 1\n");
    script_on(MODEL, "pick_state -c top")
        .exits(2)
        .complains("no such initial state");
}

#[test]
fn check_fsm_tells_reachable_dead_ends_from_others() {
    let stepping = |trans| {
        script_on(
            &format!("MODULE main VAR x : 0..2; INIT x = 0 TRANS {trans}"),
            "check_fsm",
        )
    };
    stepping("next(x) = x").prints("is total");
    stepping("x < 2 & next(x) = x").prints("successors is:\nx = 2\nHowever");
    stepping("next(x) = x + 1").prints("A deadlock state is:\nx = 2\n");
}

#[test]
fn what_is_not_supported_is_named_and_stops_the_script() {
    let refused = [
        ("print_bdd_stats", "`print_bdd_stats` is not supported"),
        ("check_ltlspec_bmc -o dump", "-o is not supported"),
        ("check_ltlspec_bmc -l X", "loopback"),
        (
            "set backward_compatibility 1",
            "backward_compatibility is not supported",
        ),
        ("check_ltlspec -n 0", "of the kind CTL"),
        ("check_invar -n 9", "no property 9"),
        ("check_invar -p 'tpo'", "did you mean `top`"),
        ("source script", "more than 32 deep"),
        ("write_flat_model -o m.smv", "one of the input files"),
    ];
    for (command, complaint) in refused {
        let run = script_on(MODEL, &format!("{command}\necho went on"));
        run.exits(2)
            .complains(complaint)
            .complains("aborting 'source script' at line 1");
        assert!(!run.stdout.contains("went on"));
    }
    batch("-old").exits(2).complains("-old is not supported");
    batch("-dxc").exits(2).complains("unknown flag -dxc");
}

#[test]
fn an_undecided_property_shows_in_the_exit_code() {
    let run = script_on(
        "MODULE main VAR a : boolean; PSLSPEC a abort a;",
        "check_pslspec; quit",
    );
    assert!(results(run.exits(3).complains("undecided")).is_empty());
}

#[test]
fn the_shell_prompts_and_outlives_a_mistake() {
    let typed = r"printf 'nonsense\nset k low\nread_model -i m.smv\ncheck_invar -P $k\nquit\necho went on\n'";
    let run = Sandbox::with(&[("m.smv", MODEL)]).shell(&format!("{typed} | orbcheck nusmv -int"));
    run.prints(&format!("NuSMV > {COUNTEREXAMPLE}"));
    assert!(run.stdout.ends_with("NuSMV > "));
}

#[test]
fn files_are_written_where_the_script_says() {
    let script = "check_invar -o out\ncheck_ltlspec -o out\nshow_traces -p 4 -o t.xml\nwrite_flat_model -o flat.smv";
    let sandbox = Sandbox::with(&[("m.smv", MODEL), ("script", script)]);
    sandbox.run("nusmv -source script m.smv").exits(0);
    assert_eq!(
        sandbox.read("out"),
        format!("{COUNTEREXAMPLE}-- specification G x < 3  is true\n")
    );
    assert!(
        sandbox
            .read("t.xml")
            .contains("<value variable=\"x\">2</value>")
    );
    sandbox
        .run("nusmv -n 3 -o order flat.smv")
        .prints(COUNTEREXAMPLE);
    sandbox
        .run("nusmv -n 3 -i order m.smv")
        .prints(COUNTEREXAMPLE);
}

#[test]
fn the_preprocessor_finds_includes_beside_the_model_and_keeps_line_numbers() {
    let model =
        "#include \"size.h\"\nMODULE main -- it's small\nVAR x : 0 .. SIZE;\nINVARSPEC x <= SIZE\n";
    let broken = format!("#define N 1\n{}MODULE main INIT y", "\n".repeat(20));
    let sandbox = Sandbox::with(&[
        ("size.h", "#define SIZE 7\n"),
        ("m.smv", model),
        ("broken.smv", &broken),
    ]);
    sandbox
        .shell("mkdir d && cd d && orbcheck nusmv -pre cpp ../m.smv")
        .prints("invariant x <= 7  is true");
    sandbox
        .run("nusmv -cpp broken.smv")
        .exits(2)
        .complains("broken.smv (after cpp):22");
}
