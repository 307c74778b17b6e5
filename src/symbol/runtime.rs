//! The names that compiled code shares with the runtime. docs/runtime.md says what each stands for.

use ustr::Ustr;

use super::Symbol;

macro_rules! runtime_symbols {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum RuntimeSymbol {
            $($variant,)*
            Tag(RuntimeException),
            /// The value of an exception that has no argument.
            Packet(RuntimeException),
        }

        impl RuntimeSymbol {
            /// Those that belong to no exception.
            #[cfg(test)]
            pub const PLAIN: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> Ustr {
                match self {
                    $(Self::$variant => $name.into(),)*
                    Self::Tag(exception) => format!("eml_tag_{exception:?}").into(),
                    Self::Packet(exception) => format!("eml_packet_{exception:?}").into(),
                }
            }
        }
    };
}

runtime_symbols! {
    // Variables.
    Handler = "eml_handler",
    HeapPointer = "eml_heap_pointer",
    RaiseSite = "eml_raise_site",
    // Stubs, each with a convention of its own.
    Collect = "eml_collect",
    Remember = "eml_remember",
    Raise = "eml_raise",
    RaiseFrameless = "eml_raise_frameless",
    Reraise = "eml_reraise",
    ReraiseFrameless = "eml_reraise_frameless",
    Leave = "eml_leave",
    Resume = "eml_resume",
    // C functions.
    Alloc = "eml_alloc",
    ArrayAdapt = "eml_array_adapt",
    ArrayCopy = "eml_array_copy",
    ArrayExtract = "eml_array_extract",
    ArrayFilled = "eml_array_filled",
    ArrayNew = "eml_array_new",
    BufferFree = "eml_buffer_free",
    BufferNew = "eml_buffer_new",
    Enter = "eml_enter",
    Equal = "eml_equal",
    ExportMissing = "eml_export_missing",
    HandleGet = "eml_handle_get",
    HandleNew = "eml_handle_new",
    IntInfAdd = "eml_intinf_add",
    IntInfCompare = "eml_intinf_compare",
    IntInfDiv = "eml_intinf_div",
    IntInfMod = "eml_intinf_mod",
    IntInfMul = "eml_intinf_mul",
    IntInfNeg = "eml_intinf_neg",
    IntInfSub = "eml_intinf_sub",
    SetRounding = "eml_real_set_rounding",
    SpreadGet = "eml_spread_get",
    SpreadNew = "eml_spread_new",
    SpreadSet = "eml_spread_set",
    StringFromC = "eml_string_from_c",
    StringToC = "eml_string_to_c",
}

impl RuntimeSymbol {
    /// How the name of each of the runtime's functions starts, including those that only the Basis imports.
    pub const PREFIX: &str = "eml_";

    pub fn symbol(self) -> Symbol {
        Symbol::foreign(&self.name())
    }
}

/// The exceptions that the runtime defines. Only `Uninitialized` has an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuntimeException {
    Match,
    Bind,
    Overflow,
    Div,
    Subscript,
    Size,
    Uninitialized,
}

impl RuntimeException {
    pub const ALL: [Self; 7] = [
        Self::Match,
        Self::Bind,
        Self::Overflow,
        Self::Div,
        Self::Subscript,
        Self::Size,
        Self::Uninitialized,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|exception| format!("{exception:?}") == name)
    }
}

/// What the link step defines once for a whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProgramSymbol {
    /// Runs every module. The runtime calls it.
    Start,
    /// The bounds of the module-level slots, and of the frame tables.
    GlobalsStart,
    GlobalsEnd,
    FramesStart,
    FramesEnd,
    /// Applies a closure to a tuple of this many fields.
    Pack(usize),
    /// Applies a closure to this many curried arguments.
    Apply(usize),
}

impl ProgramSymbol {
    pub fn symbol(self) -> Symbol {
        match self {
            Self::Start => Symbol::foreign("eml_program"),
            Self::GlobalsStart => Symbol::foreign("eml_globals_start"),
            Self::GlobalsEnd => Symbol::foreign("eml_globals_end"),
            Self::FramesStart => Symbol::foreign("eml_frames_start"),
            Self::FramesEnd => Symbol::foreign("eml_frames_end"),
            Self::Pack(fields) => Symbol::foreign(&format!("eml_pack{fields}")),
            Self::Apply(arguments) => Symbol::foreign(&format!("eml_apply{arguments}")),
        }
    }
}
