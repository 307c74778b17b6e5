(* The operations that the compiler expands in line. Only the Basis sees this structure.

   The compiler itself binds bool, list, ref, array, vector, exn, unit, int, word, real, char and string;
   `=`, `<>` and the overloaded operators, at every numeric type; the exceptions Match, Bind, Overflow, Div,
   Subscript and Size; and the structure Builtin, which holds the remaining primitive types and the
   exception Uninitialized of string. *)
structure Prim =
struct
  (* int8 int16 int31 int32 int64 intinf word8 word16 word31 word32 word64 real32 bytes pointer *)
  open Builtin

  (* Changes a type and no bits. Characters, booleans, small integers and small words are all tagged
     integers; an intinf in the range of int is that int; int64, word64 and pointer share one box. *)
  val cast = _prim "cast" : 'a -> 'b;
  val isTagged = _prim "is_tagged" : 'a -> bool;
  val same = _prim "same" : 'a * 'a -> bool;

  val deref = _prim "deref" : 'a ref -> 'a;
  val assign = _prim "assign" : 'a ref * 'a -> unit;
  val exnName = _prim "exn_name" : exn -> string;

  (* The overloaded operators, for a functor to bind at a type that is numeric in each application. *)
  val add = _prim "add" : 'a * 'a -> 'a;
  val subtract = _prim "subtract" : 'a * 'a -> 'a;
  val multiply = _prim "multiply" : 'a * 'a -> 'a;

  (* These raise Div, and the quotients raise Overflow. *)
  val intQuot = _prim "int_quot" : int * int -> int;
  val intRem = _prim "int_rem" : int * int -> int;
  val int64Quot = _prim "int64_quot" : int64 * int64 -> int64;
  val int64Rem = _prim "int64_rem" : int64 * int64 -> int64;
  (* No overflow check: for indices that are known to be small. *)
  val intAddUnchecked = _prim "int_add_unchecked" : int * int -> int;
  val intSubUnchecked = _prim "int_sub_unchecked" : int * int -> int;

  (* A shift count must be below the word's size. *)
  val wordAnd = _prim "word_and" : word * word -> word;
  val wordOr = _prim "word_or" : word * word -> word;
  val wordXor = _prim "word_xor" : word * word -> word;
  val wordShl = _prim "word_shl" : word * word -> word;
  val wordShr = _prim "word_shr" : word * word -> word;
  val wordSar = _prim "word_sar" : word * word -> word;
  val word64And = _prim "word64_and" : word64 * word64 -> word64;
  val word64Or = _prim "word64_or" : word64 * word64 -> word64;
  val word64Xor = _prim "word64_xor" : word64 * word64 -> word64;
  val word64Shl = _prim "word64_shl" : word64 * word -> word64;
  val word64Shr = _prim "word64_shr" : word64 * word -> word64;
  val word64Sar = _prim "word64_sar" : word64 * word -> word64;
  val wordToWord64 = _prim "word_to_word64" : word -> word64;
  val wordToWord64X = _prim "word_to_word64_signed" : word -> word64;
  (* Drops the top bit. *)
  val word64ToWord = _prim "word64_to_word" : word64 -> word;
  val word64SwapBytes = _prim "word64_swap_bytes" : word64 -> word64;

  (* IEEE equality: false for a NaN. *)
  val realEqual = _prim "real_equal" : real * real -> bool;
  val realSqrt = _prim "real_sqrt" : real -> real;
  val intToReal = _prim "int_to_real" : int -> real;
  (* Rounds towards zero. The result must fit. *)
  val realToInt = _prim "real_to_int" : real -> int;
  val realToBits = _prim "real_to_bits" : real -> word64;
  val realFromBits = _prim "real_from_bits" : word64 -> real;
  val intToReal32 = _prim "int_to_real32" : int -> real32;
  val real32Sqrt = _prim "real32_sqrt" : real32 -> real32;
  val real32ToReal = _prim "real32_to_real" : real32 -> real;
  val realToReal32 = _prim "real_to_real32" : real -> real32;
  val real32ToBits = _prim "real32_to_bits" : real32 -> word32;
  val real32FromBits = _prim "real32_from_bits" : word32 -> real32;

  (* The checked forms raise Subscript. Binding one to another name with `val` keeps it primitive, so that
     each use is compiled for its own element type. *)
  val arrayLength = _prim "length" : 'a array -> int;
  val arraySub = _prim "sub" : 'a array * int -> 'a;
  val arraySubUnchecked = _prim "sub_unchecked" : 'a array * int -> 'a;
  val arrayUpdate = _prim "update" : 'a array * int * 'a -> unit;
  val arrayUpdateUnchecked = _prim "update_unchecked" : 'a array * int * 'a -> unit;
  val vectorLength = _prim "length" : 'a vector -> int;
  val vectorSub = _prim "sub" : 'a vector * int -> 'a;
  val vectorSubUnchecked = _prim "sub_unchecked" : 'a vector * int -> 'a;
  val stringLength = _prim "length" : string -> int;
  val stringSub = _prim "byte_sub" : string * int -> char;
  val stringSubUnchecked = _prim "byte_sub_unchecked" : string * int -> char;
  val bytesLength = _prim "length" : bytes -> int;
  val bytesSub = _prim "byte_sub" : bytes * int -> char;
  val bytesSubUnchecked = _prim "byte_sub_unchecked" : bytes * int -> char;
  val bytesUpdate = _prim "byte_update" : bytes * int * char -> unit;
  val bytesUpdateUnchecked = _prim "byte_update_unchecked" : bytes * int * char -> unit;
  (* Little-endian words, at an offset in bytes that is not checked. *)
  val bytesLoad16 = _prim "bytes_load16" : bytes * word64 -> word64;
  val bytesLoad32 = _prim "bytes_load32" : bytes * word64 -> word64;
  val bytesLoad64 = _prim "bytes_load64" : bytes * word64 -> word64;
  val bytesStore16 = _prim "bytes_store16" : bytes * word64 * word64 -> unit;
  val bytesStore32 = _prim "bytes_store32" : bytes * word64 * word64 -> unit;
  val bytesStore64 = _prim "bytes_store64" : bytes * word64 * word64 -> unit;
  (* In place: the array must not be written again. *)
  val arrayFreeze = _prim "freeze" : 'a array -> 'a vector;
  val bytesFreeze = _prim "freeze" : bytes -> string;

  (* The first two raise Size. The elements of a blank array are to be given by `arrayFillIn`, the first one first. *)
  val maxLength = 0x3fffffffff
  val arrayNew = _prim "new_array" : int * 'a -> 'a array;
  val arrayBlank = _prim "new_blank" : int -> 'a array;
  val arrayFillIn = _prim "fill_in" : 'a array * int * 'a -> unit;

  (* None of these checks a length or a range. To read from a vector or a string, cast it. *)
  (* A new array of the `n` elements from `start`. *)
  fun arrayExtract (a : 'a array, start : int, n : int) : 'a array =
    (_import "eml_array_extract" runtime : 'a array * int * int -> 'a array;) (a, start, n)
  (* Joins ranges, each a vector, a start and a length. *)
  fun vectorJoin (ranges : ('a vector * int * int) list, total : int) : 'a vector =
    (_import "eml_vector_join" runtime : ('a vector * int * int) list * int -> 'a vector;) (ranges, total)
  (* The ranges may overlap. *)
  fun arrayCopy (src : 'a array, from : int, dst : 'a array, to : int, n : int) : unit =
    (_import "eml_array_copy" runtime : 'a array * int * 'a array * int * int -> unit;) (src, from, dst, to, n)
  (* The contents of the first are unspecified. *)
  val bytesNew = _prim "new_bytes" : int -> bytes;
  val bytesFilled = _prim "new_bytes" : int * char -> bytes;
  val bytesCopy = _import "eml_bytes_copy" : bytes * int * bytes * int * int -> unit;
  (* Negative, zero or positive. *)
end
