//! Which reader gets a file, and names that pass through every kind of input.

use crate::sandbox::Sandbox;

const SWITCH: &str = "@cpp(include=\"stdio.h\") // a header
package switch
port type Port()
atom type Lamp()
  port Port flip()
  place OFF, ON
  initial to OFF
  on flip from OFF to ON
  on flip from ON to OFF
end
compound type Room()
  component Lamp lamp()
end
end
";

#[test]
fn bip_is_recognised_under_any_name() {
    for name in ["m.bip", "m.txt", "m.smv"] {
        Sandbox::with(&[(name, SWITCH)])
            .run(&format!("check {name}"))
            .exits(0)
            .prints("deadlock_free");
    }
}

#[test]
fn a_faulty_file_gets_the_error_of_its_own_language() {
    for (name, text, cause) in [
        (
            "m.smv",
            "@TIME_DOMAIN continuous\nMODULE main",
            "`@TIME_DOMAIN`",
        ),
        (
            "m.xmv",
            "@TIME_DOMAIN continuous\nMODULE main",
            "`@TIME_DOMAIN`",
        ),
        (
            "m.txt",
            "/* a model */ @TIME_DOMAIN none\nMODULE main",
            "`@TIME_DOMAIN`",
        ),
        (
            "m.SMV",
            "// model of a lamp\nMODULE main",
            "starts with `--`",
        ),
        (
            "m.smv",
            "model main\nVAR x : boolean;",
            "starts with `MODULE main`",
        ),
        ("m.txt", "package p\natom A", "expected a declaration"),
        ("m.bip", "MODULE main", "starts like SMV"),
    ] {
        Sandbox::with(&[(name, text)])
            .run(&format!("check {name}"))
            .exits(2)
            .complains(cause);
    }
}

#[test]
fn a_predicate_of_bip_is_shown_as_it_is_written() {
    let properties = "SPEC EF lamp.inState(ON)\nSPEC AG enabled( -- always\n\tlamp.flip\n)";
    let sandbox = Sandbox::with(&[("m.bip", SWITCH), ("p.smv", properties)]);
    sandbox
        .run("check m.bip p.smv")
        .exits(0)
        .prints("EF lamp.inState(ON)")
        .prints("enabled( lamp.flip )");
}

#[test]
fn a_guard_of_a_table_can_hold_a_predicate() {
    let table = "Mode,Priority,Guard,Target,Atomic\nOFF,1,enabled(lamp.flip) and not lamp.inState(ON),ON,x\n";
    let sandbox = Sandbox::with(&[("m.bip", SWITCH), ("t.csv", table)]);
    sandbox
        .run("check m.bip t.csv --mode-var lamp.place")
        .exits(0)
        .prints("OFF_1");
}

const NUMBERED: &str = "MODULE main
VAR pc.0 : 0..2; pc.1.2 : boolean; mode : {idle, busy};
ASSIGN init(pc.0) := 0; next(pc.0) := (pc.0 + 1) mod 2; pc.1.2 := FALSE;
  init(mode) := idle; next(mode) := pc.0 = 1 ? busy : idle;
INVARSPEC !pc.1.2
";

#[test]
fn a_numbered_name_can_stand_in_every_kind_of_file() {
    let sandbox = Sandbox::with(&[
        ("m.smv", NUMBERED),
        ("p.smv", "INVARSPEC pc.0 < 1"),
        (
            "t.csv",
            "Mode,Priority,Guard,Target,Atomic\nidle,1,pc.0 = 1 and not pc.1.2,busy,x\n",
        ),
        ("order", "pc.1.2\npc.0.1\npc.0\n"),
    ]);
    assert_eq!(
        sandbox
            .run("check m.smv p.smv --format json")
            .exits(1)
            .verdicts(),
        ["holds", "violated"]
    );
    sandbox.run("check m.smv t.csv").exits(0);
    sandbox
        .run("nusmv -i order -o written m.smv")
        .exits(0)
        .prints("is true");
    assert_eq!(sandbox.read("written"), "pc.1.2\npc.0\nmode\n");
    sandbox
        .run("export m.smv p.smv --to smv -o flat.smv")
        .exits(0);
    sandbox.run("check flat.smv").exits(1).prints("pc.0 = 1");
}

#[test]
fn ascii_aiger_is_text_in_any_encoding() {
    let circuit = "aag 1 0 1 1 0\n2 3\n2\nl0 tick\n";
    let utf16 = format!("\u{feff}{circuit}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [
        circuit.replace('\n', "\r").into_bytes(),
        format!("\u{feff}{circuit}").into_bytes(),
        utf16,
    ] {
        let sandbox = Sandbox::with(&[]);
        std::fs::write(sandbox.path("c.aag"), bytes).unwrap();
        sandbox.run("check c.aag").exits(1).prints("tick = TRUE");
    }
}

#[test]
fn what_a_reader_passes_over_gets_a_warning() {
    let sandbox = Sandbox::with(&[
        ("m.smv", "MODULE main INVARSPEC TRUE\n"),
        ("empty.smv", "-- the export failed\n"),
        ("names.smv", "DEFINE d := TRUE;\r\r\n-- a comment\r\r\n"),
        (
            "mixed.smv",
            "INVARSPEC TRUE\n-- then the old line ends\rINVARSPEC FALSE\r",
        ),
    ]);
    sandbox
        .run("check m.smv empty.smv")
        .exits(0)
        .complains("empty.smv holds no property");
    sandbox
        .run("check m.smv mixed.smv")
        .exits(0)
        .complains("does not end this comment")
        .complains("mixed.smv:2");
    assert_eq!(sandbox.run("check m.smv names.smv").exits(0).stderr, "");
}
