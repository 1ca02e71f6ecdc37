//! The HTML report in a real browser, which is driven through its debugging pipe.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, elements, repository};

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                     --disable-component-update --disable-sync --remote-debugging-pipe --window-size=1400,1000";

/// A client of the Chrome DevTools Protocol.
struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    /// The number of calls so far, which is the id of the last.
    calls: u64,
    /// The events so far.
    events: Vec<Value>,
}

impl Browser {
    /// Starts the browser that `CHROMIUM` names, or else `chromium`. It reads calls from file
    /// descriptor 3 and replies on 4, and each message ends with a NUL.
    fn start(sandbox: &Sandbox) -> Self {
        let is_root = sandbox.path(".").metadata().unwrap().uid() == 0;
        let mut process = Command::new("sh")
            .args([
                "-c",
                r#"exec "${CHROMIUM:-chromium}" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#,
                "sh",
            ])
            .args(
                FLAGS
                    .split_whitespace()
                    .chain(is_root.then_some("--no-sandbox")),
            )
            .args([
                &format!("--user-data-dir={}", sandbox.path("profile").display()),
                "about:blank",
            ])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        Self {
            process,
            replies,
            session: None,
            calls: 0,
            events: Vec::new(),
        }
    }

    /// Opens a page of the sandbox in a new browser, and waits until it has loaded.
    fn open(sandbox: &Sandbox, page: &str) -> Self {
        let mut browser = Self::start(sandbox);
        let target =
            browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let mut attached = browser.call(
            "Target.attachToTarget",
            json!({"targetId": target, "flatten": true}),
        );
        browser.session = Some(attached["sessionId"].take());
        for domain in ["Page", "Runtime", "Log"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.events.clear();
        browser.call(
            "Page.navigate",
            json!({"url": format!("file://{}", sandbox.path(page).display())}),
        );
        while browser.events_named("Page.loadEventFired").is_empty() {
            browser.receive();
        }
        browser
    }

    fn receive(&mut self) -> Value {
        let mut bytes = Vec::new();
        self.replies.read_until(0, &mut bytes).unwrap();
        assert_eq!(bytes.pop(), Some(0), "Chromium did not start, or has ended");
        let message: Value = serde_json::from_slice(&bytes).unwrap();
        if message.get("method").is_some() {
            self.events.push(message.clone());
        }
        message
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": parameters});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        write!(self.process.stdin.as_ref().unwrap(), "{request}\0").unwrap();
        loop {
            let mut reply = self.receive();
            if reply["id"] == self.calls {
                assert_eq!(reply["error"], Value::Null, "{method}");
                return reply["result"].take();
            }
        }
    }

    fn events_named(&self, method: &str) -> Vec<&Value> {
        self.events
            .iter()
            .filter(|event| event["method"] == method)
            .collect()
    }

    fn evaluate(&mut self, script: &str) -> Value {
        let mut reply = self.call(
            "Runtime.evaluate",
            json!({"expression": script, "returnByValue": true}),
        );
        assert_eq!(reply["exceptionDetails"], Value::Null, "{script}");
        reply["result"]["value"].take()
    }

    fn texts(&mut self, selector: &str) -> Vec<String> {
        let script = format!(
            "[...document.querySelectorAll({selector:?})].map((it) => it.textContent.trim())"
        );
        serde_json::from_value(self.evaluate(&script)).unwrap()
    }

    fn press(&mut self, key: &str) {
        self.call(
            "Input.dispatchKeyEvent",
            json!({"type": "keyDown", "key": key}),
        );
    }

    fn filter(&mut self, text: &str) {
        self.press("/");
        self.call("Input.insertText", json!({"text": text}));
        self.press("Enter");
    }

    fn assert_no_errors(&self) {
        assert_eq!(
            self.events_named("Runtime.exceptionThrown"),
            [] as [&Value; 0]
        );
        assert_eq!(self.events_named("Log.entryAdded"), [] as [&Value; 0]);
    }
}

impl Drop for Browser {
    /// Chromium ends when its pipe is closed.
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        _ = self.process.wait();
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_aborted_transition_can_be_stepped_through_and_filtered() {
    let sandbox = Sandbox::with(&[]);
    let model = repository("models/aocs/aocs.smv");
    let properties = repository("properties/aocs/aborted-transition.smv");
    let run = sandbox.run_with(&[
        "check",
        &model,
        &properties,
        "--format=json",
        "--report=r.html",
        "--timeout=200",
    ]);
    let trace = run.exits(1).json()["properties"][0]["trace"].take();
    let states = trace["states"].as_array().unwrap();
    let last = states.len() - 1;

    let mut page = Browser::open(&sandbox, "r.html");
    assert_eq!(page.texts(".verdict"), ["violated"]);
    assert_eq!(
        page.texts(".value")[0],
        "FALSE",
        "the first row is the property"
    );
    assert_eq!(page.texts(".group")[0].split(' ').nth(2), Some("property"));
    page.filter("label");
    assert!(
        page.texts(".name")
            .iter()
            .all(|name| name.contains("label"))
    );
    for (key, step) in [
        ("ArrowRight", 1),
        ("ArrowRight", 2),
        ("End", last),
        ("ArrowLeft", last - 1),
        ("Home", 0),
    ] {
        page.press(key);
        assert_eq!(page.texts("output"), [format!("step {step} of {last}")]);
        assert_eq!(
            page.texts("[data-name=label]"),
            [states[step]["label"].as_str().unwrap()]
        );
    }
    page.press("c");
    let cause = elements(&trace["causes"])
        .find(|cause| cause["step"] != 0)
        .unwrap();
    assert_eq!(
        page.texts("output"),
        [format!("step {} of {last}", cause["step"])]
    );
    page.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_of_1000_steps_and_500_variables_draws_only_what_is_in_view() {
    let sandbox = Sandbox::with(&[]);
    let row = |step: usize| {
        Value::from_iter(
            (0..500).map(|at| (format!("m{}.v{at}", at / 10), ((step + at) % 7).to_string())),
        )
    };
    let trace = json!({"states": (0..1000).map(row).collect::<Vec<_>>(), "loop_start": 5});
    let property = json!({"index": 0, "name": "</b><img src=x>", "kind": "ltl", "formula": "F p",
                          "verdict": "violated", "seconds": 0, "trace": trace});
    let shard = json!({"index": 1, "count": 1, "fingerprint": ""});
    let result = json!({"schema": 1, "model": "m", "shard": shard, "warnings": [], "properties": [property]});
    sandbox.write("s.json", &result.to_string());
    sandbox
        .run("merge s.json --report r.html --format junit")
        .exits(1);

    let mut page = Browser::open(&sandbox, "r.html");
    assert_eq!(page.texts(".heading b"), ["[0] </b><img src=x>"]);
    page.press("End");
    assert!(page.texts(".sheet div").len() < 2000);
    assert_eq!(page.texts(".step.loop.current"), ["999=5"]);
    page.filter("v499");
    assert_eq!(page.texts(".value"), [((999 + 499) % 7).to_string()]);
    page.assert_no_errors();
}
