//! How large the cache may grow: the setting `EMLC_CACHE_LIMIT`.

use crate::diagnostic::{Code, Diagnostic, Span};

pub const DEFAULT_BYTES: u64 = 1 << 30;

/// In bytes. The `Err` is a warning.
pub fn from_environment() -> Result<u64, Diagnostic> {
    let setting = std::env::var_os("EMLC_CACHE_LIMIT").unwrap_or_default();
    let setting = setting.to_string_lossy();
    parse(setting.trim()).ok_or_else(|| {
        let message = format!("`EMLC_CACHE_LIMIT` is `{}`, which is not a size", setting.escape_debug());
        Diagnostic::warning(Code::InvalidSetting, Span::default(), message)
            .note("the default of 1G applies")
            .help("write a whole number and `K`, `M` or `G`, such as `500M`")
    })
}

fn parse(text: &str) -> Option<u64> {
    if text.is_empty() {
        return Some(DEFAULT_BYTES);
    }
    let number = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[number.len()..].to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => 10,
        "" | "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        _ => return None,
    };
    Some(number.parse::<u64>().ok()?.saturating_mul(1 << shift))
}
