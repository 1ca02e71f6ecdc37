//! Results to text, JSON, JUnit, Markdown and HTML.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.
