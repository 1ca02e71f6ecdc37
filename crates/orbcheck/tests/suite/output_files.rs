//! Saved traces, and what happens when output cannot be written.

use crate::sandbox::{COUNTER, Run, Sandbox};

const MIXED: &str = "MODULE main
VAR a : part; w : signed word[4]; mode : {on, off};
ASSIGN init(w) := -0sd4_2; next(w) := w + 0sd4_1; init(mode) := off; next(mode) := on;
INVARSPEC NAME stays_off := mode = off
MODULE part
VAR n : -3..0; b : array 0..0 of boolean;
ASSIGN init(n) := -3; next(n) := 0; b[0] := n = 0;
";

#[test]
fn a_trace_is_saved_in_each_format() {
    let sandbox = Sandbox::with(&[("m.smv", MIXED)]);
    sandbox
        .run("check m.smv --trace-dir out/traces --trace-format json,vcd,csv,xml")
        .exits(1);
    let read = |extension| sandbox.read(&format!("out/traces/0-stays_off.{extension}"));
    let rows = "(step),(loop),a.n,a.b[0],w,mode\n0,,-3,FALSE,'-0sd4_2,off\n1,,0,TRUE,'-0sd4_1,on\n";
    assert_eq!(read("csv"), rows);
    assert!(read("json").contains(r#"{"a.n":"0","a.b[0]":"TRUE","w":"-0sd4_1","mode":"on"}"#));
    assert!(read("xml").contains("<state id=\"2\">\n\t\t\t<value variable=\"a.n\">0</value>"));
    let vcd = read("vcd");
    assert!(vcd.contains(
        "$scope module a $end\n$var integer 32 v0 n $end\n$var wire 1 v1 b(0) $end\n$upscope"
    ));
    assert!(
        vcd.ends_with("#1\nb0 v0\n1v1\nb1111 v2\nson v3\n#2\n"),
        "{vcd}"
    );
}

#[test]
fn names_stay_text_in_every_format() {
    let model =
        "MODULE main VAR \"</script><b>=1\" : boolean; ASSIGN init(\"</script><b>=1\") := TRUE;
                 INVARSPEC NAME \"../<i>&\" := !\"</script><b>=1\"";
    let sandbox = Sandbox::with(&[("m.smv", model)]);
    let run = sandbox
        .run("check m.smv --format junit --report r.html --trace-dir out --trace-format xml");
    run.exits(1).prints("&lt;i&gt;&amp;");
    let saved: Vec<_> = sandbox
        .path("out")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    for text in [
        &run.stdout,
        &sandbox.read("r.html"),
        &std::fs::read_to_string(&saved[0]).unwrap(),
    ] {
        assert!(
            text.contains("&lt;/script&gt;") && !text.contains("<b>=1") && !text.contains("<i>")
        );
    }
}

#[test]
fn an_impossible_output_is_refused_before_the_work() {
    let sandbox = Sandbox::with(&[("m.smv", COUNTER)]);
    let run = sandbox.run("check m.smv --report no/r.html");
    run.exits(2).complains("does not exist");
    assert_eq!(run.stdout, "");
    sandbox
        .run("check m.smv --report .")
        .exits(2)
        .complains("is a folder");
    sandbox
        .run("check m.smv --trace-dir m.smv")
        .exits(2)
        .complains("cannot write m.smv");
    sandbox
        .run("export m.smv --to smv -o ./m.smv")
        .exits(2)
        .complains("one of the input files");
    assert_eq!(sandbox.read("m.smv"), COUNTER);
}

#[test]
fn a_write_that_fails_leaves_the_old_file() {
    let sandbox = Sandbox::with(&[("m.smv", COUNTER), ("r.html", "old")]);
    let run =
        sandbox.shell("trap '' XFSZ; ulimit -f 1; orbcheck check m.smv -p small --report r.html");
    run.exits(2).complains("cannot write r.html");
    assert_eq!(sandbox.read("r.html"), "old");
    assert_eq!(sandbox.path(".").read_dir().unwrap().count(), 2);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_and_a_closed_pipe_are_messages() {
    let sandbox = Sandbox::with(&[("m.smv", COUNTER)]);
    sandbox
        .shell("orbcheck check m.smv -p small > /dev/full")
        .exits(2)
        .complains("No space left");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = sandbox
        .command(&["check", "m.smv", "-p", "small"])
        .stdout(writer)
        .output()
        .unwrap();
    Run::from(output)
        .exits(2)
        .complains("cannot write to standard output");
}

#[test]
fn an_exported_model_has_the_same_verdicts() {
    let sandbox = Sandbox::with(&[("m.smv", MIXED)]);
    sandbox.run("export m.smv --to smv -o flat.smv").exits(0);
    assert_eq!(
        sandbox
            .run("check flat.smv --format json")
            .exits(1)
            .verdicts(),
        ["violated"]
    );
}
