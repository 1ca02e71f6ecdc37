//! What an installed binary brings along.

use crate::sandbox::{Sandbox, read_repository};

#[test]
fn an_example_is_written_out_and_never_over_the_users_work() {
    let sandbox = Sandbox::with(&[]);
    sandbox
        .run("example aocs here")
        .exits(0)
        .prints("here/properties/aocs/modes.csv");
    let original = read_repository("models/aocs/aocs.smv");
    assert_eq!(sandbox.read("here/models/aocs/aocs.smv"), original);
    sandbox.run("example aocs here").exits(0);
    sandbox.write("here/models/aocs/aocs.smv", "mine");
    sandbox
        .run("example aocs here")
        .exits(2)
        .complains("nothing was written");
    assert_eq!(sandbox.read("here/models/aocs/aocs.smv"), "mine");
    sandbox
        .run("example nothing here")
        .exits(2)
        .complains("aocs");
}

#[test]
fn completions_and_man_pages_know_the_options() {
    let sandbox = Sandbox::with(&[]);
    sandbox
        .shell(
            "source <(orbcheck completions bash); COMP_WORDS=(orbcheck check --cross); COMP_CWORD=2
                   _orbcheck orbcheck --cross check; echo \"${COMPREPLY[@]}\"",
        )
        .exits(0)
        .prints("--cross-check");
    sandbox.run("man pages").exits(0);
    assert!(
        sandbox
            .read("pages/orbcheck.1")
            .contains("orbcheck\\-check(1)")
    );
    assert!(
        sandbox
            .read("pages/orbcheck-check.1")
            .contains("\\-\\-property\\-timeout")
    );
}
