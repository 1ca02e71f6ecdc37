//! The version of the JSON formats.

/// The `schema` field of results and saved traces. Adding a field does not raise it.
pub const SCHEMA: u32 = 1;

/// Refuses a file that was written in another version of its format.
pub(crate) fn check_schema(schema: u32) -> Result<(), String> {
    if schema != SCHEMA {
        return Err(format!(
            "it has schema {schema}, and this version reads schema {SCHEMA}"
        ));
    }
    Ok(())
}
