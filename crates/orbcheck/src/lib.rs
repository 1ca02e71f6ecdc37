//! A symbolic model checker for SMV and BIP models.
//!
//! Load a [`Model`], [`check`](Model::check) it, and read the [`Results`]:
//!
//! ```
//! use orbcheck::{Model, Options, Verdict};
//!
//! let model = Model::from_smv(
//!     "MODULE main
//!      VAR x : 0..7;
//!      ASSIGN init(x) := 0; next(x) := (x + 2) mod 8;
//!      INVARSPEC NAME even := x mod 2 = 0
//!      INVARSPEC NAME small := x < 4",
//! )?;
//! let mut options = Options::default();
//! options.timeout = Some(std::time::Duration::from_secs(60));
//! let results = model.check(&options)?;
//!
//! let [even, small] = &results.properties[..] else { panic!("there are two properties") };
//! assert_eq!((even.verdict, small.verdict), (Verdict::Holds, Verdict::Violated));
//! let trace = small.trace.as_ref().expect("a violated invariant has a trace");
//! assert_eq!(trace.value(2, "x"), Some("4"));
//! # Ok::<(), orbcheck::Error>(())
//! ```

#![deny(missing_docs)]

mod api;

pub use api::{Engine, Error, ErrorKind, Model, Options, PropertyResult, Results, Trace, Verdict};
