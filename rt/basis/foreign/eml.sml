(* What Extensible ML adds to the library. *)
signature EML_POINTER =
sig
  (* A C pointer. The collector neither follows nor frees it, and nothing checks what it points at. *)
  eqtype t

  val null : t
  val isNull : t -> bool
  val compare : t * t -> order
  (* In bytes. *)
  val add : t * int -> t
  val diff : t * t -> int
  val toWord : t -> Word64.word
  val fromWord : Word64.word -> t

  (* Raises Size if the memory cannot be had. *)
  val malloc : int -> t
  val free : t -> unit

  (* The index counts elements, as in C's `p[i]`. *)
  val getInt8 : t * int -> Int8.int
  val getInt16 : t * int -> Int16.int
  val getInt32 : t * int -> Int32.int
  val getInt64 : t * int -> Int64.int
  val getWord8 : t * int -> Word8.word
  val getWord16 : t * int -> Word16.word
  val getWord32 : t * int -> Word32.word
  val getWord64 : t * int -> Word64.word
  val getReal32 : t * int -> Prim.real32
  val getReal64 : t * int -> real
  val getPointer : t * int -> t
  val setInt8 : t * int * Int8.int -> unit
  val setInt16 : t * int * Int16.int -> unit
  val setInt32 : t * int * Int32.int -> unit
  val setInt64 : t * int * Int64.int -> unit
  val setWord8 : t * int * Word8.word -> unit
  val setWord16 : t * int * Word16.word -> unit
  val setWord32 : t * int * Word32.word -> unit
  val setWord64 : t * int * Word64.word -> unit
  val setReal32 : t * int * Prim.real32 -> unit
  val setReal64 : t * int * real -> unit
  val setPointer : t * int * t -> unit

  (* Copies of so many bytes, and of the bytes before the first zero. They raise Domain for `null`. *)
  val getBytes : t * int -> Word8Vector.vector
  val getString : t -> string
  (* A copy with a zero byte after it, which the caller frees. *)
  val newString : string -> t
end

signature EML =
sig
  exception Uninitialized of string
  structure Pointer : EML_POINTER
end

structure Eml : EML =
struct
  exception Uninitialized = Prim.Uninitialized

  structure Pointer =
  struct
    type t = Prim.pointer

    fun toWord (p : t) : Word64.word = Prim.cast p
    fun fromWord (w : Word64.word) : t = Prim.cast w

    val null = fromWord 0w0
    fun isNull p = toWord p = 0w0
    fun compare (p, q) = Word64.compare (toWord p, toWord q)
    fun add (p, bytes) = fromWord (toWord p + Word64.fromInt bytes)
    fun diff (p, q) = Word64.toIntX (toWord p - toWord q)

    fun malloc bytes =
      let val p = if bytes < 0 then null else (_import "malloc" : int -> t;) (Int.max (bytes, 1))
      in if isNull p then raise Size else p end

    val free = _import "free" : t -> unit;

    (* An element of the given size in bytes, as the low bits of a word. *)
    val load = _import "eml_pointer_load" : t * int * int -> Word64.word;
    val store = _import "eml_pointer_store" : t * int * int * Word64.word -> unit;

    fun getWord8 (p, i) = Word8.fromLarge (load (p, i, 1))
    fun getWord16 (p, i) = Word16.fromLarge (load (p, i, 2))
    fun getWord32 (p, i) = Word32.fromLarge (load (p, i, 4))
    fun getWord64 (p, i) = load (p, i, 8)
    fun getInt8 place = Int8.fromInt (Word8.toIntX (getWord8 place))
    fun getInt16 place = Int16.fromInt (Word16.toIntX (getWord16 place))
    fun getInt32 place = Int32.fromInt (Word32.toIntX (getWord32 place))
    fun getInt64 place : Int64.int = Prim.cast (getWord64 place)
    fun getReal32 place = Prim.real32FromBits (getWord32 place)
    fun getReal64 place = Prim.realFromBits (getWord64 place)
    fun getPointer place = fromWord (getWord64 place)

    fun setWord8 (p, i, w) = store (p, i, 1, Word8.toLarge w)
    fun setWord16 (p, i, w) = store (p, i, 2, Word16.toLarge w)
    fun setWord32 (p, i, w) = store (p, i, 4, Word32.toLarge w)
    fun setWord64 (p, i, w) = store (p, i, 8, w)
    fun setInt8 (p, i, n) = setWord8 (p, i, Word8.fromInt (Int8.toInt n))
    fun setInt16 (p, i, n) = setWord16 (p, i, Word16.fromInt (Int16.toInt n))
    fun setInt32 (p, i, n) = setWord32 (p, i, Word32.fromInt (Int32.toInt n))
    fun setInt64 (p, i, n : Int64.int) = setWord64 (p, i, Prim.cast n)
    fun setReal32 (p, i, x) = setWord32 (p, i, Prim.real32ToBits x)
    fun setReal64 (p, i, x) = setWord64 (p, i, Prim.realToBits x)
    fun setPointer (p, i, q) = setWord64 (p, i, toWord q)

    fun nonNull p = if isNull p then raise Domain else p

    fun read (p, n) =
      let val bytes = (Range.checkLength n; Prim.bytesNew n)
      in (_import "memcpy" : Prim.bytes * t * int -> unit;) (bytes, nonNull p, n); Prim.bytesFreeze bytes end

    fun getBytes (p, n) = Byte.stringToBytes (read (p, n))
    fun getString p = read (p, (_import "strlen" : t -> int;) (nonNull p))

    (* Every string has a zero byte after its last. *)
    fun newString s =
      let val p = malloc (size s + 1) in (_import "memcpy" : t * string * int -> unit;) (p, s, size s + 1); p end
  end
end
