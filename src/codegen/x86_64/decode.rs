//! Reads machine code back as text.

use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter};

/// The length and the text of each instruction in `code`, which is at `address`.
pub fn instructions(code: &[u8], address: usize) -> Vec<(usize, String)> {
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_branch_leading_zeros(false);
    options.set_space_after_operand_separator(true);
    let describe = |instruction: iced_x86::Instruction| {
        let mut text = String::new();
        formatter.format(&instruction, &mut text);
        (instruction.len(), text)
    };
    Decoder::with_ip(64, code, address as u64, DecoderOptions::NONE).into_iter().map(describe).collect()
}
