//! The macro with which the renderers build their text.

/// Appends a formatted line to a `String`. Unlike `writeln!`, it leaves no `Result` to discard.
macro_rules! push_line {
    ($out:expr, $($format:tt)*) => {{
        _ = std::fmt::Write::write_fmt(&mut $out, format_args!($($format)*));
        $out.push('\n');
    }};
}
pub(crate) use push_line;
