(* Block operations on strings. None checks its range. *)
structure RawString =
struct
  fun copy (src : string, from : int, dst : Prim.bytes, to : int, n : int) : unit =
    Prim.bytesCopy (Prim.cast src, from, dst, to, n)

  fun filled (n : int, c : char) : Prim.bytes =
    let
      val bytes = Prim.bytesNew n
    in
      (_import "memset" : Prim.bytes * Prim.int32 * Prim.word64 -> unit;)
        (bytes, Prim.cast c, Prim.wordToWord64 (Prim.cast n));
      bytes
    end

  fun extract (s : string, start : int, n : int) : string =
    if n = Prim.stringLength s then s
    else let val bytes = Prim.bytesNew n in copy (s, start, bytes, 0, n); Prim.bytesFreeze bytes end

  (* Whether all of `part` stands in `s` from `start`. *)
  fun standsAt (part : string, s : string, start : int) : bool =
    let
      fun loop i =
        i = Prim.stringLength part
        orelse Prim.stringSubUnchecked (part, i) = Prim.stringSubUnchecked (s, Prim.intAddUnchecked (start, i))
               andalso loop (Range.next i)
    in
      loop 0
    end
end
